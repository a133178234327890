"""The netlist that the Verilog and VHDL printers share: nets, memories and expressions.

Every expression states its width, and nothing is extended or truncated implicitly. So a printer
need not know its language's rules for that.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Attributes = Mapping[str, str | int]


@dataclass(eq=False, slots=True)
class Net:
    """A wire, register or port. `signed` affects only its declaration, never a value.

    One that `is_primitive` is driven by a vendor's cells: see primitives.py.
    """

    name: str
    width: int
    signed: bool = False
    direction: Literal["input", "output"] | None = None
    attributes: Attributes = field(default_factory=dict)
    is_primitive: bool = False

    @property
    def bits(self) -> Bits:
        return Bits(self, 0, self.width)


@dataclass(eq=False, slots=True)
class MemoryArray:
    """A RAM if it `is_written`, else a ROM. `rows` are its contents at power-up."""

    name: str
    width: int
    rows: Sequence[int]
    attributes: Attributes
    is_written: bool


@dataclass(frozen=True, slots=True)
class ConstantBits:
    """A literal. `value` is its bit pattern, and so is never negative."""

    value: int
    width: int


@dataclass(frozen=True, slots=True)
class Bits:
    """A slice of a net: `width` bits, from bit `start` up."""

    net: Net
    start: int
    width: int

    @property
    def is_whole(self) -> bool:
        return self.width == self.net.width

    @property
    def top(self) -> Bits:
        return Bits(self.net, self.start + self.width - 1, 1)


@dataclass(frozen=True, slots=True)
class Repeat:
    """One bit, `width` times over, as in a sign extension."""

    bit: Expression
    width: int


@dataclass(frozen=True, slots=True)
class Join:
    """A concatenation. `parts` run from the lowest bits to the highest."""

    parts: tuple[Expression, ...]
    width: int


@dataclass(frozen=True, slots=True)
class LogicOperation:
    """An arithmetic or bitwise operator, a comparison or a reduction.

    The operands are equally wide, and so is the result unless it is a comparison or a reduction.
    `operator` is spelled as in Amaranth. `signed` is set only for a product or an ordering.
    """

    operator: str
    operands: tuple[Expression, ...]
    width: int
    signed: bool = False


@dataclass(frozen=True, slots=True)
class Multiplexer:
    """`condition ? chosen : otherwise`."""

    condition: Expression
    chosen: Expression
    otherwise: Expression
    width: int


@dataclass(frozen=True, slots=True)
class MemoryWord:
    """`memory[address]`."""

    memory: MemoryArray
    address: Expression
    width: int


Expression = ConstantBits | Bits | Repeat | Join | LogicOperation | Multiplexer | MemoryWord


@dataclass(frozen=True, slots=True)
class Assignment:
    """Drives `target` continuously or, if `clocked`, at each rising edge.

    A clock enable is a multiplexer that has `target` itself as one input. `initial` is a
    register's value at power-up.
    """

    target: Bits | MemoryWord
    value: Expression
    clocked: bool = False
    initial: int | None = None

    @property
    def driven(self) -> Net | MemoryArray:
        return self.target.net if isinstance(self.target, Bits) else self.target.memory

    def may_keep(self, value: Expression) -> bool:
        """Whether `value` leaves the target as it is in some case."""
        if isinstance(value, Multiplexer):
            return self.may_keep(value.chosen) or self.may_keep(value.otherwise)
        return value == self.target

    def cases(self, value: Expression) -> Iterator[tuple[Expression | None, Expression]]:
        """`value` as the arms of `if ... else if`. None is the condition of a final `else`."""
        while isinstance(value, Multiplexer):
            if value.chosen == self.target:
                yield invert(value.condition), value.otherwise
                return
            yield value.condition, value.chosen
            value = value.otherwise
        if value != self.target:
            yield None, value


@dataclass(frozen=True)
class CodeBlock:
    """Assignments that are printed together, under a comment with the `title`."""

    title: str
    assignments: Sequence[Assignment]


@dataclass(frozen=True)
class Netlist:
    """One flat module. Its first two ports are the clock and the reset.

    Unless it `has_initial_values`, registers and RAMs are unknown at power-up.
    """

    name: str
    ports: Sequence[Net]
    blocks: Sequence[CodeBlock]
    has_initial_values: bool = True

    @property
    def assignments(self) -> list[Assignment]:
        return [each for block in self.blocks for each in block.assignments]


def constant(value: int, width: int) -> ConstantBits:
    return ConstantBits(value & (1 << width) - 1, width)


def invert(value: Expression) -> Expression:
    match value:
        case ConstantBits():
            return constant(~value.value, value.width)
        case LogicOperation("~", (operand,)):
            return operand
    return LogicOperation("~", (value,), value.width)


def choose(condition: Expression, chosen: Expression, otherwise: Expression) -> Expression:
    if isinstance(condition, ConstantBits):
        return chosen if condition.value else otherwise
    if chosen == otherwise:
        return chosen
    return Multiplexer(condition, chosen, otherwise, chosen.width)


def join(parts: Iterable[Expression]) -> Expression:
    """The parts side by side, lowest first, with neighbours merged where they can be."""
    merged: list[Expression] = []
    for whole in parts:
        for part in whole.parts if isinstance(whole, Join) else [whole]:
            if merged and (both := _merged(merged[-1], part)):
                merged[-1] = both
            elif part.width:
                merged.append(part)
    if len(merged) > 1:
        return Join(tuple(merged), sum(part.width for part in merged))
    return merged[0] if merged else ConstantBits(0, 0)


def repeat(bit: Expression, count: int) -> Expression:
    if isinstance(bit, ConstantBits) or not count:
        return constant(-1 if bit == ConstantBits(1, 1) else 0, count)
    return Repeat(bit, count) if count > 1 else bit


def _merged(low: Expression, high: Expression) -> Expression | None:
    width = low.width + high.width
    match low, high:
        case ConstantBits(below), ConstantBits(above):
            return ConstantBits(below | above << low.width, width)
        case Bits(net, start), Bits(other, above) if net is other and above == start + low.width:
            return Bits(net, start, width)
    bit, other_bit = (part.bit if isinstance(part, Repeat) else part for part in (low, high))
    return Repeat(bit, width) if bit.width == 1 and bit == other_bit else None


def sources(value: Expression) -> Iterator[Net | MemoryArray]:
    """The nets and memories that `value` reads, from left to right and with repeats."""
    inner: Sequence[Expression] = ()
    match value:
        case Bits():
            yield value.net
        case MemoryWord():
            yield value.memory
            inner = [value.address]
        case Repeat():
            inner = [value.bit]
        case Join():
            inner = value.parts[::-1]
        case LogicOperation():
            inner = value.operands
        case Multiplexer():
            inner = [value.condition, value.chosen, value.otherwise]
    for part in inner:
        yield from sources(part)
