"""The search for one FIR filter's integer taps: its settings, its starting point and its finish.

It starts from the minimax filter, plainly rounded, so that there is always a design to give. Then
beam searches of many lengths and gains compete (`tournament.py`), and the discrete Lagrangian
method polishes the best.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, cycle, pairwise

import numpy as np

from po2synth.base.errors import InputError
from po2synth.base.threads import parallel_map
from po2synth.filters.options import LONGEST_WORD
from po2synth.fir.relax import Polytope
from po2synth.fir.space import GAINS_PER_OCTAVE, FirSpace, TapOrder
from po2synth.fir.tournament import Tournament, surest_first
from po2synth.search.prices import Prices
from po2synth.search.race import run_beams
from po2synth.search.refine import refine_all
from po2synth.search.space import Candidate, Leader, best_of
from po2synth.search.values import ANY_TERMS
from po2synth.search.watch import Watch

_OCTAVES = 4  # of gain, above the least that has integer filters; by trial, more never win
_LONG = 80  # coefficients, from where beams are so dear that fewer are run
_SHORT = 16  # coefficients, below which lucky rounding may match a beam
_SKETCH_EFFORT = 0.01
_SKETCH_WIDTH = 16

Found = Candidate[FirSpace]


class _CheckedLeader(Leader[FirSpace]):
    """Checks each candidate at its true peaks, and reports no progress."""

    def take(self, candidate: Found) -> None:
        self.best = candidate

    def offer(self, candidate: Found | None) -> None:
        if candidate is not None and candidate.rank < self.best.rank:
            super().offer(candidate.space.verified(candidate))


@dataclass(frozen=True)
class FirSearch:
    """The settings of a search for one filter, or for one stage of a cascade.

    `terms` caps the signed powers of two in a coefficient, and `word` its fraction bits. `report`
    is called with the violation and the price of each round's best design, and `collect` with
    what every beam found. `prices` gives those of a stage whose taps have a given spread.
    """

    watch: Watch
    report: Callable[[float, float], None] = lambda *_: None
    effort: float = 1.0
    seed: int = 0
    terms: int = ANY_TERMS
    word: int = LONGEST_WORD
    is_sketch: bool = False
    prices: Callable[[int], Prices] = lambda _: Prices()
    collect: Callable[[Iterable[Found]], None] = lambda _: None

    def quiet(self) -> "FirSearch":
        """The same search with no reports: a stage's price says nothing of the whole cascade's."""
        return replace(self, report=lambda *_: None)

    def sketching(self) -> "FirSearch":
        """A search of a few narrow beams: enough to compare one goal's cost with another's."""
        return replace(self, effort=_SKETCH_EFFORT, is_sketch=True)

    @property
    def breadth(self) -> int:
        """The most lengths to race. A narrow beam's time is overhead, so less effort runs fewer."""
        return min(math.ceil(18 * math.sqrt(self.effort)) + 1, 10)

    def run(self, groups: Iterable[Sequence[Polytope]]) -> Found:
        """Race one group of lengths after another, until there is a design that meets the goal."""
        leader = None
        for polytopes in groups:
            leader = leader or _CheckedLeader(self.plain_rounding(polytopes[0]), self.watch)
            self.report(*leader.best.rank)
            for before, polytope in pairwise(polytopes):
                may_be_lucky = self.breadth == 10 and len(polytope.free) < _SHORT
                if leader.feasible and self.watch.stopped():
                    break
                if not leader.feasible or may_be_lucky or polytope.goal is not before.goal:
                    leader.offer(self.plain_rounding(polytope))
            self._race(polytopes, leader)
            self.report(*leader.best.rank)
            if leader.feasible or self.watch.stopped():
                break
        assert leader
        return leader.best

    def plain_rounding(self, polytope: Polytope) -> Found:
        """The minimax filter in the shortest word that meets the spec, or else its best word."""
        best, least = None, math.inf
        for word in range(self.word + 1):
            space = self._space(polytope, (polytope.goal.scale or 1.0) * 2**word)
            points = space.rounded().astype(float)
            miss = space.violation(points[0]) if len(points) else math.inf
            if miss < 0.999 * least:
                best, least = (space, points if miss == 0 else points[:1]), miss
            if least == 0:
                break
        if best is None:
            raise InputError("Every tap rounds to zero in that word; give more --fraction-bits.")
        space, points = best
        found = (best_of(space, rows) for rows in (points, points[:1]))
        return min((space.verified(each) for each in found if each), key=lambda each: each.rank)

    def _race(self, polytopes: Sequence[Polytope], leader: Leader[FirSpace]) -> None:
        """The rounds of beams, and then the discrete Lagrangian method on the best few results."""
        self.watch.begin("modelling each length")
        size = max(len(polytope.free) for polytope in polytopes)
        stride = math.ceil(size / _LONG)
        spaces_of = cache(lambda polytope: self._spaces(polytope)[:: stride + (self.breadth < 10)])
        by_length = [each for each in parallel_map(spaces_of, polytopes[::-stride][::-1]) if each]
        rng = np.random.default_rng(self.seed)
        if self.is_sketch:
            spaces = surest_first(chain(*by_length))
            run_beams(spaces[1::3] or spaces, _SKETCH_WIDTH, rng, leader, "sketching a filter")
            return
        tournament = Tournament(spaces_of, self.effort, size, rng, leader, self.report)
        finds = tournament.play(by_length)
        self.collect(finds)

        self.watch.begin("discrete Lagrangian search")
        # It seldom saves an adder, but often repairs a near miss.
        count, groups = (2, 2) if leader.feasible else (4, 12)
        finalists = sorted(finds, key=lambda candidate: candidate.rank)[:count]
        groups = math.ceil(groups * self.effort)
        self.collect(refine_all(finalists or [leader.best], groups, rng, leader))

    def _spaces(self, polytope: Polytope) -> list[FirSpace]:
        if self.watch.stopped() or not polytope.has_room:
            return []
        gains = list(self._gains(polytope))
        # Neither order is the better on every spec, so the gains take turns.
        orders = cycle([TapOrder.OUTSIDE_IN, TapOrder.OUTSIDE_IN, TapOrder.SMALL_FIRST])
        spaces = [self._space(polytope, gain, next(orders)) for gain in gains]
        if self.terms < ANY_TERMS:
            spaces += [self._space(polytope, gain, TapOrder.LARGEST_FIRST) for gain in gains]
        return spaces

    def _space(
        self, polytope: Polytope, gain: float, order: TapOrder = TapOrder.OUTSIDE_IN
    ) -> FirSpace:
        prices = self.prices(polytope.goal.context.spread)
        return FirSpace(polytope, gain, self.terms, order, prices=prices)

    def _gains(self, polytope: Polytope) -> Iterator[float]:
        """The gains to try, highest first, since a long word is the surest to give a design."""
        longest, scale = self.word, polytope.goal.scale
        top = math.log2(polytope.least_gain) + _OCTAVES + 0.5
        if scale is not None:
            highest = max(min(math.ceil(top - math.log2(scale)) + 1, longest), 0)
            words = range(highest, max(highest - _OCTAVES - 2, -1), -1)
            yield from (scale * 2**word for word in words)
            return
        # Each seed shifts the gains, by steps of the golden ratio, so that seeds differ evenly.
        top = min(
            top - (self.seed * 0.618 % 1) / GAINS_PER_OCTAVE,
            longest - 0.5 / GAINS_PER_OCTAVE,
        )
        yield from (
            2 ** (top - step / GAINS_PER_OCTAVE) for step in range(_OCTAVES * GAINS_PER_OCTAVE)
        )
