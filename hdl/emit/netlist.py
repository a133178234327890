"""A circuit in no language: nets, and expressions whose widths are all explicit.

Nothing is ever extended or cut silently, so a printer need not know its language's rules for that.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Attributes = Mapping[str, str | int]


@dataclass(eq=False, slots=True)
class Net:
    """`signed` tells a reader how to take the bits; no expression's value depends on it."""

    name: str
    width: int
    signed: bool = False
    direction: Literal["input", "output"] | None = None
    attributes: Attributes = field(default_factory=dict)

    @property
    def bits(self) -> Bits:
        return Bits(self, 0, self.width)


@dataclass(eq=False, slots=True)
class Memory:
    """`rows` are the contents at power-up."""

    name: str
    width: int
    rows: Sequence[int]
    attributes: Attributes
    is_written: bool


@dataclass(frozen=True, slots=True)
class Constant:
    value: int
    width: int


@dataclass(frozen=True, slots=True)
class Bits:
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
    bit: Expression
    width: int


@dataclass(frozen=True, slots=True)
class Join:
    """`parts` run from the lowest bits to the highest."""

    parts: tuple[Expression, ...]
    width: int


@dataclass(frozen=True, slots=True)
class Operation:
    """Operands are equally wide, and so is the result unless it is a comparison or a reduction.

    `operator` is spelled as in Amaranth. `signed` is set only for a product or an ordering.
    """

    operator: str
    operands: tuple[Expression, ...]
    width: int
    signed: bool = False


@dataclass(frozen=True, slots=True)
class Choice:
    condition: Expression
    chosen: Expression
    otherwise: Expression
    width: int


@dataclass(frozen=True, slots=True)
class Row:
    memory: Memory
    address: Expression
    width: int


Expression = Constant | Bits | Repeat | Join | Operation | Choice | Row


@dataclass(frozen=True, slots=True)
class Assignment:
    """Continuous, or else at each clock. There, a choice of `target` itself keeps its value."""

    target: Bits | Row
    value: Expression
    clocked: bool = False
    initial: int | None = None

    @property
    def driven(self) -> Net | Memory:
        return self.target.net if isinstance(self.target, Bits) else self.target.memory

    def may_keep(self, value: Expression) -> bool:
        """Whether `value` leaves the target as it is in some case."""
        if isinstance(value, Choice):
            return self.may_keep(value.chosen) or self.may_keep(value.otherwise)
        return value == self.target

    def cases(self, value: Expression) -> Iterator[tuple[Expression | None, Expression]]:
        """`value` as the arms of an `if`, less a last one that changes nothing."""
        while isinstance(value, Choice):
            if value.chosen == self.target:
                yield invert(value.condition), value.otherwise
                return
            yield value.condition, value.chosen
            value = value.otherwise
        if value != self.target:
            yield None, value


@dataclass(frozen=True)
class Section:
    title: str
    assignments: Sequence[Assignment]


@dataclass(frozen=True)
class Netlist:
    """The first two ports are the clock and the reset."""

    name: str
    ports: Sequence[Net]
    sections: Sequence[Section]


def constant(value: int, width: int) -> Constant:
    return Constant(value & (1 << width) - 1, width)


def invert(value: Expression) -> Expression:
    match value:
        case Constant():
            return constant(~value.value, value.width)
        case Operation("~", (operand,)):
            return operand
    return Operation("~", (value,), value.width)


def choose(condition: Expression, chosen: Expression, otherwise: Expression) -> Expression:
    if isinstance(condition, Constant):
        return chosen if condition.value else otherwise
    if chosen == otherwise:
        return chosen
    return Choice(condition, chosen, otherwise, chosen.width)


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
    return merged[0] if merged else Constant(0, 0)


def repeat(bit: Expression, count: int) -> Expression:
    if isinstance(bit, Constant) or not count:
        return constant(-1 if bit == Constant(1, 1) else 0, count)
    return Repeat(bit, count) if count > 1 else bit


def _merged(low: Expression, high: Expression) -> Expression | None:
    width = low.width + high.width
    match low, high:
        case Constant(below), Constant(above):
            return Constant(below | above << low.width, width)
        case Bits(net, start), Bits(other, above) if net is other and above == start + low.width:
            return Bits(net, start, width)
    bit, other_bit = (part.bit if isinstance(part, Repeat) else part for part in (low, high))
    return Repeat(bit, width) if bit.width == 1 and bit == other_bit else None


def sources(value: Expression) -> Iterator[Net | Memory]:
    """What `value` reads, in reading order and with repeats."""
    inner: Sequence[Expression] = ()
    match value:
        case Bits():
            yield value.net
        case Row():
            yield value.memory
            inner = [value.address]
        case Repeat():
            inner = [value.bit]
        case Join():
            inner = value.parts[::-1]
        case Operation():
            inner = value.operands
        case Choice():
            inner = [value.condition, value.chosen, value.otherwise]
    for part in inner:
        yield from sources(part)
