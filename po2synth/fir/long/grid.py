"""A goal's bounds on a grid of frequencies, on which an FFT gives a filter's response."""

import numpy as np
import scipy  # which loads a subpackage only when it is used

from po2synth.base.arrays import Complexes, Floats
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.fir.bands import gaps_between
from po2synth.fir.goal import Goal

_POINTS_PER_TAP = 12  # at this density, a peak between grid points is under 1% higher
_SHARE_AT_DC = 0.05  # the tolerance on a fixed DC gain, as a fraction of the tightest tolerance
_NEAR_EDGE = np.arange(48) / 48  # of one lobe's width: the lobes beside an edge are far narrower


class ErrorGrid:
    """Evenly spaced frequencies from 0 to pi, and then further ones beside each band edge.

    At each, the response should be within `tolerance` of the complex number `wanted`.
    """

    def __init__(self, goal: Goal, symmetry: Symmetry) -> None:
        self.length = length = symmetry.taps
        self._size = 2 * scipy.fft.next_fast_len(_POINTS_PER_TAP * length + 256)
        edges = [
            (edge + side * _NEAR_EDGE / length).clip(band.low, band.high)
            for band in goal.bands
            for edge, side in ((band.low, 1), (band.high, -1))
            if 0 < edge < 1
        ]
        extra = np.concatenate([[], *edges])
        frequencies = np.append(np.linspace(0, 1, self._size // 2 + 1), extra)
        self._extra_rows = np.exp(-1j * np.pi * np.outer(extra, np.arange(length)))
        amplitude, self.tolerance = _bounds(goal, frequencies)
        phase = symmetry.phase - np.pi * frequencies * (length - 1) / 2
        reference = goal.reference
        self.wanted = (
            amplitude * np.exp(1j * phase) if reference is None else self.response(reference)
        )
        if goal.dc_gain is not None:
            # Nearly exact here, so that a few steps of single taps can make it exact.
            self.wanted[0] = goal.dc_gain
            self.tolerance[0] = _SHARE_AT_DC * self.tolerance.min()

    def response(self, taps: Floats) -> Complexes:
        return np.append(scipy.fft.rfft(taps, self._size), self._extra_rows @ taps)

    def errors(self, taps: Floats) -> Complexes:
        """The response's error over its tolerance."""
        return np.asarray((self.response(taps) - self.wanted) / self.tolerance)

    def correlate(self, values: Complexes | Floats) -> Floats:
        """For each tap k, the real part of the sum over frequencies w of values(w) e^(jwk)."""
        even, extra = np.split(values.astype(complex), [self._size // 2 + 1])
        even[[0, -1]] *= 2  # the inverse FFT counts all the others twice
        total = scipy.fft.irfft(even, self._size)[: self.length] * (self._size / 2)
        return np.asarray(total + (extra.conj() @ self._extra_rows).real)


def _bounds(goal: Goal, frequencies: Floats) -> tuple[Floats, Floats]:
    """The wanted amplitude and its tolerance. Between bands, that is loosely a straight line."""
    bands = goal.bands
    ends = {0.0: 0.0, 1.0: 0.0}
    wanted, tolerance = np.zeros(len(frequencies)), np.empty(len(frequencies))
    for band in bands:
        edges = np.array([band.low, band.high])
        ends |= dict(zip(edges.tolist(), band.wanted(edges).tolist(), strict=True))
    tolerance[:] = 0.6 * max(band.top for band in bands)
    for low, high in gaps_between(bands):
        inside = (low <= frequencies) & (frequencies <= high)
        wanted[inside] = np.interp(frequencies[inside], (low, high), (ends[low], ends[high]))
    for band in bands:
        inside = (band.low <= frequencies) & (frequencies <= band.high)
        tolerance[inside] = band.tolerance(frequencies[inside])
        if goal.reference is None:
            wanted[inside] = band.wanted(frequencies[inside])
    return wanted, tolerance
