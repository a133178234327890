"""Adapts the user's functions to the engine, and holds the state that all starts share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluation, Evaluator
from po2synth.dlm.blackbox.moves import Move
from po2synth.dlm.engine.problem import Array
from po2synth.dlm.engine.settings import Settings
from po2synth.dlm.engine.trajectory import Outcome, Snapshot, search

_WORK_PER_GROUP = 6


@dataclass(frozen=True)
class FunctionProblem:
    """A `Problem` made of an evaluator and one move for each group.

    A violation is cut by `slack`, counts as 0 up to `tolerance`, is raised to `power` and is
    divided by its scale. `scales` has the objective's first.
    """

    evaluator: Evaluator
    moves: Sequence[Move]
    scales: Array = field(default_factory=lambda: np.ones(1))
    tolerance: float | Array = 0.0
    slack: float | Array = 0.0
    power: float | Array = 1.0

    @property
    def groups(self) -> int:
        return max(len(self.moves), 1)

    def neighbours(self, point: Array, group: int, rng: np.random.Generator) -> Array:
        return self.moves[group](point, rng) if self.moves else np.empty((0, len(point)))

    def evaluate(self, points: Array) -> tuple[Array, Array]:
        values = self.evaluator.values(points)
        with np.errstate(all="ignore"):
            excess = self.evaluator.violations(values) - self.slack
            values[:, 1:] = np.where(excess <= self.tolerance, 0.0, excess) ** self.power
            values /= self.scales
        return values[:, 0], values[:, 1:]


class Step(NamedTuple):
    """One record of `minimize`'s trace, in the user's units."""

    start: int
    nfev: int
    x: Array
    fun: float
    maxcv: float
    weight: float
    multipliers: Array


class Minimization:
    """One call of `minimize`: its evaluator, its random numbers and its trace."""

    def __init__(self, evaluator: Evaluator, rng: np.random.Generator, trace: bool) -> None:
        self.evaluator, self.domain, self.rng = evaluator, evaluator.domain, rng
        self.starts = self.feasible_starts = 0
        self.trace: list[Step] | None = [] if trace else None
        # Those of the trajectory that found the best point, for an objective of weight 1.
        self.multipliers: Array | None = None
        self._credited: Evaluation | None = None

    def follow(
        self,
        problem: FunctionProblem,
        start: Array,
        settings: Settings,
        *,
        max_rounds: int,
        multipliers: Array | None = None,
        until: Callable[[Snapshot], bool] | None = None,
    ) -> Outcome:
        """Run the engine."""
        units = np.broadcast_to(problem.scales, len(self.evaluator.value(start)))
        to_user, record_step = units[0] / units[1:], self.observer()

        def observe(progress: Snapshot) -> bool:
            self.evaluator.work += _WORK_PER_GROUP
            record_step(progress.point, progress.weight, progress.multipliers * to_user)
            return until is not None and until(progress)

        return search(
            problem,
            start,
            settings,
            rng=self.rng,
            multipliers=multipliers,
            max_rounds=max_rounds,
            callback=observe,
        )

    def observer(self) -> Callable[[Array, float, Array], None]:
        """A callback that records each step's multipliers, since a limit may end the run there."""
        credited = self._credited

        def record_step(point: Array, weight: float, multipliers: Array) -> None:
            if self.evaluator.best is not credited:
                self._credited, self.multipliers = self.evaluator.best, multipliers / weight
            self.note(point, weight, multipliers)

        return record_step

    def note(self, point: Array, weight: float, multipliers: Array) -> None:
        """Add a step to the trace, if one is kept."""
        if self.trace is None:
            return
        evaluator, work = self.evaluator, self.evaluator.work
        values = evaluator.value(point)
        evaluator.work = work  # Tracing must not change the search.
        worst = float(evaluator.violations(values).max(initial=0.0))
        fun = float(values[0])
        self.trace.append(
            Step(self.starts, evaluator.evaluations, point, fun, worst, weight, multipliers)
        )
