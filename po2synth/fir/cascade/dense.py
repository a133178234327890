"""One stage of a resampler, designed for few and short taps, whatever their powers of two.

Such a stage has hundreds or thousands of taps, which a time-shared core reads from a ROM. Lawson's
reweighted least squares finds the real taps, and rounding with error feedback finds the integers.
"""

import bisect
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import scipy  # which loads a subpackage only when it is used

from po2synth.base.arrays import Floats, Integers
from po2synth.filters.amplitude import Symmetry
from po2synth.search.values import nearest_allowed

# Errors are in units of the tolerance. Real taps leave some of it for rounding. Between 44.1 and
# 48 kHz, 0.8 here took more taps, and 0.94 longer words.
REAL_ERROR = 0.88
ROUNDED_ERROR = 0.985  # the rest is for peaks between the points of the grid
_ITERATIONS = 30  # after which the error is within about 2% of the least
_LENGTHS_ROUNDED = 4
_LONGEST_WORTH_A_BIT = 1.08  # times the shortest, since one bit is a twelfth of a short word
_LEAST_EMPHASIS = 1e-6  # of the largest, which keeps the normal equations regular


class GridMask(NamedTuple):
    """The wanted amplitude and its tolerance, at evenly spaced frequencies from 0 to pi.

    The errors at points of the same `group` add up in power, and it is their sum that is limited.
    """

    wanted: Floats
    tolerance: Floats
    group: Integers


class DenseStage:
    """The symmetric filters of one length, as rows of the taps from the centre outwards.

    In a half-band filter every second tap is zero, and is left out of the row.
    """

    def __init__(self, mask: GridMask, taps: int, is_half_band: bool) -> None:
        self.mask, self.symmetry = mask, Symmetry(taps)
        positions = np.arange(self.symmetry.size)
        self._free = positions[(positions % 2 == 1) | (positions == 0) | (not is_half_band)]
        # Tap k of the row adds weight * tap * cos(order * w / 2) to the amplitude.
        self._orders = 2 * self._free + (taps + 1) % 2
        self._weights = self.symmetry.weights[self._free]
        self._period = 4 * (len(mask.wanted) - 1)

    def taps(self, row: Floats) -> Floats:
        half = np.zeros(self.symmetry.size)
        half[self._free] = row
        return self.symmetry.unfold(half)

    def errors(self, row: Floats) -> Floats:
        """Each group's error over its tolerance."""
        series = np.zeros(self._period)
        series[self._orders] = self._weights * row
        amplitude = scipy.fft.rfft(series)[: len(self.mask.wanted)].real
        powers = ((amplitude - self.mask.wanted) / self.mask.tolerance) ** 2
        return np.sqrt(np.bincount(self.mask.group, powers))

    @property
    def is_long_enough(self) -> bool:
        for _, worst, bound in self._lawson():
            if worst <= REAL_ERROR or bound > REAL_ERROR:
                return worst <= REAL_ERROR
        return False

    @cached_property
    def best(self) -> Floats:
        """The real taps whose worst error is least."""
        return min(self._lawson(), key=lambda step: step[1])[0]

    def rounded(self, units: Floats, terms: int) -> Integers:
        """Rounds `best` once for each LSB in `units`, to at most `terms` powers of two a tap.

        This is Babai's nearest-plane algorithm. After each tap is rounded, those still to come move
        to undo its error where the tolerance is tight. The rounding noise ends up where it is
        loose.
        """
        triangle = self._triangle(self.mask.tolerance**-2.0, slice(None, None, -1))[::-1, ::-1]
        ideal = np.outer(1 / units, self.best)
        rows, errors = np.zeros(ideal.shape, dtype=np.int64), np.zeros(ideal.shape)
        for k in range(len(self.best)):
            feedback = errors[:, :k] @ triangle[k, :k] / triangle[k, k]
            rows[:, k] = nearest_allowed(ideal[:, k] - feedback, terms)[:, 0]
            errors[:, k] = rows[:, k] - ideal[:, k]
        return rows

    def _lawson(self) -> Iterator[tuple[Floats, float, float]]:
        """Least-squares fits, each with more emphasis where the last one erred most.

        Yields the taps, their worst error, and a lower bound on the worst error of any taps.
        """
        wanted, tolerance, group = self.mask
        emphasis = np.ones(group.max() + 1)
        for _ in range(_ITERATIONS):
            weights = emphasis[group] / tolerance**2
            pull = scipy.fft.rfft(weights * wanted, self._period)[self._orders].real * self._weights
            row = scipy.linalg.cho_solve((self._triangle(weights), False), pull, check_finite=False)
            errors = self.errors(row)
            yield row, float(errors.max()), float(np.sqrt(emphasis @ errors**2 / emphasis.sum()))
            emphasis *= errors
            emphasis = np.maximum(emphasis / emphasis.max(), _LEAST_EMPHASIS)

    def _triangle(self, weights: Floats, order: slice = slice(None)) -> Floats:
        """The Cholesky factor of the normal equations, for the taps in that order.

        As cos a cos b = (cos(a - b) + cos(a + b)) / 2, one FFT gives every entry.
        """
        sums = scipy.fft.rfft(weights, self._period // 2).real
        orders, scale = self._orders[order], self._weights[order]
        normal = sums[abs(orders - orders[:, None]) // 2] + sums[(orders + orders[:, None]) // 2]
        normal *= np.outer(scale, scale / 2)
        normal[np.diag_indices_from(normal)] *= 1 + 1e-13
        return np.asarray(scipy.linalg.cholesky(normal, overwrite_a=True, check_finite=False))


def roomy_stages(mask: GridMask, lengths: Sequence[int], is_half_band: bool) -> list[DenseStage]:
    """The first of the rising `lengths` that leaves room for rounding, and the next few.

    A few more taps leave more room, which may save a bit in every tap.
    """
    stage = cache(lambda taps: DenseStage(mask, taps, is_half_band))
    first = bisect.bisect_left(lengths, True, key=lambda taps: stage(taps).is_long_enough)
    roomy = lengths[first : first + _LENGTHS_ROUNDED]
    return [stage(taps) for taps in roomy if taps <= _LONGEST_WORTH_A_BIT * roomy[0] + 4]
