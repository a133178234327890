"""One level of the beam search, as compiled kernels: from the parents to their best children.

A child is its parent with one more coefficient fixed. Its *total* is the model's score plus the
price of its hardware. Most children lose, so each is given only as much work as it takes to see
that. They wait in a queue, in the order of a lower bound on their total:

    branch      score >= the parent's + step^2 / 2; price >= that of the taps and distinct factors
    at the top  the price gains the helper adders, and the child goes back into the queue
    at the top  the quadratic program gives the score, and the child competes for a place

The level ends when the beam is full and the least bound in the queue is above its worst total.
"""

from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import dot, kernel, subroutine
from po2synth.base.digits import odd_part, term_count
from po2synth.search.adder_estimate import (
    EstimateSpace,
    FactorPrices,
    count_helpers,
    empty_estimate_space,
    factor_price,
    insert_factor,
)
from po2synth.search.feeder_estimate import count_feeders
from po2synth.search.heap import Heap, empty_heap, heapify, sift_down
from po2synth.search.least_distance import ActiveSet
from po2synth.search.model import Whitened
from po2synth.search.nodes import Nodes, copy_as_child, solve_node
from po2synth.search.values import fill_nearest

_MOST_SOLVED = 6  # times the width, at one level; it bounds the time when most children fail
_PASSES = 2  # of the quadratic program: as it is, and corrected for the constraints' curvature
_UNKNOWN = -1


class LevelRule(NamedTuple):
    """How one level branches and prices. `Beam` explains the fields that it shares."""

    level: int
    terms: int
    gap: float
    ceiling: float
    tolerance: float
    longest_step: float  # in the model's score; the nearest value is tried however far it is
    tries_zero: bool
    tap_price: float
    term_price: float
    block: FactorPrices


class Accounts(NamedTuple):
    """The hardware that each node has committed to, one node a row."""

    units: Floats  # the real value of a 1
    prices: Floats  # of all but the helpers and feeders, which later coefficients may change
    helpers: Integers
    feeders: Integers
    factor_counts: Integers
    factors: Integers  # the distinct odd parts of its coefficients, ascending


class Lineage(NamedTuple):
    """For each child that was kept: its parent's row, its new coefficient and its total."""

    parents: Integers
    values: Integers
    totals: Floats


class _Branches(NamedTuple):
    parents: Integers
    values: Integers
    entries: Floats  # the values, in the whitened model
    floors: Floats  # the least that the model can score them
    prices: Floats
    helpers: Integers  # _UNKNOWN until they are counted
    feeders: Integers


class LevelSpace(NamedTuple):
    """The working memory of one thread. `best.items` lists the rows of the children kept."""

    nearest: Integers
    branches: _Branches
    queue: Heap
    best: Heap  # keyed by minus the total, so that the worst is on top
    estimate: EstimateSpace


def empty_accounts(count: int, size: int) -> Accounts:
    helpers, feeders, counts = np.zeros((3, count), dtype=np.int64)
    factors = np.empty((count, size), dtype=np.int64)
    return Accounts(np.empty(count), np.zeros(count), helpers, feeders, counts, factors)


def empty_level_space(parents: int, branches: int, width: int, size: int) -> LevelSpace:
    count = parents * branches
    ints, floats = np.empty((4, count), dtype=np.int64), np.empty((3, count))
    return LevelSpace(
        np.empty(branches, dtype=np.int64),
        _Branches(ints[0], ints[1], floats[0], floats[1], floats[2], ints[2], ints[3]),
        empty_heap(count),
        empty_heap(width),
        empty_estimate_space(size),
    )


@subroutine
def _is_new_factor(value: int, accounts: Accounts, row: int) -> bool:
    odd, is_known = odd_part(value), False
    for i in range(accounts.factor_counts[row]):
        is_known |= accounts.factors[row, i] == odd
    return odd > 1 and not is_known


@subroutine
def _copy_factors(accounts: Accounts, row: int, value: int, out: Integers) -> int:
    """The node's factors and that of `value`, ascending; returns how many there are."""
    count = accounts.factor_counts[row]
    for i in range(count):
        out[i] = accounts.factors[row, i]
    return insert_factor(odd_part(value), out, count)


@subroutine
def _block_price(block: FactorPrices, helpers: int, feeders: int) -> float:
    return block.helper * helpers + block.feeder * feeders


