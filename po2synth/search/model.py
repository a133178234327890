"""A local model of a design problem, and its form in which coefficients are fixed one by one."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.search.least_distance import SOFTNESS


@dataclass(frozen=True)
class Curvature:
    """Second-order terms: constraint owners[k] gains weights[k] (directions[k] @ step)^2."""

    directions: Floats = field(default_factory=lambda: np.empty((0, 0)))
    weights: Floats = field(default_factory=lambda: np.empty(0))
    owners: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))


@dataclass(frozen=True)
class Model:
    """Minimise value + gradient @ step + step @ H @ step / 2 with jacobian @ step <= slack.

    The step is taken from `centre`, and `spread @ spread.T` is the inverse of H. H is the Hessian
    of the Lagrangian, so it already holds the `curvature`, weighted by the `multipliers`.
    """

    centre: Floats
    value: float
    gradient: Floats
    spread: Floats
    jacobian: Floats
    slack: Floats
    multipliers: Floats
    curvature: Curvature = field(default_factory=Curvature)

    def unconstrained(self) -> "Model":
        """The distance from the centre alone, as the Hessian measures it."""
        size = len(self.centre)
        nothing = np.zeros((1, size)), np.ones(1), np.zeros(1)
        return Model(self.centre, 0.0, np.zeros(size), self.spread, *nothing)

    def scaled(self, factor: float) -> "Model":
        """The same model with its objective multiplied by `factor`."""
        return replace(
            self,
            value=self.value * factor,
            gradient=self.gradient * factor,
            spread=self.spread / np.sqrt(factor),
            multipliers=self.multipliers * factor,
        )


class Whitened(NamedTuple):
    """A model in variables w that make it: minimise base + |w|^2 / 2 with rows @ w <= bounds.

    The coefficients, in the order in which they are fixed, and last the relative change of scale,
    are origin + lower @ w. `lower` is triangular, so fixing k coefficients fixes w[:k].
    `columns` is `rows` transposed, and the `bend_` fields are the model's `Curvature` in w.
    """

    origin: Floats
    lower: Floats
    base: float
    rows: Floats
    columns: Floats
    bounds: Floats
    row_lengths: Floats  # before the rows were scaled to length 1
    leverages: Floats  # [k, i] is 1 / |rows[i, k:]|: the move in w[k:] that changes row i by 1
    bend_origin: Floats
    bend_columns: Floats
    bend_weights: Floats
    bend_owners: Integers
    multipliers: Floats


def whiten(model: Model, order: Integers, scale_range: float) -> Whitened:
    """Change the model's variables so that its Hessian is the identity, in triangular form.

    A filter's gain is free, so the coefficients are (1 + change) (centre + step), with
    |change| <= scale_range. Multiplied through by 1 + change, the constraints stay exactly linear.
    """
    size = len(order)
    # A weak pull on the change keeps the problem strictly convex: 1/8 at the end of its range.
    freedom = 2 * scale_range
    root = np.zeros((size + 1, size + 1))
    root[:size, :size] = model.spread[order]
    root[:, size] = freedom * np.append(model.centre[order], 1)
    rotation, upper = np.linalg.qr(root.T)
    step, change = model.spread @ rotation[:size], freedom * rotation[size]

    pull = model.gradient @ model.spread
    newton_step = -model.spread @ pull
    rows = model.jacobian @ step - np.outer(model.slack, change)
    bounds = model.slack - model.jacobian @ newton_step
    multipliers = model.multipliers
    if scale_range:
        rows = np.vstack([rows, change, -change])
        bounds = np.append(bounds, [scale_range, scale_range])
        multipliers = np.append(multipliers, [0, 0])
    lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-12)
    rows = rows / lengths[:, None]
    multipliers = multipliers * lengths

    columns = np.ascontiguousarray(rows.T)
    remaining = np.cumsum(columns[::-1] ** 2, axis=0)[::-1]

    curvature = model.curvature
    directions = curvature.directions.reshape(-1, size)
    return Whitened(
        origin=np.append((model.centre + newton_step)[order], 0),
        lower=np.ascontiguousarray(upper.T),
        base=float(model.value - pull @ pull / 2),
        rows=rows,
        columns=columns,
        bounds=bounds / lengths - SOFTNESS * multipliers,  # as much as a soft constraint gives way
        row_lengths=lengths,
        leverages=np.ascontiguousarray(1 / np.sqrt(remaining + SOFTNESS)),
        bend_origin=-directions @ newton_step,
        bend_columns=np.ascontiguousarray((directions @ step).T),
        bend_weights=curvature.weights / lengths[curvature.owners],
        bend_owners=curvature.owners,
        multipliers=multipliers,
    )
