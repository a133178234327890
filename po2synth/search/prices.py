"""What the hardware of a design costs, by a count that is quick enough to steer a search."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers, Mask
from po2synth.hdl.mcm import count_adders
from po2synth.search.adder_estimate import FactorPrices, add_block_prices
from po2synth.search.chain import Chain, unfolded
from po2synth.search.values import term_counts

_TYPICAL_INPUT_WIDTH = 16
_FIRST_DEBT_SHARE = 0.6  # of a helper's price; it rises to 1 as the chances to pay it run out


@dataclass(frozen=True)
class Prices:
    """The price of each part of a filter, in typical adders. The defaults count adders."""

    tap: float = 1.0  # for not being zero
    term: float = 0.0  # for each signed power of two in a tap
    block: FactorPrices | None = FactorPrices()  # noqa: RUF009 (a tuple)
    chain: Chain | None = None
    held_bit: float = 0.0  # of the chain, where a zero tap leaves only a register
    added_bit: float = 0.0  # of the chain, where a tap joins it

    def of(self, halves: Floats, weights: Floats, error_ratios: Floats) -> Floats:
        """Each design's price, and a fraction that prefers fewer register bits, then less error."""
        used, values = halves != 0, halves.astype(np.int64)
        price = self.tap * np.maximum(used @ weights - 1, 0)
        if self.block:
            price += self._of_block(values, self.block)
        if self.term:
            price += self.term * term_counts(values) @ weights
        if self.chain:
            price += self.of_chain(halves, weights)
        length = np.cumsum(weights)[len(weights) - 1 - used[:, ::-1].argmax(axis=1)]
        width = _TYPICAL_INPUT_WIDTH + np.ceil(np.log2(abs(halves).max(axis=1) + 1))
        return np.asarray(price + np.log(length * width) / 16 + np.minimum(error_ratios, 1) / 2000)

    def of_chain(self, halves: Floats, weights: Floats) -> Floats:
        if not self.chain:
            return np.zeros(len(halves))
        taps = unfolded(halves, weights)
        bits = self.chain.widths(taps) * np.where(taps != 0, self.added_bit, self.held_bit)
        return np.asarray(bits.sum(axis=1) + self.added_bit * self.chain.saturated_bits(taps))

    @staticmethod
    def _of_block(values: Integers, block: FactorPrices) -> Floats:
        """Real graphs give the count; their factors' sizes are priced as in the beam."""
        costs = block.helper * count_adders(values)[:, None].astype(float)
        if block != FactorPrices():
            extra = block._replace(factor=block.factor - block.helper, helper=0.0)
            add_block_prices(values[:, :-1].copy(), values[:, -1:].copy(), extra, costs)
        return np.asarray(costs[:, 0])


class Pricing(NamedTuple):
    """Prices for unfinished designs, whose coefficients each stand for `weights` taps.

    With the real-valued design as `centre`, each scale is charged for the chain that it implies.
    """

    prices: Prices
    weights: Floats
    centre: Floats | None = None

    def of_scales(self, units: Floats) -> Floats:
        """What a design costs just for having each of these real values of a 1."""
        if self.centre is None or not self.prices.chain:
            return np.zeros(len(units))
        distinct, which = np.unique(units, return_inverse=True)
        return self.prices.of_chain(self.centre / distinct[:, None], self.weights)[which]

    def of(self, chosen: Integers, values: Integers, order: Integers, wanted: Mask) -> Floats:
        """The price of each row of `chosen` with each of its next `values`; inf if not `wanted`."""
        level, weights, block = chosen.shape[1], self.weights[order], self.prices.block
        costs = (self._of_taps(chosen) @ weights[:level])[:, None]
        costs = costs + self._of_taps(values) * weights[level]
        costs[~wanted] = np.inf
        if block:
            progress = (level + 1) / len(order)
            share = _FIRST_DEBT_SHARE + (1 - _FIRST_DEBT_SHARE) * progress**2
            block = block._replace(helper=share * block.helper)
            add_block_prices(np.ascontiguousarray(chosen), values, block, costs)
        return np.asarray(costs)

    def _of_taps(self, values: Integers) -> Floats:
        prices = self.prices
        tap = prices.tap
        if prices.chain:
            tap += (prices.added_bit - prices.held_bit) * prices.chain.typical_width
        costs = tap * (values != 0)
        return np.asarray(costs + prices.term * term_counts(values) if prices.term else costs)
