"""Measures one analysis filter of a lossless bank.

Each function takes a low-pass filter. `mirrored` makes one of a high-pass filter.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats

_POINTS_PER_TAP = 1024  # a peak is then missed by a millionth of its height


class BandShape(NamedTuple):
    """`gain` is the middle of the pass band's range, and the others are relative to it."""

    gain: float
    passband_ripple: float
    stopband_ripple: float
    peak: float


class Match(NamedTuple):
    """A filter is `factor` times a reference that is `lag` taps later, give or take `deviation`.

    The deviation is of the complex response, as a share of its peak.
    """

    factor: float
    lag: int
    deviation: float


def mirrored(taps: Floats) -> Floats:
    """The response with DC and the Nyquist frequency exchanged."""
    return np.asarray(taps * (-1.0) ** np.arange(len(taps)))


def band_shape(taps: Floats, edge: float) -> BandShape:
    """With a pass band up to 1 - `edge` and a stop band from `edge` on, in units of pi."""
    magnitude = abs(_spectrum(taps))
    frequencies = np.linspace(0, 1, len(magnitude))
    turns = np.exp(1j * np.pi * np.outer([1 - edge, edge], np.arange(len(taps))))
    at_pass_edge, at_stop_edge = abs(turns @ taps)
    passed = np.append(magnitude[frequencies <= 1 - edge], at_pass_edge)
    stopped = np.append(magnitude[frequencies >= edge], at_stop_edge)
    gain = (passed.max() + passed.min()) / 2
    peaks = passed.max() - gain, stopped.max(), magnitude.max()
    return BandShape(float(gain), *(float(peak / gain) for peak in peaks))


def peak_gain(taps: Floats) -> float:
    return float(abs(_spectrum(taps)).max())


def best_match(taps: Floats, reference: Floats) -> Match:
    """The factor makes the gains at DC equal.

    The deviation holds for the least-squares factor too, which is the other one that users fit.
    """
    correlation = np.correlate(taps, reference, "full")
    lag = int(abs(correlation).argmax()) + 1 - len(reference)
    both = np.zeros((2, len(taps) + len(reference)))
    both[0, max(-lag, 0) :][: len(taps)] = taps
    both[1, max(lag, 0) :][: len(reference)] = reference
    found, wanted = _spectrum(both[0]), _spectrum(both[1])
    factors = taps.sum() / reference.sum(), both[0] @ both[1] / (reference @ reference)
    worst = max(abs(found / (factor or 1e-30) - wanted).max() for factor in factors)
    return Match(float(factors[0]), lag, float(worst / abs(wanted).max()))


def zeros_at(sign: int, coefficients: Sequence[int]) -> int:
    """The order of the exact zero at DC (+1) or at the Nyquist frequency (-1)."""
    rest, order = [tap * sign**k for k, tap in enumerate(coefficients)], 0
    while rest and not sum(rest):
        rest, order = list(accumulate(rest))[:-1], order + 1  # divided by 1 - z
    return order


def _spectrum(taps: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.complex128]]:
    return np.fft.rfft(taps, 1 << math.ceil(math.log2(_POINTS_PER_TAP * len(taps))))
