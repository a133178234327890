"""The default method's ways to search from one start. Each gives the point that it ends on."""

from collections import Counter

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluation, Rank
from po2synth.dlm.blackbox.moves import Move, random_moves
from po2synth.dlm.blackbox.run import FunctionProblem, Minimization
from po2synth.dlm.blackbox.slopes import sensitivities
from po2synth.dlm.engine.problem import Array
from po2synth.dlm.engine.settings import Settings
from po2synth.dlm.engine.trajectory import Snapshot
from po2synth.dlm.hybrid.costly_moves import CostlyMoves
from po2synth.dlm.hybrid.local import descend
from po2synth.dlm.hybrid.models import RealPart, Relaxation
from po2synth.dlm.hybrid.starts import Starts
from po2synth.dlm.thesis.smooth_start import follow_smoothed

# The local and compound steps work on dense matrices, so they are left out above this size.
_MOST_MODELLED_VARIABLES = 500
_MOST_ROUNDS = 20
_SMOOTH_ROUNDS = 300


class Descents:
    """`spread` tells how much the objective and each constraint vary over the box."""

    def __init__(self, run: Minimization) -> None:
        self._run = run
        self._evaluator, self._domain, self._rng = run.evaluator, run.domain, run.rng
        self._costly = CostlyMoves(run.evaluator, run.rng)
        self._relaxed_minima: Counter[float] = Counter()
        self.relaxed_starts = Starts(run.domain, run.rng)
        self.modelled = len(run.domain.free) <= _MOST_MODELLED_VARIABLES
        self.spread = np.ones(1)

    def relax(self, start: Array) -> Array:
        """Solve the continuous relaxation, then round it: in stages, if it is promising."""
        evaluator, reach = self._evaluator, 10 ** self._rng.uniform(-1.5, 1)
        if not len(self._domain.discretes):
            return descend(RealPart(evaluator), start, reach=reach)
        relaxation = Relaxation(evaluator, self._domain.discretes)
        relaxed = descend(relaxation, start, reach=reach, precision=1e-7)
        if self._rng.random() > self._promise(relaxed, relaxation.values(relaxed)):
            return self._domain.snap(relaxed)
        if self._rng.random() < 0.7:
            relaxed = self._costly.dive(relaxed, self._rng)
        rounded = self.settle(self._domain.snap(relaxed))
        return self.refine(rounded) if self._rng.random() < 0.5 else rounded

    def _promise(self, relaxed: Array, values: Array) -> float:
        """The chance that a relaxed minimum is followed up: high if it is good and new."""
        evaluator, objective = self._evaluator, float(f"{values[0]:.4g}")
        feasible = (evaluator.violations(values) <= 1e-4 * self.spread[1:]).all()
        if not (feasible and np.isfinite(objective)):
            return 0.1
        self.relaxed_starts.remember(Evaluation(Rank(0, objective), relaxed, values))
        self._relaxed_minima[objective] += 1
        if evaluator.best.rank.tier == 0 and values[0] >= evaluator.best.values[0]:
            return 0.05
        better_minima = sum(other < objective for other in self._relaxed_minima)
        return max(0.05, 1 / (1 + better_minima) ** 2 / self._relaxed_minima[objective] ** 0.5)

    def walk(self, start: Array) -> Array:
        """DLM on cheap moves, with multipliers low enough to cross infeasible ground."""
        moves, level = random_moves(self._domain), 10 ** self._rng.uniform(-1, 0.7)
        settings = Settings(descent="best_in_group", update_every=len(moves), speed=level / 3)
        return self.settle(self._follow(moves, start, settings, level, idle_rounds=5))

    def refine(self, start: Array) -> Array:
        """DLM on costly moves, with multipliers high enough to keep near the feasible region."""
        settings = Settings(descent="best_in_group", speed=1.0, overshoot=0.5)
        moves, level = self._costly.moves(), 10 ** self._rng.uniform(0.5, 2.5)
        return self._follow(moves, self.settle(start), settings, level, idle_rounds=1)

    def smooth(self, start: Array) -> Array:
        """The thesis method's descent, which follows constraints without a model of them."""
        return follow_smoothed(self._run, start, _SMOOTH_ROUNDS)[0]

    def _follow(
        self, moves: list[Move], start: Array, settings: Settings, level: float, idle_rounds: int
    ) -> Array:
        """One trajectory, in units that make multipliers near 1 the natural ones at `start`."""
        evaluator, spread = self._evaluator, self.spread
        scales = sensitivities(evaluator, start) if self.modelled else spread
        scales = np.where(scales > 1e-9 * spread, scales, spread)
        return self._run.follow(
            FunctionProblem(evaluator, moves, scales, evaluator.strict_tolerance),
            start,
            settings,
            max_rounds=_MOST_ROUNDS,
            multipliers=np.full(len(spread) - 1, level),
            until=_Idle(idle_rounds * len(moves)),
        ).point

    def settle(self, point: Array) -> Array:
        """The local step on the real variables."""
        return self._costly.settle(point) if self.modelled else point


class _Idle:
    """Ends a trajectory whose best point has not clearly improved for some groups."""

    def __init__(self, groups: int) -> None:
        self._groups, self._since = groups, 0
        self._best = Rank(3, 0.0)

    def __call__(self, progress: Snapshot) -> bool:
        feasible = progress.best_violation == 0
        rank = Rank(0, progress.best_objective) if feasible else Rank(2, progress.best_violation)
        if rank.clearly_beats(self._best):
            self._best, self._since = rank, progress.iteration
        return progress.iteration - self._since >= self._groups
