"""The metrics after a change to one coefficient, without measuring the filter again.

A(w) = sum of series[k] cos((k + 1/2) w) is kept with two derivatives at some *probes*: the band
edges, the peaks, and the nodes of the integrals. A change adds a multiple of one row of a table.
Integrals are polynomials in the change, and a parabola at its probe follows each peak and edge.
The metrics are exact where the probes were placed, and drift only to third order from there.
"""

import math
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import subroutine
from po2synth.filters.amplitude import Symmetry, amplitude_at, find_peaks, slope_table
from po2synth.filters.qmf.kernels import falls_through
from po2synth.filters.qmf.measure import quadrature_rule

# The first probes. Nodes follow: for the error, their mirror images, for each band. Then peaks.
PASS_EDGE, STOP_EDGE, LEAKAGE, FIRST_NODE = range(4)

Quadratic = tuple[float, float, float]
Metrics = tuple[float, float, float, float, float, float, float]


class Probes(NamedTuple):
    frequencies: Floats
    amplitude: Floats  # [derivative, probe]
    table: Floats  # [coefficient, derivative, probe]
    peak_marks: Integers  # where the pass-band peaks start, where the stop band's do, and the end
    rule: Floats
    slope_table: Floats
    work: Floats


def empty_probes(size: int, leakage_frequency: float) -> Probes:
    """Room for a half of `size` coefficients, with those probes that never move."""
    rule, slopes = quadrature_rule(2 * size), slope_table(Symmetry(2 * size))
    # The midpoint rule on these is exact for the error, a cosine series of degree under 4 size.
    nodes = (np.arange(size) + 0.5) * math.pi / 2 / size
    fixed = np.concatenate([[0, 0, leakage_frequency], nodes, math.pi - nodes])
    first_peak = len(fixed) + 2 * rule.shape[1]
    count = first_peak + size + 1
    return Probes(
        np.append(fixed, np.zeros(count - len(fixed))),
        np.zeros((3, count)),
        np.zeros((size, 3, count)),
        np.full(3, first_peak),
        rule,
        slopes,
        np.zeros((4, max(count, slopes.shape[1]))),
    )


@subroutine
def place(probes: Probes, series: Floats) -> float:
    """Put the probes on the peaks, edges and bands of `series`, and give its larger ripple."""
    at, marks, peaks, rule = probes.frequencies, probes.peak_marks, probes.work, probes.rule
    sampled = peaks[2, : probes.slope_table.shape[1]]
    count = find_peaks(series, 0.5, 0.0, probes.slope_table, sampled, peaks)
    pass_ripple, stop_ripple = abs(amplitude_at(series, 0.5, 0.0, 0.0)[0] - 1), 0.0
    marks[1] = marks[2] = marks[0] + 1  # after the peak at w = 0
    for i in range(min(count, len(series))):
        at[marks[2]] = peaks[0, i]
        marks[2] += 1
        if peaks[0, i] < math.pi / 2:
            marks[1], pass_ripple = marks[2], max(pass_ripple, abs(peaks[1, i] - 1))
        else:
            stop_ripple = max(stop_ripple, abs(peaks[1, i]))
    last_pass, first_stop = at[marks[1] - 1], at[marks[1]] if marks[1] < marks[2] else math.pi
    at[PASS_EDGE] = falls_through(series, 1 - pass_ripple, last_pass, first_stop)
    at[STOP_EDGE] = falls_through(series, stop_ripple, last_pass, first_stop)
    first, nodes = FIRST_NODE + 2 * len(series), rule.shape[1]
    for i in range(nodes):
        at[first + i] = at[PASS_EDGE] * rule[0, i]
        at[first + nodes + i] = at[STOP_EDGE] + (math.pi - at[STOP_EDGE]) * rule[0, i]
    _tabulate(probes, series)
    return max(pass_ripple, stop_ripple)


@subroutine
def _tabulate(probes: Probes, series: Floats) -> None:
    """cos((k + 1/2) w) and its derivatives by rotation, and their sums."""
    cos, sin, turn_cos, turn_sin = probes.work[0], probes.work[1], probes.work[2], probes.work[3]
    count = len(probes.frequencies)
    for i in range(count):
        cos[i], sin[i] = math.cos(probes.frequencies[i] / 2), math.sin(probes.frequencies[i] / 2)
        turn_cos[i], turn_sin[i] = 1 - 2 * sin[i] * sin[i], 2 * sin[i] * cos[i]
        probes.amplitude[0, i] = probes.amplitude[1, i] = probes.amplitude[2, i] = 0.0
    for k in range(len(series)):
        row, order = probes.table[k], k + 0.5
        for i in range(count):
            row[0, i], row[1, i], row[2, i] = cos[i], -order * sin[i], -order * order * cos[i]
        for i in range(count):
            turned = cos[i] * turn_cos[i] - sin[i] * turn_sin[i]
            cos[i], sin[i] = turned, sin[i] * turn_cos[i] + cos[i] * turn_sin[i]
        apply_change(probes, k, series[k])


