"""The six metrics, compiled, for a batch of prototypes, each at the gain that suits it best.

A *series* is twice a half: A(w) = sum of series[k] cos((k + 1/2) w).
"""

import math
from typing import NamedTuple

from po2synth.base.arrays import Floats
from po2synth.base.compiled import dot, kernel, subroutine
from po2synth.filters.amplitude import amplitude_at, find_peaks, solve_between

# The columns of a result. The first seven can have limits.
ERROR, PASS_ENERGY, STOP_ENERGY, PASS_RIPPLE, STOP_RIPPLE, TRANSITION, LEAKAGE = range(7)
PASS_EDGE, STOP_EDGE, GAIN = range(7, 10)
LIMITED, COLUMNS = 7, 10

_GOLDEN = (math.sqrt(5) - 1) / 2


class PeakFacts(NamedTuple):
    """What doesn't change with the gain, measured at gain 1."""

    highest: float
    lowest: float
    last_pass_peak: float
    first_stop_peak: float
    stop_ripple: float
    stop_edge: float
    stop_energy: float


@kernel
def falls_through(series: Floats, level: float, start: float, stop: float) -> float:
    """Where A, which is monotonic between two neighbouring peaks, comes down to `level`."""
    if amplitude_at(series, 0.5, 0.0, start)[0] <= level + 1e-15 * abs(level):
        return start
    if amplitude_at(series, 0.5, 0.0, stop)[0] >= level - 1e-15:
        return stop
    return solve_between(series, 0.5, 0.0, 0, level, start, stop, (start + stop) / 2)[0]


@subroutine
def _energy(
    series: Floats, level: float, start: float, stop: float, rule: Floats, work: Floats
) -> float:
    """The integral of (A - level)^2 by the Gauss-Legendre `rule`: nodes on [0, 1], and weights."""
    error, older, newer, twice_cos = work[0], work[1], work[2], work[3]
    for i in range(len(error)):
        cos = math.cos((start + (stop - start) * rule[0, i]) / 2)
        error[i], older[i], newer[i], twice_cos[i] = -level, cos, cos, 4 * cos * cos - 2
    for k in range(len(series)):
        for i in range(len(error)):
            error[i] += series[k] * newer[i]
            older[i], newer[i] = newer[i], twice_cos[i] * newer[i] - older[i]
    for i in range(len(error)):
        error[i] *= error[i]
    return (stop - start) * dot(error, rule[1])


@subroutine
def _power_series(series: Floats) -> tuple[float, float]:
    """p[0] and the sum of the other p[j]^2, where A(w)^2 + A(pi - w)^2 = sum of p[j] cos(2 j w)."""
    size = len(series)
    ripple = 0.0
    for lag in range(2, 2 * size, 2):
        term = 2 * dot(series[lag:], series)
        for k in range(max(0, lag - size), min(lag, size)):
            term += series[k] * series[lag - 1 - k]
        ripple += term * term
    return dot(series, series), ripple


@subroutine
def _shape(series: Floats, peaks: Floats, count: int, rule: Floats, work: Floats) -> PeakFacts:
    highest = lowest = amplitude_at(series, 0.5, 0.0, 0.0)[0]
    last_pass, first_stop, ripple = 0.0, math.pi, 0.0
    for i in range(count):
        if peaks[0, i] < math.pi / 2:
            last_pass = peaks[0, i]
            highest, lowest = max(highest, peaks[1, i]), min(lowest, peaks[1, i])
        else:
            first_stop, ripple = min(first_stop, peaks[0, i]), max(ripple, abs(peaks[1, i]))
    edge = falls_through(series, ripple, last_pass, first_stop)
    energy = _energy(series, 0.0, edge, math.pi, rule, work)
    return PeakFacts(highest, lowest, last_pass, first_stop, ripple, edge, energy)


