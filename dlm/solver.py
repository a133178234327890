"""`minimize`: the solver behind the interface of SciPy's `differential_evolution`."""

import contextlib
import inspect
import math
import time
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.blackbox.evaluator import Evaluator, LimitReached
from po2synth.dlm.blackbox.functions import Functions
from po2synth.dlm.blackbox.moves import Neighbourhood, unit_moves, users_move
from po2synth.dlm.blackbox.run import FunctionProblem, Minimization
from po2synth.dlm.blackbox.spellings import generator, takes, with_scipys_keywords
from po2synth.dlm.engine.problem import Array, Problem
from po2synth.dlm.engine.saddle import saddle_multipliers
from po2synth.dlm.engine.settings import require_between, require_count
from po2synth.dlm.engine.trajectory import Seed
from po2synth.dlm.hybrid.search import HybridSearch
from po2synth.dlm.thesis.options import Thesis
from po2synth.dlm.thesis.search import ThesisSearch

_DEFAULT_EVALUATIONS = 1_000_000
_ENDINGS = {
    "exhausted": "every point was tried",
    "patience": "further starts found nothing better",
    "max_starts": "max_starts was reached",
    "max_time": "max_time was reached",
    "max_evaluations": "the limit on evaluations was reached",
    "callback": "the callback asked to stop",
}


