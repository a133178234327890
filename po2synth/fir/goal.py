"""What one filter is designed for: bounds on its amplitude, and linear conditions on its taps."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.filters.amplitude import Symmetry, symmetry_of
from po2synth.filters.fir.asymmetric import NoSymmetry
from po2synth.filters.fir.bands import Band
from po2synth.filters.fir.response import AmplitudeResponse
from po2synth.filters.fir.shapes import GivenFilter, RootRaisedCosine
from po2synth.fir.equalities import Equalities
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
    """What one filter must meet, as the search sees it.

    `scale` fixes the gain of the integers, up to a power of two. `dc_gain` is the exact sum of the
    real taps. Between bands the gain is held under `headroom` times the highest that a band
    allows. `context` describes the other stages, if this filter is one of a cascade.
    """

    bands: tuple[Band, ...]
    symmetry: str | None = None
    scale: float | None = None
    zeros: Zeros | None = None
    pulse: Pulse | None = None
    headroom: float = 1.0
    context: StageContext = StageContext()  # noqa: RUF009 (it is immutable)
    dc_gain: int | None = None

    def mask(self, taps: int, density: int) -> Mask:
        """The bounds, sampled at `density` points to each ripple of a filter of that length."""
        # A short stage's bounds vary as fast as the other stages' gain, so need more points.
        least = 24 if self.context.others else 0
        return sample(self._filled, self.context, max(taps, least), density)

    def exact_ratios(self, taps: Floats) -> Floats:
        """Each metric of the whole filter over its limit."""
        response = AmplitudeResponse(taps)
        ratios = [band.deviation(response) / band.ripple for band in self.bands]
        if self.pulse:
            ratios.append(self.pulse.ideal.interference(taps[None])[0] / self.pulse.interference)
        if self.dc_gain is not None:
            is_exact = math.isclose(
                math.fsum(taps), self.dc_gain, rel_tol=0, abs_tol=1e-14 * abs(taps).sum()
            )
            ratios.append(0.0 if is_exact else 2.0)
        return np.array(ratios)

    @cached_property
    def _filled(self) -> list[Band]:
        return with_ceilings(self.bands, self.headroom)

    @cached_property
    def outline(self) -> Mask:
        """A coarse mask, which suits any length."""
        return self.mask(32, 4)

    @cached_property
    def reference(self) -> Floats | None:
        """The taps that the bands follow, if they follow a given filter."""
        shape = self.bands[0].shape
        return np.array(shape.taps) if isinstance(shape, GivenFilter) else None

    def types(self, taps: int) -> list[Symmetry]:
        """The allowed types of this length that have no forced zero where the mask forbids one."""
        if self.reference is not None:
            return [symmetry_of(self.reference) or NoSymmetry(len(self.reference))]
        needs_gain = (self.outline.lower > 0) | (self.outline.upper < 0)
        found = []
        for name, antisymmetric in (("symmetric", False), ("antisymmetric", True)):
            zero_at_0, zero_at_pi = antisymmetric, taps % 2 == antisymmetric
            blocked = (zero_at_0 and (needs_gain[0] or self.dc_gain)) or (
                zero_at_pi and needs_gain[-1]
            )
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
        """The row with row @ half = 1, if a rule sets the gain and not the least error."""
        if self.scale is not None:
            return None
        if self.pulse:
            return symmetry.weights * sum(self.pulse.others)
        return symmetry.weights if self.dc_gain else self._centre_pin(symmetry)

    def equalities(self, symmetry: Symmetry, free: Integers) -> Equalities:
        """An exact gain at DC, and with it an exact centre tap, as conditions on the free taps."""
        conditions = []
        if self.dc_gain is not None and not symmetry.antisymmetric:
            conditions.append((symmetry.weights, self.dc_gain))
            if self.scale is None and (centre := self._centre_pin(symmetry)) is not None:
                conditions.append((centre, 1))
        conditions = conditions[: len(free) - 1]  # the linear program needs a variable
        rows = np.array([row[free] for row, _ in conditions]).reshape(-1, len(free))
        return Equalities(rows, np.array([value for _, value in conditions], dtype=float))

    def _centre_pin(self, symmetry: Symmetry) -> Floats | None:
        if self.zeros and self.zeros.centre and symmetry.has_centre_tap:
            return np.eye(1, symmetry.size).ravel() / self.zeros.centre
        return None