@subroutine
def apply_change(probes: Probes, k: int, change: float) -> None:
    for derivative in range(3):
        amplitude, row = probes.amplitude[derivative], probes.table[k, derivative]
        for i in range(len(amplitude)):
            amplitude[i] += change * row[i]


class Integrals(NamedTuple):
    """Polynomials in the change to one coefficient, constant first, between the probed edges."""

    error: tuple[float, float, float, float, float]
    pass_energy: Quadratic
    stop_energy: Quadratic


@subroutine
def integrals_along(probes: Probes, k: int) -> Integrals:
    """A change d adds d slope + d^2 to A(w)^2 + A(pi - w)^2, since cos^2 + sin^2 = 1."""
    size, amplitude, row = len(probes.table), probes.amplitude[0], probes.table[k, 0]
    constant = linear = square = cube = 0.0
    for i in range(FIRST_NODE, FIRST_NODE + size):
        low, high = amplitude[i], amplitude[i + size]
        error, slope = low * low + high * high - 1, 2 * (low * row[i] + high * row[i + size])
        constant, linear = constant + error * error, linear + 2 * error * slope
        square, cube = square + slope * slope + 2 * error, cube + 2 * slope
    step, first, weights = math.pi / 2 / size, FIRST_NODE + 2 * size, probes.rule[1]
    pass_width, stop_width = probes.frequencies[PASS_EDGE], math.pi - probes.frequencies[STOP_EDGE]
    second = first + len(weights)
    return Integrals(
        (step * constant, step * linear, step * square, step * cube, math.pi / 2),
        _energy(amplitude[first:], row[first:], 1.0, weights, pass_width),
        _energy(amplitude[second:], row[second:], 0.0, weights, stop_width),
    )


@subroutine
def _energy(
    amplitude: Floats, row: Floats, level: float, weights: Floats, width: float
) -> Quadratic:
    constant = linear = square = 0.0
    for i in range(len(weights)):
        error = amplitude[i] - level
        constant += weights[i] * error * error
        linear += weights[i] * error * row[i]
        square += weights[i] * row[i] * row[i]
    return width * constant, 2 * width * linear, width * square


@subroutine
def error_after(integrals: Integrals, change: float) -> float:
    a, b, c, d, e = integrals.error
    return a + change * (b + change * (c + change * (d + change * e)))


@subroutine
def metrics_after(probes: Probes, integrals: Integrals, k: int, change: float) -> Metrics:
    """The limited metrics, in the order of the kernels' columns, if series[k] took this change."""
    now, row, marks = probes.amplitude, probes.table[k], probes.peak_marks
    reach = 0.5 / len(probes.table)  # how far from its probe a parabola is trusted
    pass_ripple = _ripple(now, row, change, 1.0, marks[0], marks[1], reach)
    stop_ripple = _ripple(now, row, change, 0.0, marks[1], marks[2], reach)
    later, pass_strip = _edge(now[:, PASS_EDGE], row[:, PASS_EDGE], change, 1.0, -pass_ripple)
    further, stop_strip = _edge(now[:, STOP_EDGE], row[:, STOP_EDGE], change, 0.0, stop_ripple)
    passing, stopping = integrals.pass_energy, integrals.stop_energy
    return (
        error_after(integrals, change),
        passing[0] + change * (passing[1] + change * passing[2]) + pass_strip,
        stopping[0] + change * (stopping[1] + change * stopping[2]) - stop_strip,
        pass_ripple,
        stop_ripple,
        probes.frequencies[STOP_EDGE] + further - probes.frequencies[PASS_EDGE] - later,
        abs(now[0, LEAKAGE] + change * row[0, LEAKAGE]),
    )


@subroutine
def _ripple(
    now: Floats, row: Floats, change: float, level: float, first: int, end: int, reach: float
) -> float:
    """The largest distance of A from `level` at the vertices of these probes' parabolas."""
    ripple = 0.0
    for i in range(first, end):
        slope, bend = now[1, i] + change * row[1, i], now[2, i] + change * row[2, i]
        shift = min(max(-slope / bend, -reach), reach)
        peak = now[0, i] + change * row[0, i] + shift * (slope + shift * bend / 2)
        ripple = max(ripple, abs(peak - level))
    return ripple


@subroutine
def _edge(
    now: Floats, row: Floats, change: float, level: float, wanted: float
) -> tuple[float, float]:
    """How far on A - level falls through `wanted`, and the integral of its square up to there."""
    here = now[0] + change * row[0] - level
    slope, bend = now[1] + change * row[1], now[2] + change * row[2]
    fall = math.sqrt(max(slope * slope - 2 * (here - wanted) * bend, 0.0)) - slope
    shift = 2 * (here - wanted) / fall if fall > 1e-9 else 0.0
    return shift, shift * (here * here + here * wanted + wanted * wanted) / 3
