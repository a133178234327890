"""What one filter is designed for: bounds on its amplitude, and linear conditions on its taps."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.filters.amplitude import Symmetry, symmetry_of
from po2synth.filters.fir.bands import Band
from po2synth.filters.fir.response import AmplitudeResponse
from po2synth.filters.fir.shapes import GivenFilter, RootRaisedCosine
from po2synth.fir.mask import Mask, StageContext, sample, with_ceilings


class Zeros(NamedTuple):
    """Taps are zero at `first`, `first + period`, ... from the centre of an odd length.

    `centre` is the real value of the centre tap, if that is to be exact.
    """

    first: int
    period: int
    centre: float | None = None


class Pulse(NamedTuple):
    """A pulse shaper's limit on inter-symbol interference.

    In a cascade the limit holds for the whole, and `others` are the taps of the other stages.
    """

    ideal: RootRaisedCosine
    interference: float
    others: tuple[float, ...] = (1.0,)


@dataclass(frozen=True, eq=False)
class Goal:
    """Between bands the gain is held under `headroom` times the highest that a band allows."""

    bands: tuple[Band, ...]
    symmetry: str | None = None
    scale: float | None = None
    zeros: Zeros | None = None
    pulse: Pulse | None = None
    headroom: float = 1.0
    context: StageContext = StageContext()  # noqa: RUF009 (it is immutable)

    def mask(self, taps: int, density: int) -> Mask:
        # A short stage meets bounds that vary faster than it can.
        least = 24 if self.context.others else 0
        return sample(self._filled, self.context, max(taps, least), density)

    def exact_ratios(self, taps: Floats) -> Floats:
        """Each metric of the whole filter over its limit."""
        response = AmplitudeResponse(taps)
        ratios = [band.deviation(response) / band.ripple for band in self.bands]
        if self.pulse:
            ratios.append(self.pulse.ideal.interference(taps[None])[0] / self.pulse.interference)
        return np.array(ratios)

    @cached_property
    def _filled(self) -> list[Band]:
        return with_ceilings(self.bands, self.headroom)

    @cached_property
    def outline(self) -> Mask:
        return self.mask(32, 4)

    @cached_property
    def reference(self) -> Floats | None:
        """The taps that the bands follow, if they follow a given filter."""
        shape = self.bands[0].shape
        return np.array(shape.taps) if isinstance(shape, GivenFilter) else None

    def types(self, taps: int) -> list[Symmetry]:
        """The allowed types of this length that have no forced zero where the mask forbids one."""
        if self.reference is not None:
            return [found for found in [symmetry_of(self.reference)] if found]
        needs_gain = (self.outline.lower > 0) | (self.outline.upper < 0)
        found = []
        for name, antisymmetric in (("symmetric", False), ("antisymmetric", True)):
            zero_at_0, zero_at_pi = antisymmetric, taps % 2 == antisymmetric
            blocked = (zero_at_0 and needs_gain[0]) or (zero_at_pi and needs_gain[-1])
            if self.symmetry in (None, name) and not blocked and taps > antisymmetric:
                found.append(Symmetry(taps, antisymmetric))
        return found

    def free_taps(self, symmetry: Symmetry) -> Integers:
        """The positions in a half that may differ from zero."""
        if self.reference is not None:
            half = abs(symmetry.half(self.reference))
            return np.flatnonzero(half > 1e-12 * half.max())
        offsets = np.arange(symmetry.size) + symmetry.offset
        if self.zeros and symmetry.taps % 2:
            first, period, _ = self.zeros
            return np.flatnonzero((offsets < first) | ((offsets - first) % period != 0))
        return np.arange(symmetry.size)

    def pin(self, symmetry: Symmetry) -> Floats | None:
        """If a free gain is set by a rule, and not for the least error: pin @ half = 1."""
        if self.scale is not None:
            return None
        if self.pulse:
            return symmetry.weights * sum(self.pulse.others)
        if self.zeros and self.zeros.centre and symmetry.has_centre_tap:
            return np.eye(1, symmetry.size).ravel() / self.zeros.centre
        return None
