"""What the hardware of a design costs, by a count that is quick enough to steer a search."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from po2synth.base.arrays import Floats, Integers, Mask
from po2synth.hdl.mcm import count_adders
from po2synth.search.adder_estimate import FactorPrices, block_prices
from po2synth.search.chain import Chain, unfolded
from po2synth.search.values import term_counts

_TYPICAL_INPUT_WIDTH = 16  # only to break ties
# The share of its price that a helper costs at the first level. It rises to 1 as the coefficients
# that might equal the helper run out. Chosen by trial.
_FIRST_HELPER_SHARE = 0.6
_FREE_BLOCK = FactorPrices(factor=0.0, helper=0.0)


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
        """The price of each row of coefficients, each of which stands for `weights` taps.

        A fraction of an adder is added to break ties: for fewer register bits, then less error.
        """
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
        """The adders are counted on real graphs; their widths are priced as in the beam."""
        costs = block.helper * count_adders(values).astype(float)
        if block != FactorPrices():
            extra = block._replace(factor=block.factor - block.helper, helper=0.0)
            costs += block_prices(values, extra)
        return np.asarray(costs)


NO_PRICES = Prices(tap=0.0, block=None)


class BranchPricing(Protocol):
    """Prices for the unfinished designs of a beam search."""

    def of(self, chosen: Integers, values: Integers, order: Integers, wanted: Mask) -> Floats:
        """The price of each row of `chosen` with each of its next `values`; inf if not `wanted`.

        The columns of `chosen` are the first coefficients of `order`.
        """

    def of_scales(self, units: Floats) -> Floats:
        """What a design costs just for having each of these real values of a 1."""


class Pricing(NamedTuple):
    """The `BranchPricing` of one filter, whose coefficients each stand for `weights` taps.

    With the real-valued design as `centre`, each scale is charged for the chain that it implies.
    """

    prices: Prices
    weights: Floats
    centre: Floats | None = None

    def of_scales(self, units: Floats) -> Floats:
        if self.centre is None or not self.prices.chain:
            return np.zeros(len(units))
        distinct, which = np.unique(units, return_inverse=True)
        return self.prices.of_chain(self.centre / distinct[:, None], self.weights)[which]

    def of(self, chosen: Integers, values: Integers, order: Integers, wanted: Mask) -> Floats:
        designs = np.column_stack([chosen[wanted.nonzero()[0]], values[wanted]])
        in_order = self._replace(weights=self.weights[order])
        costs = np.full(wanted.shape, np.inf)
        block = block_prices(designs, self.block_at(chosen.shape[1]))
        costs[wanted] = in_order.of_taps(designs) + block
        return costs

    def of_taps(self, values: Integers) -> Floats:
        """The price, apart from the shared block, of each row of the first few coefficients."""
        each = self._tap_price * (values != 0) + self.prices.term * term_counts(values)
        return np.asarray(each @ self.weights[: values.shape[1]])

    def tap_prices_at(self, level: int) -> tuple[float, float]:
        """What that coefficient costs for not being zero, and for each of its terms."""
        weight = float(self.weights[level])
        return weight * self._tap_price, weight * self.prices.term

    def block_at(self, level: int) -> FactorPrices:
        """The shared block's prices, once the coefficients up to that one are fixed."""
        factor, bit, term, helper, feeder = map(float, self.prices.block or _FREE_BLOCK)
        progress = (level + 1) / len(self.weights)
        share = _FIRST_HELPER_SHARE + (1 - _FIRST_HELPER_SHARE) * progress**2
        return FactorPrices(factor, bit, term, share * helper, feeder)

    @property
    def _tap_price(self) -> float:
        prices = self.prices
        if not prices.chain:
            return prices.tap
        return prices.tap + (prices.added_bit - prices.held_bit) * prices.chain.typical_width
