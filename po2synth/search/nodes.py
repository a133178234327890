"""The nodes of the beam search, each scored by the model's optimum over what is still free."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from po2synth.base.arrays import Floats
from po2synth.base.compiled import dot, kernel, subroutine
from po2synth.search.least_distance import (
    EXACT,
    ActiveSet,
    empty_active_set,
    factorise,
    least_distance,
    subtract_product,
)
from po2synth.search.model import Model, Whitened, whiten


class Nodes(NamedTuple):
    """Partial designs in the variables w of a `Whitened` model, one a row."""

    scores: Floats
    points: Floats  # the fixed entries of w, and then the optimal values of the others
    active: NDArray[np.int32]  # how many constraints bind there, then which
    room: Floats  # each constraint's bound, less what the fixed entries use of it
    bends: Floats  # what curvature adds to each constraint at the optimum


def empty_nodes(model: Whitened, count: int) -> Nodes:
    constraints, size = model.rows.shape
    return Nodes(
        np.empty(count),
        np.empty((count, size)),
        np.empty((count, _most_active(model) + 1), dtype=np.int32),
        np.empty((count, constraints)),
        np.empty((count, constraints if len(model.bend_weights) else 0)),
    )


def active_set_for(model: Whitened) -> ActiveSet:
    return empty_active_set(len(model.bounds), _most_active(model), len(model.bend_weights))


def _most_active(model: Whitened) -> int:
    """A vertex has as many active constraints as variables; soft constraints allow a few more."""
    constraints, size = model.rows.shape
    return int(min(constraints, size + 3))


@subroutine
def _measure_bends(model: Whitened, w: Floats, projections: Floats, bends: Floats) -> None:
    """bends[i] = the sum of weight * (direction @ step)^2 over constraint i's curvature terms."""
    subtract_product(model.bend_origin, model.bend_columns, w, projections)
    for i in range(len(bends)):
        bends[i] = 0.0
    for k in range(len(projections)):
        bends[model.bend_owners[k]] += model.bend_weights[k] * projections[k] ** 2


@subroutine
def copy_as_child(
    model: Whitened, level: int, parents: Nodes, parent: int, entry: float, out: Nodes, row: int
) -> None:
    """Write to `out` an unsolved node: the parent, with w[level] fixed at `entry`."""
    for j in range(level):
        out.points[row, j] = parents.points[parent, j]
    out.points[row, level] = entry
    for i in range(parents.active[parent, 0] + 1):
        out.active[row, i] = parents.active[parent, i]
    room, before, column = out.room[row], parents.room[parent], model.columns[level]
    for i in range(len(room)):
        room[i] = before[i] - entry * column[i]
    for i in range(out.bends.shape[1]):
        out.bends[row, i] = parents.bends[parent, i]


@subroutine
def solve_node(
    model: Whitened,
    fixed: int,
    passes: int,
    nodes: Nodes,
    row: int,
    cutoff: float,
    tolerance: float,
    work: ActiveSet,
) -> None:
    """Find a node's score and optimum, starting from the constraints that it lists as active.

    Each pass after the first moves the bounds by the curvature at the point found. A node whose
    score passes `cutoff` is left unfinished.
    """
    w, bends = nodes.points[row], nodes.bends[row]
    room = work.bent_room if len(bends) else nodes.room[row]
    size = int(np.int64(nodes.active[row, 0]))
    for i in range(size):
        work.active[i] = nodes.active[row, i + 1]
    factorise(model.rows, fixed, size, work)
    for repeat in range(passes if len(bends) else 1):
        if repeat:
            _measure_bends(model, w, work.projections, bends)
        for i in range(len(bends)):
            room[i] = nodes.room[row, i] - bends[i]
        # The Hessian has charged for the bends already; now the bounds do.
        base = model.base - dot(bends, model.multipliers)
        value, size = least_distance(
            model.rows, model.columns, model.leverages[fixed], room,
            w, fixed, size, cutoff - base, tolerance, work,
        )  # fmt: skip
        nodes.scores[row] = base + value
        if base + value > cutoff:
            break
    nodes.active[row, 0] = size
    for i in range(size):
        nodes.active[row, i + 1] = work.active[i]


@kernel
def _solve_first(model: Whitened, fixed: int, passes: int, nodes: Nodes, work: ActiveSet) -> None:
    solve_node(model, fixed, passes, nodes, 0, np.inf, EXACT, work)


def solve_root(model: Whitened, fixed_values: Floats, passes: int = 3) -> tuple[Nodes, Floats]:
    """The optimum with the first coefficients at `fixed_values`, and each row's multiplier."""
    root, fixed, work = empty_nodes(model, 1), len(fixed_values), active_set_for(model)
    for array in root:
        array.fill(0)
    offsets = fixed_values - model.origin[:fixed]
    root.points[0, :fixed] = np.linalg.solve(model.lower[:fixed, :fixed], offsets)
    root.room[0] = model.bounds - model.rows @ root.points[0]
    _solve_first(model, fixed, passes, root, work)
    multipliers, size = np.zeros(len(model.bounds)), root.active[0, 0]
    multipliers[work.active[:size]] = work.multipliers[:size]
    return root, multipliers / model.row_lengths


def model_optimum(model: Model, passes: int = 3) -> tuple[Floats, Floats]:
    """The real coefficients that the model likes best, and its multipliers there."""
    whitened = whiten(model, np.arange(len(model.centre)), 0.0)
    root, multipliers = solve_root(whitened, np.empty(0), passes)
    return (whitened.origin + whitened.lower @ root.points[0])[:-1], multipliers
