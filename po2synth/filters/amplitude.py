"""The amplitude of a linear-phase filter, and its exact peaks.

A filter is held as its *half*: the taps from the centre outwards. Its amplitude is
A(w) = sum of weight[k] half[k] cos((k + offset) w - phase), where a mirrored pair has weight 2.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.arrays import Floats
from po2synth.base.compiled import kernel, subroutine

GRID_POINTS_PER_TAP = 4


@dataclass(frozen=True)
class Symmetry:
    """The length and symmetry of a filter: one of the four linear-phase types."""

    taps: int
    antisymmetric: bool = False

    @property
    def size(self) -> int:
        """The number of free coefficients."""
        return self.taps // 2 + self.has_centre_tap

    @property
    def has_centre_tap(self) -> bool:
        return self.taps % 2 == 1 and not self.antisymmetric

    @property
    def offset(self) -> float:
        return (self.taps + 1) / 2 - self.size

    @property
    def phase(self) -> float:
        return math.pi / 2 * self.antisymmetric

    @property
    def weights(self) -> Floats:
        """How many taps each free coefficient stands for."""
        weights = np.full(self.size, 2.0)
        weights[0] -= self.has_centre_tap
        return weights

    def basis(self, frequencies: ArrayLike, derivative: int = 0) -> Floats:
        """The matrix that takes a half to a derivative of A at `frequencies`."""
        orders = np.arange(self.size) + self.offset
        angles = np.multiply.outer(frequencies, orders) - self.phase + derivative * math.pi / 2
        return np.asarray(np.cos(angles) * (self.weights * orders**derivative))

    def half(self, taps: ArrayLike) -> Floats:
        return np.array(np.asarray(taps, dtype=float)[self.size - 1 :: -1])

    def unfold(self, half: ArrayLike) -> Floats:
        """All the taps."""
        first = np.asarray(half, dtype=float)[::-1]
        taps = np.zeros(self.taps)
        taps[-self.size :] = -first[::-1] if self.antisymmetric else first[::-1]
        taps[: self.size] = first
        return taps

    def peaks(self, half: Floats) -> tuple[Floats, Floats]:
        """The zeros of A' in (0, pi), ascending, and A there."""
        table = slope_table(self)
        found = np.empty((2, table.shape[1]))
        series = half * self.weights
        count = find_peaks(series, self.offset, self.phase, table, np.empty(table.shape[1]), found)
        return found[0, :count], found[1, :count]


def symmetry_of(taps: Floats, tolerance: float = 1e-7) -> Symmetry | None:
    """The symmetry that the taps have; by default, to within the rounding of a printed table."""
    for antisymmetric, mirrored in ((False, taps[::-1]), (True, -taps[::-1])):
        if abs(taps - mirrored).max() <= tolerance * abs(taps).max():
            return Symmetry(len(taps), antisymmetric)
    return None


@lru_cache(maxsize=16)
def slope_table(symmetry: Symmetry) -> Floats:
    """Takes a series to A' on an even grid over [0, pi], followed by A'' on the same grid."""
    grid = np.linspace(0, math.pi, GRID_POINTS_PER_TAP * symmetry.taps + 17)
    # Just inside the ends, A' has a sign even where symmetry makes it zero on them.
    grid[[0, -1]] += 1e-7, -1e-7
    rows = np.vstack([symmetry.basis(grid, 1), symmetry.basis(grid, 2)]) / symmetry.weights
    return np.ascontiguousarray(rows.T)


@subroutine
def amplitude_at(
    series: Floats, offset: float, phase: float, frequency: float
) -> tuple[float, float, float, float]:
    """A and three derivatives, for A(w) = sum of series[k] cos((k + offset) w - phase)."""
    step_cos, step_sin = math.cos(frequency), math.sin(frequency)
    cos, sin = math.cos(offset * frequency - phase), math.sin(offset * frequency - phase)
    value = slope = bend = twist = 0.0
    for k in range(len(series)):
        order = k + offset
        value += series[k] * cos
        slope -= series[k] * order * sin
        bend -= series[k] * order * order * cos
        twist += series[k] * order * order * order * sin
        cos, sin = cos * step_cos - sin * step_sin, sin * step_cos + cos * step_sin
    return value, slope, bend, twist


@subroutine
def solve_between(
    series: Floats,
    offset: float,
    phase: float,
    derivative: int,
    level: float,
    above: float,
    below: float,
    guess: float,
) -> tuple[float, float]:
    """Where a derivative of A equals `level`, and A there: Newton's method, kept in a bracket.

    The derivative exceeds `level` at the frequency `above`, and doesn't at `below`.
    """
    frequency = guess
    for _ in range(60):
        found = amplitude_at(series, offset, phase, frequency)
        excess = found[derivative] - level
        if excess > 0:
            above = frequency
        else:
            below = frequency
        step = -excess / found[derivative + 1]
        if abs(step) * len(series) < 1e-7:
            return frequency + step, found[0] + step * (found[1] + step * found[2] / 2)
        frequency += step
        if not min(above, below) < frequency < max(above, below):
            frequency = (above + below) / 2
    return frequency, found[0]


@subroutine
def _zero_of(
    series: Floats,
    offset: float,
    phase: float,
    derivative: int,
    start: float,
    stop: float,
    at_start: float,
    at_stop: float,
) -> tuple[float, float]:
    guess = start + (stop - start) * min(max(at_start / (at_start - at_stop), 0.05), 0.95)
    above, below = (start, stop) if at_start > 0 else (stop, start)
    return solve_between(series, offset, phase, derivative, 0.0, above, below, guess)


@kernel
def find_peaks(
    series: Floats, offset: float, phase: float, table: Floats, sampled: Floats, peaks: Floats
) -> int:
    """Count the zeros of A' in (0, pi); their frequencies go to peaks[0], and A to peaks[1]."""
    for i in range(len(sampled)):
        sampled[i] = 0.0
    for k in range(len(series)):
        row = table[k]
        for i in range(len(sampled)):
            sampled[i] += series[k] * row[i]
    points = len(sampled) // 2
    spacing = math.pi / (points - 1)
    count = 0
    for i in range(points - 1):
        start, stop = i * spacing, (i + 1) * spacing
        left, right = sampled[i], sampled[i + 1]
        left_bend, right_bend = sampled[points + i], sampled[points + i + 1]
        if (left > 0) == (right > 0):
            # A' may still dip through zero and back between two grid points.
            reach = spacing * max(abs(left_bend), abs(right_bend))
            if (left_bend > 0) == (right_bend > 0) or min(abs(left), abs(right)) > reach:
                continue
            turn, _ = _zero_of(series, offset, phase, 2, start, stop, left_bend, right_bend)
            dip = amplitude_at(series, offset, phase, turn)[1]
            if (dip > 0) == (left > 0) or not start < turn < stop:
                continue
            found = _zero_of(series, offset, phase, 1, start, turn, left, dip)
            peaks[0, count], peaks[1, count] = found
            count += 1
            start, left = turn, dip
        found = _zero_of(series, offset, phase, 1, start, stop, left, right)
        peaks[0, count], peaks[1, count] = found
        count += 1
    return count
