"""The default method: DLM with scaling, compound moves, a local step and better starts."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from po2synth.dlm.blackbox.evaluator import Rank, Record
from po2synth.dlm.blackbox.moves import Move, random_moves
from po2synth.dlm.blackbox.run import FunctionProblem, Run
from po2synth.dlm.blackbox.slopes import sensitivities
from po2synth.dlm.engine.problem import Array
from po2synth.dlm.engine.settings import Settings
from po2synth.dlm.engine.trajectory import Snapshot
from po2synth.dlm.hybrid.costly_moves import CostlyMoves
from po2synth.dlm.hybrid.local import descend
from po2synth.dlm.hybrid.models import RealPart, Relaxation
from po2synth.dlm.hybrid.population import Population
from po2synth.dlm.hybrid.starts import Starts

# A space of up to this many points is searched in full.
_SMALL_SPACE = 4096
# The local and compound steps work on dense matrices, so they are left out above this size.
_MOST_MODELLED_VARIABLES = 500
_CALIBRATION_POINTS = 12
_MOST_ROUNDS = 20


@dataclass
class _Tactic:
    """A kind of start with a way to search from it. Success earns it a larger share of work."""

    start: Callable[[], Array]
    search: Callable[[Array], Array]
    share: float
    spent: float = 0.0
    credit: float = 0.0

    def account(self, work: float, improved: bool) -> None:
        self.credit = min(0.9 * self.credit + 2 * improved, 8.0)
        self.spent += work / (self.share * (1 + self.credit))


class HybridSearch:
    """Each attempt searches from one start, by the tactic that is most owed a turn."""

    def __init__(self, run: Run, x0: Array | None) -> None:
        self._run, self._x0 = run, x0
        self._evaluator, self._domain, self._rng = run.evaluator, run.domain, run.rng
        self._starts = Starts(run.domain, run.rng)
        self._relaxed_starts = Starts(run.domain, run.rng)
        self._population = Population(run.evaluator, run.rng)
        self._costly = CostlyMoves(run.evaluator, run.rng)
        self._modelled = len(run.domain.free) <= _MOST_MODELLED_VARIABLES
        self._tactics = self._choose_tactics()
        self._relaxed_minima: Counter[float] = Counter()
        self._spread = np.ones(1)
        self._refined = Rank(3, 0.0)
        self.exhausted = False

    def attempt(self) -> bool:
        """Search from one more start, and tell whether it reached a feasible point."""
        if not self._run.starts:
            self._calibrate()
        if not len(self._domain.free):
            self.exhausted = True
            return self._evaluator.best.rank.tier < 2
        result = self._search_by(min(self._tactics, key=lambda tactic: tactic.spent))
        self._refine_new_best()
        self._remember(result)
        self._finish_small_domain()
        return result.rank.tier < 2

    def _search_by(self, tactic: _Tactic) -> Record:
        """Search from the tactic's start, or first from x0, and charge it for the work."""
        evaluator = self._evaluator
        best, work = evaluator.best.rank, evaluator.work
        start = tactic.start() if self._run.starts or self._x0 is None else self._x0
        result = evaluator.record_of(tactic.search(start))
        tactic.account(evaluator.work - work, evaluator.best.rank.clearly_beats(best))
        return result

    def _refine_new_best(self) -> None:
        if self._modelled and self._evaluator.best.rank.clearly_beats(self._refined):
            self._refine(self._evaluator.best.point)
            self._refined = self._evaluator.best.rank

    def _remember(self, result: Record) -> None:
        self._run.note(result.point, 1.0, np.zeros(len(self._spread) - 1))
        self._starts.remember(result)
        self._starts.remember(self._evaluator.best)

    def _choose_tactics(self) -> list[_Tactic]:
        fresh, nearby = self._starts.fresh, self._starts.nearby
        # A walk is long, so the quick tactics get a head start of about its cost.
        delay = 100.0 * len(self._domain.free)
        tactics = [
            _Tactic(nearby, self._walk, 0.3, delay),
            _Tactic(lambda: self._population.evolve(self._spread), self._settle, 0.3, delay),
            _Tactic(fresh, self._walk, 0.15, 3 * delay),
        ]
        if self._modelled:
            tactics += [_Tactic(fresh, self._relax, 1.0), _Tactic(nearby, self._relax, 1.0)]
        if self._modelled and len(self._domain.discretes):
            tactics.append(_Tactic(self._relaxed_starts.nearby, self._relax, 0.7, delay))
            tactics.append(_Tactic(nearby, self._refine, 0.6, 3 * delay))
        return tactics

    def _calibrate(self) -> None:
        sample = self._domain.sample(self._rng, _CALIBRATION_POINTS)
        points = sample if self._x0 is None else np.vstack([self._x0, sample])
        self._spread = self._evaluator.calibrate(points)

    def _finish_small_domain(self) -> None:
        """Try every point. A search comes first, in case time runs out before the end."""
        evaluator, count = self._evaluator, self._domain.count
        if count <= min(_SMALL_SPACE, evaluator.max_evaluations, 4 * evaluator.work):
            evaluator.values(self._rng.permutation(self._domain.every_point()))
            self.exhausted = True

    def _relax(self, start: Array) -> Array:
        """Descend as if every variable were real; round with care if that may pay."""
        evaluator, reach = self._evaluator, 10 ** self._rng.uniform(-1.5, 1)
        if not len(self._domain.discretes):
            return descend(RealPart(evaluator), start, reach=reach)
        relaxation = Relaxation(evaluator, self._domain.discretes)
        relaxed = descend(relaxation, start, reach=reach, precision=1e-7)
        if self._rng.random() > self._promise(relaxed, relaxation.values(relaxed)):
            return self._domain.snap(relaxed)
        if self._rng.random() < 0.7:
            relaxed = self._costly.dive(relaxed, self._rng)
        rounded = self._settle(self._domain.snap(relaxed))
        return self._refine(rounded) if self._rng.random() < 0.5 else rounded

    def _promise(self, relaxed: Array, values: Array) -> float:
        """The chance that a relaxed minimum is followed up: high if it is good and new."""
        evaluator, objective = self._evaluator, float(f"{values[0]:.4g}")
        feasible = (evaluator.violations(values) <= 1e-4 * self._spread[1:]).all()
        if not (feasible and np.isfinite(objective)):
            return 0.1
        self._relaxed_starts.remember(Record(Rank(0, objective), relaxed, values))
        self._relaxed_minima[objective] += 1
        if evaluator.best.rank.tier == 0 and values[0] >= evaluator.best.values[0]:
            return 0.05
        rivals = sum(other < objective for other in self._relaxed_minima)
        return max(0.05, 1 / (1 + rivals) ** 2 / self._relaxed_minima[objective] ** 0.5)

    def _walk(self, start: Array) -> Array:
        """DLM on cheap moves, with multipliers low enough to cross infeasible ground."""
        moves, level = random_moves(self._domain), 10 ** self._rng.uniform(-1, 0.7)
        settings = Settings(descent="best_in_group", update_every=len(moves), speed=level / 3)
        return self._settle(self._follow(moves, start, settings, level, idle_rounds=5))

    def _refine(self, start: Array) -> Array:
        """DLM on costly moves, with multipliers high enough to keep near the feasible region."""
        settings = Settings(descent="best_in_group", speed=1.0, overshoot=0.5)
        moves, level = self._costly.moves(), 10 ** self._rng.uniform(0.5, 2.5)
        return self._follow(moves, self._settle(start), settings, level, idle_rounds=1)

    def _follow(
        self, moves: list[Move], start: Array, settings: Settings, level: float, idle_rounds: int
    ) -> Array:
        """One trajectory, in units that make multipliers near 1 the natural ones at `start`."""
        evaluator, spread = self._evaluator, self._spread
        scales = sensitivities(evaluator, start) if self._modelled else spread
        scales = np.where(scales > 1e-9 * spread, scales, spread)
        return self._run.follow(
            FunctionProblem(evaluator, moves, scales, evaluator.strict_tolerance),
            start,
            settings,
            max_rounds=_MOST_ROUNDS,
            multipliers=np.full(len(spread) - 1, level),
            until=_Idle(idle_rounds * len(moves)),
        ).point

    def _settle(self, point: Array) -> Array:
        return self._costly.settle(point) if self._modelled else point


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
