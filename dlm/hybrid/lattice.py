"""Moves that keep linear equalities among grid variables, found by lattice reduction.

Under 1234 x + 5678 y + 9101 z = c, changing one variable, or two by a little, never leads from
one solution to another. A reduced basis holds the shortest changes that do.
"""

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluator
from po2synth.dlm.engine.problem import Array, Indices

_MOST_VARIABLES = 30
# Breaking an equality by one typical step counts as this many steps.
_PRICE = 1e7
_MOST_EXCHANGES = 3000


def reduce_basis(basis: Array) -> Array:
    """The whole-number matrix U that makes the columns of basis . U short and near orthogonal.

    The algorithm of Lenstra, Lenstra and Lovasz (1982), on the triangle of a QR factorisation.
    """
    size = basis.shape[1]
    triangle, transform, column = np.linalg.qr(basis).R, np.eye(size), 1
    for _ in range(_MOST_EXCHANGES):
        if column >= size:
            break
        for earlier in range(column - 1, -1, -1):
            if multiple := round(triangle[earlier, column] / triangle[earlier, earlier]):
                triangle[:, column] -= multiple * triangle[:, earlier]
                transform[:, column] -= multiple * transform[:, earlier]
        pair = slice(column - 1, column + 1)
        length = np.hypot(*triangle[pair, column])
        if length >= 0.99 * abs(triangle[column - 1, column - 1]):
            column += 1
            continue
        cosine, sine = triangle[pair, column] / length
        triangle[pair] = np.array([[cosine, sine], [-sine, cosine]]) @ triangle[pair]
        for matrix in (triangle, transform):
            matrix[:, [column - 1, column]] = matrix[:, [column, column - 1]]
        column = max(column - 1, 1)
    return transform


class Lattice:
    """The grid, seen through the equalities `rows`, whose `slopes` are per step of `variables`."""

    def __init__(
        self, evaluator: Evaluator, variables: Indices, rows: Indices, slopes: Array
    ) -> None:
        self._evaluator, self._variables, self._rows = evaluator, variables, rows
        self._prices = _PRICE / abs(slopes).max(axis=1)
        basis = np.vstack([np.eye(len(variables)), self._prices[:, np.newaxis] * slopes])
        self._steps = reduce_basis(basis)
        reduced = basis @ self._steps
        self._axes, self._triangle = np.linalg.qr(reduced)
        self._keeping = self._steps[:, abs(reduced[len(variables) :]).max(axis=0) < 0.5].T

    @classmethod
    def detect(cls, evaluator: Evaluator, rng: np.random.Generator) -> "Lattice | None":
        """From the equalities that are linear in many-valued grid variables, and free of reals."""
        domain, functions = evaluator.domain, evaluator.functions
        many = [v for v in domain.discretes if domain.last[v] > 1 and v not in domain.sets]
        equalities = functions.lower == functions.upper
        if not (1 < len(many) <= _MOST_VARIABLES and equalities.any()):
            return None
        # Measure across the whole box, so that rounding does not blur the slopes.
        corners = np.where(np.eye(domain.size)[domain.discretes], domain.high, domain.low)
        checks = domain.sample(rng, 3)
        values = evaluator.values(np.vstack([domain.low, corners, checks]))[:, 1:]
        effects = values[1:-3] - values[0]
        shares = (checks - domain.low)[:, domain.discretes] / domain.width[domain.discretes]
        error = abs(shares @ effects - (values[-3:] - values[0])).max(axis=0)
        slopes = effects[np.isin(domain.discretes, many)].T / domain.last[many]
        rows = np.flatnonzero(equalities & (error < 1e-9 * abs(slopes * domain.last[many]).max(1)))
        rows = rows[np.isfinite(slopes[rows]).all(axis=1)]
        return cls(evaluator, np.array(many), rows, slopes[rows]) if len(rows) else None

    def neighbours(self, point: Array, rng: np.random.Generator) -> Array:
        """Points around `point` that meet the equalities, whether or not it does."""
        domain, variables, keeping = self._evaluator.domain, self._variables, self._keeping
        shifts = self._repair(point)[np.newaxis]
        if len(keeping):
            # Sums of about three short changes; every fourth is stretched to go far.
            counts = rng.integers(-2, 3, (400, len(keeping))).astype(float)
            counts *= rng.random(counts.shape) < 3 / len(keeping)
            counts[::4] *= np.rint(domain.last[variables].max() ** rng.random((100, 1)) ** 2)
            shifts = shifts + np.vstack([0 * keeping[:1], keeping, -keeping, counts @ keeping])
        targets = domain.positions(point)[variables] + shifts
        targets = targets[((targets >= 0) & (targets <= domain.last[variables])).all(axis=1)]
        targets = targets[: 8 * len(variables) + 20]
        positions = np.tile(domain.positions(point), (len(targets), 1))
        positions[:, variables] = targets
        return domain.at(positions)

    def _repair(self, point: Array) -> Array:
        """A short shift onto the equalities, by Babai's nearest planes."""
        evaluator, rows = self._evaluator, self._rows
        residual = evaluator.functions.lower[rows] - evaluator.value(point)[rows + 1]
        target = self._axes[len(self._variables) :].T @ (self._prices * residual)
        counts = np.zeros(len(target))
        for axis in reversed(range(len(target))):
            rest = target[axis] - self._triangle[axis] @ counts
            counts[axis] = np.rint(rest / self._triangle[axis, axis])
        shift: Array = self._steps @ counts
        return shift
