"""A band of a spec: an upper and a lower bound on the amplitude between two frequencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.fir.response import AmplitudeResponse, power_response
from po2synth.filters.fir.shapes import CicDroop, GainShape, GivenFilter


@dataclass(frozen=True)
class Band:
    """From `low` to `high`, in units of pi, the amplitude stays within `ripple` of `shape`.

    With a `droop`, it is the amplitude times the droop that does. A `relative` ripple is a
    fraction of the shape, as a limit in decibels is. If the shape is a given filter that is not of
    linear phase, it is the complex response that stays within `ripple` of that filter's.
    """

    name: str
    low: float
    high: float
    shape: GainShape
    ripple: float
    droop: CicDroop | None = None
    relative: bool = False

    def wanted(self, frequencies: Floats) -> Floats:
        """The amplitude midway between the bounds."""
        return self.shape(frequencies) / (self.droop(frequencies) if self.droop else 1)

    def tolerance(self, frequencies: Floats) -> Floats:
        """How far each bound is from the wanted amplitude."""
        size = self.shape(frequencies) if self.relative else np.ones_like(frequencies)
        return self.ripple * size / (self.droop(frequencies) if self.droop else 1)

    def bounds(self, frequencies: Floats) -> tuple[Floats, Floats]:
        wanted, tolerance = self.wanted(frequencies), self.tolerance(frequencies)
        return wanted - tolerance, wanted + tolerance

    def deviation(self, response: AmplitudeResponse) -> float:
        """The least ripple that this response would meet."""
        if isinstance(self.shape, GivenFilter) and not self.shape.has_linear_phase:
            error = power_response(response.taps - np.array(self.shape.taps))
            return float(np.sqrt(error.peak(lambda _, power: abs(power), self.low, self.high)[0]))

        def over_tolerance(frequencies: Floats, amplitudes: Floats) -> Floats:
            return abs(amplitudes - self.wanted(frequencies)) / self.tolerance(frequencies)

        return self.ripple * response.peak(over_tolerance, self.low, self.high, self.corners)[0]

    @cached_property
    def corners(self) -> tuple[float, ...]:
        return tuple(corner for corner in self.shape.corners if self.low < corner < self.high)

    @cached_property
    def samples(self) -> Floats:
        """Enough frequencies to draw the bounds."""
        return np.union1d(np.linspace(self.low, self.high, 1025), self.corners)

    @cached_property
    def gain(self) -> float:
        """The largest magnitude of the wanted amplitude: 0 for a stop band."""
        return float(abs(self.wanted(self.samples)).max())

    @property
    def flat_gain(self) -> float | None:
        """The wanted amplitude with its sign, if that is the same throughout."""
        return float(self.wanted(self.samples[:1])[0]) if self.is_flat else None

    @property
    def is_stop_band(self) -> bool:
        """Whether it was given as one, or allows a gain of zero throughout."""
        return self.name.startswith("stopband") or (self.gain <= self.ripple and not self.relative)

    @cached_property
    def is_flat(self) -> bool:
        return not np.ptp(self.wanted(self.samples))

    @property
    def top(self) -> float:
        """The highest gain that it allows."""
        return float((abs(self.wanted(self.samples)) + self.tolerance(self.samples)).max())


def gaps_between(bands: Sequence[Band]) -> list[tuple[float, float]]:
    """The stretches of the spectrum that no band covers."""
    edges = [0.0, *(edge for band in bands for edge in (band.low, band.high)), 1.0]
    return [(low, high) for low, high in zip(edges[::2], edges[1::2], strict=True) if low < high]
