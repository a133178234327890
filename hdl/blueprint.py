"""A specification with its graph, and the figures that are read from that."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from po2synth.hdl.assembly.assemble import assemble
from po2synth.hdl.flow.area import Area
from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.flow.storage import Memory
from po2synth.hdl.flow.timing import Timing
from po2synth.hdl.mcm.graph import AdderGraph
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.multiples import main_adder_graph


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
        return main_adder_graph(self)

    @property
    def memories(self) -> list[Memory]:
        """Each RAM and ROM, with its `name`, `depth`, `width` and `style`."""
        return self.datapath.memories

    @cached_property
    def area(self) -> Area:
        """An estimate for `target`, with no synthesis run."""
        return self.datapath.area
