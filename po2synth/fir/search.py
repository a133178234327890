"""The schedule of the FIR search: a race of lengths and gains, with ever wider beams."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from po2synth.base.errors import InputError
from po2synth.base.threads import parallel_map
from po2synth.filters.options import LONGEST_WORD
from po2synth.fir.relax import Polytope
from po2synth.fir.space import GAINS_PER_OCTAVE, FirSpace
from po2synth.search.prices import Prices
from po2synth.search.race import race
from po2synth.search.refine import refine_all
from po2synth.search.space import Candidate, Leader, best_of
from po2synth.search.values import ANY_TERMS
from po2synth.search.watch import Watch

_OCTAVES = 4  # of gain, above the least that has integer filters
_LONG = 80  # coefficients, from where beams are so dear that fewer are run
_SHORT = 16  # coefficients, below which lucky rounding may match a beam
_CATCHING_UP = 1.5  # adders that the later rounds may gain, beside 3%
_SKETCH_EFFORT = 0.01
_SKETCH_WIDTH = 16
_ROUNDS = 4
_THINNING = 4  # each round has this many times fewer beams, as many times wider
_CAUTIONS = (0.6, 1.6)  # that later rounds try too

Found = Candidate[FirSpace]


class _CheckedLeader(Leader[FirSpace]):
    """Takes no candidate on the word of a grid, and keeps its news to itself."""

    def take(self, candidate: Found) -> None:
        self.best = candidate

    def offer(self, candidate: Found | None) -> None:
        if candidate is not None and candidate.rank < self.best.rank:
            super().offer(candidate.space.verified(candidate))


@dataclass(frozen=True)
class FirSearch:
    """`terms` caps the signed powers of two in a coefficient, and `word` its fraction bits.

    `report` hears the violation and the price of each round's best design, and `collect` is given
    what every beam found. `prices` are those of a stage with a given spread.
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
        """For a part of the design, whose price says nothing of the whole."""
        return replace(self, report=lambda *_: None)

    def sketching(self) -> "FirSearch":
        """A few narrow beams: enough to compare one goal's cost with another's."""
        return replace(self, effort=_SKETCH_EFFORT, is_sketch=True)

    @property
    def breadth(self) -> int:
        """The most lengths to race. A narrow beam's time is overhead, so less effort runs fewer."""
        return min(math.ceil(18 * math.sqrt(self.effort)) + 1, 10)

    def run(self, groups: Iterable[Sequence[Polytope]], to_beat: Found | None = None) -> Found:
        """Race one group after another until there is a design. Give up far behind `to_beat`."""
        leader = None
        for polytopes in groups:
            leader = leader or _CheckedLeader(self.plain_rounding(polytopes[0]), self.watch)
            self.report(*leader.best.rank)
            for polytope in polytopes[1:]:
                if not leader.feasible or (self.breadth == 10 and len(polytope.free) < _SHORT):
                    leader.offer(self.plain_rounding(polytope))
            self._race(polytopes, leader, to_beat)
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

    def _race(
        self, polytopes: Sequence[Polytope], leader: Leader[FirSpace], to_beat: Found | None
    ) -> None:
        """Narrow beams for every length and gain, wider ones for the best, and then DLM."""

        def is_hopeless() -> bool:
            if to_beat is None or to_beat.violation:
                return False
            return leader.best.objective > 1.03 * to_beat.objective + _CATCHING_UP

        def advance(stage: int, spaces: list[FirSpace]) -> list[FirSpace]:
            self.report(*leader.best.rank)
            spaces = [] if is_hopeless() else spaces[: max(len(spaces) // _THINNING, 2)]
            if stage == 1:
                spaces += [replace(s, caution=caution) for s in spaces[:4] for caution in _CAUTIONS]
            return spaces

        self.watch.begin("sizing up each length")
        size = max(len(polytope.free) for polytope in polytopes)
        stride = math.ceil(size / _LONG)
        sized_up = parallel_map(self._spaces, polytopes[::-stride][::-1])
        spaces = [space for found in sized_up for space in found[:: stride + (self.breadth < 10)]]
        spaces.sort(key=_scarcity)  # the surest first, in case time runs out
        width = self.effort * 48 * min(1, (30 / size) ** 1.5)
        widths = [max(4, round(width * _THINNING**stage)) for stage in range(_ROUNDS)]
        rng = np.random.default_rng(self.seed)
        if self.is_sketch:
            race(spaces[1::3] or spaces, [_SKETCH_WIDTH], advance, rng, leader)
            return
        rounds = race(spaces, widths, advance, rng, leader)
        self.collect(chain(*rounds))
        if not is_hopeless():
            finalists = sorted(chain(*reversed(rounds)), key=lambda candidate: candidate.rank)[:4]
            self.watch.begin("discrete Lagrangian search")
            groups = math.ceil(12 * self.effort)
            self.collect(refine_all(finalists or [leader.best], groups, rng, leader))

    def _spaces(self, polytope: Polytope) -> list[FirSpace]:
        if self.watch.stopped() or not polytope.has_room:
            return []
        # A cap on terms makes the large coefficients' grid coarse, which favours taking them first.
        orders = (False, True) if self.terms < ANY_TERMS else (False,)
        return [
            self._space(polytope, gain, largest_first)
            for gain in self._gains(polytope)
            for largest_first in orders
        ]

    def _space(self, polytope: Polytope, gain: float, largest_first: bool = False) -> FirSpace:
        prices = self.prices(polytope.goal.context.spread)
        return FirSpace(polytope, gain, self.terms, largest_first, prices=prices)

    def _gains(self, polytope: Polytope) -> Iterator[float]:
        """From the highest down, since a long word is the surest to give a design."""
        longest, scale = self.word, polytope.goal.scale
        top = math.log2(polytope.least_gain) + _OCTAVES + 0.5
        if scale is not None:
            highest = max(min(math.ceil(top - math.log2(scale)) + 1, longest), 0)
            words = range(highest, max(highest - _OCTAVES - 2, -1), -1)
            yield from (scale * 2**word for word in words)
            return
        # Each seed shifts the gains, which gives the beams other ties to break.
        top = min(
            top - (self.seed * 0.618 % 1) / GAINS_PER_OCTAVE,
            longest - 0.5 / GAINS_PER_OCTAVE,
        )
        yield from (
            2 ** (top - step / GAINS_PER_OCTAVE) for step in range(_OCTAVES * GAINS_PER_OCTAVE)
        )


def _scarcity(space: FirSpace) -> float:
    """Below 1, the polytope holds many integer points at this gain."""
    return space.polytope.least_gain / space.gain
