"""How the hardware gets the values that change from slot to slot: addresses, digits and controls.

Each such value is a *column*, with an entry for every phase. Stored plainly, the columns would
fill a ROM as deep as the period. Most are far more regular, and cost less:

- A column that repeats within the period is stored once, and has a counter of its own.
- A column that counts up or down, as an address does, is not stored at all.
- A bit that is constant, equals another, or is the AND of two others is not stored either.
- The bits that remain go in block RAM or in logic, whichever is cheaper.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from po2synth.hdl.flow import storage
from po2synth.hdl.flow.memory import Memory, Parts, price_of
from po2synth.hdl.flow.nodes import (
    Accumulate,
    Constant,
    Digit,
    HistoryRead,
    Node,
    PartialProduct,
    Phases,
    Product,
    Register,
)
from po2synth.hdl.flow.section import Section
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.targets.family import TargetFamily

Column = tuple[int, ...]
Plane = bytes
"""One bit of a column, as a 0 or a 1 for each of its rows."""

# About where comparators start to take more LUTs than one bit of ROM. It is an estimate.
_MOST_PHASES_COMPARED = 8
_FEWEST_ROWS_COUNTED = 17  # up to 16 rows, one LUT holds a bit, and no counter is cheaper
# A ROM in logic is several LUTs deep, and every address bit must reach most of them. So it is
# chosen only where it takes less than half the cells that the block RAM is worth. The factor is a
# rule of thumb.
_LOGIC_PENALTY = 2


class Ramp(NamedTuple):
    """A column whose row n is `start + sign * (n << shift)`."""

    start: int
    sign: int
    shift: int


class Rom(NamedTuple):
    """Bit i of each word is from `planes[i]`. Its address counts the slots, modulo its depth."""

    memory: Memory
    planes: Sequence[Plane]


@dataclass(frozen=True)
class RomPlan:
    """How each of a section's columns is produced.

    Attributes
    ----------
    short
        Each column that varies, mapped to its shortest repeating part.
    ramps
        The short columns that a counter gives. The others are split into planes, one for each bit.
    products
        The planes that are the AND of two others.
    roms
        The ROMs that hold the remaining planes, except those that are constant.
    """

    short: dict[Column, Column]
    ramps: dict[Column, Ramp]
    products: dict[Plane, tuple[Plane, Plane]]
    roms: list[Rom]

    @property
    def periods(self) -> set[int]:
        return set(map(len, self.short.values()))


def columns_of(section: Section, node: Node) -> dict[str, Column]:
    """What a node looks up in each slot."""
    phases = range(section.schedule.period)
    match node:
        case HistoryRead(positions=positions):
            words, count = storage.words_of(section, node), len(section.input_words)
            return {
                "step": storage.history_steps(section, node),
                "word": tuple(0 if at is None else words.index(at % count) for at in positions),
                "idle": tuple(int(at is None) for at in positions),
                "negate": tuple(int(phase in node.negate) for phase in phases),
            }
        case Digit(offset=offset) if offset:
            return {"flip": tuple(int(phase == phases[-1]) for phase in phases)}
        case Accumulate(powers=powers):
            firsts = set(node.firsts)
            return {
                "first": tuple(int(phase in firsts) for phase in phases),
                "shift": tuple(int(powers[phase] != powers[phase - 1]) for phase in phases),
                "carry": tuple(int(phase in node.carries) for phase in phases),
            }
        case Constant(values=values):
            return {"value": tuple(value >> node.low for value in values)}
        case PartialProduct():
            return {"digit": tuple(node.factor(phase) % 4 for phase in phases)}
        case Product():
            return {"factor": tuple(map(node.factor, phases))}
    return {}


def mark_columns(section: Section) -> dict[Phases, Column]:
    """One-bit columns that flag sets of phases which are too large to decode with comparators.

    A ROM's output comes a clock late, so the flag is stored in the row of the slot before. A
    flagged phase therefore cannot be the first of a segment.
    """
    schedule = section.schedule
    loads = (node.phases for node in section.nodes if isinstance(node, Register) and node.phases)
    return {
        phases: tuple(int(phase + 1 in marked) for phase in range(schedule.period))
        for phases in (schedule.run_ends, schedule.segment_ends, schedule.emits, *loads)
        if len(marked := set(phases)) > _MOST_PHASES_COMPARED and marked.isdisjoint(schedule.starts)
    }


def planes_of(column: Column) -> list[Plane]:
    """A column's bit planes, LSB first; in two's complement if any entry is negative."""
    bounds = Range(min(column), max(column))
    bits = bounds.width - (bounds.min >= 0)
    return [bytes(value >> bit & 1 for value in column) for bit in range(bits)]


def varies(rows: Sequence[int]) -> bool:
    return rows.count(rows[0]) < len(rows)


def rom_plan(section: Section, family: TargetFamily) -> RomPlan:
    columns = [each for node in section.nodes for each in columns_of(section, node).values()]
    columns += mark_columns(section).values()
    short = {each: _shortest(section, each) for each in dict.fromkeys(columns) if varies(each)}
    ramps = {each: ramp for each in short.values() if (ramp := _ramp(each))}
    stored = [planes_of(each) for each in dict.fromkeys(short.values()) if each not in ramps]
    products = _products(stored)
    by_depth: defaultdict[int, list[Plane]] = defaultdict(list)
    for plane in dict.fromkeys(plane for planes in stored for plane in planes):
        if varies(plane) and plane not in products:
            by_depth[len(plane)].append(plane)
    roms = [rom for planes in by_depth.values() for rom in _cheapest_roms(section, planes, family)]
    return RomPlan(short, ramps, products, roms)


def logic_parts(plane: Plane, family: TargetFamily) -> Parts:
    """A ROM in logic has a LUT for each stretch of rows, and a tree of multiplexers after those.

    Synthesis shares the stretches that are equal, and drops those that are constant.
    """
    rows, parts = family.memories.rom_rows_per_lut, Counter({"table bit": 1, "packed flip-flop": 1})
    kind = "table stretch"
    while rows < len(plane):
        stretches = {plane[at : at + rows] for at in range(0, len(plane), rows)}
        parts[kind] += sum(map(varies, stretches))
        rows, kind = 2 * rows, "table multiplexer"
    return parts


def _shortest(section: Section, column: Column) -> Column:
    """The shortest part of a column that repeats, if storing only that part pays.

    With several channels each segment is repeated, so the part's length must divide that of every
    segment.
    """
    schedule = section.schedule
    whole = math.gcd(*schedule.segments) if schedule.channels > 1 else schedule.period
    for period in range(2, whole + 1):
        # A period that is a power of two needs no counter: the phase's low bits count it.
        is_worth_it = len(column) >= 2 * _FEWEST_ROWS_COUNTED or period.bit_count() == 1
        if whole % period == 0 and is_worth_it and column[period:] == column[:-period]:
            return column[:period]
    return column


def _ramp(column: Column) -> Ramp | None:
    start, step = column[0], column[1] - column[0]
    if len(column) < _FEWEST_ROWS_COUNTED or step.bit_count() != 1:
        return None
    if column != tuple(range(start, start + step * len(column), step)):
        return None
    return Ramp(start, 1 if step > 0 else -1, step.bit_length() - 1)


def _products(columns: Sequence[Sequence[Plane]]) -> dict[Plane, tuple[Plane, Plane]]:
    """The AND of each two-bit column's planes. For a radix-4 digit, that says that it is -1."""
    pairs = [(planes[0], planes[1]) for planes in columns if len(planes) == 2]
    factors = {plane for pair in pairs for plane in pair}
    products = {bytes(a & b for a, b in zip(*pair, strict=True)): pair for pair in pairs}
    return {plane: pair for plane, pair in products.items() if plane not in factors}


def _cheapest_roms(section: Section, planes: list[Plane], family: TargetFamily) -> Iterator[Rom]:
    """Splits planes of one depth between block RAM and logic, at the lowest price."""
    depth, ram_price = len(planes[0]), section.ram_price
    in_logic = {plane: price_of(logic_parts(plane, family), family, 0) for plane in planes}
    planes.sort(key=in_logic.__getitem__, reverse=True)

    def price(count: int) -> float:
        block = Memory("", depth, count, "block").parts(family) if count else Counter()
        rest = sum(map(in_logic.__getitem__, planes[count:]))
        return price_of(block, family, ram_price) + _LOGIC_PENALTY * rest

    count = min(range(len(planes) + 1), key=price) if family.memories.block_shapes else 0
    name = "schedule" if depth == section.schedule.period else f"every{depth}"
    if count:
        yield Rom(Memory(f"{name}_rom", depth, count, "block"), planes[:count])
    if rest := planes[count:]:
        yield Rom(
            Memory(f"{name}_logic_rom" if count else f"{name}_rom", depth, len(rest), "logic"), rest
        )
