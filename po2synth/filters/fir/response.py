"""The amplitude of linear-phase taps, and the true peak of an error in it."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.arrays import Floats

_POINTS_PER_TAP = 32
_LARGEST_GRID = 1 << 20  # which leaves 8 points to a tap of the longest cascade
# At 8 points to a tap, a polynomial through 16 grid points is exact to the rounding of doubles.
_NEIGHBOURS = np.arange(-7, 9)
_BARYCENTRIC_WEIGHTS = np.array([(-1) ** k * math.comb(15, k) for k in range(16)], dtype=float)
_ZOOM = np.linspace(0, 1, 17)  # each zoom narrows a peak's bracket eightfold
_ZOOMS = 6
_MOST_PEAKS = 2000


def _rotation(taps: Floats, frequencies: Floats) -> np.typing.NDArray[np.complex128]:
    """Takes away the delay, and the quarter turn of antisymmetric taps."""
    antisymmetric = taps @ taps[::-1] < 0
    return np.asarray(np.exp(0.5j * np.pi * (frequencies * (len(taps) - 1) - antisymmetric)))


def amplitude(taps: Floats, frequencies: ArrayLike) -> Floats:
    """The response as a real number with a sign, at frequencies in units of pi."""
    at = np.asarray(frequencies, dtype=float)
    response = np.polyval(taps[::-1], np.exp(-1j * np.pi * at))
    return np.asarray((response * _rotation(taps, at)).real)


class AmplitudeResponse:
    """One filter's amplitude on a dense grid, from which the peaks of any band are refined."""

    def __init__(self, taps: Floats) -> None:
        self.taps = taps
        size = min(1 << (_POINTS_PER_TAP * (len(taps) + 8)).bit_length(), _LARGEST_GRID)
        # The grid runs on a little past 0 and pi, so that every frequency has its neighbours.
        spectrum, beyond = np.fft.rfft(taps, 2 * size), len(_NEIGHBOURS)
        spectrum = np.pad(spectrum, beyond, mode="reflect")
        for end in (spectrum[:beyond], spectrum[-beyond:]):
            np.conjugate(end, out=end)
        grid = np.arange(-beyond, size + beyond + 1) / size
        self._extended = (spectrum * _rotation(taps, grid)).real
        self.grid, self.sampled = grid[beyond:-beyond], self._extended[beyond:-beyond]

    def at(self, frequencies: Floats) -> Floats:
        """The amplitude from 0 to pi, interpolated, so the time doesn't grow with the length."""
        below, fraction = np.divmod(frequencies[..., None] * (len(self.grid) - 1), 1)
        values = self._extended[below.astype(np.int64) + (_NEIGHBOURS + len(_NEIGHBOURS))]
        weights = _BARYCENTRIC_WEIGHTS / (np.maximum(fraction, 1e-30) - _NEIGHBOURS)
        return np.asarray((weights * values).sum(axis=-1) / weights.sum(axis=-1))

    def peak(
        self,
        error: Callable[[Floats, Floats], Floats],
        low: float,
        high: float,
        corners: Sequence[float] = (),
    ) -> tuple[float, float]:
        """The largest error(frequency, amplitude) from `low` to `high`, and where it is."""
        inside = (low < self.grid) & (self.grid < high)
        extra = np.append(low + (high - low) * _ZOOM[:-1], [high, *corners])
        extra = extra[(low <= extra) & (extra <= high)]
        frequencies = np.append(self.grid[inside], extra)
        values = np.append(self.sampled[inside], self.at(extra))
        # Two points a rounding apart would make a bracket that hides one side of a peak.
        order = np.unique(frequencies.round(13), return_index=True)[1]
        frequencies, errors = frequencies[order], error(frequencies[order], values[order])

        padded = np.pad(errors, 1, constant_values=-1)
        peaks = np.flatnonzero((errors >= padded[:-2]) & (errors >= padded[2:]))
        peaks = peaks[np.argsort(-errors[peaks], kind="stable")[:_MOST_PEAKS]]
        peaks = peaks[errors[peaks] >= 0.9 * errors[peaks[0]]]
        best = float(errors[peaks[0]]), float(frequencies[peaks[0]])
        left = frequencies[np.maximum(peaks - 1, 0)]
        right = frequencies[np.minimum(peaks + 1, len(errors) - 1)]
        rows = np.arange(len(peaks))
        for _ in range(_ZOOMS):
            points = left[:, None] + (right - left)[:, None] * _ZOOM
            errors = error(points, self.at(points))
            best = max(best, (float(errors.max()), float(points.flat[errors.argmax()])))
            at = errors.argmax(axis=1)
            left = points[rows, np.maximum(at - 1, 0)]
            right = points[rows, np.minimum(at + 1, len(_ZOOM) - 1)]
        return best


def power_response(taps: Floats) -> AmplitudeResponse:
    """The squared magnitude of any taps. It is the amplitude of their autocorrelation."""
    return AmplitudeResponse(np.correlate(taps, taps, "full"))
