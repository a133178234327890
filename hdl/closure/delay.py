"""Estimates a circuit's shortest clock period, by static timing analysis of its netlist.

Every bit of every net gets an arrival time, counted from the clock edge. So two adders in series
take little longer than one: the second starts on the low bits while the first is still carrying.

There is no placement. A net's routing is taken to grow with the square root of the bits that it
drives, as the side of the area that they fill does. Gates count as fractions of a LUT, since
synthesis packs several into one. Inputs are taken to come from registers, and outputs to go to
registers.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.emit.netlist import (
    Assignment,
    Bits,
    ConstantBits,
    Expression,
    Join,
    LogicOperation,
    MemoryArray,
    MemoryWord,
    Multiplexer,
    Net,
    Netlist,
    Repeat,
    sources,
)
from po2synth.hdl.emit.primitives import three_inputs
from po2synth.hdl.targets.family import Delays, TargetFamily

_Times = NDArray[np.float64]
"""When each bit of a value settles, lowest bit first. A constant bit has minus infinity."""

# In LUT4s. A chain of three two-input gates fits in one, and two multiplexers need two.
_GATE, _MULTIPLEXER = 1 / 3, 2 / 3


class SlowestPath(NamedTuple):
    """The critical path.

    `end` names the register, memory or port where it ends. `is_control` is true if it ends at a
    clock enable or a reset.
    """

    period_ns: float
    end: str
    is_control: bool

    @property
    def fmax_mhz(self) -> float:
        return 1000 / self.period_ns


def slowest_path(netlist: Netlist, family: TargetFamily, delays: Delays) -> SlowestPath:
    """The path that sets the clock period, on a part of `family` with these `delays`."""
    return _TimingAnalysis(netlist, family, delays).slowest_path()


class _TimingAnalysis:
    def __init__(self, netlist: Netlist, family: TargetFamily, delays: Delays) -> None:
        self._family, self._delays, self._assignments = family, delays, netlist.assignments
        self._wires = {each.driven: each for each in self._assignments if not each.clocked}
        self._loads: Counter[Net | MemoryArray] = Counter()
        self._arrivals: dict[Net | MemoryArray, _Times] = {}
        for each in self._assignments:
            read = set(sources(each.value)) | set(sources(each.target))
            self._loads.update(dict.fromkeys(read - {each.driven}, each.target.width))
            memory = next((source for source in read if isinstance(source, MemoryArray)), None)
            if each.clocked and memory and memory is not each.driven and self._is_block(memory):
                self._arrivals[each.driven] = np.full(each.target.width, delays.block_ram)

    def slowest_path(self) -> SlowestPath:
        ends = []
        for each in self._assignments:  # in data-flow order, which keeps the recursion shallow
            if each.clocked:
                inputs = self._register_inputs(each, each.value)
                ends += [(time, each.driven.name, is_control) for time, is_control in inputs]
            elif isinstance(net := each.driven, Net):
                settled = float(self._arrival(net).max())
                ends += [(settled, net.name, False)] if net.direction else []
        time, end, is_control = max(ends)
        flip_flops = sum(each.target.width for each in self._assignments if each.clocked)
        # A larger core has more paths, so its worst-routed one is slower.
        overhead = self._delays.register + self._delays.crowding * math.log2(flip_flops + 1)
        return SlowestPath(max(time, 0) + overhead, end, is_control)

    def _register_inputs(
        self, register: Assignment, value: Expression
    ) -> Iterator[tuple[float, bool]]:
        """When each input of a register or RAM settles, and whether it is an enable or a reset."""
        is_wide = register.target.width > 1
        if isinstance(value, Multiplexer) and (
            register.may_keep(value) or isinstance(value.chosen, ConstantBits)
        ):
            pin = self._delays.enable if is_wide else 0
            yield self._latest(value.condition, is_wide) + pin, True
            yield from self._register_inputs(register, value.chosen)
            yield from self._register_inputs(register, value.otherwise)
        elif isinstance(value, MemoryWord) and (
            value == register.target or self._is_block(value.memory)
        ):
            yield self._latest(value.address, is_wide), False
        elif value != register.target:
            to_ram = self._delays.ram_write if isinstance(register.target, MemoryWord) else 0
            yield self._latest(value, is_wide) + to_ram, False

    def _latest(self, value: Expression, is_wide: bool) -> float:
        return float(self._times(value, is_wide).max())

    def _arrival(self, net: Net) -> _Times:
        if net not in self._arrivals:
            wire = self._wires.get(net)
            self._arrivals[net] = self._settled(wire) if wire else np.zeros(net.width)
        return self._arrivals[net]

    def _settled(self, wire: Assignment) -> _Times:
        if three := three_inputs(wire):  # a LUT, and then one carry chain
            inputs = [self._times(each, True) for each in three[:3]]
            return self._sum(np.max(inputs, axis=0) + self._delays.lut)
        return self._times(wire.value, wire.target.width > 1)

    def _times(self, value: Expression, is_wide: bool) -> _Times:
        """The arrival time of each bit of `value`.

        If `is_wide` is false, a single gate reads the value, and gets half the net's routing delay.
        """
        lut = self._delays.lut
        match value:
            case ConstantBits():
                return np.full(value.width, -math.inf)
            case Bits(net, start, width):
                distance = math.sqrt(self._loads[net]) * (1 if is_wide else 0.5)
                routing = self._delays.reach * distance
                return self._arrival(net)[start : start + width] + routing
            case Repeat(bit, width):
                return np.repeat(self._times(bit, is_wide), width)
            case Join(parts):
                return np.concatenate([self._times(part, is_wide) for part in parts])
            case Multiplexer(condition, chosen, otherwise):
                data = np.maximum(self._times(chosen, is_wide), self._times(otherwise, is_wide))
                is_gate = ConstantBits in (type(chosen), type(otherwise))
                select = self._latest(condition, is_wide)
                return np.maximum(data, select) + lut * (_GATE if is_gate else _MULTIPLEXER)
            case MemoryWord(memory, address):
                # A LUT holds 16 rows, and each further level of multiplexers four times as many.
                levels = max(math.log(len(memory.rows), 4) - 1, 1)
                return np.full(value.width, self._latest(address, True) + lut * levels)
            case LogicOperation():
                return self._operation(value, is_wide)

    def _operation(self, operation: LogicOperation, is_wide: bool) -> _Times:
        operator, operands, lut = operation.operator, operation.operands, self._delays.lut
        inputs = [self._times(each, is_wide) for each in operands]
        latest: _Times = np.max(inputs, axis=0)
        if operator == "~":
            return latest
        if operator in ("&", "|", "^"):
            return latest + (lut * _GATE if operation.width > 1 else self._delays.gate)
        if operator in ("+", "-"):
            for index, operand in enumerate(operands):
                is_subtracted = operator == "-" and index == len(operands) - 1
                if _is_inverted(operand) != is_subtracted:
                    latest = np.maximum(latest, inputs[index] + self._delays.inverter)
            return self._sum(latest)
        if operator == "*":
            # A tree of three-to-two compressors adds up the rows.
            levels = math.log(max(min(map(_rows_of, operands)) / 2, 1), 1.5)
            return self._sum(np.maximum.accumulate(latest) + lut * levels)
        if operator[0] in "<>":
            return self._sum(latest)[-1:]
        varying = sum(np.isfinite(times).sum() for times in inputs)
        return np.array([latest.max() + lut * max(math.log(max(varying, 1), 4), _GATE)])

    def _sum(self, inputs: _Times) -> _Times:
        delays, places = self._delays, np.arange(len(inputs))
        if len(inputs) <= self._family.widest_sum_in_luts:
            in_luts: _Times = np.maximum.accumulate(inputs) + delays.lut * (1 + places // 2)
            return in_luts
        ripple = delays.carry * places
        carries: _Times = np.maximum.accumulate(inputs - ripple) + ripple
        return carries + delays.adder

    def _is_block(self, memory: MemoryArray) -> bool:
        rules = self._family.memories
        by_style = rules.ram_attributes if memory.is_written else rules.rom_attributes
        return memory.attributes == by_style.get("block")


def _is_inverted(value: Expression) -> bool:
    if isinstance(value, Join):
        return _is_inverted(
            max(value.parts, key=lambda part: not isinstance(part, Repeat) and part.width)
        )
    return isinstance(value, LogicOperation) and value.operator == "~"


def _rows_of(factor: Expression) -> int:
    """The partial products that a factor makes."""
    return factor.value.bit_count() if isinstance(factor, ConstantBits) else factor.width
