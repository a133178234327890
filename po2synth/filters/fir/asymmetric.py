"""Stands in for a `Symmetry` where a filter has none."""

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.arrays import Floats
from po2synth.filters.amplitude import Symmetry


class NoSymmetry(Symmetry):
    """Every tap is a coefficient of its own, so the filter's "half" is all of it."""

    @property
    def size(self) -> int:
        return self.taps

    @property
    def has_centre_tap(self) -> bool:
        return False

    @property
    def weights(self) -> Floats:
        return np.ones(self.taps)

    def half(self, taps: ArrayLike) -> Floats:
        return np.array(taps, dtype=float)

    def unfold(self, half: ArrayLike) -> Floats:
        return np.array(half, dtype=float)
