"""A FIR filter's deviation in each band, at the true peaks of its response."""

import math

from po2synth.base.arrays import Floats
from po2synth.base.compiled import kernel, subroutine
from po2synth.filters.amplitude import amplitude_at, find_peaks

LOW, HIGH, GAIN, RIPPLE = range(4)  # the columns of `bands`, with edges in radians
_AMPLITUDE, _DESIRED, _BAND = range(3)  # the rows of `points`


@subroutine
def _critical_points(
    series: Floats,
    reference: Floats,
    offset: float,
    phase: float,
    bands: Floats,
    peaks: Floats,
    peak_count: int,
    points: Floats,
) -> int:
    """List the amplitude and what it should be at each band's edges and at the peaks inside it."""
    count = 0
    for band in range(len(bands)):
        for i in range(-2, peak_count):
            frequency = bands[band, i + 2] if i < 0 else peaks[0, i]
            if bands[band, LOW] <= frequency <= bands[band, HIGH]:
                amplitude = amplitude_at(series, offset, phase, frequency)[0]
                desired = bands[band, GAIN]
                if len(reference):
                    desired = amplitude_at(reference, offset, phase, frequency)[0]
                points[_AMPLITUDE, count], points[_DESIRED, count] = amplitude, desired
                points[_BAND, count] = band
                count += 1
    return count


@subroutine
def _best_gain(points: Floats, count: int, bands: Floats, guess: float) -> float:
    """Bisect on the slope of the largest weighted deviation, which is convex in the gain."""
    low, high = guess / 2, guess * 2
    for _ in range(48):
        gain = (low + high) / 2
        worst = slope = 0.0
        for i in range(count):
            error = gain * points[_AMPLITUDE, i] - points[_DESIRED, i]
            ratio = abs(error) / bands[int(points[_BAND, i]), RIPPLE]
            if ratio > worst:
                worst, slope = ratio, math.copysign(1.0, error) * points[_AMPLITUDE, i]
        low, high = (low, gain) if slope > 0 else (gain, high)
    return low


@kernel
def measure_batch(
    all_series: Floats,
    gains: Floats,
    improve_gains: bool,
    reference: Floats,
    offset: float,
    phase: float,
    bands: Floats,
    table: Floats,
    difference: Floats,
    peak_work: Floats,
    points: Floats,
    deviations: Floats,
) -> None:
    """Deviations from the bands' gains or, if there is one, from the `reference` series."""
    # Only against a reference do the peaks move with the gain, and need finding again.
    passes = 2 if improve_gains and len(reference) else 1
    for row in range(len(all_series)):
        series, count = all_series[row], 0
        for repeat in range(passes):
            for k in range(len(series)):
                difference[k] = gains[row] * series[k] - (reference[k] if len(reference) else 0.0)
            found = find_peaks(difference, offset, phase, table, peak_work[2], peak_work)
            count = _critical_points(
                series, reference, offset, phase, bands, peak_work, found, points
            )
            if improve_gains and not repeat:
                gains[row] = _best_gain(points, count, bands, gains[row])
        for i in range(count):
            error = abs(gains[row] * points[_AMPLITUDE, i] - points[_DESIRED, i])
            band = int(points[_BAND, i])
            deviations[row, band] = max(deviations[row, band], error)