@with_scipys_keywords
def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    *,
    constraints: Any = (),
    integrality: ArrayLike | None = None,
    steps: ArrayLike | None = None,
    values: Mapping[int, ArrayLike] | None = None,
    neighbourhood: Neighbourhood | None = None,
    x0: ArrayLike | None = None,
    method: Literal["hybrid", "thesis"] | Thesis = "hybrid",
    rng: Seed | np.random.RandomState = None,
    tolerance: float = 1e-6,
    max_time: float | None = None,
    max_evaluations: int | None = None,
    max_starts: int | None = None,
    patience: int | None = None,
    callback: Callable[..., Any] | None = None,
    vectorized: bool = False,
    trace: bool = False,
    seed: Seed | np.random.RandomState = None,
) -> OptimizeResult:
    """Minimise a function of real and discrete variables under constraints.

    The functions are called only within the bounds and at values that the discrete variables
    may take, but also where constraints are violated. They may return NaN where undefined.

    Parameters
    ----------
    fun, bounds, args, constraints, integrality, x0, rng, seed, vectorized
        As for `scipy.optimize.differential_evolution`. Bounds are finite. A constraint with
        equal bounds is an equality. `x0` is rounded to the nearest allowed point.
        SciPy's `func`, `maxiter` and `maxfun` stand for `fun`, `max_starts` and `max_evaluations`.
    steps
        For each variable, the spacing of its grid, counted from its lower bound; 0 for none.
    values
        Maps a variable's index to the values that it may take.
    neighbourhood
        ``neighbourhood(x)`` returns the points next to x. The method "thesis" then makes these
        moves and no others; given `x0`, it reaches its later starts by them too.
    method
        "hybrid" adds scaling, compound moves and a local step on real variables to "thesis",
        which only tries neighbours. A `Thesis` sets that method's options.
    tolerance
        A point is feasible when no constraint is violated by more than this.
    max_time, max_evaluations, max_starts
        Limits in seconds, in points evaluated and in starts. With none of them, the limit is
        a million evaluations.
    patience
        Stop after this many starts in a row without a better point. By default that is 50 and
        5 for each variable, at most 200; and twenty times as many if a limit is given.
    callback
        Called after each start, as ``callback(intermediate_result)`` if its parameter has that
        name, else as ``callback(x)`` or ``callback(x, convergence)``, where convergence is the
        share of `patience` used up. It stops the search by returning True or raising StopIteration.
    trace
        Whether the result gets a `trace`, with a record for each step of the engine.

    Returns
    -------
    OptimizeResult
        The best point `x` and its `fun`; `success`, true exactly when x is feasible;
        `violations` and `multipliers`, one for each component of the constraints; `maxcv` and
        `constr_violation`, both the largest violation; `nfev` points evaluated; `nit` starts
        completed, of which `feasible_starts` reached a feasible point; `reason` and `message`.

    Raises
    ------
    ValueError
        If an argument is malformed or out of range. An infeasible result raises nothing.

    Examples
    --------
    The integer point nearest to (2.6, 3.4) whose coordinates add up to at most 5:

    >>> from scipy.optimize import LinearConstraint
    >>> from po2synth.dlm import minimize
    >>> result = minimize(
    ...     lambda x: (x[0] - 2.6) ** 2 + (x[1] - 3.4) ** 2,
    ...     bounds=[(0, 10), (0, 10)],
    ...     constraints=LinearConstraint([[1, 1]], ub=5),
    ...     integrality=[True, True],
    ...     max_starts=5,
    ...     rng=0,
    ... )
    >>> result.x.tolist(), result.success
    ([2.0, 3.0], True)
    """
    began = time.monotonic()
    if not 0 <= tolerance < math.inf:
        raise ValueError(f"tolerance must be finite and at least 0, not {tolerance!r}")
    require_between("max_time", None if max_time == math.inf else max_time, 0)
    require_count("max_evaluations", max_evaluations)
    require_count("max_starts", max_starts)
    require_count("patience", patience)
    domain = Domain(bounds, integrality, steps, values)
    functions = Functions(fun, args, constraints, domain.size, vectorized)
    evaluator = Evaluator(domain, functions, tolerance)
    run = Minimization(evaluator, generator(rng, seed), trace)
    searcher = _choose_search(run, method, _read_start(domain, x0), neighbourhood)
    report = _adapt_callback(callback)

    limited = (max_time, max_evaluations, max_starts) != (None, None, None)
    patience = patience or min(50 + 5 * domain.size, 200) * (20 if limited else 1)
    budget = max_evaluations or (math.inf if limited else _DEFAULT_EVALUATIONS)
    evaluator.deadline = began + (max_time or math.inf)
    # Hold back what it takes to measure the multipliers at the end.
    evaluator.max_evaluations = budget - min(2 * domain.size + 1, (max_evaluations or 0) // 10)
    # NaN and overflow are expected on the way. The user's functions run under the user's state.
    with np.errstate(all="ignore"):
        reason = _repeat(searcher, run, patience, max_starts or math.inf, report)
        result = _result(run)
        if isinstance(searcher, HybridSearch) and result.success and len(result.violations):
            evaluator.max_evaluations = budget
            evaluator.deadline += 0.01 + 0.02 * (max_time or 0)
            with contextlib.suppress(LimitReached):
                problem = FunctionProblem(evaluator, unit_moves(domain))
                result.multipliers = saddle_multipliers(problem, result.x)
    result.update(nfev=evaluator.evaluations, reason=reason, message=_message(result, reason))
    if run.trace is not None:
        result.trace = run.trace
    return result


def make_problem(
    fun: Callable[..., Any],
    bounds: Any,
    args: Any = (),
    *,
    constraints: Any = (),
    integrality: ArrayLike | None = None,
    steps: ArrayLike | None = None,
    values: Mapping[int, ArrayLike] | None = None,
    neighbourhood: Neighbourhood | None = None,
    vectorized: bool = False,
) -> Problem:
    """The arguments of `minimize` as a `Problem`, for `search` and the saddle-point functions.

    Without a `neighbourhood`, a neighbour differs in one variable: by one place if it is
    discrete, by 1e-4 of its range if it is real.

    Parameters
    ----------
    fun, bounds, args, constraints, integrality, steps, values, neighbourhood, vectorized
        As for `minimize`.

    Returns
    -------
    Problem
        Its objective is `fun`, and it has a violation for each component of the constraints.

    Raises
    ------
    ValueError
        If the bounds, the kinds of the variables or the constraints are malformed.
    """
    domain = Domain(bounds, integrality, steps, values)
    functions = Functions(fun, args, constraints, domain.size, vectorized)
    moves = unit_moves(domain) if neighbourhood is None else [users_move(domain, neighbourhood)]
    return FunctionProblem(Evaluator(domain, functions, 0.0), moves)


def _read_start(domain: Domain, x0: ArrayLike | None) -> Array | None:
    if x0 is None:
        return None
    point = np.array(x0, float, ndmin=1)
    if point.shape != (domain.size,):
        raise ValueError(f"x0 must have shape ({domain.size},) like the bounds, not {point.shape}")
    if not domain.contains(point):
        raise ValueError(f"x0 must lie within the bounds, and {point} does not")
    return domain.snap(point)


def _choose_search(
    run: Minimization, method: object, x0: Array | None, neighbourhood: Neighbourhood | None
) -> HybridSearch | ThesisSearch:
    if not (isinstance(method, Thesis) or method in ("hybrid", "thesis")):
        raise ValueError(f"method must be 'hybrid', 'thesis' or a Thesis, not {method!r}")
    if method == "hybrid" and neighbourhood is None:
        return HybridSearch(run, x0)
    own_move = None if neighbourhood is None else users_move(run.domain, neighbourhood)
    return ThesisSearch(run, method if isinstance(method, Thesis) else Thesis(), x0, own_move)


def _adapt_callback(callback: Callable[..., Any] | None) -> Callable[[Minimization, float], bool]:
    """A function that reports to the callback and tells whether to stop."""
    if callback is None:
        return lambda run, convergence: False
    if not callable(callback):
        raise ValueError(f"callback must be callable, not {callback!r}")
    names: list[str] = []
    with contextlib.suppress(ValueError):  # Some built-in functions have no signature.
        names = list(inspect.signature(callback).parameters)

    def report(run: Minimization, convergence: float) -> bool:
        result = _result(run)
        result.convergence = convergence
        try:
            if names == ["intermediate_result"]:
                return bool(callback(intermediate_result=result))
            return bool(callback(result.x, *[convergence] * takes(callback, 2)))
        except StopIteration:
            return True

    return report


def _repeat(
    searcher: HybridSearch | ThesisSearch,
    run: Minimization,
    patience: int,
    max_starts: float,
    report: Callable[[Minimization, float], bool],
) -> str:
    """Make attempts until there is a reason to stop, and return it."""
    best, idle = None, 0
    while True:
        try:
            run.feasible_starts += searcher.attempt()
        except LimitReached as reached:
            return reached.limit
        run.starts, idle = run.starts + 1, idle + 1
        if best is None or run.evaluator.best.rank.clearly_beats(best):
            best, idle = run.evaluator.best.rank, 0
        if report(run, idle / patience):
            return "callback"
        if searcher.exhausted:
            return "exhausted"
        if run.starts >= max_starts:
            return "max_starts"
        if idle >= patience:
            return "patience"


def _result(run: Minimization) -> OptimizeResult:
    best = run.evaluator.best
    violations = run.evaluator.violations(best.values)
    worst = float(violations.max(initial=0.0))
    return OptimizeResult(
        x=best.point.copy(),
        fun=float(best.values[0]),
        success=best.rank.tier < 2,
        violations=violations,
        maxcv=worst,
        constr_violation=worst,
        multipliers=np.zeros(len(violations)) if run.multipliers is None else run.multipliers,
        nfev=run.evaluator.evaluations,
        nit=run.starts,
        feasible_starts=run.feasible_starts,
    )


def _message(result: OptimizeResult, reason: str) -> str:
    if result.success:
        found = "Found a feasible point"
    elif math.isfinite(result.fun) and math.isfinite(result.maxcv):
        found = f"Found no feasible point (least violation {result.maxcv:.3g})"
    else:
        found = "Found no point at which the objective and the constraints are finite"
    return f"{found}; stopped because {_ENDINGS[reason]}."
