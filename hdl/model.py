"""What each block computes, at full precision and with no regard to how it is built."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[Any]
"""int64, or Python integers (dtype object) where 64 bits would not do."""


def fir(taps: Samples, x: Samples, *, decimate: int = 1, interpolate: int = 1) -> Samples:
    """y[n] = sum of c[k] x[n-k], with zeros put after each input or all but the last y dropped."""
    y = np.zeros(len(x) * interpolate, dtype=x.dtype)
    if len(x):
        for phase in range(min(interpolate, len(taps))):
            y[phase::interpolate] = np.convolve(x, taps[phase::interpolate])[: len(x)]
    return y[decimate - 1 :: decimate]


def analysis(taps: Samples, x: Samples) -> Samples:
    """Rows of low[m] = sum of c[k] x[2m+1-k] and high[m] = sum of (-1)^k c[k] x[2m+1-k]."""
    return np.column_stack([fir(taps, x, decimate=2), fir(_mirrored(taps), x, decimate=2)])


def synthesis(taps: Samples, bands: Samples) -> Samples:
    """y[n] = sum over m of c[n-2m] (low[m] - (-1)^n high[m]), from rows of (low, high)."""
    low, high = bands.T
    y: Samples = fir(taps, low, interpolate=2) - fir(_mirrored(taps), high, interpolate=2)
    return y


def _mirrored(taps: Samples) -> Samples:
    """The high-pass filter (-1)^k c[k]."""
    mirrored = taps.copy()
    mirrored[1::2] *= -1
    return mirrored
