"""A layout with real parameters: its minimax optimum, by sequential linear programming."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.lossless.goals import BankGoal
from po2synth.lossless.layout import Layout
from po2synth.search.minimax import Slabs
from po2synth.search.model import Model
from po2synth.search.polytope import Bounds, interior_model

_MOST_STEPS = 20
_CONVERGED = 5e-3  # of the ratio of error to limit
_DIFFERENCE = 1e-6
_MARGIN = 0.01  # of a ripple: for peaks between grid points, and for what is not linear
_TRUST_WEIGHT = 1e3  # so that the trust region holds while the errors are still too large


@dataclass(frozen=True, eq=False)
class RealBank:
    layout: Layout
    goal: BankGoal
    point: Floats

    @cached_property
    def ratio(self) -> float:
        """The largest error over its limit, on the coarse grid."""
        errors, bounds = self.goal.errors(self.layout, self.point[None])
        return float(np.nan_to_num(1 + (abs(errors) - bounds).max(), nan=np.inf))

    @property
    def has_room(self) -> bool:
        return self.ratio < 1 - 2 * _MARGIN

    @cached_property
    def model(self) -> Model:
        """The parameters that meet the goal, as far as a linear model of the errors can tell."""
        return interior_model(self._bounds(self.goal.trust_radius), self.point, _MARGIN)

    def optimised(self) -> "RealBank":
        """The nearest local minimum of `ratio`."""
        best, radius = self, self.goal.trust_radius
        for _ in range(_MOST_STEPS):
            if not _CONVERGED < best.ratio < np.inf:
                break
            proposal = Slabs(*best._bounds(radius)).deepest()
            promised = best.ratio - 1 - proposal.excess
            if promised < _CONVERGED * best.ratio:
                break
            trial = RealBank(self.layout, self.goal, proposal.point)
            if trial.ratio >= best.ratio:
                radius = abs(trial.point - best.point).max() / 3
                continue
            if best.ratio - trial.ratio > promised / 2:
                radius *= 2
            best = trial
        return best

    def _bounds(self, radius: float) -> Bounds:
        """Linear constraints: the errors linearised at `point`, and a trust region of `radius`."""
        point, identity = self.point, np.eye(len(self.point))
        nudges = _DIFFERENCE * identity
        errors, bounds = self.goal.errors(
            self.layout, np.vstack([point, point + nudges, point - nudges])
        )
        above, below = np.vsplit(errors[1:], 2)
        weight = _TRUST_WEIGHT * max(self.ratio, 1)
        rows = np.vstack([(above - below).T / (2 * _DIFFERENCE), identity * weight / radius])
        middles = rows @ point - np.append(errors[0], np.zeros(len(point)))
        widths = np.append(bounds, np.full(len(point), weight))
        return Bounds(rows, middles - widths, middles + widths)
