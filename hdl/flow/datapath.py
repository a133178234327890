"""A core's whole graph, and the figures that are read from it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Protocol

from po2synth.hdl.flow import roms, storage
from po2synth.hdl.flow.area import Area, parts_of
from po2synth.hdl.flow.check import lanes_of
from po2synth.hdl.flow.memory import Memory, Parts
from po2synth.hdl.flow.nodes import Register
from po2synth.hdl.flow.section import Section
from po2synth.hdl.flow.timing import Timing
from po2synth.hdl.spec.specification import Specification


@dataclass(frozen=True)
class Datapath:
    """The checked sections of a core, in the order that data flows.

    `error_bound` is the most, in LSBs, by which an output differs from the exact value.
    """

    spec: Specification
    sections: tuple[Section, ...]
    timing: Timing
    error_bound: Fraction

    @property
    def copies(self) -> int:
        """How often the hardware has these sections: once a lane, unless lanes share them."""
        return self.spec.lanes // lanes_of(self.sections, self.spec)

    @property
    def adders(self) -> int:
        """The adders in one copy of the sections."""
        return sum(section.adders for section in self.sections)

    @property
    def stages(self) -> int:
        """Clocks from the input register to the output."""
        return self.timing.latency - 1

    @property
    def is_time_shared(self) -> bool:
        """Whether any section takes several clocks for one sum."""
        return any(section.is_time_shared for section in self.sections)

    @property
    def has_interval_counter(self) -> bool:
        return interval_counter_bits(self.sections, self.timing) > 0

    @cached_property
    def parts(self) -> Parts:
        """What the area estimate counts, in all lanes."""
        own = [parts_of(section, self.spec.family, self.copies) for section in self.sections]
        return all_parts(self.sections, self.timing, [*own, self._stream_parts])

    @cached_property
    def area(self) -> Area:
        return Area.of(self.parts, self.spec.family, self.spec.ram_price)

    @property
    def memories(self) -> list[Memory]:
        """Every RAM and ROM, named as in the text."""
        spec, found = self.spec, []
        for index, section in enumerate(self.sections):
            own = [self._side_memory(section)]
            own += [rom.memory for rom in roms.rom_plan(section, spec.family).roms]
            for lane in range(self.copies):
                prefix = f"lane{lane}_" if self.copies > 1 else ""
                memories = storage.sample_memories(section, spec.family)
                own += [replace(each, name=prefix + each.name) for each in memories]
            prefix = f"s{index + 1}_" if len(self.sections) > 1 else ""
            found += [replace(each, name=prefix + each.name) for each in own if each]
        return found

    @property
    def _stream_parts(self) -> Parts:
        """The parts that the side bands, the stall and a skid buffer take."""
        parts: Parts = Counter()
        nodes = (node for section in self.sections for node in section.nodes if self.spec.ready)
        stalled = (node.bits for node in nodes if isinstance(node, Register) and not node.phases)
        parts["enabled bit"] += sum(stalled) * self.copies
        if self.spec.pipelining.registers_ready:
            output = self.spec.output
            bits = output.width * len(output.fields) + self.spec.side_band_bits
            parts.update({"flip-flop": bits, "multiplexer": bits})
        for section in self.sections:
            in_registers = section.stages - (2 if section.schedule.batched else 0)
            parts["flip-flop"] += self.spec.side_band_bits * in_registers
            if memory := self._side_memory(section):
                parts.update(memory.parts(self.spec.family))
        return parts

    def _side_memory(self, section: Section) -> Memory | None:
        if not (self.spec.side_band_bits and section.schedule.batched):
            return None
        return storage.side_memory(section, self.spec.side_band_bits, self.spec.family)


class HasDatapath(Protocol):
    """A `Core`, as the code that turns it into hardware and text sees it."""

    @property
    def datapath(self) -> Datapath: ...


def all_parts(sections: Sequence[Section], timing: Timing, parts: Sequence[Parts]) -> Parts:
    """The sum of these parts, and the counter that their sections share."""
    counter: Parts = Counter(counter=interval_counter_bits(sections, timing))
    return sum(parts, counter)


def interval_counter_bits(sections: Sequence[Section], timing: Timing) -> int:
    """The width of the counter that keeps input beats `timing.interval` clocks apart.

    A lone section that starts work as each beat comes needs none: it can say when it is busy.
    """
    first, *later = sections
    is_counted = timing.interval > 1 and (first.schedule.batched or bool(later))
    return timing.interval.bit_length() if is_counted else 0
