"""Searches for the integer coefficients of a lossless bank.

Beam searches run on many layouts and word lengths, in rounds that keep only the best. The discrete
Lagrangian method (DLM) then refines the winners.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from po2synth.lossless.relax import RealBank
from po2synth.lossless.space import LiftingSpace, orders_and_words
from po2synth.search.prices import Prices
from po2synth.search.race import race
from po2synth.search.refine import refine_all
from po2synth.search.space import Candidate, Leader, best_of
from po2synth.search.watch import Watch

# Fraction bits added to the estimate of `orders_and_words`. Tuned on benchmarks/lossless.py.
_EXTRA_BITS = (0.5, 1.25, 2.0)
_FIRST_WIDTH = 40
_ROUNDS = 4
_THINNING = 4  # each round has this many times fewer beams, as many times wider
_SHORT = 16  # parameters, beyond which the beams get narrower

FoundBank = Candidate[LiftingSpace]


@dataclass(frozen=True)
class LiftingSearch:
    """`terms` caps the signed powers of two in a coefficient, and `word` its fraction bits."""

    watch: Watch
    terms: int
    word: int
    effort: float
    seed: int

    def run(self, banks: Sequence[RealBank], prices: Prices, goal: str) -> list[FoundBank]:
        """The cheapest bank or else the nearest miss, and then what each beam found."""
        # A narrow beam's time is mostly overhead, so less effort races fewer layouts.
        banks = banks[: 1 + math.ceil(12 * math.sqrt(self.effort))]
        first, *others = (self._plain_rounding(bank, prices) for bank in banks)
        leader = Leader(first, self.watch)
        for found in others:
            leader.offer(found)
        rng = np.random.default_rng(self.seed)
        spaces = [space for bank in banks for space in self._spaces(bank, prices, rng)]
        if not spaces:
            return [leader.best]
        narrowing = min(1, _SHORT / banks[0].layout.size) ** 2
        width = _FIRST_WIDTH * self.effort * narrowing
        widths = [max(4, round(width * _THINNING**stage)) for stage in range(_ROUNDS)]
        rounds = race(
            spaces,
            widths,
            lambda _, best: best[: max(len(best) // _THINNING, 3)],
            rng,
            leader,
            goal,
        )
        self.watch.begin("discrete Lagrangian search")
        finalists = sorted(chain(*reversed(rounds)), key=lambda found: found.rank)[:4]
        refined = refine_all(finalists or [leader.best], math.ceil(6 * self.effort), rng, leader)
        return [leader.best, *refined, *chain(*rounds)]

    def _plain_rounding(self, bank: RealBank, prices: Prices) -> FoundBank:
        """The real optimum in the shortest word that meets the goal, or else in its best word."""
        size, tried = bank.layout.size, []
        for word in range(1, self.word + 1):
            space = LiftingSpace(bank, np.arange(size), np.full(size, word), self.terms, prices)
            found = best_of(space, space.rounded())
            assert found is not None  # there is a row
            tried.append(found)
            if not found.violation:
                break
        return min(tried, key=lambda found: (round(found.violation, 2), found.violation > 0))

    def _spaces(
        self, bank: RealBank, prices: Prices, rng: np.random.Generator
    ) -> Iterator[LiftingSpace]:
        if self.watch.stopped() or not (bank.has_room and bank.layout.size):
            return
        for order, needed in orders_and_words(bank):
            for extra in _EXTRA_BITS:
                # Each seed shifts the words, which gives the beams other grids.
                words = np.floor(needed + extra + rng.random() / 2).clip(1, self.word)
                yield LiftingSpace(bank, order, words.astype(np.int64), self.terms, prices)
