"""The default method: tactics take turns, and those that find better points get more of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluation, Rank
from po2synth.dlm.blackbox.run import Minimization
from po2synth.dlm.engine.problem import Array
from po2synth.dlm.hybrid.descents import Descents
from po2synth.dlm.hybrid.population import Population
from po2synth.dlm.hybrid.starts import Starts

# A space of up to this many points is searched in full.
_SMALL_SPACE = 4096
_CALIBRATION_POINTS = 12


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
    """Each attempt searches from one start, by the tactic furthest below its share of work."""

    def __init__(self, run: Minimization, x0: Array | None) -> None:
        self._run, self._x0 = run, x0
        self._evaluator, self._domain, self._rng = run.evaluator, run.domain, run.rng
        self._starts = Starts(run.domain, run.rng)
        self._population = Population(run.evaluator, run.rng)
        self._descents = Descents(run)
        self._tactics = self._choose_tactics()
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

    def _search_by(self, tactic: _Tactic) -> Evaluation:
        """Search from the tactic's start, or first from x0, and charge it for the work."""
        evaluator = self._evaluator
        best, work = evaluator.best.rank, evaluator.work
        start = tactic.start() if self._run.starts or self._x0 is None else self._x0
        result = evaluator.record_of(tactic.search(start))
        tactic.account(evaluator.work - work, evaluator.best.rank.clearly_beats(best))
        return result

    def _refine_new_best(self) -> None:
        if self._descents.modelled and self._evaluator.best.rank.clearly_beats(self._refined):
            self._descents.refine(self._evaluator.best.point)
            self._refined = self._evaluator.best.rank

    def _remember(self, result: Evaluation) -> None:
        self._run.note(result.point, 1.0, np.zeros(len(self._descents.spread) - 1))
        self._starts.remember(result)
        self._starts.remember(self._evaluator.best)

    def _choose_tactics(self) -> list[_Tactic]:
        fresh, nearby, by = self._starts.fresh, self._starts.nearby, self._descents
        # A walk is long, so the quick tactics get a head start of about its cost.
        delay = 100.0 * len(self._domain.free)
        tactics = [
            _Tactic(nearby, by.walk, 0.3, delay),
            _Tactic(lambda: self._population.evolve(by.spread), by.settle, 0.3, delay),
            _Tactic(fresh, by.walk, 0.15, 3 * delay),
        ]
        if by.modelled:
            tactics += [_Tactic(fresh, by.relax, 1.0), _Tactic(nearby, by.relax, 1.0)]
        else:
            tactics.append(_Tactic(nearby, by.smooth, 1.0, 2 * delay))
        if by.modelled and len(self._domain.discretes):
            tactics.append(_Tactic(by.relaxed_starts.nearby, by.relax, 0.7, delay))
            tactics.append(_Tactic(nearby, by.refine, 0.6, 3 * delay))
        return tactics

    def _calibrate(self) -> None:
        sample = self._domain.sample(self._rng, _CALIBRATION_POINTS)
        points = sample if self._x0 is None else np.vstack([self._x0, sample])
        self._descents.spread = self._evaluator.calibrate(points)

    def _finish_small_domain(self) -> None:
        """Try every point. A search comes first, in case time runs out before the end."""
        evaluator, count = self._evaluator, self._domain.count
        if count <= min(_SMALL_SPACE, evaluator.max_evaluations, 4 * evaluator.work):
            evaluator.values(self._rng.permutation(self._domain.every_point()))
            self.exhausted = True
