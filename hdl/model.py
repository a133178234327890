"""What each block computes, at full precision and with no regard to how it is built."""

from collections.abc import Sequence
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


def analysis(taps: Samples, x: Samples) -> Samples:
    """Rows of low[m] = sum of c[k] x[2m+1-k] and high[m] = sum of (-1)^k c[k] x[2m+1-k]."""
    return np.column_stack([fir(taps, x, decimate=2), fir(_mirrored(taps), x, decimate=2)])


def synthesis(taps: Samples, bands: Samples) -> Samples:
    """y[n] = sum over m of c[n-2m] (low[m] - (-1)^n high[m]), from rows of (low, high)."""
    low, high = bands.T
    y: Samples = fir(taps, low, interpolate=2) - fir(_mirrored(taps), high, interpolate=2)
    return y


def uniform_analysis(taps: Samples, x: Samples, levels: int) -> Samples:
    """Rows of 2^levels bands. A high band comes out mirrored, so its own bands are reversed."""
    if levels == 0:
        return x.reshape(-1, 1)
    low, high = (uniform_analysis(taps, band, levels - 1) for band in analysis(taps, x).T)
    return np.hstack([low, high[:, ::-1]])


def uniform_synthesis(taps: Samples, bands: Samples) -> Samples:
    if bands.shape[1] == 1:
        return bands[:, 0]
    lower, upper = np.hsplit(bands, 2)
    halves = [uniform_synthesis(taps, lower), uniform_synthesis(taps, upper[:, ::-1])]
    return synthesis(taps, np.column_stack(halves))


def octave_analysis(taps: Samples, x: Samples, weights: Sequence[int]) -> Samples:
    """Rows of the lowest band, then each higher band's samples times its level's weight."""
    if not weights:
        return x.reshape(-1, 1)
    low, high = analysis(taps, x).T
    deeper = octave_analysis(taps, low, weights[:-1])
    return np.hstack([deeper, high[: deeper.size].reshape(deeper.shape) * weights[-1]])


def octave_synthesis(taps: Samples, bands: Samples, weights: Sequence[int]) -> Samples:
    """Each high band waits for the levels below it, a bank's round trip being N - 2 samples."""
    if not weights:
        return bands[:, 0]
    lower, upper = np.hsplit(bands, 2)
    low = octave_synthesis(taps, lower, weights[:-1])
    wait = np.zeros(max(len(taps) - 2, 0) * (lower.shape[1] - 1), dtype=bands.dtype)
    high = np.concatenate([wait, upper.ravel()])[: len(low)] * weights[-1]
    return synthesis(taps, np.column_stack([low, high]))


def _mirrored(taps: Samples) -> Samples:
    """The high-pass filter (-1)^k c[k]."""
    mirrored = taps.copy()
    mirrored[1::2] *= -1
    return mirrored
