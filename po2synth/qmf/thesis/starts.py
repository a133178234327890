"""Starting points (section 5.3.1): the reference, scaled, recoded and truncated."""

import math

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.arrays import Floats, Integers
from po2synth.filters.qmf import kernels
from po2synth.qmf.target import Target
from po2synth.search.space import excess
from po2synth.search.watch import Watch

# Figure 5.3's weights of the violations, in the order of the kernels' columns.
VIOLATION_WEIGHTS = np.ones(kernels.LIMITED)
VIOLATION_WEIGHTS[[kernels.ERROR, kernels.TRANSITION]] = 0, 100

_SCALES = np.linspace(0.5, 1, 5001)
_STRETCHES = 250


def booth_terms(values: ArrayLike, terms: int) -> Integers:
    """Each value's largest `terms` terms, once its runs of ones are differences; 0 pads them."""
    bits = abs(np.asarray(values, np.int64))
    lone = bits & ~(bits << 1) & ~(bits >> 1)
    runs = bits ^ lone
    negative = runs & ~(runs << 1)
    left, found = lone | (runs ^ (runs << 1)), []
    for _ in range(terms):
        top = np.ldexp(0.5, np.frexp(left)[1]).astype(np.int64)
        found.append(np.where(top & negative, -top, top) * np.sign(values))
        left = left ^ top
    return np.stack(found, axis=-1)


def truncated(half: Floats, terms: int, gain: Floats | float) -> Integers:
    """The terms of each coefficient of `half` times `gain`, along a last axis."""
    return booth_terms((half * gain).astype(np.int64), terms)


def ranked_scales(half: Floats, target: Target, terms: int, word: int, watch: Watch) -> list[float]:
    """Figure 5.3: scales by the weighted violations of their truncations, least first.

    Scales side by side give much the same start, so only the best of each stretch is kept.
    """
    ranked = []
    for scales in np.array_split(_SCALES, _STRETCHES):
        gains = scales[:, np.newaxis] * 2.0**word
        ratios = target.assess(truncated(half, terms, gains).sum(axis=-1) / gains, 1.0)[0]
        violations = np.minimum(excess(ratios), 1e300) @ VIOLATION_WEIGHTS
        ranked.append((violations.min(), float(scales[violations.argmin()])))
        if watch.stopped():
            break
    return [scale for _, scale in sorted(ranked)]


def perturbed(half: Floats, rng: np.random.Generator) -> Floats:
    """One coefficient in a hundred, and at least one, changed by up to 1% (section 5.4.2)."""
    chosen = rng.choice(len(half), math.ceil(len(half) / 100))
    changed = half.copy()
    changed[chosen] *= 1 + rng.uniform(-0.01, 0.01, len(chosen))
    return changed
