"""Frequency responses on a grid that is fine enough for the eye, in units of pi."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.arrays import Floats, Integers
from po2synth.report.plots.panel import Range

_POINTS_PER_TAP = 16  # a lobe's top is then missed by 0.01 dB at most
_LEAST_INTERVALS = 8192
_LEAST_GAIN = 1e-17
_SHOWN_BELOW_A_LIMIT = 40  # dB; a CIC filter's far lobes would leave no room for the mask
_HALF_POWER = math.sqrt(0.5)


def in_db(gain: ArrayLike) -> Floats:
    """Finite even at a zero of the response, so that a curve runs off the plot unbroken."""
    return np.asarray(20 * np.log10(np.maximum(gain, _LEAST_GAIN)))


class Spectrum:
    """The response of `taps`, on their own grid or on that of the spectrum `like`."""

    def __init__(self, taps: ArrayLike, like: "Spectrum | None" = None) -> None:
        self.taps = np.asarray(taps, dtype=float)
        intervals = max(_LEAST_INTERVALS, 1 << (_POINTS_PER_TAP * len(self.taps)).bit_length())
        self.frequencies: Floats = like.frequencies if like else np.linspace(0, 1, intervals + 1)
        self._size = 2 * (len(self.frequencies) - 1)
        self._response = np.fft.rfft(self.taps, self._size)
        self.magnitude: Floats = np.abs(self._response)

    @cached_property
    def db(self) -> Floats:
        return in_db(self.magnitude)

    def spread(self, factor: int, mirrored: bool = False) -> Floats:
        """The magnitude with the taps `factor` apart; if `mirrored`, every second one negated."""
        turns = np.arange(len(self.frequencies)) * factor + mirrored * self._size // 2
        around = turns % self._size
        return self.magnitude[np.minimum(around, self._size - around)]

    def amplitude(self, antisymmetric: bool) -> Floats:
        """The signed response of a linear-phase filter, with its delay taken out."""
        advance = np.exp(0.5j * np.pi * (len(self.taps) - 1) * self.frequencies)
        centred = self._response * advance
        return np.asarray(centred.imag if antisymmetric else centred.real)

    def distance(self, other: "Spectrum") -> Floats:
        """The magnitude of the complex difference from a response on the same grid."""
        return np.asarray(abs(self._response - other._response))

    def group_delay(self) -> Floats:
        """In samples; NaN outside the pass bands, where it is ill-conditioned and of no concern."""
        ramped = np.fft.rfft(self.taps * np.arange(len(self.taps)), self._size)
        delay = np.full(len(ramped), np.nan)
        delay[self.passes] = (ramped[self.passes] / self._response[self.passes]).real
        return delay

    @cached_property
    def passes(self) -> Integers:
        """The indices at which the gain is within 3 dB of its peak."""
        return np.flatnonzero(self.magnitude >= _HALF_POWER * self.magnitude.max())

    def within(self, band: Range) -> slice:
        low, high = band
        return slice(
            int(np.searchsorted(self.frequencies, low)),
            int(np.searchsorted(self.frequencies, high, side="right")),
        )

    def peaks_db(self) -> Floats:
        """The local maxima; the response mirrors at both ends."""
        return self._extrema(+1)

    def dips_db(self) -> Floats:
        return self._extrema(-1)

    def floor_db(self, *limits_db: float) -> float:
        """A bottom for a magnitude plot that shows the stop band's lobes and these limits."""
        peaks, top = self.peaks_db(), float(self.db.max())
        # Rounding noise around a deep zero is no lobe.
        lobes = peaks[(peaks < top - 6) & (peaks > top - 240)]
        lowest = float(np.quantile(lobes, 0.2)) if len(lobes) else max(self.db.min(), top - 80)
        lowest = max(lowest, min(limits_db, default=-math.inf) - _SHOWN_BELOW_A_LIMIT)
        return 10 * math.floor((min([lowest, *limits_db]) - 20) / 10)

    def _extrema(self, sign: int) -> Floats:
        padded = sign * np.pad(self.db, 1, mode="reflect")
        middle = padded[1:-1]
        return np.asarray(self.db[(middle >= padded[:-2]) & (middle >= padded[2:])])
