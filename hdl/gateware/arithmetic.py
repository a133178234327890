"""The logic of single nodes, as Amaranth expressions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from amaranth.hdl import Cat, Const, Mux, Value

from po2synth.hdl.flow.nodes import Limit, Round
from po2synth.hdl.spec.ranges import Range


class Wire(NamedTuple):
    """A value's bits from 2**low up, signed or not; their complement if `inverted`."""

    bits: Value
    low: int = 0
    inverted: bool = False

    def shifted(self, by: int) -> Wire:
        return self._replace(low=self.low + by)

    def above(self, low: int) -> Wire:
        """The same value as a signed wire whose LSB is 2**low: bits are dropped, or zeros added."""
        bits, zeros = self.bits, -self.inverted
        if not bits.shape().signed:
            bits = Cat(bits, Const(zeros, 1)).as_signed()
        if low < self.low:
            bits = Cat(Const(zeros, self.low - low), bits).as_signed()
        elif low > self.low:
            bits = bits[min(low - self.low, len(bits) - 1) :].as_signed()
        return Wire(bits, low, self.inverted)

    def value(self, low: int | None = None, *, inverted: bool = False) -> Value:
        """The value as a signed number of LSBs of 2**low; its complement if `inverted`."""
        bits = self.above(self.low if low is None else low).bits
        return bits if inverted == self.inverted else ~bits


def extended(value: Value, width: int) -> Value:
    """A signed value, truncated or sign-extended to `width` bits."""
    if width <= len(value):
        return value[:width]
    return Cat(value, value[-1].replicate(width - len(value)))


def added(
    first: Wire, second: Wire, passed: int, subtracts: bool, complemented: bool, keeps_sign: bool
) -> Wire:
    """One adder: `first + second`, or `first - second` if it `subtracts`.

    Both are multiples of 2**first.low. The lowest `passed` bits of `first` bypass the carry chain.
    A `complemented` adder takes and gives inverted values, using a - b = ~(~a + b). If it
    `keeps_sign`, the result's sign bit is a copy of the operands'.
    """
    low = first.low + passed
    a, b = first.value(low, inverted=complemented), second.value(low)
    total = a - b if subtracts != complemented else a + b
    if keeps_sign and (bits := max(len(a), len(b)) - 1):
        # Adding the sign bit to itself would waste a cell, and can hang nextpnr on iCE40.
        x, y = extended(a, bits), extended(b, bits)
        lower = Cat(x, Const(1, 1)) - y if complemented else x + y
        total = Cat(lower[: bits + 1], a[-1]).as_signed()
    if passed:
        total = Cat(extended(first.value(inverted=complemented), passed), total).as_signed()
    return Wire(total, first.low, complemented)


def times_digit(sample: Wire, digit: Value) -> Wire:
    """0, x, 2x or ~x, for a `digit` of 0, 1, 2 or 3. Each bit is one 4-input LUT."""
    x = sample.value()
    size = len(x) + 1
    once, twice = extended(x, size), extended(x.shift_left(1), size)
    low, high = (Cat(digit, Const(0, 2))[bit] for bit in (0, 1))
    product = Mux(high, Mux(low, ~once, twice), Mux(low, once, 0))
    return Wire(product.as_signed(), sample.low)


def selected(choices: Sequence[Value], index: Value) -> Value:
    """`choices[index]`, as a tree of two-way multiplexers."""
    if all(choice is choices[0] for choice in choices):
        return choices[0]
    bit = (len(choices) - 1).bit_length() - 1
    return Mux(
        index[bit], selected(choices[1 << bit :], index), selected(choices[: 1 << bit], index)
    )


def rounded(source: Wire, how: Round) -> Wire:
    if how.rounding != "half-even":
        value, constant = source.value(how.cut), how.added >> how.cut
        return Wire(value + constant if constant else value, how.cut)
    # Round half up, and clear the last bit after a tie. That test runs beside the carry chain.
    half = extended(source.value(how.low - 1), 1)
    total = source.value(how.low) + Cat(half, Const(0, 1)).as_signed()
    return Wire(Cat(total[0] & ~is_tie(source, how.low), total[1:]).as_signed(), how.low)


def is_tie(source: Wire, low: int) -> Value:
    """Whether the value lies midway between two multiples of 2**low."""
    dropped = extended(source.value(), low - source.low)
    return dropped[-1] & ~dropped[:-1].any()


def limited(source: Wire, how: Limit) -> Wire:
    value = source.value(how.low)
    wrapped = value[: how.width].as_signed()
    if how.overflow == "wrap" or len(value) <= how.width:
        return Wire(wrapped, how.low)
    bounds, sign_bits = Range.of_width(how.width), value[how.width - 1 :]
    fits = sign_bits.all() | ~sign_bits.any()
    return Wire(Mux(fits, wrapped, Mux(value[-1], bounds.min, bounds.max)), how.low)
