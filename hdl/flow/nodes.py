"""The nodes of a signal-flow graph.

A graph steps once in each *slot*, and its slots go through the *phases* of a period. A node has
one value in a slot, however many clocks the pipeline takes to get there. So pipelining changes no
node's value, and the interpreter and the check need not know of it.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from po2synth.hdl.spec.choices import Overflow, Rounding

Phases = tuple[int, ...]
"""In rising order."""


class Term(NamedTuple):
    """`sign * (node << shift)`. Signs and shifts cost nothing until an adder absorbs them."""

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
    """Its value is a multiple of 2**low, and its wire has the `bits` bits from there up.

    Operands are earlier nodes. Each is cut down to such a multiple before its sign applies.
    The passes fill in `bits` and the fields after it: the wire lacks the value's high bits if it
    `wraps`, holds the complement if `inverted`, and is `stage` clocks behind the slot's start.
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
        return self.low + self.bits

    @property
    def cut(self) -> int:
        """The low bits of its shifted operands that it does not read."""
        return self.low

    def reads(self, phase: int) -> Sequence[Read]:
        """What is summed for its value in that phase."""
        return [Read(term, phase) for term in self.operands]


@dataclass(frozen=True, kw_only=True)
class Input(Node):
    """A word of the beat that starts this slot."""

    word: int


@dataclass(frozen=True, kw_only=True)
class HistoryRead(Node):
    """An input word from memory, at each phase's position; zero for None or before the reset.

    In the phases that `negate`, its bits are complemented, which is one unit short of negating.
    """

    positions: tuple[int | None, ...]
    negate: frozenset[int] = frozenset()
    clocks = 2  # to look up the address, and to read


@dataclass(frozen=True, kw_only=True)
class Digit(Node):
    """In phase p, digit p of the input word at `position`, which is zero before the reset.

    Digits have `width` bits, from bit `low` up. Only the last has the word's sign, and `offset`
    is added to it so that it is never negative.
    """

    position: int
    width: int
    offset: int
    clocks = 1


@dataclass(frozen=True, kw_only=True)
class Constant(Node):
    values: tuple[int, ...]
    clocks = 1


@dataclass(frozen=True, kw_only=True)
class Sum(Node):
    """The sum, over 2**right_shift. Once pipelined it has two operands, or one that it negates.

    `shared` marks a multiple of a sample. A `complemented` adder works on complements, since
    a - b = ~(~a + b). A `merged` one has no wire: the one adder that reads it adds its operands.
    Both are marked `primitive` if that sum of three is built from a vendor's cells.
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
    """The operand times a constant, or times each phase's. Where the operand is `is_bipolar`, -1 or
    +1, that is a choice between two constants; else it is left to the synthesis tool."""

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
    """The operand that each phase's choice indexes; zero for None."""

    choices: tuple[int | None, ...]

    def reads(self, phase: int) -> Sequence[Read]:
        choice = self.choices[phase]
        return [] if choice is None else [Read(self.operands[choice], phase)]


@dataclass(frozen=True, kw_only=True)
class Align(Node):
    """Where a product enters a chain. A chain has no room for pipeline registers, so all of these
    must come straight from registers of one stage. Pipelining sees to that and removes them."""


@dataclass(frozen=True, kw_only=True)
class Register(Node):
    """The operand, a clock later. Given `phases`, it holds its value through the others."""

    phases: Phases | None = None
    clocks = 1

    def reads(self, phase: int) -> Sequence[Read]:
        if self.phases is None:
            return super().reads(phase)
        return [_load(self.operands[0], self.phases, bisect_right(self.phases, phase) - 1)]


@dataclass(frozen=True, kw_only=True)
class Delay(Node):
    """The operand `length` loads ago, each channel's own. It loads as a slot of `phases` ends.

    A reset sets it to `initial` if it `is_state`. Else it is always loaded before it is read.
    """

    phases: Phases
    length: int = 1
    is_state: bool = True
    initial: int = 0

    def reads(self, phase: int) -> Sequence[Read]:
        return [_load(self.operands[0], self.phases, bisect_left(self.phases, phase) - self.length)]


@dataclass(frozen=True, kw_only=True)
class Accumulate(Node):
    """Sums `(operand + carry) << powers[phase]`, from `start` units at each of `firsts`.

    A power is the one before or `rise` more, so in hardware the sum shifts down past an adder of
    `adder_bits`. Only the last phase of a run can be read. `unit` is the operand's `low`.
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
    """The slot of a load, counted from the first of this period."""
    period, which = divmod(index, len(phases))
    return Read(term, phases[which], -period)
