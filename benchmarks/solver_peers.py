"""The solvers under comparison. Each stops at a limit on CPU time, or on solving the case."""

import time
import warnings
from dataclasses import replace

import numpy as np
from scipy import optimize
from solver_cases import TOLERANCE

from po2synth.dlm import minimize


def dlm(case, seconds, seed, method="hybrid"):
    """The best point of the starts that ended in time, or of the first if none did."""
    deadline, points = time.process_time() + seconds, []

    def should_stop(x):
        late = time.process_time() > deadline
        if not (late and points):
            points.append(x)
        return late or case.is_solved_by(x)

    problem = {"constraints": case.constraints, **case.kinds, "method": method, "rng": seed}
    minimize(case.fun, case.bounds, **problem, max_time=np.inf, callback=should_stop)
    return points[-1]


def thesis_dlm(case, seconds, seed):
    return dlm(case, seconds, seed, "thesis")


def evolution(case, seconds, seed):
    """SciPy's defaults, polish included, restarted while time remains."""
    indexed, decode = _with_integer_indices(case)
    rng = np.random.default_rng(seed)

    def attempt(deadline):
        # The polish runs after the callback has stopped the search, so leave it time.
        polish_at, unpolished = deadline - 0.1 * seconds, []

        def should_stop(intermediate_result):
            unpolished.append(intermediate_result.x)
            return time.process_time() > polish_at or indexed.is_solved_by(intermediate_result.x)

        try:
            return optimize.differential_evolution(
                indexed.fun,
                indexed.bounds,
                constraints=indexed.constraints,
                integrality=indexed.kinds["integrality"],
                rng=rng,
                callback=should_stop,
            ).x
        except ValueError:  # The polish raises on some singular problems.
            return unpolished[-1]

    return decode(_best_attempt(indexed, seconds, attempt))


def slsqp(case, seconds, seed):
    """SLSQP from uniform starts. Discrete variables are relaxed, rounded, then held."""
    indexed, decode = _with_integer_indices(case)
    rng, integral = np.random.default_rng(seed), indexed.kinds["integrality"]
    low, high = np.transpose(indexed.bounds)

    def descend(start, lower, upper):
        bounds, constraints = optimize.Bounds(lower, upper), indexed.constraints
        return optimize.minimize(
            indexed.fun, start, method="SLSQP", bounds=bounds, constraints=constraints, tol=1e-9
        ).x

    def attempt(deadline):
        x = descend(rng.uniform(low, high), low, high)
        if integral.any():
            x = np.where(integral, np.rint(x), x)
            x = descend(x, np.where(integral, x, low), np.where(integral, x, high))
        return np.clip(np.where(integral, np.rint(x), x), low, high)

    return decode(_best_attempt(indexed, seconds, attempt))


def _best_attempt(case, seconds, attempt):
    deadline, points = time.process_time() + seconds, []
    with warnings.catch_warnings(action="ignore"):
        while not points or not (time.process_time() > deadline or case.is_solved_by(points[-1])):
            points.append(attempt(deadline))
    return min(points, key=lambda x: (max(case.violation(x), TOLERANCE), case.fun(x)))


def _with_integer_indices(case):
    """The case with an integer in place of each grid or set variable, and the map back."""
    size, (low, high) = len(case.bounds), np.transpose(case.bounds).astype(float)
    integral = np.broadcast_to(case.kinds.get("integrality", False), size).astype(bool)
    if not {"steps", "values"} & set(case.kinds):
        return replace(case, kinds={"integrality": integral}), lambda x: x
    steps, sets = np.array(case.kinds.get("steps", np.zeros(size))), case.kinds.get("values", {})
    origin, unit = np.where(steps > 0, low, 0), np.where(steps > 0, steps, 1)
    bounds = np.transpose([low - origin, np.where(steps > 0, np.rint((high - low) / unit), high)])
    for variable, allowed in sets.items():
        bounds[variable] = 0, len(allowed) - 1

    def decode(z):
        x = origin + unit * z
        for variable, allowed in sets.items():
            x[variable] = np.interp(z[variable], np.arange(len(allowed)), allowed)
        return x

    def through_decode(old):
        return optimize.NonlinearConstraint(lambda z: old.fun(decode(z)), old.lb, old.ub)

    indexed = replace(
        case,
        fun=lambda z: case.fun(decode(z)),
        bounds=bounds,
        constraints=list(map(through_decode, case.constraints)),
        kinds={"integrality": integral | (steps > 0) | np.isin(np.arange(size), list(sets))},
    )
    return indexed, decode


SOLVERS = {
    "Default": dlm,
    "`differential_evolution`": evolution,
    "Multi-start SLSQP": slsqp,
}


def contest(case, solver, seconds, seed):
    """Whether the solver solved the case, and a table cell: the time taken, or the shortfall."""
    began = time.process_time()
    x = solver(case, seconds, seed)
    taken = time.process_time() - began
    if case.is_solved_by(x):
        return True, f"**{taken:.2f} s**"
    if not case.violation(x) <= TOLERANCE:
        return False, "infeasible"
    gap = (case.fun(x) - case.best_known) / abs(case.best_known)
    return False, f"+{100 * gap:.3g}%" if gap < 10 else f"{case.fun(x):.3g}"
