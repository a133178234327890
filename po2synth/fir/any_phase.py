"""The filters near given taps that have no symmetry: the bound is on the complex error.

At each frequency the error must lie in a circle. The linear program and the beam take an octagon
in its place, which is four pairs of linear bounds. Candidates are then judged on the circle.
"""

from functools import cached_property

import numpy as np

from po2synth.base.arrays import Complexes, Floats, Integers
from po2synth.fir.relax import COARSE, Polytope
from po2synth.search.polytope import Bounds

_PAIRS_OF_SIDES = 4
# The octagon's sides, as a fraction of the radius. Neighbouring frequencies turn it by half a side,
# so its corners are cut off too. By trial, larger ones give mostly near misses.
_INSIDE = 0.95
_CIRCLE_DENSITY = 32  # points to a ripple, between which a peak rises by 0.12%


class AnyPhasePolytope(Polytope):
    """A `Polytope` whose goal follows a reference that is not of linear phase."""

    def band_ratios(self, points: Floats, units: Floats | None) -> tuple[Floats, Floats]:
        units = super().band_ratios(points, units)[1]  # the best gains for the octagon
        rows, wanted, stretch = self._circle
        taps = points * units[:, None]
        sizes = np.hypot(taps @ rows.real.T - wanted.real, taps @ rows.imag.T - wanted.imag)
        starts = np.flatnonzero(np.diff(stretch, prepend=-1))
        return np.maximum.reduceat(sizes, starts, axis=1) * 1.002, units

    @cached_property
    def _circle(self) -> tuple[Complexes, Complexes, Integers]:
        return self._complex_rows(_CIRCLE_DENSITY)

    def _complex_rows(self, density: int) -> tuple[Complexes, Complexes, Integers]:
        """`rows` and `wanted`, for |rows @ x - wanted| <= 1; and each row's stretch."""
        assert self.goal.reference is not None
        mask = self.goal.mask(self.symmetry.taps, density)
        times = np.arange(self.symmetry.taps) - (self.symmetry.taps - 1) / 2
        rows = np.exp(-1j * np.pi * np.outer(mask.frequencies, times))
        rows /= (mask.upper - mask.lower)[:, None] / 2
        return rows[:, self.free], rows @ self.goal.reference.astype(complex), mask.stretch

    def _sampled(self, density: int) -> tuple[Bounds, Integers]:
        rows, wanted, stretch = self._complex_rows(min(density, COARSE))
        sides = np.arange(_PAIRS_OF_SIDES) + np.arange(len(rows))[:, None] % 2 / 2
        turns = np.exp(1j * np.pi * sides / _PAIRS_OF_SIDES) / _INSIDE
        real_rows = (turns[:, :, None] * rows[:, None]).real.reshape(-1, len(self.free))
        middle = (turns * wanted[:, None]).real.ravel()
        return Bounds(real_rows, middle - 1, middle + 1), np.repeat(stretch, _PAIRS_OF_SIDES)
