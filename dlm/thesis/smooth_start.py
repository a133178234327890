"""One trajectory on the smoothed Lagrangian: the loop of Figure 6.1, in windows of rounds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from po2synth.dlm.blackbox.run import Minimization
from po2synth.dlm.blackbox.slopes import sensitivities
from po2synth.dlm.engine.problem import Array
from po2synth.dlm.thesis.ladder import LadderDescent
from po2synth.dlm.thesis.smoothed import SmoothedLagrangian

_WINDOW = 10  # rounds
# Constraints this much stiffer than at the start are not going to be met.
_MOST_STIFFENING = 1e12
# On a grid, a trajectory that reaches no new point for this many windows is going in circles.
_MOST_STALE_WINDOWS = 4


class _WindowAverages(NamedTuple):
    """The averages of (3.17) and (3.18), with a residual for each constraint."""

    objective: float
    residuals: Array


def follow_smoothed(run: Minimization, start: Array, max_rounds: int) -> tuple[Array, Array]:
    """Descend and ascend by turns while that pays; give the last point and multipliers."""
    path, earlier = _SmoothedTrajectory(run, start), np.inf
    for done in range(0, max_rounds, _WINDOW):
        window = path.advance(min(_WINDOW, max_rounds - done))
        change, earlier = abs(earlier - window.objective), window.objective
        if path.has_settled(window, change) or path.is_outrun(window, change) or path.is_stuck():
            break
        path.lagrangian.stiffen(window.residuals, run.evaluator.tolerance)
    return path.descent.point, path.lagrangian.multipliers


class _SmoothedTrajectory:
    def __init__(self, run: Minimization, start: Array) -> None:
        self._evaluator = evaluator = run.evaluator
        self._observe: Callable[[Array, float, Array], None] = run.observer()
        self.descent = LadderDescent(evaluator, run.rng, start)
        self._scales = sensitivities(evaluator, start)
        self._scales[self._scales == 0] = 1.0
        # Soft constraints let a start roam and stiff ones keep it near; problems need both.
        stiffness = 10 ** run.rng.uniform(0.5, 2.5)
        lower, upper = evaluator.functions.lower, evaluator.functions.upper
        self.lagrangian = SmoothedLagrangian(lower, upper, self._scales, stiffness)
        self._stiffest = _MOST_STIFFENING * self.lagrangian.stiffness
        self._visited: set[bytes] = set()
        self._stale_windows = 0

    def advance(self, rounds: int) -> _WindowAverages:
        descent, lagrangian, known = self.descent, self.lagrangian, len(self._visited)
        objectives, residuals = [], []
        for _ in range(rounds):
            descent.round(lagrangian)
            residuals.append(lagrangian.ascend(descent.values))
            objectives.append(descent.values[0])
            self._visited.add(descent.point.tobytes())
            self._observe(descent.point, 1.0, abs(lagrangian.multipliers))
        self._stale_windows = self._stale_windows + 1 if len(self._visited) == known else 0
        return _WindowAverages(float(np.mean(objectives)), np.mean(residuals, axis=0))

    def has_settled(self, window: _WindowAverages, change: float) -> bool:
        met = (window.residuals <= self._evaluator.tolerance).all()
        return bool(met and not change > 1e-6 * abs(window.objective))

    def is_outrun(self, window: _WindowAverages, change: float) -> bool:
        """Whether it has all but settled, well short of the best feasible point."""
        best = self._evaluator.best
        if best.rank.tier >= 2 or (window.residuals > 0.01 * self._scales[1:]).any():
            return False
        doubt = change + abs(self.lagrangian.multipliers) @ window.residuals
        return bool(window.objective - 3 * doubt > best.values[0])

    def is_stuck(self) -> bool:
        too_stiff = (self.lagrangian.stiffness > self._stiffest).any()
        return bool(too_stiff or self._stale_windows >= _MOST_STALE_WINDOWS)
