"""The schedule of the FIR search: a race of lengths and gains, with ever wider beams."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from po2synth.base.threads import parallel_map
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.options import LONGEST_WORD
from po2synth.fir.relax import Polytope
from po2synth.fir.space import GAINS_PER_OCTAVE, FirSpace
from po2synth.search.race import race
from po2synth.search.refine import refine_all
from po2synth.search.space import Candidate, Leader
from po2synth.search.values import ANY_TERMS
from po2synth.search.watch import Watch

_OCTAVES = 4  # of gain, above the least that has integer filters
_LONG = 80  # coefficients, from where beams are so dear that fewer are run
_ROUNDS = 4
_THINNING = 4  # each round has this many times fewer beams, as many times wider
_CAUTIONS = (0.6, 1.6)  # that later rounds try too

Found = Candidate[FirSpace]


@dataclass(frozen=True)
class FirSearch:
    options: FirOptions
    rng: np.random.Generator
    watch: Watch

    def plain_rounding(self, polytope: Polytope) -> Found:
        """The minimax filter in the shortest word that meets the spec, or else its best word."""
        longest = self.options.fraction_bits or LONGEST_WORD
        gain, fixed = self.options.scale or 1.0, self.options.scale is not None
        best = None
        for word in range(longest + 1):
            found = FirSpace(polytope, gain * 2**word, fixed, self._terms).rounded()
            if found.point.any() and (best is None or found.violation < 0.999 * best.violation):
                best = found
            if best and best.violation == 0:
                break
        return best or found

    def race(self, polytopes: Sequence[Polytope], leader: Leader[FirSpace]) -> None:
        """Narrow beams for every length and gain, wider ones for the best, and then DLM."""
        self.watch.begin("sizing up each length")
        size = max(len(polytope.free) for polytope in polytopes)
        stride = math.ceil(size / _LONG)
        sized_up = parallel_map(self._spaces, polytopes[::-stride][::-1])
        spaces = [space for found in sized_up for space in found[::stride]]
        spaces.sort(key=_scarcity)  # the surest first, in case time runs out
        width = self.options.effort * 48 * min(1, (30 / size) ** 1.5)
        widths = [max(4, round(width * _THINNING**stage)) for stage in range(_ROUNDS)]
        rounds = race(spaces, widths, _advance, np.random.default_rng(self.options.seed), leader)
        finalists = sorted(chain(*reversed(rounds)), key=lambda candidate: candidate.rank)[:4]
        self.watch.begin("discrete Lagrangian search")
        groups = math.ceil(12 * self.options.effort)
        refine_all(finalists or [leader.best], groups, self.rng, leader)

    @property
    def _terms(self) -> int:
        return self.options.bits or ANY_TERMS

    def _spaces(self, polytope: Polytope) -> list[FirSpace]:
        if self.watch.stopped() or not polytope.has_room:
            return []
        # A cap on terms makes the large coefficients' grid coarse, which favours taking them first.
        orders = (False, True) if self.options.bits else (False,)
        fixed = self.options.scale is not None
        return [
            FirSpace(polytope, gain, fixed, self._terms, largest_first)
            for gain in self._gains(polytope)
            for largest_first in orders
        ]

    def _gains(self, polytope: Polytope) -> Iterator[float]:
        """From the highest down, since a long word is the surest to give a design."""
        longest = self.options.fraction_bits or LONGEST_WORD
        top = math.log2(polytope.least_gain) + _OCTAVES + 0.5
        if self.options.scale is not None:
            highest = max(min(math.ceil(top - math.log2(self.options.scale)) + 1, longest), 0)
            words = range(highest, max(highest - _OCTAVES - 2, -1), -1)
            yield from (self.options.scale * 2**word for word in words)
            return
        # Each seed shifts the gains, which gives the beams other ties to break.
        top = min(
            top - (self.options.seed * 0.618 % 1) / GAINS_PER_OCTAVE,
            longest - 0.5 / GAINS_PER_OCTAVE,
        )
        yield from (
            2 ** (top - step / GAINS_PER_OCTAVE) for step in range(_OCTAVES * GAINS_PER_OCTAVE)
        )


def _advance(stage: int, spaces: list[FirSpace]) -> list[FirSpace]:
    spaces = spaces[: max(len(spaces) // _THINNING, 2)]
    if stage == 1:
        spaces += [replace(s, caution=caution) for s in spaces[:4] for caution in _CAUTIONS]
    return spaces


def _scarcity(space: FirSpace) -> float:
    """Below 1, the polytope holds many integer points at this gain."""
    return space.polytope.least_gain / space.gain
