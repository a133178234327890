"""Estimates the adders in a filter's shared multiplier block, in about a microsecond.

Each distinct odd factor of the coefficients costs one adder for certain. A factor that is not a
single adder away from the others needs *helpers* too: values that are built only on the way to it.
A later coefficient may turn out to equal a helper, and then costs nothing more. Finished designs
are counted on real adder graphs instead.
"""

import math
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.compiled import kernel, subroutine
from po2synth.base.digits import odd_part, term_count
from po2synth.search.feeder_estimate import count_feeders

_SLOTS = 1 << 14  # a built number n is remembered in slot (n // 2) % _SLOTS


class FactorPrices(NamedTuple):
    """The prices of a shared block's parts. The defaults count its adders."""

    factor: float = 1.0  # for each distinct odd factor
    bit: float = 0.0  # for each of its bits
    term: float = 0.0  # for each of its terms past two, which deepen the graph
    helper: float = 1.0  # for each adder that makes no coefficient
    feeder: float = 0.0  # for each value that feeds other adders; see feeder_estimate.py


class EstimateSpace(NamedTuple):
    """Working memory. `slots` is a hash table of the values built, and is empty between uses."""

    wanted: Integers
    built: Integers
    partners: Integers
    slots: Integers


def empty_estimate_space(coefficients: int) -> EstimateSpace:
    wanted, built, partners = np.empty((3, 2 * coefficients + 4), dtype=np.int64)
    return EstimateSpace(wanted, built, partners, np.full(_SLOTS, -1))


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
def count_helpers(wanted: Integers, built: Integers, slots: Integers) -> int:
    """The helpers needed to build `wanted`, which is ascending and is overwritten."""
    built[0] = slots[0] = 1
    count, left, helpers = 1, len(wanted), 0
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
                helpers += 1
            else:
                helper, helpers, kept = wanted[0], helpers + 2, kept - 1
                for i in range(kept):
                    wanted[i] = wanted[i + 1]
            built[count] = slots[(helper >> 1) & (_SLOTS - 1)] = helper
            count += 1
        left = kept
    for i in range(count):
        slots[(built[i] >> 1) & (_SLOTS - 1)] = -1
    return helpers


@subroutine
def insert_factor(value: int, ascending: Integers, count: int) -> int:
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
def factor_price(odd: int, prices: FactorPrices) -> float:
    """The price of one distinct odd factor, apart from the helpers and feeders that it needs."""
    price = prices.factor + prices.term * (term_count(odd) - 2)
    return price + prices.bit * math.log2(odd) if prices.bit else price


@kernel
def _estimate(values: Integers, prices: FactorPrices, space: EstimateSpace, out: Floats) -> None:
    for row in range(len(values)):
        count = 0
        for value in values[row]:
            count = insert_factor(odd_part(value), space.wanted, count)
        factors = space.wanted[:count]
        for odd in factors:
            out[row] += factor_price(odd, prices)
        if prices.feeder:
            out[row] += prices.feeder * count_feeders(factors, space.built, space.partners)
        if prices.helper:
            out[row] += prices.helper * count_helpers(factors, space.built, space.slots)


def block_prices(values: Integers, prices: FactorPrices) -> Floats:
    """The estimated price of the shared block for each row of coefficients."""
    out = np.zeros(len(values))
    _estimate(np.ascontiguousarray(values), prices, empty_estimate_space(values.shape[1]), out)
    return out
