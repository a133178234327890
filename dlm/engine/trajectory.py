"""The discrete Lagrangian method: descend in the variables, ascend in the multipliers.

After Zhe Wu, *The Discrete Lagrangian Theory and Its Application to Solve Nonlinear Discrete
Constrained Optimization Problems*, M.S. thesis, University of Illinois, 1998.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from po2synth.dlm.engine.multipliers import ascend, escape, rescale
from po2synth.dlm.engine.problem import Array, Batch, Problem, Sample
from po2synth.dlm.engine.settings import Settings, require_count
from po2synth.dlm.engine.weights import WeightMonitor

Reason = Literal["saddle_point", "stuck", "callback", "max_time", "max_evaluations", "max_rounds"]
Seed = int | np.random.SeedSequence | np.random.Generator | None

# Multipliers this large mean constraints that keep undoing each other; stop before they overflow.
_LARGEST_MULTIPLIER = 1e100


class Snapshot(NamedTuple):
    """The search after one group: where it stands, and the best that it has seen.

    Attributes
    ----------
    iteration, rounds, evaluations
        Groups visited, passes over all groups, and points evaluated so far.
    point, objective, violation
        The current point, its objective and its largest violation.
    weight, multipliers
        The current terms of the Lagrangian.
    best_point, best_objective, best_violation
        The same for the best point evaluated so far.
    """

    iteration: int
    rounds: int
    evaluations: int
    point: Array
    objective: float
    violation: float
    weight: float
    multipliers: Array
    best_point: Array
    best_objective: float
    best_violation: float


Progress = Snapshot  # its public name; inside the project, that is a designer's progress


@dataclass(frozen=True)
class Outcome:
    """What `search` gives: the best of all the points that it evaluated.

    That is the feasible point of least objective, or else the point of least violation.

    Attributes
    ----------
    point, objective, violations, feasible
        The best point, its values, and whether it meets every constraint.
    multipliers, weight
        Those that the search ended with.
    evaluations, rounds
        Points evaluated, and passes over all groups.
    reason
        "saddle_point", "stuck" (no growth of the multipliers frees a move), "callback", or the
        name of the limit that was reached.
    trace
        A `Progress` for the start and for each group, if `search` was asked for them.
    """

    point: Array
    objective: float
    violations: Array
    feasible: bool
    multipliers: Array
    weight: float
    evaluations: int
    rounds: int
    reason: Reason
    trace: tuple[Snapshot, ...]


class _Trajectory:
    """The state of one search, advanced a group at a time."""

    def __init__(
        self,
        problem: Problem,
        start: Array,
        settings: Settings,
        rng: np.random.Generator,
        multipliers: ArrayLike | None,
        max_evaluations: float,
    ) -> None:
        self.problem, self.settings, self.rng = problem, settings, rng
        self.groups, self.max_evaluations = problem.groups, max_evaluations
        self.start = self.best = Sample.evaluate(problem, start)
        self.best_rank = self.best.rank(settings.tolerance)
        self.initial_multipliers = _initial_multipliers(multipliers, len(self.start.violations))
        self.weight = settings.weight
        self.iteration, self.evaluations = 0, 1
        self._restart()

    def advance(self) -> Reason | None:
        """Visit the next group, and return the reason to stop if there is one."""
        if not self._visit(self.iteration % self.groups):
            return "max_evaluations"
        self.iteration += 1
        reason = self._leave_explored_point() if self.explored_groups == self.groups else None
        if reason is not None or self.current.violation == math.inf:
            return reason
        every = self.settings.update_every
        if every and self.iteration % every == 0 and not self._feasible():
            self._set_multipliers(ascend(self.multipliers, self.current, self.settings))
        self._adapt_weight()
        return None

    def progress(self) -> Snapshot:
        current, best = self.current, self.best
        return Snapshot(
            self.iteration,
            self.iteration // self.groups,
            self.evaluations,
            current.point,
            current.objective,
            current.violation,
            self.weight,
            self.multipliers,
            best.point,
            best.objective,
            best.violation,
        )

    def _restart(self) -> None:
        self.multipliers = self.initial_multipliers
        rules = self.settings.adaptation
        self.monitor = None if rules is None else WeightMonitor(rules)
        self._move(self.start)

    def _move(self, sample: Sample) -> None:
        self.current = sample
        self.explored: list[Batch] = []
        self.explored_groups = 0

    def _feasible(self) -> bool:
        return self.current.violation <= self.settings.tolerance

    def _change(self, batch: Batch) -> Array:
        return self.current.change_to(batch, self.weight, self.multipliers)

    def _visit(self, group: int) -> bool:
        """Try one group of neighbours. False if the evaluations ran out before its end."""
        points = np.asarray(self.problem.neighbours(self.current.point, group, self.rng), float)
        allowed = points[: int(min(len(points), self.max_evaluations - self.evaluations))]
        size = self.settings.batch_size or max(len(allowed), 1)
        earlier = len(self.explored)
        for first in range(0, len(allowed), size):
            batch = self._evaluate(allowed[first : first + size])
            if not len(batch.points):
                continue
            self.explored.append(batch)
            if self.settings.descent == "first" and self._take_first(batch):
                return True
        fresh = self.explored[earlier:]
        if not (self.settings.descent == "best_in_group" and fresh and self._take_best(fresh)):
            self.explored_groups += 1
        return len(allowed) == len(points)

    def _evaluate(self, points: Array) -> Batch:
        self.evaluations += len(points)
        batch = Batch.evaluate(self.problem, points).defined()
        if len(batch.points):
            row, rank = batch.best_row(self.settings.tolerance)
            if rank < self.best_rank:
                self.best, self.best_rank = batch.sample(row), rank
        return batch

    def _take_first(self, batch: Batch) -> bool:
        improves = self._change(batch) < 0
        row = int(improves.argmax())
        if improves[row]:
            self._move(batch.sample(row))
        return bool(improves[row])

    def _take_best(self, batches: list[Batch]) -> bool:
        batch = batches[0] if len(batches) == 1 else Batch.join(batches)
        change = self._change(batch)
        row = int(change.argmin())
        if change[row] < 0:
            self._move(batch.sample(row))
        return bool(change[row] < 0)

    def _leave_explored_point(self) -> Reason | None:
        """Every group has been tried from here: move, raise the multipliers, or stop."""
        if not self.explored:
            return "saddle_point" if self._feasible() else "stuck"
        neighbours = Batch.join(self.explored)
        # Weight and multipliers may have changed since the first groups were tried.
        if self._take_best([neighbours]):
            return None
        if self._feasible():
            return "saddle_point"
        minimum, change = self.current, self._change(neighbours)
        freeing = escape(self.multipliers, minimum, neighbours, change, self.settings)
        if freeing is None or not freeing.max() < _LARGEST_MULTIPLIER:
            return "stuck"
        self._move(minimum)
        if self.settings.escape:
            # Move before rescaling, which could close the way out again.
            self.multipliers = freeing
            self._take_best([neighbours])
            self.multipliers = rescale(freeing, minimum, self.settings)
        else:
            self._set_multipliers(ascend(self.multipliers, minimum, self.settings))
        return None

    def _set_multipliers(self, multipliers: Array) -> None:
        self.multipliers = rescale(multipliers, self.current, self.settings)

    def _adapt_weight(self) -> None:
        rules, current = self.settings.adaptation, self.current
        if rules is None or self.monitor is None:
            return
        # A start that is already beyond the threshold has not diverged.
        if current.violation > rules.divergence >= self.start.violation:
            self.weight /= rules.divergence_divisor
            self._restart()
        else:
            self.weight *= self.monitor.observe(current.objective, current.violation)


def _initial_multipliers(multipliers: ArrayLike | None, constraints: int) -> Array:
    if multipliers is None:
        return np.zeros(constraints)
    values = np.array(multipliers, float)
    if values.shape != (constraints,) or not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError(
            f"multipliers must be {constraints} finite numbers of at least 0, one for each "
            f"constraint, not {multipliers!r}"
        )
    return values


def search(
    problem: Problem,
    start: ArrayLike,
    settings: Settings = Settings(),  # noqa: B008 (frozen)
    *,
    rng: Seed = None,
    multipliers: ArrayLike | None = None,
    max_time: float | None = None,
    max_evaluations: int | None = None,
    max_rounds: int | None = None,
    callback: Callable[[Snapshot], bool | None] | None = None,
    trace: bool = False,
) -> Outcome:
    """Follow one trajectory from `start` to a saddle point of the Lagrangian.

    A trajectory may oscillate for ever, so give a limit unless you know that yours cannot.

    Parameters
    ----------
    problem, start, settings
        What to solve, from which point, and how.
    rng
        A seed or generator, which is handed to `problem.neighbours`.
    multipliers
        Initial multipliers, one for each constraint; zeros by default.
    max_time, max_evaluations, max_rounds
        Limits in seconds (checked between groups), in points evaluated, and in passes over
        all groups. The start is always evaluated.
    callback
        Gets a `Progress` after each group, and stops the search by returning True.
    trace
        Keep every `Progress` in the outcome.

    Returns
    -------
    Outcome
        The best point evaluated, and why the search ended.

    Raises
    ------
    ValueError
        If `start` or `multipliers` has the wrong shape, or a limit is not a valid number.

    Examples
    --------
    >>> from po2synth.dlm import make_problem, search
    >>> from scipy.optimize import LinearConstraint
    >>> limit = LinearConstraint([[1]], ub=2)
    >>> problem = make_problem(lambda x: -3 * x[0], [(0, 5)], constraints=limit, integrality=[1])
    >>> outcome = search(problem, [5], max_rounds=100)
    >>> outcome.point.tolist(), outcome.reason
    ([2.0], 'saddle_point')
    """
    require_count("problem.groups", problem.groups)
    require_count("max_evaluations", max_evaluations, 0)
    require_count("max_rounds", max_rounds, 0)
    if max_time is not None and math.isnan(max_time):
        raise ValueError("max_time must be a number of seconds or None, not NaN")
    point = np.array(start, float)
    if point.ndim != 1:
        raise ValueError(f"start must be one point, of shape (n,), not of shape {point.shape}")
    deadline = math.inf if max_time is None else time.monotonic() + max_time
    evaluations = math.inf if max_evaluations is None else max_evaluations
    iterations = math.inf if max_rounds is None else max_rounds * problem.groups
    path = _Trajectory(
        problem, point, settings, np.random.default_rng(rng), multipliers, evaluations
    )
    records = [path.progress()] if trace else []
    while (reason := _limit_reached(path, iterations, deadline)) is None:
        reason = path.advance()
        if trace:
            records.append(path.progress())
        if callback is not None and callback(path.progress()):
            reason = reason or "callback"
        if reason is not None:
            break
    return Outcome(
        point=path.best.point,
        objective=path.best.objective,
        violations=path.best.violations,
        feasible=path.best.violation <= settings.tolerance,
        multipliers=path.multipliers,
        weight=path.weight,
        evaluations=path.evaluations,
        rounds=path.iteration // path.groups,
        reason=reason,
        trace=tuple(records),
    )


def _limit_reached(path: _Trajectory, iterations: float, deadline: float) -> Reason | None:
    if path.evaluations >= path.max_evaluations:
        return "max_evaluations"
    if path.iteration >= iterations:
        return "max_rounds"
    return "max_time" if time.monotonic() >= deadline else None
