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
            y[phase::interpolate] = np.convolve(x, taps[phase::interpolate])[: len(x)]
    return y[decimate - 1 :: decimate]