@subroutine
def _measure_at(
    gain: float,
    series: Floats,
    shape: PeakFacts,
    power: tuple[float, float],
    rule: Floats,
    work: Floats,
    out: Floats,
) -> None:
    square = gain * gain
    ripple = max(gain * shape.highest - 1, 1 - gain * shape.lowest)
    edge = falls_through(series, (1 - ripple) / gain, shape.last_pass_peak, shape.first_stop_peak)
    out[ERROR] = math.pi / 4 * (2 * (square * power[0] - 1) ** 2 + square * square * power[1])
    out[PASS_ENERGY] = square * _energy(series, 1 / gain, 0.0, edge, rule, work)
    out[STOP_ENERGY] = square * shape.stop_energy
    out[PASS_RIPPLE], out[STOP_RIPPLE] = ripple, gain * shape.stop_ripple
    out[TRANSITION] = shape.stop_edge - edge
    out[PASS_EDGE], out[STOP_EDGE], out[GAIN] = edge, shape.stop_edge, gain


@subroutine
def _gain_range(
    series: Floats, shape: PeakFacts, leakage: float, limits: Floats
) -> tuple[float, float]:
    """The gains within the limits on ripples, stop band and transition; else the nearest one."""
    least = (1 - limits[PASS_RIPPLE]) / shape.lowest
    most = (1 + limits[PASS_RIPPLE]) / shape.highest
    if limits[PASS_RIPPLE] == math.inf:
        return 0.0, math.inf
    if not 0 < least <= most:
        balanced = 2 / (shape.highest + shape.lowest)
        return balanced, balanced
    stop_bound = min(limits[STOP_RIPPLE] / shape.stop_ripple, limits[LEAKAGE] / leakage)
    stop_bound = min(stop_bound, math.sqrt(limits[STOP_ENERGY] / shape.stop_energy))
    if stop_bound >= least:
        most = min(most, stop_bound)
    # More gain means more overshoot, hence a lower 1 - dp and a later pass-band edge.
    needed_edge = shape.stop_edge - limits[TRANSITION]
    at_edge = amplitude_at(series, 0.5, 0.0, needed_edge)[0]
    if needed_edge > shape.last_pass_peak and at_edge < shape.lowest:
        least = min(max(least, 2 / (shape.highest + at_edge)), most)
    return least, most


@subroutine
def _merit(result: Floats, limits: Floats) -> float:
    """The error ratio, except that any excess of pass-band energy is worse than any error."""
    excess = result[PASS_ENERGY] / limits[PASS_ENERGY] - 1
    return float(1e6 * (1 + excess) if excess > 0 else result[ERROR] / limits[ERROR])


@kernel
def measure_batch(
    all_series: Floats,
    fixed_gain: float,
    limits: Floats,
    leakage_frequency: float,
    table: Floats,
    rule: Floats,
    work: Floats,
    peak_work: Floats,
    results: Floats,
) -> None:
    """Measure at `fixed_gain` or, if that is 0, at the gain of least error within `limits`."""
    for row in range(len(all_series)):
        series, out = all_series[row], results[row]
        count = find_peaks(series, 0.5, 0.0, table, peak_work[2], peak_work)
        shape = _shape(series, peak_work, count, rule, work)
        power = _power_series(series)
        leakage = abs(amplitude_at(series, 0.5, 0.0, leakage_frequency)[0])
        gain = least = most = fixed_gain
        if fixed_gain == 0:
            least, most = _gain_range(series, shape, leakage, limits)
            gain = math.sqrt(power[0] / (power[0] ** 2 + power[1] / 2))
            gain = min(max(gain, least), most)
        _measure_at(gain, series, shape, power, rule, work, out)
        if least < most and 1 < out[PASS_ENERGY] / limits[PASS_ENERGY] < 1.3:
            best = _merit(out, limits)
            for _ in range(24):  # golden section, since this one limit has no closed form
                far = least if gain - least > most - gain else most
                trial = far + _GOLDEN * (gain - far)
                _measure_at(trial, series, shape, power, rule, work, out)
                if _merit(out, limits) < best:
                    best, gain, trial = _merit(out, limits), trial, gain
                least, most = (trial, most) if trial < gain else (least, trial)
            _measure_at(gain, series, shape, power, rule, work, out)
        out[LEAKAGE] = gain * leakage
