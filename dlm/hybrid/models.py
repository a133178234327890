"""The problem as the local step sees it: a smooth function of some of its variables."""

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluator
from po2synth.dlm.blackbox.slopes import real_slopes, real_steps
from po2synth.dlm.engine.problem import Array, Indices


class RealPart:
    """The problem in its real variables, with the discrete ones held still."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.variables = evaluator, evaluator.domain.reals

    def values(self, point: Array) -> Array:
        return self.evaluator.value(point)

    def slopes(self, point: Array) -> Array:
        return real_slopes(self.evaluator, point)


class Relaxation:
    """The problem in its real variables and in `discretes`, interpolated between allowed points.

    A cell of the grid is cut into simplices (Freudenthal, 1942). From the cell's lowest corner,
    raising one variable at a time, in order of falling fractional position, visits the corners
    of the simplex around a point: n + 1 evaluations, none of them off the grid.
    """

    def __init__(self, evaluator: Evaluator, discretes: Indices) -> None:
        self.evaluator, self.discretes = evaluator, discretes
        self.variables = np.union1d(evaluator.domain.reals, discretes)

    def values(self, point: Array) -> Array:
        corners, weights, _ = self._simplex(point)
        values: Array = weights[weights > 0] @ self.evaluator.values(corners[weights > 0])
        return values

    def slopes(self, point: Array) -> Array:
        corners, weights, order = self._simplex(point)
        domain, values = self.evaluator.domain, self.evaluator.values(corners)
        slopes = np.zeros((values.shape[1], domain.size))
        slopes[:, order] = np.diff(values, axis=0).T / (corners[-1] - corners[0])[order]
        if len(domain.reals):
            slopes[:, domain.reals] = self._real_slopes(corners[weights > 0], weights[weights > 0])
        return np.where(np.isfinite(slopes), slopes, 0.0)[:, self.variables]

    def _simplex(self, point: Array) -> tuple[Array, Array, Indices]:
        """The corners, their weights, and the order in which the variables rise."""
        domain, discretes = self.evaluator.domain, self.discretes
        positions, between = domain.positions(point), domain.fractional_positions(point)[discretes]
        below = np.minimum(np.floor(between + 1e-9), domain.last[discretes] - 1)
        fractions = np.minimum(np.maximum((between - below).round(9), 0), 1)
        order = np.argsort(-fractions, kind="stable")
        corners = np.repeat(positions[np.newaxis], len(order) + 1, axis=0)
        corners[:, discretes[order]] = below[order] + np.tri(len(order) + 1, len(order), -1)
        weights = -np.diff(np.concatenate([[1.0], fractions[order], [0.0]]))
        return domain.at(corners), weights, discretes[order]

    def _real_slopes(self, corners: Array, weights: Array) -> Array:
        """The weighted slopes of all corners, or of one where they hardly differ."""
        if len(corners) == 1 or self._slopes_agree(corners[[0, -1]]):
            return real_slopes(self.evaluator, corners[weights.argmax()])
        slopes = [real_slopes(self.evaluator, corner) for corner in corners]
        return np.tensordot(weights, slopes, axes=1)

    def _slopes_agree(self, ends: Array) -> bool:
        reals = self.evaluator.domain.reals
        nudged = ends.copy()
        # Unequal steps, so that the effects of two variables do not cancel.
        nudged[:, reals] += real_steps(self.evaluator, ends[0]) * np.linspace(0.5, 1, len(reals))
        first, last = self.evaluator.values(nudged) - self.evaluator.values(ends)
        return not (abs(first - last) > 0.05 * (abs(first) + abs(last))).any()
