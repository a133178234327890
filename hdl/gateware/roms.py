"""The ROMs and counters that give a section its addresses, digits and controls, slot by slot."""

from amaranth.hdl import Cat, Const, Shape, Value

from po2synth.hdl.flow.roms import Column, Plane, Ramp, mark_columns, planes_of, rom_plan, varies
from po2synth.hdl.flow.section import Section
from po2synth.hdl.gateware.circuit import Circuit
from po2synth.hdl.gateware.control import Sequencer


class ScheduleRoms:
    """Builds a section's `RomPlan`. A slot's values come out in stage 1, and registers take them
    on to the stages that want them later."""

    def __init__(self, circuit: Circuit, section: Section, slots: Sequencer) -> None:
        self._circuit, self._section, self._slots = circuit, section, slots
        self._plan = rom_plan(section, circuit.family)
        self._counters: dict[int, Value] = {}
        self._bits: dict[tuple[Plane, int], Value] = {}
        self._values: dict[tuple[Column, int], Value] = {}
        if self._plan.short:
            circuit.begin("Schedule: the values of each slot")
        for memory, planes in self._plan.roms:
            rows = zip(*planes, strict=True)
            words = [sum(bit << place for place, bit in enumerate(row)) for row in rows]
            address = self._counter(memory.depth)
            word = circuit.read(circuit.memory(memory, words), address, circuit.advance)
            self._bits |= {(plane, 1): word[place] for place, plane in enumerate(planes)}
        for phases, column in mark_columns(section).items():
            slots.announce(phases, self.look_up(f"before{phases[0]}", column, 1))

    def look_up(self, name: str, column: Column, stage: int) -> Value:
        """The column's entry for the slot that is in `stage`."""
        if column not in self._plan.short:
            return Const(column[0])
        short = self._plan.short[column]
        if (short, stage) not in self._values:
            self._values[short, stage] = self._value(name, short, stage)
        return self._values[short, stage]

    def _value(self, name: str, column: Column, stage: int) -> Value:
        if ramp := self._plan.ramps.get(column):
            value = self._ramp(column, ramp)
            for later in range(1, stage + 1):
                value = self._circuit.later(f"{name}_s{later}", value)
            return value
        bits = Cat(self._planes(name, planes_of(column), stage))
        return self._circuit.wire(name, bits.as_signed() if min(column) < 0 else bits)

    def _planes(self, name: str, planes: list[Plane], stage: int) -> list[Value]:
        """The bits in that stage. One register takes all those that no other column has there."""
        new = [
            each
            for each in dict.fromkeys(planes)
            if varies(each) and (each, stage) not in self._bits
        ]
        if stage == 1:
            for plane in new:
                a, b = self._planes(name, list(self._plan.products[plane]), 1)
                self._bits[plane, 1] = a & b
        elif new:
            register = self._circuit.later(
                f"{name}_s{stage}", Cat(self._planes(name, new, stage - 1))
            )
            self._bits |= {(plane, stage): register[at] for at, plane in enumerate(new)}
        return [self._bits[each, stage] if varies(each) else Const(each[0], 1) for each in planes]

    def _ramp(self, column: Column, ramp: Ramp) -> Value:
        offset = self._counter(len(column)).shift_left(ramp.shift)
        shape = Shape.cast(range(min(0, *column), max(column) + 1))
        bits = (ramp.start + offset if ramp.sign > 0 else ramp.start - offset)[: shape.width]
        return bits.as_signed() if shape.signed else bits

    def _counter(self, period: int) -> Value:
        """The phase modulo `period`, in stage 0."""
        circuit, phase = self._circuit, self._slots.phase(0)
        if period == self._section.schedule.period or period.bit_count() == 1:
            return phase[: (period - 1).bit_length()]
        if period not in self._counters:
            self._counters[period] = circuit.counter(f"phase_mod{period}", period)
            circuit.count(self._counters[period], period, self._slots.enable(0, None))
        return self._counters[period]
