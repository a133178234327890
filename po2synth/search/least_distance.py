"""The quadratic program behind every node of the beam: the shortest w with rows @ w <= bounds.

The first `fixed` entries of w are given. Constraints are slightly soft, each costing
excess^2 / (2 SOFTNESS), so that a node that can't be feasible gets a high score rather than none.
The dual is then a non-negative least-squares problem on the few rows that bind, which is solved by
Lawson and Hanson's active-set method.
"""

import math
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import dot, subroutine

SOFTNESS = 1e-8  # near the root of a double's precision, which keeps the Gram matrix factorable
EXACT = 1e-9  # a tolerance on the constraints that only rounding errors stay within
_INDEX_BITS = 20


class ActiveSet(NamedTuple):
    """The state of the dual, and room to work in."""

    active: Integers  # the rows that bind
    multipliers: Floats  # one for each active row
    trial: Floats
    factor: Floats  # Cholesky factor of the active rows' Gram matrix, plus SOFTNESS I
    excess: Floats  # how far each constraint is from met
    excess_bits: Integers  # the same memory, read as integers
    bent_room: Floats  # these two are the caller's, to correct the bounds for curvature
    projections: Floats


def empty_active_set(constraints: int, capacity: int, curvature_terms: int) -> ActiveSet:
    excess = np.empty(constraints)
    return ActiveSet(
        np.empty(capacity, dtype=np.int64),
        np.zeros(capacity),
        np.empty(capacity),
        np.empty((capacity, capacity)),
        excess,
        excess.view(np.int64),
        np.empty(constraints),
        np.empty(curvature_terms),
    )


@subroutine
def _add_row(rows: Floats, fixed: int, size: int, work: ActiveSet) -> None:
    """Extend the Cholesky factor by the row work.active[size]."""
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
def _solve_active(room: Floats, size: int, work: ActiveSet) -> int:
    """Find the best multipliers, dropping rows whose own would turn negative; give the new size."""
    factor, trial, multipliers = work.factor, work.trial, work.multipliers
    while True:
        for i in range(size):
            trial[i] = (-room[work.active[i]] - dot(factor[i, :i], trial)) / factor[i, i]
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
    whole = len(weights) // 4 * 4  # four columns at a time spare most loads and stores of `out`
    for j in range(0, whole, 4):
        a, b, c, d = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
        first, second, third, fourth = columns[j], columns[j + 1], columns[j + 2], columns[j + 3]
        for i in range(len(out)):
            out[i] -= a * first[i] + b * second[i] + c * third[i] + d * fourth[i]
    for j in range(whole, len(weights)):
        column, weight = columns[j], weights[j]
        for i in range(len(out)):
            out[i] -= weight * column[i]


@subroutine
def factorise(rows: Floats, fixed: int, size: int, work: ActiveSet) -> None:
    """Take the first `size` rows of work.active as a warm start."""
    for i in range(size):
        _add_row(rows, fixed, i, work)


@subroutine
def _index_of_largest(bits: Integers) -> int:
    """Where the largest of some doubles is, given their bit patterns; 0 if none is positive.

    Positive doubles are ordered as their bits are, and an integer maximum can use vector
    instructions. So each index replaces the lowest bits of its value, and comes along.
    """
    largest, mask = 0, (1 << _INDEX_BITS) - 1
    for i in range(len(bits)):
        largest = max(largest, (bits[i] & ~mask) | i)
    return largest & mask


@subroutine
def least_distance(
    rows: Floats,
    columns: Floats,
    leverages: Floats,
    room: Floats,
    w: Floats,
    fixed: int,
    size: int,
    cutoff: float,
    tolerance: float,
    work: ActiveSet,
) -> tuple[float, int]:
    """Fill in w[fixed:]; give |w|^2 / 2 plus penalties, and the size of the active set.

    `columns` is `rows` transposed, and `room` is the bounds less what w[:fixed] uses of them. A
    row's excess times its leverage is the distance that w[fixed:] must move to meet it. Each step
    takes in the row for which that is largest, until none is above `tolerance`. The value only
    grows, so the work also ends once it passes `cutoff`.
    """
    free, excess = w[fixed:], work.excess
    spent = value = dot(w[:fixed], w) / 2
    for _ in range(8 * len(work.active)):
        size = _solve_active(room, size, work)
        value = spent
        for i in range(size):
            value -= work.multipliers[i] * room[work.active[i]] / 2
        if value > cutoff:
            break
        for j in range(len(free)):
            free[j] = 0.0
        for i in range(size):
            row, multiplier = rows[work.active[i], fixed:], work.multipliers[i]
            for j in range(len(free)):
                free[j] -= multiplier * row[j]
        if size == len(work.active):
            break
        subtract_product(room, columns[fixed:], free[: len(free) if size else 0], excess)
        for i in range(len(excess)):
            excess[i] *= -leverages[i]
        for i in range(size):
            excess[work.active[i]] = 0.0
        worst = _index_of_largest(work.excess_bits)
        if not excess[worst] > tolerance:
            break
        work.active[size] = worst
        _add_row(rows, fixed, size, work)
        size += 1
    return value, size
