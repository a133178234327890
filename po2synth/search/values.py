"""The values that a coefficient may take: sums of at most `terms` signed powers of two."""

import math

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import kernel, subroutine
from po2synth.base.digits import term_count

ANY_TERMS = 64


@subroutine
def _allowed_from(value: int, terms: int) -> int:
    """The least allowed integer that is not below `value`."""
    # Whatever lies before the next multiple of twice its lowest bit needs too many terms as well.
    while term_count(value) > terms:
        value += value & -value
    return value


@subroutine
def fill_nearest(target: float, terms: int, gap: float, out: Integers) -> None:
    """The allowed values nearest to `target`, nearest first; on each side, `gap` or more apart."""
    target, spacing = min(max(target, -1e15), 1e15), max(int(gap), 1)
    above = _allowed_from(math.floor(target) + 1, terms)
    below = -_allowed_from(-math.floor(target), terms)
    for i in range(len(out)):
        if above - target < target - below:
            out[i], above = above, _allowed_from(above + spacing, terms)
        else:
            out[i], below = below, -_allowed_from(spacing - below, terms)


@kernel
def _fill_rows(targets: Floats, terms: int, gaps: Floats, out: Integers) -> None:
    for row in range(len(targets)):
        fill_nearest(targets[row], terms, gaps[row], out[row])


def nearest_allowed(
    targets: ArrayLike, terms: int, count: int = 1, gaps: Floats | float = 1.0
) -> Integers:
    """For each target, `count` allowed values, nearest first; on each side, `gaps` apart."""
    targets = np.ascontiguousarray(targets, dtype=float)
    out = np.empty((len(targets), count), dtype=np.int64)
    _fill_rows(targets, terms, np.zeros(len(targets)) + gaps, out)
    return out


@kernel
def _count_terms(values: Integers) -> None:
    for i in range(len(values)):
        values[i] = term_count(values[i])


def term_counts(values: Integers) -> Integers:
    counts = values.flatten()
    _count_terms(counts)
    return counts.reshape(values.shape)


def allowed_between(
    low: float, high: float, terms: int, most: int, rng: np.random.Generator
) -> Integers:
    """The allowed values in (low, high]; if there are more than `most`, a spread of that many."""
    values = nearest_allowed([(low + high) / 2], terms, most + 1)[0]
    if low < values[-1] <= high:
        targets = low + (high - low) * (np.arange(most) + rng.random(most)) / most
        values = nearest_allowed(targets, terms, 2)[np.arange(most), rng.integers(2, size=most)]
    return np.unique(values[(low < values) & (values <= high)])
