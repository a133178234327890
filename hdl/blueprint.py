"""A specification with its graph, and the figures that are read from that."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from po2synth.hdl.assembly import assemble
from po2synth.hdl.flow import storage
from po2synth.hdl.flow.area import Area, Parts, count_memory, parts_of
from po2synth.hdl.flow.datapath import Datapath, interval_counter_bits
from po2synth.hdl.flow.storage import Memory
from po2synth.hdl.flow.timing import Timing
from po2synth.hdl.mcm.graph import AdderGraph
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.multiples import choose_graph


@dataclass(frozen=True)
class Blueprint(Specification):
    @cached_property
    def datapath(self) -> Datapath:
        return assemble(self)

    @property
    def timing(self) -> Timing:
        """Which input beat causes each output beat, and how many clocks later that leaves."""
        return self.datapath.timing

    @property
    def latency(self) -> int:
        """Clocks from the input beat that completes an output to that output's beat, unstalled.

        Where a beat completes several outputs, it is the first's.
        """
        return self.timing.latency

    @property
    def clocks_per_beat(self) -> int:
        """The clocks that input beats need between them. It can be fewer than were allowed."""
        return self.timing.interval

    @property
    def adders(self) -> int:
        """The adders and subtractors on samples; no `*`, counter or rounding increment counts."""
        return self.datapath.adders * self.lanes

    @property
    def error_bound(self) -> float:
        """The most, in steps, that an output which does not overflow differs from the exact one."""
        return float(self.datapath.error_bound)

    @cached_property
    def adder_graph(self) -> AdderGraph:
        """The graph that the transposed architecture shares among all taps and phases.

        For a cascade it is that of the longest stage.
        """
        stages = (taps for taps, _ in self.stages)
        return choose_graph(self, max(stages, key=len, default=self.taps), self.input.width)

    @property
    def memories(self) -> list[Memory]:
        """Each RAM and ROM, with its `name`, `depth`, `width` and `style`."""
        sections, side_bits = self.datapath.sections, self.tlast + self.tuser_width
        found = []
        for index, section in enumerate(sections):
            own = [storage.table_memory(section, self.target)]
            if side_bits and section.schedule.batched:
                own.append(storage.side_memory(section, side_bits, self.target))
            own += [
                replace(each, name=f"lane{lane}_" * (self.lanes > 1) + each.name)
                for lane in range(self.lanes)
                for each in storage.sample_memories(section, self.target)
            ]
            prefix = f"s{index + 1}_" * (len(sections) > 1)
            found += [replace(each, name=prefix + each.name) for each in own if each]
        return found

    @cached_property
    def area(self) -> Area:
        """An estimate for `target`, with no synthesis run."""
        return Area.of(self._parts, self.target)

    @property
    def _parts(self) -> Parts:
        path, side_bits = self.datapath, self.tlast + self.tuser_width
        parts = Counter({"counter": interval_counter_bits(path.sections, path.timing)})
        for section in path.sections:
            parts += parts_of(section, self.target, self.lanes)
            parts["flip-flop"] += side_bits * (section.stages - 2 * section.schedule.batched)
            if side_bits and section.schedule.batched:
                count_memory(
                    parts, storage.side_memory(section, side_bits, self.target), self.target
                )
        return parts
