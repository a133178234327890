"""A FIR filter in NumPy, on exact integers. Every kind of core builds its model from this."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[Any]
"""int64, or Python integers (dtype object) where 64 bits would not do."""


def fir(taps: Samples, x: Samples, *, decimate: int = 1, interpolate: int = 1) -> Samples:
    """y[n] = sum of c[k] x[n-k], with zeros after each input, and all but the last y dropped."""
    if interpolate == 1 < decimate:
        whole = x[: len(x) - len(x) % decimate]
        branches = range(min(decimate, len(taps)))
        kept: Samples = sum(  # type: ignore[assignment]
            fir(taps[k::decimate], whole[decimate - 1 - k :: decimate]) for k in branches
        )
        return kept
    y = np.zeros(len(x) * interpolate, dtype=x.dtype)
    if len(x):
        for phase in range(min(interpolate, len(taps))):
            y[phase::interpolate] = _convolved(x, taps[phase::interpolate])[: len(x)]
    return y[decimate - 1 :: decimate]


def _convolved(x: Samples, taps: Samples) -> Samples:
    """`np.convolve`, which is some fifty times slower on Python integers than on int64.

    So wide samples are cut into digits, x = sum of d[i] 2^(i bits), whose sums fit an int64.
    """
    bits = 62 - sum(abs(int(tap)) for tap in taps).bit_length()
    if x.dtype != object or bits < 8:
        return np.convolve(x, taps)
    narrow_taps = taps.astype(np.int64)
    if max(x.max(), -x.min()) < 1 << bits:
        return np.convolve(x.astype(np.int64), narrow_taps).astype(object)
    lowest = np.convolve((x & (1 << bits) - 1).astype(np.int64), narrow_taps).astype(object)
    return np.asarray((_convolved(x >> bits, taps) << bits) + lowest)
