"""The schedule of the QMF search: which beams run, how wide, and when to stop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from po2synth.filters.options import LONGEST_WORD, SHORTEST_WORD
from po2synth.filters.qmf import kernels
from po2synth.qmf.relax import Optimum
from po2synth.qmf.space import QmfSpace
from po2synth.search.prices import Prices
from po2synth.search.race import race
from po2synth.search.refine import refine, refine_all
from po2synth.search.space import Candidate, Leader, best_of
from po2synth.search.watch import Watch

WORD_TOLERANCE = 0.01  # the error ratio that a shorter word may cost
_CLOSE_ENOUGH = 1e-3  # to the real optimum, for wider beams not to be worth their time
_NEAR_MISS = 0.25  # a sum of violations that a much wider beam may still fix
_HOPELESS = 100.0  # one that is not worth polishing

Found = Candidate[QmfSpace]


class RaceRounds(NamedTuple):
    """The beam width of each round of a race, and how many spaces go on from it."""

    widths: tuple[int, ...]
    survivors: tuple[int, ...]


def repriced(found: Found, prices: Prices) -> Found:
    """The cheapest of `found` and its runners-up at other prices."""
    points = np.array([each.point for each in (found, *found.runners_up)])
    best = best_of(replace(found.space, prices=prices), points)
    assert best is not None  # there is at least one row
    return best


@dataclass(frozen=True)
class QmfSearch:
    optima: Sequence[Optimum]
    scale: float | None
    effort: float
    rng: np.random.Generator
    watch: Watch

    @property
    def attainable(self) -> bool:
        """Whether real coefficients can meet the limits."""
        return self.optima[0].allows(1.0)

    @property
    def fine_word(self) -> int:
        """The thesis's 22 fraction bits, or more where rounding would show in the ripples."""
        point = self.optima[0].expansion
        ripple = point.target.limits[[kernels.PASS_RIPPLE, kernels.STOP_RIPPLE]].min()
        word = 7 + math.ceil(math.log2(math.sqrt(len(point.half)) / ripple))
        return min(max(22, word), LONGEST_WORD)

    def least_error(self, terms: int, word: int, start: Found | None = None) -> Found:
        """Ever wider beams, each pruned by the best design so far, and then DLM."""
        space = QmfSpace(self.optima[0], terms, word, self.scale)
        leader = Leader(space.rounded(self.rng), self.watch)
        leader.offer(start)
        self.watch.begin(f"beam search with {terms} terms")
        leader.offer(space.nearest(self._width(400), self.rng, self.watch.stopped))
        if self.attainable:
            self._widen(leader, space, 200)
            self._widen(leader, space, 2_000)
            # A shorter word has fewer near twins among its values, so its beam is more varied.
            for coarser in (4, 6, 2):
                if self._worth_more(leader) and word - coarser >= self.fine_word - 6:
                    self._widen(leader, replace(space, coarser=coarser), 4_000)
            if self._worth_more(leader):
                self._widen(leader, space, 16_000)
            if 0 < leader.best.violation < _NEAR_MISS:
                self._widen(leader, space, 60_000)
        if leader.best.violation < _HOPELESS:
            self._refine(leader)
        return leader.best

    def shortest_word(self, best: Found, thorough: bool = True) -> Found:
        """Bisect for the shortest word whose error ratio stays near that of `best`."""
        self.watch.begin("shortening the word")
        ceiling = min(best.objective + WORD_TOLERANCE, 1.0)
        chosen, too_short = Leader(best, self.watch), SHORTEST_WORD - 1

        def fits(word: int, width: int) -> bool:
            space = replace(best.space, fraction_bits=word, coarser=0)
            trial = Leader(space.rounded(self.rng), Watch())
            self._widen(trial, space, width, ceiling)
            if trial.feasible and trial.best.objective <= ceiling:
                chosen.take(trial.best)
            return chosen.best.space.fraction_bits == word

        while chosen.best.space.fraction_bits - too_short > 1 and not self.watch.stopped():
            word = (chosen.best.space.fraction_bits + too_short) // 2
            if not fits(word, 1_000):
                too_short = word
        if not thorough:
            return chosen.best
        while too_short >= SHORTEST_WORD and not self.watch.stopped() and fits(too_short, 8_000):
            too_short -= 1
        if chosen.best is not best:
            self._refine(chosen)
        return chosen.best

    def cheapest(
        self,
        start: Found,
        prices: Prices,
        optima: Sequence[Optimum],
        words: Sequence[int],
        schedule: RaceRounds,
        goal: str = "fewest adders",
    ) -> list[Found]:
        """Race the optima and word lengths; give the cheapest design, then what each beam found."""
        spaces = [
            replace(start.space, optimum=optimum, fraction_bits=word, coarser=0, prices=prices)
            for optimum in optima
            for word in words
            if optimum.allows(1.0)
        ]
        leader = Leader(repriced(replace(start, runners_up=()), prices), self.watch)
        widths = [self._width(nominal, priced=True) for nominal in schedule.widths]

        def advance(finished: int, best: list[QmfSpace]) -> list[QmfSpace]:
            best = best[: schedule.survivors[finished]]
            # Neither order of the coefficients is the better on every filter.
            return best if finished else [*best, *(replace(s, small_early=True) for s in best)]

        rounds = race(spaces, widths, advance, self.rng, leader, goal)
        self.watch.begin("discrete Lagrangian search")
        starts = [leader.best, *rounds[-1][1:2]]
        refined = refine_all(starts, self._compound_groups, self.rng, leader)
        return [leader.best, *refined, *chain(*rounds)]

    def _widen(
        self, leader: Leader[QmfSpace], space: QmfSpace, width: int, ceiling: float = 1.0
    ) -> None:
        """Run a beam around each optimum that leaves room for a better design."""
        stopped = self.watch.stopped
        for optimum in self.optima[:4]:
            if leader.feasible:
                ceiling = min(ceiling, leader.best.objective)
            if optimum.allows(ceiling) and not stopped():
                # The further from its optimum, the less a model can be trusted.
                allowance = 0.1 * (ceiling - optimum.expansion.error)
                around = replace(space, optimum=optimum)
                leader.offer(
                    around.search(self._width(width), self.rng, stopped, ceiling + allowance)
                )

    def _refine(self, leader: Leader[QmfSpace]) -> None:
        self.watch.begin("discrete Lagrangian search")
        leader.offer(refine(leader.best, self._compound_groups, self.rng, self.watch))

    def _worth_more(self, leader: Leader[QmfSpace]) -> bool:
        gap = leader.best.objective - self.optima[0].expansion.error
        return not leader.feasible or gap > _CLOSE_ENOUGH

    @property
    def _compound_groups(self) -> int:
        return math.ceil(8 * self.effort)

    def _width(self, nominal: int, priced: bool = False) -> int:
        """Long filters get narrower beams; sooner where adders are priced, which is dearer.

        A short filter's priced beams are narrower too, since they converge sooner.
        """
        size = len(self.optima[0].expansion.half)
        narrowing = min((16 / size) ** 2, size / 16) if priced else (32 / size) ** 1.4
        return max(8, round(nominal * self.effort * min(1, narrowing)))
