"""The nodes of a signal-flow graph.

A graph is evaluated once in each *slot*. The slots of a period are numbered, and that number is the
*phase*. A node has one value in a slot, however many clocks the pipeline takes to compute it. So
pipelining changes no node's value, and the interpreter and the check's algebra can ignore it.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from po2synth.hdl.spec.choices import Overflow, Rounding

Phases = tuple[int, ...]
"""A set of phases, in rising order."""


class Term(NamedTuple):
    """An operand: `sign * (node << shift)`, where `node` is an index into the section's nodes.

    The shift is only wiring. The sign is free too, once an adder takes it as a subtraction.
    """

    node: int
    shift: int = 0
    sign: int = 1

    def scaled(self, sign: int, shift: int = 0) -> Term:
        return Term(self.node, self.shift + shift, self.sign * sign)


class Read(NamedTuple):
    """A term's value in the slot of `phase`, `ago` periods back."""

    term: Term
    phase: int
    ago: int = 0


@dataclass(frozen=True, kw_only=True)
class Node:
    """One value of the graph, and the wire that carries it.

    The passes fill in `bits` and all the fields after it.

    Attributes
    ----------
    name
        The signal's name in the generated HDL.
    operands
        Terms of earlier nodes. Each loses its bits below 2**cut before its sign is applied.
    low, bits
        The value is a multiple of 2**low. The wire holds its bits `low` to `low + bits - 1`.
    signed
        Whether the wire is in two's complement.
    wraps
        Whether the wire lacks high bits of the value, and so holds it only modulo 2**top.
    inverted
        Whether the wire holds the bitwise complement, which can save inverters.
    stage
        The clocks from the start of a slot until the wire has that slot's value.
    """

    name: str
    operands: tuple[Term, ...] = ()
    low: int = 0
    bits: int = 0
    signed: bool = True
    wraps: bool = False
    inverted: bool = False
    stage: int = 0
    skew: tuple[int, ...] = ()  # from each of these bits up, it is a clock later: see skew.py
    clocks: ClassVar[int] = 0  # from its operands' stage to its own

    @property
    def top(self) -> int:
        """The position just above the wire's most significant bit."""
        return self.low + self.bits

    @property
    def cut(self) -> int:
        """How many low bits of each shifted operand it ignores."""
        return self.low

    def reads(self, phase: int) -> Sequence[Read]:
        """The operand values that are summed for this phase, and the slots that they come from."""
        return [Read(term, phase) for term in self.operands]


@dataclass(frozen=True, kw_only=True)
class Input(Node):
    """A word of the beat that starts this slot."""

    word: int


@dataclass(frozen=True, kw_only=True)
class HistoryRead(Node):
    """An input word, read from the history RAM. Phase p reads the word at `positions[p]`.

    The value is zero where that position is None, or lies before the reset. In the phases listed in
    `negate`, the bits are inverted. That gives -x - 1 LSB, so a later node must add the LSB back.
    """

    positions: tuple[int | None, ...]
    negate: frozenset[int] = frozenset()
    clocks = 2  # to look up the address, and to read


@dataclass(frozen=True, kw_only=True)
class Digit(Node):
    """The input word at `position`, one digit in each phase, least significant first.

    Digits have `width` bits, and the first starts at bit `low`. The last digit holds the word's
    sign, so `offset` is added to it to make it unsigned like the others. Words from before the
    reset are zero.
    """

    position: int
    width: int
    offset: int
    clocks = 1


@dataclass(frozen=True, kw_only=True)
class Constant(Node):
    """The constant `values[p]` in phase p."""

    values: tuple[int, ...]
    clocks = 1


@dataclass(frozen=True, kw_only=True)
class Sum(Node):
    """The sum of the operands, divided by 2**right_shift.

    After pipelining it is one adder with two operands, or a negator with one.

    Attributes
    ----------
    shared
        Whether it is in the multiplier block: a multiple of a sample, which taps can share.
    complemented
        Whether the adder works on inverted values, using a - b = ~(~a + b).
    merged
        Whether it is the inner half of a three-input adder. It then has no wire of its own, and the
        one adder that reads it adds its operands directly.
    primitive
        Set on both halves of a three-input adder that is built from a vendor's cells.
    """

    right_shift: int = 0
    shared: bool = False
    complemented: bool = False
    merged: bool = False
    primitive: bool = False

    @property
    def cut(self) -> int:
        return 0 if self.right_shift else self.low


@dataclass(frozen=True, kw_only=True)
class Product(Node):
    """The operand times a constant. `factors` has one constant, or one for each phase.

    If the operand `is_bipolar` (always -1 or +1), the hardware is a choice between two constants.
    Otherwise it is written as `*`, and left to the synthesis tool.
    """

    factors: tuple[int, ...]
    is_bipolar: bool = False

    @property
    def cut(self) -> int:
        return 0

    def factor(self, phase: int) -> int:
        return self.factors[phase % len(self.factors)]


