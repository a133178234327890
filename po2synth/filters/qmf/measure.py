"""Measures QMF prototypes with the compiled kernels."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.arrays import Floats
from po2synth.base.threads import in_slices
from po2synth.filters.amplitude import Symmetry, slope_table
from po2synth.filters.qmf import kernels
from po2synth.filters.qmf.metrics import Metrics

_NO_LIMITS = np.full(kernels.LIMITED, np.inf)


@lru_cache(maxsize=8)
def quadrature_rule(taps: int) -> Floats:
    """Gauss-Legendre nodes on [0, 1] and weights, exact to rounding for A^2 over a band."""
    nodes, weights = np.polynomial.legendre.leggauss(taps // 2 + 16)
    return np.array([(nodes + 1) / 2, weights / 2])


def measure_halves(
    halves: ArrayLike,
    gain: float | None = 1.0,
    limits: Floats = _NO_LIMITS,
    leakage_frequency: float = math.pi,
) -> Floats:
    """A row of results for each half, times `gain`; None picks the best gain within `limits`."""
    series = 2 * np.ascontiguousarray(np.atleast_2d(halves), dtype=float)
    taps = 2 * series.shape[1]
    table, rule = slope_table(Symmetry(taps)), quadrature_rule(taps)
    results = np.empty((len(series), kernels.COLUMNS))

    def measure_rows(rows: slice) -> None:
        work, peak_work = np.empty((4, rule.shape[1])), np.empty((3, table.shape[1]))
        kernels.measure_batch(
            series[rows],
            float(gain or 0),
            limits,
            leakage_frequency,
            table,
            rule,
            work,
            peak_work,
            results[rows],
        )

    in_slices(measure_rows, 0, len(series), max(8, 4096 // taps))
    return results


def measure(taps: ArrayLike) -> Metrics:
    """The metrics of a symmetric prototype of even length, as it is."""
    taps = np.asarray(taps, dtype=float)
    result = measure_halves(Symmetry(len(taps)).half(taps))[0]
    edges = result[[kernels.PASS_EDGE, kernels.STOP_EDGE]] / math.pi
    return Metrics(*result[: kernels.LEAKAGE].tolist(), *edges.tolist())
