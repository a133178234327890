"""The quadratic program behind every node of the beam: the shortest w with rows @ w <= bounds.

The first `fixed` entries of w are given. Constraints are slightly soft, each costing
excess^2 / (2 SOFTNESS), so that a node that can't be feasible is ranked and not lost. The dual is
then a non-negative least-squares problem on the few active rows, solved as by Lawson and Hanson.
"""

import math
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import dot, subroutine

SOFTNESS = 1e-8


class ActiveSet(NamedTuple):
    """The state of the dual, and room to work in."""

    active: Integers  # the rows that bind
    multipliers: Floats  # one for each active row
    trial: Floats
    factor: Floats  # Cholesky factor of the active rows' Gram matrix, plus SOFTNESS I
    room: Floats  # bounds, less what the fixed entries use
    slack: Floats


def empty_active_set(constraints: int, capacity: int) -> ActiveSet:
    return ActiveSet(
        np.empty(capacity, dtype=np.int64),
        np.zeros(capacity),
        np.empty(capacity),
        np.empty((capacity, capacity)),
        np.empty(constraints),
        np.empty(constraints),
    )


@subroutine
def _add_row(rows: Floats, fixed: int, size: int, work: ActiveSet) -> None:
    """Extend the factor by the row work.active[size]."""
    factor, new = work.factor, rows[work.active[size], fixed:]
    for i in range(size):
        gram = dot(new, rows[work.active[i], fixed:])
        factor[size, i] = (gram - dot(factor[i, :i], factor[size])) / factor[i, i]
    remainder = dot(new, new) - dot(factor[size, :size], factor[size])
    factor[size, size] = math.sqrt(max(remainder, 0.0) + SOFTNESS)
    work.multipliers[size] = 0.0


@subroutine
def _drop_row(position: int, size: int, work: ActiveSet) -> None:
    """Close the gap in the active set, and make the factor triangular again by rotations."""
    factor = work.factor
    for i in range(position, size - 1):
        work.active[i], work.multipliers[i] = work.active[i + 1], work.multipliers[i + 1]
        for j in range(i + 2):
            factor[i, j] = factor[i + 1, j]
    for j in range(position, size - 1):
        length = math.sqrt(factor[j, j] ** 2 + factor[j, j + 1] ** 2)
        cos, sin = factor[j, j] / length, factor[j, j + 1] / length
        for i in range(j, size - 1):
            left, right = factor[i, j], factor[i, j + 1]
            factor[i, j], factor[i, j + 1] = cos * left + sin * right, cos * right - sin * left


@subroutine
def _solve_active(size: int, work: ActiveSet) -> int:
    """Find the best multipliers, dropping rows whose own would turn negative; give the new size."""
    factor, trial, multipliers = work.factor, work.trial, work.multipliers
    while True:
        for i in range(size):
            trial[i] = (-work.room[work.active[i]] - dot(factor[i, :i], trial)) / factor[i, i]
        for i in range(size - 1, -1, -1):
            trial[i] /= factor[i, i]
            for j in range(i):
                trial[j] -= factor[i, j] * trial[i]
        step, blocking = 1.0, size
        for i in range(size):
            if trial[i] < 0 and multipliers[i] <= step * (multipliers[i] - trial[i]):
                step, blocking = multipliers[i] / (multipliers[i] - trial[i]), i
        for i in range(size):
            multipliers[i] = max(multipliers[i] + step * (trial[i] - multipliers[i]), 0.0)
        if blocking == size:
            return size
        _drop_row(blocking, size, work)
        size -= 1


@subroutine
def subtract_product(start: Floats, columns: Floats, weights: Floats, out: Floats) -> None:
    """out = start - weights @ columns, over the length of `weights`."""
    for i in range(len(out)):
        out[i] = start[i]
    for j in range(len(weights)):
        column, weight = columns[j], weights[j]
        for i in range(len(out)):
            out[i] -= weight * column[i]


@subroutine
def factorise(rows: Floats, fixed: int, size: int, work: ActiveSet) -> None:
    """Take the first `size` rows of work.active as a warm start."""
    for i in range(size):
        _add_row(rows, fixed, i, work)


@subroutine
def least_distance(
    rows: Floats,
    columns: Floats,
    bounds: Floats,
    w: Floats,
    fixed: int,
    size: int,
    cutoff: float,
    work: ActiveSet,
) -> tuple[float, int]:
    """Fill in w[fixed:]; give |w|^2 / 2 plus penalties, and the size of the active set.

    `columns` is `rows` transposed. The value only grows, so the work ends once it passes `cutoff`.
    """
    subtract_product(bounds, columns, w[:fixed], work.room)
    free = w[fixed:]
    spent = value = dot(w[:fixed], w) / 2
    for _ in range(8 * len(work.active)):
        size = _solve_active(size, work)
        value = spent
        for j in range(len(free)):
            free[j] = 0.0
        for i in range(size):
            row, multiplier = rows[work.active[i], fixed:], work.multipliers[i]
            value -= multiplier * work.room[work.active[i]] / 2
            for j in range(len(free)):
                free[j] -= multiplier * row[j]
        if value > cutoff or size == len(work.active):
            break
        subtract_product(work.room, columns[fixed:], free, work.slack)
        for i in range(size):
            work.slack[work.active[i]] = 0.0
        least, worst = -1e-9, -1
        for i in range(len(work.slack)):
            if work.slack[i] < least:
                least, worst = work.slack[i], i
        if worst < 0:
            break
        work.active[size] = worst
        _add_row(rows, fixed, size, work)
        size += 1
    return value, size