@dataclass(frozen=True, kw_only=True)
class PartialProduct(Product):
    """The operand times each phase's radix-4 digit: -1, 0, 1 or 2.

    For -1 it inverts the operand's bits, which falls one LSB short of negating it.
    """


@dataclass(frozen=True, kw_only=True)
class Select(Node):
    """A multiplexer. Phase p gives `operands[choices[p]]`, or zero if that choice is None."""

    choices: tuple[int | None, ...]

    def reads(self, phase: int) -> Sequence[Read]:
        choice = self.choices[phase]
        return [] if choice is None else [Read(self.operands[choice], phase)]


@dataclass(frozen=True, kw_only=True)
class Align(Node):
    """Marks where a product enters the transposed form's chain of adders and delays.

    A pipeline register inside that chain would change the filter. So all `Align` nodes must be in
    one stage, each driven directly by a register. Pipelining adds those registers and removes the
    marks.
    """


@dataclass(frozen=True, kw_only=True)
class Register(Node):
    """A pipeline register: the operand, one stage later.

    If `phases` is given, it loads only in the slots of those phases, and holds its value through
    the others.
    """

    phases: Phases | None = None
    clocks = 1

    def reads(self, phase: int) -> Sequence[Read]:
        if self.phases is None:
            return super().reads(phase)
        return [_load(self.operands[0], self.phases, bisect_right(self.phases, phase) - 1)]


@dataclass(frozen=True, kw_only=True)
class Delay(Node):
    """A delay line, z^-length: the operand as it was `length` loads ago, in the same channel.

    The line shifts at the end of each slot whose phase is in `phases`. If it `is_state`, a reset
    sets it to `initial`. Otherwise it needs no reset, as it is always loaded before it is read.
    """

    phases: Phases
    length: int = 1
    is_state: bool = True
    initial: int = 0

    def reads(self, phase: int) -> Sequence[Read]:
        return [_load(self.operands[0], self.phases, bisect_left(self.phases, phase) - self.length)]


@dataclass(frozen=True, kw_only=True)
class Accumulate(Node):
    """A shift-and-add accumulator: sums `(operand + carry) << powers[phase]` over several slots.

    The hardware shifts the sum right, rather than the operand left, so that the adder stays narrow.
    A sum can therefore be read only in its last slot.

    Attributes
    ----------
    powers
        Each phase's left shift. Within a sum, it equals the one before or is `rise` more.
    firsts
        The phases in which a new sum starts.
    unit
        The operand's `low`. The carry and `start` count in LSBs of 2**unit.
    start
        The value from which each sum starts.
    carries
        The phases in which the adder's carry input is 1.
    adder_bits
        The width of the adder.
    """

    powers: tuple[int, ...]
    firsts: Phases
    unit: int
    rise: int = 1
    start: int = 0
    carries: frozenset[int] = frozenset()
    adder_bits: int = 0
    clocks = 1

    @property
    def cut(self) -> int:
        return 0

    def reads(self, phase: int) -> Sequence[Read]:
        first = self.firsts[bisect_right(self.firsts, phase) - 1]
        (term,) = self.operands
        return [Read(term.scaled(1, self.powers[each]), each) for each in range(first, phase + 1)]

    def carried(self, phase: int) -> int:
        """What the carry input and the start value add to the sum in this phase."""
        units = (phase in self.carries) + self.start * (phase in self.firsts)
        return units << self.unit + self.powers[phase]


@dataclass(frozen=True, kw_only=True)
class Integrate(Node):
    """The sum of the operand over all of a channel's slots since the reset. It may wrap."""

    clocks = 1


@dataclass(frozen=True, kw_only=True)
class Round(Node):
    """The operand, rounded to a multiple of 2**low. Faithful rounding adds `bias`, then cuts."""

    rounding: Rounding
    bias: int = 0

    @property
    def added(self) -> int:
        """What is added before the cut; for half-even, a tie may then go down again."""
        return {"truncate": 0, "faithful": self.bias}.get(self.rounding, 1 << self.low >> 1)

    @property
    def cut(self) -> int:
        if self.rounding == "half-even":
            return 0
        lowest = (self.added & -self.added).bit_length() - 1
        return min(lowest, self.low) if self.added else self.low


@dataclass(frozen=True, kw_only=True)
class Limit(Node):
    """The operand, saturated or wrapped to `width` bits from 2**low up."""

    width: int
    overflow: Overflow


def _load(term: Term, phases: Phases, index: int) -> Read:
    """The read of the slot that made load number `index`.

    Load 0 is the first of this period, and negative numbers reach into earlier periods.
    """
    period, which = divmod(index, len(phases))
    return Read(term, phases[which], -period)
