"""The nodes of the beam, each scored by the model's optimum over what is still free."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import dot, kernel, subroutine
from po2synth.search.least_distance import (
    ActiveSet,
    empty_active_set,
    factorise,
    least_distance,
    subtract_product,
)
from po2synth.search.model import Model, Whitened, whiten


class Nodes(NamedTuple):
    scores: Floats
    points: Floats  # the optimal w
    active: NDArray[np.int32]  # how many constraints bind there, then which
    bends: Floats  # what curvature adds to each constraint there

    def rows(self, which: Integers | slice) -> "Nodes":
        return Nodes._make(array[which] for array in self)


def empty_nodes(model: Whitened, count: int) -> Nodes:
    constraints, size = model.rows.shape
    return Nodes(
        np.empty(count),
        np.empty((count, size)),
        np.empty((count, min(constraints, size + 3) + 1), dtype=np.int32),
        np.empty((count, constraints if len(model.bend_weights) else 0)),
    )


def root_node(model: Whitened, fixed_values: Floats) -> Nodes:
    """An unsolved node whose first coefficients have the given real values."""
    root, fixed = empty_nodes(model, 1), len(fixed_values)
    for array in root:
        array.fill(0)
    offsets = fixed_values - model.origin[:fixed]
    root.points[0, :fixed] = np.linalg.solve(model.lower[:fixed, :fixed], offsets)
    return root


@subroutine
def _measure_bends(model: Whitened, w: Floats, projections: Floats, bends: Floats) -> None:
    subtract_product(model.bend_origin, model.bend_columns, w, projections)
    for i in range(len(bends)):
        bends[i] = 0.0
    for k in range(len(projections)):
        bends[model.bend_owners[k]] += model.bend_weights[k] * projections[k] ** 2


@kernel
def _solve_children(
    model: Whitened,
    fixed: int,
    passes: int,
    parents: Nodes,
    parent_of: Integers,
    entries: Floats,
    cutoffs: Floats,
    children: Nodes,
    work: ActiveSet,
    bounds: Floats,
    projections: Floats,
) -> None:
    for child in range(len(parent_of)):
        parent, w, bends = parent_of[child], children.points[child], children.bends[child]
        for j in range(fixed):
            w[j] = parents.points[parent, j] if j < fixed - 1 else entries[child]
        for i in range(len(bends)):
            bends[i] = parents.bends[parent, i]
        size = int(np.int64(parents.active[parent, 0]))
        for i in range(size):
            work.active[i] = parents.active[parent, i + 1]
        factorise(model.rows, fixed, size, work)
        for repeat in range(passes if len(bends) else 1):
            if repeat:
                _measure_bends(model, w, projections, bends)
            for i in range(len(bends)):
                bounds[i] = model.bounds[i] - bends[i]
            # The Hessian has charged for the bends already; now the bounds do.
            base = model.base - dot(bends, model.multipliers)
            value, size = least_distance(
                model.rows, model.columns, bounds, w, fixed, size, cutoffs[child] - base, work
            )
            children.scores[child] = base + value
            if base + value > cutoffs[child]:
                break
        children.active[child, 0] = size
        for i in range(size):
            children.active[child, i + 1] = work.active[i]


def solve_children(
    model: Whitened,
    fixed: int,
    parents: Nodes,
    parent_of: Integers,
    entries: Floats,
    cutoffs: Floats,
    children: Nodes,
    passes: int = 2,
) -> ActiveSet:
    """Solve each child: its parent, with w[fixed - 1] set to its entry.

    Each pass after the first moves the bounds by the curvature at the point found. A child whose
    score passes its cutoff is left unfinished.
    """
    work = empty_active_set(len(model.bounds), children.active.shape[1] - 1)
    scratch = model.bounds.copy(), np.empty(len(model.bend_weights))
    _solve_children(
        model, fixed, passes, parents, parent_of, entries, cutoffs, children, work, *scratch
    )
    return work


def solve_root(model: Whitened, fixed_values: Floats, passes: int = 3) -> tuple[Nodes, Floats]:
    """The optimum with the first coefficients at `fixed_values`, and each row's multiplier."""
    start, root, fixed = root_node(model, fixed_values), empty_nodes(model, 1), len(fixed_values)
    parent, entry = np.zeros(1, dtype=np.int64), start.points[:, fixed - 1].copy()
    work = solve_children(model, fixed, start, parent, entry, np.full(1, np.inf), root, passes)
    multipliers, size = np.zeros(len(model.bounds)), root.active[0, 0]
    multipliers[work.active[:size]] = work.multipliers[:size]
    return root, multipliers / model.row_lengths


def model_optimum(model: Model, passes: int = 3) -> tuple[Floats, Floats]:
    """The real coefficients that the model likes best, and its multipliers there."""
    whitened = whiten(model, np.arange(len(model.centre)), 0.0)
    root, multipliers = solve_root(whitened, np.empty(0), passes)
    return (whitened.origin + whitened.lower @ root.points[0])[:-1], multipliers
