"""Which lengths and symmetry types can meet a FIR spec."""

import itertools
import math
from functools import cache

from po2synth.base.errors import InputError
from po2synth.base.threads import parallel_map
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.decibels import attenuation_db
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.filters.options import MOST_TAPS
from po2synth.fir.relax import Polytope, polytope
from po2synth.search.watch import Watch

_DB_PER_TAP = 7.3  # for a transition as wide as the whole spectrum


class Lengths:
    """The polytopes of one spec, each solved at most once."""

    def __init__(self, requirement: FirRequirement, watch: Watch, half_band: bool = False) -> None:
        self.requirement, self.watch = requirement, watch
        symmetric = requirement.options.symmetry != "antisymmetric"
        self.half_band = symmetric and (half_band or requirement.is_half_band)
        self.polytope = cache(lambda symmetry: polytope(requirement, symmetry, self.half_band))

    def as_half_band(self, least_taps: int) -> list[Polytope]:
        """A few half-band lengths, if their zeros may make up for a tighter spec than was asked."""
        bands = self.requirement.bands
        rival = Lengths(self.requirement, self.watch, half_band=True)
        if len(bands) != 2 or self.half_band or not rival.half_band or self.watch.stopped():
            return []
        transition = 2 * min(0.5 - bands[0].high, bands[1].low - 0.5)
        if transition <= 0:
            return []
        estimate = _kaiser_taps(min(band.ripple for band in bands), transition)
        if estimate > min(2 * least_taps, MOST_TAPS - 3):
            return []
        shortest = rival._shortest_like(Symmetry(estimate | 3))
        return rival.longer([shortest], range(9)) if shortest.has_room else []

    def types(self, taps: int) -> list[Symmetry]:
        """The allowed types of this length that have no forced zero inside a pass band."""
        passing = [band for band in self.requirement.bands if band.gain]
        wanted = self.requirement.options.symmetry
        found = []
        for name, antisymmetric in (("symmetric", False), ("antisymmetric", True)):
            zero_at_0, zero_at_pi = antisymmetric, taps % 2 == antisymmetric
            blocked = (zero_at_0 and passing[0].low == 0) or (zero_at_pi and passing[-1].high == 1)
            if wanted in (None, name) and not blocked and taps > antisymmetric:
                found.append(Symmetry(taps, antisymmetric))
        return found

    def of_length(self, taps: int) -> list[Polytope]:
        """Those of exactly this length, the roomiest first."""
        if not self.types(taps):
            mend = f"Give --taps {taps + 1}." if self.types(taps + 1) else "Drop --symmetry."
            raise InputError(
                f"With --taps {taps}, every allowed linear-phase type has a gain of zero at an end "
                f"of the spectrum that is in a pass band. {mend}"
            )
        return sorted(map(self.polytope, self.types(taps)), key=lambda found: found.minimax[1])

    def shortest(self) -> list[Polytope]:
        """The shortest of each type that has room for a design, the very shortest first."""
        ripples = {band.gain: band.ripple for band in self.requirement.bands}
        mean_ripple = math.sqrt(ripples[0] * ripples[1])
        estimate = _kaiser_taps(mean_ripple, _narrowest_transition(self.requirement))
        if estimate > 1.5 * MOST_TAPS:
            raise _too_long(f"about {estimate} taps")
        first = min(estimate, MOST_TAPS - 3)
        starts = (
            self.types(first | 3)[:1]
            if self.half_band
            else self.types(first) + self.types(first + 1)
        )
        if not starts:
            raise InputError("An antisymmetric filter has no gain at frequency 0. Drop --symmetry.")
        reached = parallel_map(self._shortest_like, starts)
        if not any(found.has_room for found in reached):
            ratio = min(found.minimax[1] for found in reached)
            raise _too_long(f"more: {MOST_TAPS} taps leave the ripples {ratio:.3g} times too large")
        return sorted((found for found in reached if found.has_room), key=lambda p: p.symmetry.taps)

    def longer(self, shortest: list[Polytope], extra_taps: range) -> list[Polytope]:
        """Of each type, those that are longer than the very shortest by one of `extra_taps`."""
        least = shortest[0].symmetry.taps
        lengths = [
            Symmetry(least + extra, own.antisymmetric)
            for extra in extra_taps
            for own in (found.symmetry for found in shortest)
            if own.taps <= least + extra <= MOST_TAPS
            and (least + extra - own.taps) % self._step == 0
        ]
        return [self.polytope(symmetry) for symmetry in lengths]

    @property
    def _step(self) -> int:
        return 4 if self.half_band else 2

    def _shortest_like(self, start: Symmetry) -> Polytope:
        """Bracket the length, guided by Kaiser's rule that ripple in dB falls linearly with it."""
        step, slope = self._step, _DB_PER_TAP * _narrowest_transition(self.requirement)
        too_short = (start.taps - 1) % step + 1 - step
        if too_short + step == 1 and start.antisymmetric:
            too_short += step
        longest = MOST_TAPS - (MOST_TAPS - start.taps) % step
        taps, best = start.taps, None
        while True:
            tried = self.polytope(Symmetry(taps, start.antisymmetric))
            best, too_short = (tried, too_short) if tried.has_room else (best, taps)
            upper = best.symmetry.taps - step if best else longest
            if upper <= too_short or (best and self.watch.stopped()):
                return best or tried
            more = -attenuation_db(max(tried.minimax[1], 1e-3)) / slope
            taps = min(max(taps + step * math.ceil(more / step), too_short + step), upper)


def _narrowest_transition(requirement: FirRequirement) -> float:
    pairs = itertools.pairwise(requirement.bands)
    return min(upper.low - lower.high for lower, upper in pairs if lower.gain != upper.gain)


def _kaiser_taps(ripple: float, transition: float) -> int:
    """Kaiser's estimate, from the geometric mean of the ripples."""
    return max(math.ceil((attenuation_db(ripple) - 13) / (_DB_PER_TAP * transition)) + 1, 3)


def _too_long(needed: str) -> InputError:
    return InputError(
        f"The limit is {MOST_TAPS} taps, and this spec needs {needed}. Widen the narrowest "
        "transition between bands, allow more ripple, or split the filter into stages."
    )
