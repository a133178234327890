"""The linear program of filter design, by a dense interior-point method.

General solvers treat its rows as sparse, and take a hundred times as long on a long filter.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, solve_triangular

from po2synth.base.arrays import Floats

_MOST_STEPS = 60
_PRECISION = 1e-5
_TO_THE_BOUNDARY = 0.99  # of the longest step that keeps every slack and multiplier positive


class Deepest(NamedTuple):
    """`point` exceeds no bound by more than `excess`, and no point does better than `proven`."""

    point: Floats
    excess: float
    proven: float


class Slabs:
    """The points x with lower <= rows @ x <= upper.

    Inside, x is measured from the least-squares fit and in an orthonormal basis, so that every
    number is near 1 however small the ripples are.
    """

    def __init__(self, rows: Floats, lower: Floats, upper: Floats) -> None:
        widths = np.maximum((upper - lower) / 2, 1)
        basis, self._triangle = np.linalg.qr(rows / widths[:, None])
        self._fit = (upper + lower) / (2 * widths) @ basis
        self._rows = basis * widths[:, None]
        fitted = self._rows @ self._fit
        self._room = np.array([upper - fitted, fitted - lower])

    def deepest(self) -> Deepest:
        """Minimise t with lower - t <= rows @ x <= upper + t: Mehrotra's predictor-corrector."""
        point = np.zeros(len(self._fit) + 1)  # x, and then t
        point[-1] = 2 * abs(self._room.min()) + 1
        multipliers = 1 / self._slack(point)
        multipliers /= multipliers.sum()
        proven = -np.inf
        for _ in range(_MOST_STEPS):
            slack = self._slack(point)
            gap = float((slack * multipliers).sum())
            if abs(self._gather(multipliers)[:-1]).max() < 1e-7:
                proven = point[-1] - gap
                if gap < _PRECISION * max(point[-1], 1):
                    break
            try:
                point, multipliers = self._stepped(point, slack, multipliers)
            except LinAlgError:  # as near the optimum as doubles can tell
                break
        excess = point[-1] - self._slack(point).min()
        return Deepest(self._outside(point[:-1]), float(excess), float(proven))

    def centre(self, start: Floats) -> tuple[Floats, Floats, Floats]:
        """The analytic centre, found from a point inside, and the Dikin ellipsoid there.

        The ellipsoid is a matrix S, with S @ S.T the inverse of the barrier's Hessian. Last comes
        each row's leverage: its share in that Hessian.
        """
        point = np.append(self._triangle @ start - self._fit, 0)
        for _ in range(_MOST_STEPS):
            nearness = 1 / np.maximum(self._slack(point), 1e-9)
            weighted = self._rows * np.hypot(*nearness)[:, None]
            spread = np.linalg.inv(np.linalg.cholesky(weighted.T @ weighted)).T
            pull = self._gather(nearness)[:-1] @ spread
            if np.linalg.norm(pull) < 0.02:
                break
            step = np.append(-spread @ pull, 0)
            point += step * min(1, 0.7 * _reach(1 / nearness, -self._spend(step)))
        leverage = ((weighted @ spread) ** 2).sum(axis=1)
        return self._outside(point[:-1]), solve_triangular(self._triangle, spread), leverage

    def _stepped(self, point: Floats, slack: Floats, multipliers: Floats) -> tuple[Floats, Floats]:
        weights = multipliers / slack
        rooted = self._rows * np.sqrt(weights.sum(axis=0))[:, None]
        normal = np.empty((len(point), len(point)))
        normal[:-1, :-1] = rooted.T @ rooted
        normal[-1] = normal[:, -1] = -self._gather(weights)
        factor = cho_factor(normal, check_finite=False)

        def direction(products: Floats) -> tuple[Floats, Floats, Floats]:
            """Newton's step towards slack * multipliers = products."""
            pull = self._gather(products / slack)
            pull[-1] += 1
            step = -cho_solve(factor, pull, check_finite=False)
            spent = self._spend(step)
            return step, -spent, products / slack - multipliers + weights * spent

        _, slack_step, multiplier_step = direction(np.zeros_like(slack))
        predicted = (slack + min(1, _reach(slack, slack_step)) * slack_step) * (
            multipliers + min(1, _reach(multipliers, multiplier_step)) * multiplier_step
        )
        mean = (slack * multipliers).mean()
        aim = mean * (predicted.mean() / mean) ** 3
        step, slack_step, multiplier_step = direction(aim - slack_step * multiplier_step)
        primal = min(1, _TO_THE_BOUNDARY * _reach(slack, slack_step))
        dual = min(1, _TO_THE_BOUNDARY * _reach(multipliers, multiplier_step))
        return point + primal * step, multipliers + dual * multiplier_step

    def _spend(self, step: Floats) -> Floats:
        """G @ step, where the constraints are G @ (x, t) <= room."""
        change = self._rows @ step[:-1]
        return np.array([change - step[-1], -change - step[-1]])

    def _gather(self, values: Floats) -> Floats:
        """G.T @ values."""
        return np.append((values[0] - values[1]) @ self._rows, -values.sum())

    def _slack(self, point: Floats) -> Floats:
        return np.asarray(self._room - self._spend(point))

    def _outside(self, point: Floats) -> Floats:
        return np.asarray(solve_triangular(self._triangle, self._fit + point))


def _reach(values: Floats, step: Floats) -> float:
    """How much of `step` the positive `values` can take before one of them is zero."""
    return 1 / max(float((-step / values).max()), 1e-12)
