"""A Lagrangian without kinks, on which moves of one variable can follow a constraint.

The penalty of (3.15) has a kink where a constraint is just met. Every move of one variable then
costs more than it gains, though the objective could still fall along the constraint. So each
constraint enters here twice: with its sign (3.1), and squared (3.9). That is the augmented
Lagrangian of Hestenes, Powell and Rockafellar.
"""

import math

import numpy as np

from po2synth.dlm.engine.problem import Array

# The share of the full step of (3.7) that a round takes, since one round is far from a minimum.
_ASCENT = 0.15
# A window must shrink a violation to this share, or its square's multiplier doubles.
_SHRINKAGE = 0.7


class SmoothedLagrangian:
    """f + the sum of stiffness/2 excess^2, in the user's units.

    A constraint's excess is how far its value + multiplier/stiffness lies outside its bounds.
    For an equality h that makes the term multiplier h + stiffness/2 h^2, plus a constant.
    `scales` tell how much the objective and each constraint vary.
    """

    def __init__(self, lower: Array, upper: Array, scales: Array, stiffness: float) -> None:
        self._lower, self._upper, self._scales = lower, upper, scales[1:]
        self.multipliers = np.zeros(len(lower))
        self.stiffness = stiffness * (scales[0] / self._scales) / self._scales
        self._earlier = np.full(len(lower), np.inf)
        self._shift_bounds()

    def __call__(self, values: Array) -> float:
        """Its value at a point with these values; inf if they are undefined."""
        total: float
        total, *components = values.tolist()
        for value, (lower, upper, half) in zip(components, self._terms, strict=True):
            if not lower <= value <= upper:
                excess = value - (upper if value > upper else lower)
                total += half * excess * excess
        return total if math.isfinite(total) else math.inf

    def ascend(self, values: Array) -> Array:
        """Update the multipliers by (3.7), and return the size of the residuals that drove them.

        A residual is the violation, or the slack of a constraint that still has a multiplier.
        """
        components = values[1:]
        shifted = components + self.multipliers / self.stiffness
        residuals = components - np.minimum(np.maximum(shifted, self._lower), self._upper)
        residuals[~np.isfinite(residuals)] = 0.0
        self.multipliers = self.multipliers + _ASCENT * self.stiffness * residuals
        self._shift_bounds()
        sizes: Array = abs(residuals)
        return sizes

    def stiffen(self, residuals: Array, tolerance: float) -> None:
        """Table 3.3's rule for a stubborn violation, for each of the worst constraints alone."""
        relative = residuals / self._scales
        stubborn = (residuals > _SHRINKAGE * self._earlier) & (residuals > tolerance / 3)
        self.stiffness[stubborn & (relative >= relative.max(initial=0.0) / 2)] *= 2
        self._earlier = residuals
        self._shift_bounds()

    def _shift_bounds(self) -> None:
        shift = self.multipliers / self.stiffness
        columns = self._lower - shift, self._upper - shift, self.stiffness / 2
        self._terms = list(zip(*(column.tolist() for column in columns), strict=True))
