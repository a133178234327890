"""What an unfinished design will need in its shared block, in about a microsecond.

Each distinct odd factor costs an adder for certain. One that is not a single adder away from the
others runs up a *debt* of helper adders, which a later coefficient may still pay by being that
helper. Finished designs are counted on real graphs instead.
"""

import math
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import kernel, subroutine
from po2synth.base.digits import odd_part, term_count
from po2synth.base.threads import in_slices
from po2synth.search.feeder_estimate import count_feeders

_SLOTS = 1 << 14  # a built number n is remembered in slot (n // 2) % _SLOTS


class FactorPrices(NamedTuple):
    """The prices of a shared block's parts. The defaults count its adders."""

    factor: float = 1.0  # for each distinct odd factor
    bit: float = 0.0  # for each of its bits
    term: float = 0.0  # for each of its terms past two, which deepen the graph
    helper: float = 1.0
    feeder: float = 0.0  # for each fundamental that adders read


@subroutine
def _one_adder_away(value: int, built: Integers, slots: Integers) -> bool:
    """An odd sum has one unshifted operand: take that away, and look the other one up."""
    for operand in built:
        for rest in (odd_part(value - operand), odd_part(value + operand)):
            if slots[(rest >> 1) & (_SLOTS - 1)] == rest:
                return True
    return False


@subroutine
def _helper_for(value: int, built: Integers, slots: Integers) -> int:
    """A number that is one adder away and brings `value` within one more; 0 if there is none."""
    for operand in built:
        for rest in (odd_part(value - operand), odd_part(value + operand)):
            if _one_adder_away(rest, built, slots):
                return rest
    power = 4
    while power * power < 4 * value:
        for factor in (power - 1, power + 1):
            if value % factor == 0 and _one_adder_away(value // factor, built, slots):
                return value // factor
        power *= 2
    return 0


@subroutine
def _debt(wanted: Integers, built: Integers, slots: Integers) -> int:
    """The helpers needed to build `wanted`, which is ascending and is used up."""
    built[0] = slots[0] = 1
    count, left, debt = 1, len(wanted), 0
    while left:
        kept = 0
        for i in range(left):
            value = wanted[i]
            if _one_adder_away(value, built[:count], slots):
                built[count] = slots[(value >> 1) & (_SLOTS - 1)] = value
                count += 1
            else:
                wanted[kept] = value
                kept += 1
        if kept == left:
            helper = 0
            for i in range(left):
                helper = helper or _helper_for(wanted[i], built[:count], slots)
            if helper:
                debt += 1
            else:
                helper, debt, kept = wanted[0], debt + 2, kept - 1
                for i in range(kept):
                    wanted[i] = wanted[i + 1]
            built[count] = slots[(helper >> 1) & (_SLOTS - 1)] = helper
            count += 1
        left = kept
    for i in range(count):
        slots[(built[i] >> 1) & (_SLOTS - 1)] = -1
    return debt


@subroutine
def _insert(value: int, ascending: Integers, count: int) -> int:
    """Add an odd factor to a sorted set, unless it is free or there; give the new size."""
    if value <= 1:
        return count
    for i in range(count):
        if ascending[i] == value:
            return count
    position = count
    while position and ascending[position - 1] > value:
        ascending[position] = ascending[position - 1]
        position -= 1
    ascending[position] = value
    return count + 1


@subroutine
def _price(wanted: Integers, prices: FactorPrices, work: Integers, slots: Integers) -> float:
    """`wanted` is ascending, and is used up."""
    price = prices.factor * len(wanted)
    if prices.bit or prices.term:
        for value in wanted:
            price += prices.bit * math.log2(value) + prices.term * (term_count(value) - 2)
    if prices.feeder:
        price += prices.feeder * count_feeders(wanted, work[2], work[3])
    return price + prices.helper * _debt(wanted, work[2], slots) if prices.helper else price


@kernel
def _estimate(
    chosen: Integers,
    candidates: Integers,
    prices: FactorPrices,
    work: Integers,
    slots: Integers,
    costs: Floats,
) -> None:
    factors, wanted = work[0], work[1]
    for row in range(len(chosen)):
        count = 0
        for value in chosen[row]:
            count = _insert(odd_part(value), factors, count)
        unchanged = -1.0
        for column in range(candidates.shape[1]):
            if costs[row, column] == np.inf:
                continue
            for i in range(count):
                wanted[i] = factors[i]
            size = _insert(odd_part(candidates[row, column]), wanted, count)
            cost = unchanged
            if size > count or unchanged < 0:
                cost = _price(wanted[:size], prices, work, slots)
            if size == count:
                unchanged = cost
            costs[row, column] += cost


def add_block_prices(
    chosen: Integers, candidates: Integers, prices: FactorPrices, costs: Floats
) -> None:
    """Add to each finite costs[i, j] the block for the values chosen[i] and candidates[i, j]."""

    def estimate_rows(rows: slice) -> None:
        work = np.empty((4, 2 * chosen.shape[1] + 4), dtype=np.int64)
        slots = np.full(_SLOTS, -1)
        _estimate(chosen[rows], candidates[rows], prices, work, slots, costs[rows])

    in_slices(estimate_rows, 0, len(chosen), 256)
