"""What the hardware of a design costs, by a count that is quick enough to steer a search."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers, Mask
from po2synth.hdl.mcm import count_adders
from po2synth.search.adder_estimate import add_block_adders

_TYPICAL_INPUT_WIDTH = 16
_FIRST_DEBT_PRICE = 0.6  # of a helper adder; it rises to 1 as the chances to pay it run out


@dataclass(frozen=True)
class Prices:
    """The price of each part of a filter, in adders of the shared block."""

    tap: float = 1.0  # for not being zero

    def of(self, halves: Floats, weights: Floats, error_ratios: Floats) -> Floats:
        """Each design's price, and a fraction that prefers fewer register bits, then less error."""
        used = halves != 0
        price = count_adders(halves.astype(np.int64)) + self.tap * np.maximum(used @ weights - 1, 0)
        length = np.cumsum(weights)[len(weights) - 1 - used[:, ::-1].argmax(axis=1)]
        width = _TYPICAL_INPUT_WIDTH + np.ceil(np.log2(abs(halves).max(axis=1) + 1))
        return np.asarray(price + np.log(length * width) / 16 + np.minimum(error_ratios, 1) / 2000)


class Pricing(NamedTuple):
    """Prices for unfinished designs, whose coefficients each stand for `weights` taps."""

    prices: Prices
    weights: Floats

    def of(self, chosen: Integers, values: Integers, order: Integers, wanted: Mask) -> Floats:
        """The price of each row of `chosen` with each of its next `values`; inf if not `wanted`."""
        level, taps = chosen.shape[1], self.prices.tap * self.weights[order]
        costs = ((chosen != 0) @ taps[:level])[:, None] + (values != 0) * taps[level]
        costs[~wanted] = np.inf
        progress = (level + 1) / len(order)
        debt_price = _FIRST_DEBT_PRICE + (1 - _FIRST_DEBT_PRICE) * progress**2
        add_block_adders(np.ascontiguousarray(chosen), values, debt_price, costs)
        return np.asarray(costs)
