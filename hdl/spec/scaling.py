"""From the exact sum to the output word: gain correction, rounding and overflow."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.spec.choices import Overflow, Rounding
from po2synth.hdl.spec.ranges import Range


@dataclass(frozen=True)
class Scaling:
    """`output = overflow(rounding(sum * multiplier / 2**shift))`, in `width` bits."""

    multiplier: int
    shift: int
    rounding: Rounding
    overflow: Overflow
    width: int

    def apply(self, sums: NDArray[Any]) -> NDArray[Any]:
        return self.limit(round_off(sums * self.multiplier, self.shift, self.rounding))

    def limit(self, rounded: NDArray[Any]) -> NDArray[Any]:
        limits = Range.of_width(self.width)
        if self.overflow == "saturate":
            return np.asarray(np.clip(rounded, limits.min, limits.max))
        return np.asarray((rounded - limits.min) % (1 << self.width) + limits.min)


def round_off(value: Any, bits: int, rounding: Rounding) -> Any:
    """`value / 2**bits`, of an integer or an array. Truncation goes down, half-up's ties up.

    A faithful core may give either neighbour. This gives the nearer, as for half-even.
    """
    if rounding == "truncate" or bits == 0:
        return value >> bits
    half = 1 << bits - 1
    if rounding == "half-up":
        return (value + half) >> bits
    return (value + (half - 1) + ((value >> bits) & 1)) >> bits


def rounded_range(bounds: Range, bits: int, rounding: Rounding) -> Range:
    if rounding == "faithful":
        return Range(bounds.min >> bits, -(-bounds.max >> bits))
    return Range(round_off(bounds.min, bits, rounding), round_off(bounds.max, bits, rounding))


def shift_add_factor(wanted: Fraction, tolerance: float) -> tuple[int, int]:
    """(multiplier, shift) of few signed powers of two, within a relative `tolerance` of `wanted`.

    Each step takes the power of two nearest to what is left, so the error falls at least threefold.
    """
    reached = Fraction(0)
    while abs(rest := wanted - reached) > wanted * Fraction(tolerance):
        exponent = abs(rest.numerator).bit_length() - rest.denominator.bit_length()
        powers = (Fraction(2) ** (exponent + step) for step in (-1, 0, 1))
        nearest = min((abs(power - abs(rest)), power) for power in powers)[1]
        reached += nearest if rest > 0 else -nearest
    return reached.numerator, reached.denominator.bit_length() - 1