@kernel
def list_branches(
    model: Whitened,
    rule: LevelRule,
    nodes: Nodes,
    accounts: Accounts,
    alive: Integers,
    space: LevelSpace,
) -> int:
    """Queue the next values of the nodes in the rows `alive`, in that order; returns how many."""
    level, nearest, out, count = rule.level, space.nearest, space.branches, 0
    for parent in alive:
        unit = accounts.units[parent]
        ideal = model.origin[level] + dot(model.lower[level, : level + 1], nodes.points[parent])
        ideal, step_size = ideal / unit, unit / model.lower[level, level]
        fill_nearest(ideal, rule.terms, rule.gap / abs(step_size), nearest)
        has_zero = not rule.tries_zero
        for value in nearest:
            has_zero |= value == 0
        nearest[-1] *= has_zero
        for rank, value in enumerate(nearest):
            step = (value - ideal) * step_size
            floor = nodes.scores[parent] + step**2 / 2  # since the model is strongly convex
            if not floor <= rule.ceiling or (rank and step**2 / 2 > rule.longest_step):
                break
            price = accounts.prices[parent] + rule.tap_price * (value != 0)
            price += rule.term_price * term_count(value)
            helpers, feeders = accounts.helpers[parent], accounts.feeders[parent]
            out.helpers[count], out.feeders[count] = helpers, feeders
            if rule.block.factor and _is_new_factor(value, accounts, parent):
                price += factor_price(odd_part(value), rule.block)
                # The new factor may be one of the helpers that the others needed.
                out.helpers[count], helpers = _UNKNOWN, max(helpers - 1, 0)
            out.parents[count], out.values[count], out.prices[count] = parent, value, price
            out.entries[count], out.floors[count] = nodes.points[parent, level] + step, floor
            space.queue.keys[count] = floor + price + _block_price(rule.block, helpers, feeders)
            space.queue.items[count] = count
            count += 1
    return count


@subroutine
def _count_block(
    accounts: Accounts, row: int, value: int, block: FactorPrices, space: EstimateSpace
) -> tuple[int, int]:
    """The helpers and the feeders that the node would need with one more coefficient."""
    factors = space.wanted[: _copy_factors(accounts, row, value, space.wanted)]
    feeders = count_feeders(factors, space.built, space.partners) if block.feeder else 0
    return count_helpers(factors, space.built, space.slots) if block.helper else 0, feeders


@subroutine
def _open_account(branches: _Branches, branch: int, old: Accounts, new: Accounts, row: int) -> None:
    parent, value = branches.parents[branch], branches.values[branch]
    new.units[row], new.prices[row] = old.units[parent], branches.prices[branch]
    new.helpers[row], new.feeders[row] = branches.helpers[branch], branches.feeders[branch]
    new.factor_counts[row] = _copy_factors(old, parent, value, new.factors[row])


@kernel
def keep_best(
    model: Whitened,
    rule: LevelRule,
    parents: Nodes,
    parent_accounts: Accounts,
    waiting: int,
    children: Nodes,
    child_accounts: Accounts,
    lineage: Lineage,
    first_row: int,
    width: int,
    space: LevelSpace,
    work: ActiveSet,
) -> int:
    """Make children of the `width` best of the `waiting` branches; returns how many.

    They are written to the `width + 1` rows from `first_row`, of which one is left spare.
    """
    branches, queue, best = space.branches, space.queue, space.best
    heapify(queue, waiting)
    kept, solved, row, to_beat = 0, 0, first_row, np.inf
    while waiting and queue.keys[0] < to_beat and solved < _MOST_SOLVED * width:
        branch = queue.items[0]
        parent, value, floor = (
            branches.parents[branch],
            branches.values[branch],
            branches.floors[branch],
        )
        is_counted = branches.helpers[branch] != _UNKNOWN
        if not is_counted:
            counts = _count_block(parent_accounts, parent, value, rule.block, space.estimate)
            branches.helpers[branch], branches.feeders[branch] = counts
        price = branches.prices[branch]
        price += _block_price(rule.block, branches.helpers[branch], branches.feeders[branch])
        if not is_counted and floor + price > queue.keys[0]:
            sift_down(queue, waiting, 0, floor + price, branch)
            continue
        waiting -= 1
        sift_down(queue, waiting, 0, queue.keys[waiting], queue.items[waiting])

        solved += 1
        cutoff = min(to_beat - price, rule.ceiling)
        copy_as_child(model, rule.level, parents, parent, branches.entries[branch], children, row)
        solve_node(model, rule.level + 1, _PASSES, children, row, cutoff, rule.tolerance, work)
        # Far from its centre the model's curvature can promise gains that aren't there.
        score = floor if children.scores[row] < floor else children.scores[row]
        if not (score <= cutoff and score < np.inf):
            continue
        children.scores[row] = score
        _open_account(branches, branch, parent_accounts, child_accounts, row)
        lineage.parents[row], lineage.values[row], lineage.totals[row] = (
            parent,
            value,
            score + price,
        )

        if kept < width:
            best.keys[kept], best.items[kept] = -(score + price), row
            kept, row = kept + 1, row + 1
            if kept == width:
                heapify(best, width)
        else:
            evicted = best.items[0]
            sift_down(best, width, 0, -(score + price), row)
            row = evicted
        if kept == width:
            to_beat = -best.keys[0]
    return kept


@kernel
def open_root_accounts(
    values: Integers, block: FactorPrices, accounts: Accounts, space: EstimateSpace
) -> None:
    """Charge each root for the shared block of the coefficients that it starts with."""
    for row in range(len(values)):
        for value in values[row]:
            if _is_new_factor(value, accounts, row):
                accounts.prices[row] += factor_price(odd_part(value), block)
                count = _copy_factors(accounts, row, value, accounts.factors[row])
                accounts.factor_counts[row] = count
        accounts.helpers[row], accounts.feeders[row] = _count_block(accounts, row, 0, block, space)
