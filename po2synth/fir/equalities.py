"""Exact linear conditions on a filter's taps, such as its gain at DC."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.search.model import Model
from po2synth.search.polytope import Bounds

# The model's standard deviation across the conditions, as a fraction of its least along them. The
# beam then can't afford to miss them by one unit, and rounding errors still cost it nothing.
_THICKNESS = 1e-5


class Equalities:
    """The conditions rows @ x = values on the free taps x. There may be none.

    With k of them, the first k taps follow from the others: x = particular + basis @ x[k:]. The
    linear program is solved in those others alone.
    """

    def __init__(self, rows: Floats, values: Floats) -> None:
        self.rows, self.values, self.count = rows, values, len(values)

    def reduced(self, bounds: Bounds) -> Bounds:
        """The same bounds, on the taps that stay independent."""
        if not self.count:
            return bounds
        offsets = bounds.rows @ self._particular
        return Bounds(bounds.rows @ self._basis, bounds.lower - offsets, bounds.upper - offsets)

    def completed(self, independent: Floats, gains: Floats | float = 1.0) -> Floats:
        """All the taps, for one filter or for each row, which is scaled by its gain."""
        if not self.count:
            return independent
        return np.asarray(np.multiply.outer(gains, self._particular) + independent @ self._basis.T)

    def lifted(self, model: Model) -> Model:
        """A model of the independent taps, as one of them all."""
        if not self.count:
            return model
        thickness = _THICKNESS * np.linalg.norm(model.spread, axis=1).min()
        across = thickness * np.eye(len(self._basis), self.count)
        return replace(
            model,
            centre=self.completed(model.centre),
            gradient=np.zeros(len(self._basis)),
            spread=np.hstack([across, self._basis @ model.spread]),
            jacobian=np.pad(model.jacobian, ((0, 0), (self.count, 0))),
        )

    def ratios(self, points: Floats, units: Floats) -> Floats:
        """For each row of integers and each condition: 0 if it holds, and 2 if it doesn't."""
        wanted = np.outer(1 / units, self.values)
        return 2.0 * ~np.isclose(points @ self.rows.T, wanted, rtol=1e-14, atol=1e-6)

    @cached_property
    def _particular(self) -> Floats:
        first = np.linalg.solve(self.rows[:, : self.count], self.values)
        return np.pad(first, (0, self.rows.shape[1] - self.count))

    @cached_property
    def _basis(self) -> Floats:
        first = -np.linalg.solve(self.rows[:, : self.count], self.rows[:, self.count :])
        return np.vstack([first, np.eye(first.shape[1])])
