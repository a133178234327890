"""The value that describes a family of chips. The rest of po2synth asks it, and never its name."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

MemoryStyle = Literal["block", "distributed", "registers", "logic"]
"""Block RAM, RAM in LUTs, flip-flops, or (for a ROM) plain logic."""
HdlAttributes = Mapping[str, str | int]
RamShapes = Sequence[tuple[int, int]]
"""Each depth and width that one RAM can be configured to."""
CellWeights = Mapping[str, int]
"""What each cell counts as, by the start of its type's name in Yosys."""

RAM_OF_18_KBIT: RamShapes = [(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)]


@dataclass(frozen=True, kw_only=True)
class MemoryRules:
    """Which memories a family has, and how the text asks for each.

    A ROM of more than `deepest_rom_in_logic` rows goes in block RAM. One LUT holds
    `rom_rows_per_lut` rows of one of a ROM's bits. The attributes are those of a RAM, or of a ROM,
    of each style.
    """

    block_shapes: RamShapes = ()
    lut_shapes: RamShapes = ()
    deepest_rom_in_logic: float
    rom_rows_per_lut: int
    ram_attributes: Mapping[MemoryStyle, HdlAttributes] = field(default_factory=dict)
    rom_attributes: Mapping[MemoryStyle, HdlAttributes] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Delays:
    """The delay model of hdl/closure/delay.py, in nanoseconds, with usual routing included."""

    register: float  # from the clock to an output, and the set-up time
    lut: float  # one level of logic
    gate: float  # a two-input gate on single bits, which synthesis may or may not merge
    adder: float  # into a carry chain and out of it
    carry: float  # along a carry chain, for each bit
    inverter: float = 0  # before an adder's inverted operand
    enable: float  # to a word's clock enable or reset
    ram_write: float = 0  # to a RAM's data input
    block_ram: float = 0  # what its output takes longer than a register's
    reach: float  # along a net, times the square root of the bits that it drives
    crowding: float  # for each doubling of the number of flip-flops
    is_fitted: bool = True  # to placed and routed cores


class SpeedGrade(NamedTuple):
    """`code` is nextpnr's name for it. `slowness` is its delays over the usual grade's."""

    code: str
    slowness: float = 1


@dataclass(frozen=True)
class Device:
    """A part, with the capacities of its data sheet. `rams` counts as `synth` does.

    `slowness` is its delays over those of the family's delay model. The first of `speed_grades`
    is the usual one, and `{grade}` in `placer_options` stands for a grade's code.

    A core with more port bits than `pins` is placed in a harness; with None, nextpnr places it
    with no pins at all. Where nextpnr will not choose pins itself, every core is in a harness, and
    `pin_constraints` is the text of the file that fixes its three pins.
    """

    name: str
    title: str
    cells: int
    flip_flops: int
    rams: int
    placer_options: str = field(default="", kw_only=True)
    synthesis_options: str = field(default="", kw_only=True)
    pins: int | None = field(default=None, kw_only=True)
    pin_constraints: str = field(default="", kw_only=True)
    slowness: float = field(default=1, kw_only=True)
    speed_grades: Mapping[int, SpeedGrade] = field(default_factory=dict, kw_only=True)

    def grade(self, number: int | None) -> SpeedGrade:
        """That speed grade, or with None the usual one."""
        if number is None:
            return next(iter(self.speed_grades.values()), SpeedGrade(""))
        return self.speed_grades[number]

    def shares(self, cells: int, flip_flops: int, rams: int) -> dict[str, float]:
        """The fraction of each resource that a core of this size takes."""
        return {
            "cells": cells / self.cells,
            "flip_flops": flip_flops / self.flip_flops,
            "rams": rams / self.rams,
        }

    def shares_in_words(self, cells: int, flip_flops: int, rams: int) -> str:
        """Such as "iCE40 HX1K: 52% of 1280 cells, 40% of 1280 flip-flops, 0 of 16 block RAMs"."""
        shares = self.shares(cells, flip_flops, rams)
        return (
            f"{self.title}: {_percent(shares['cells'])} of {self.cells} cells, "
            f"{_percent(shares['flip_flops'])} of {self.flip_flops} flip-flops, "
            f"{rams} of {self.rams} block RAMs"
        )

    def shortages(self, cells: int, flip_flops: int, rams: int) -> str:
        """What it has too few of, such as "20 block RAMs where there are 16"; else nothing."""
        resources = {
            "cells": (cells, self.cells),
            "flip-flops": (flip_flops, self.flip_flops),
            "block RAMs": (rams, self.rams),
        }
        return ", and ".join(
            f"{needed} {name} where there are {capacity}"
            for name, (needed, capacity) in resources.items()
            if needed > capacity
        )


def _percent(share: float) -> str:
    return f"{share:.1%}" if share < 0.1 else f"{share:.0%}"


@dataclass(frozen=True, kw_only=True)
class FpgaTools:
    """How Yosys and nextpnr are run, and how their cells are counted.

    `synthesis` is the Yosys command, and `no_pads` its option for a module that is not the chip's
    top level. Logic cells are nextpnr's count of `packed_cell`, or without a `placer` Yosys's count
    of `luts`. `repair` edits Yosys's JSON netlist in place, before nextpnr reads it. In
    `constraints_option`, `{file}` stands for the file of a device's `pin_constraints`.
    """

    synthesis: str
    no_pads: str = ""
    flip_flops: CellWeights
    rams: CellWeights
    lut_rams: CellWeights = field(default_factory=dict)
    luts: CellWeights = field(default_factory=dict)
    placer: str | None = None
    packed_cell: str = ""
    constraints_option: str = ""
    repair: Callable[[Any], None] = lambda netlist: None


@dataclass(frozen=True, kw_only=True)
class AsicTools:
    """How Yosys makes gates: its `synthesis` command, then ABC's scripts, with commas for spaces.

    `buffering` follows `mapping` when the gates are those of a library.
    """

    synthesis: str
    mapping: str
    buffering: str


@dataclass(frozen=True, kw_only=True, eq=False)
class TargetFamily:
    """Everything that po2synth knows of one value of `--target`.

    `prices` gives the cells that each part of a circuit takes; hdl/flow/area.py counts the parts.
    A sum of up to `widest_sum_in_luts` bits gets no carry chain from Yosys. If adders do not
    `subtract_for_free`, an inverted operand costs a row of LUTs, which some passes then avoid.
    A family `prefers_few_registers` if the direct form is often its smallest, and so is always
    tried. One that `adds_three_inputs` gets such sums as one expression, and `primitives` names
    the cells that `--primitives` then builds them of.

    `synth` uses the first of `devices` unless it is told otherwise.
    """

    name: str
    title: str
    cell_name: str
    prices: Mapping[str, float]
    widest_sum_in_luts: int
    subtract_for_free: bool = True
    has_initial_values: bool = True
    prefers_few_registers: bool = False
    adds_three_inputs: bool = False
    primitives: Sequence[str] = ()
    memories: MemoryRules
    delays: Delays
    devices: Sequence[Device] = ()
    tools: FpgaTools | AsicTools

    @property
    def flip_flops_take_cells(self) -> bool:
        """Whether a register with no logic before it adds to the count of cells."""
        return self.prices["flip-flop"] > 0
