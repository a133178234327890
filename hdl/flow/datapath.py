"""A core's whole graph, and the figures that are read from it."""

from dataclasses import dataclass
from fractions import Fraction

from po2synth.hdl.flow.nodes import Accumulate
from po2synth.hdl.flow.section import Section
from po2synth.hdl.flow.timing import Timing


@dataclass(frozen=True)
class Datapath:
    """The checked sections of one lane, in the order that data flows."""

    sections: tuple[Section, ...]
    timing: Timing
    error_bound: Fraction

    @property
    def adders(self) -> int:
        return sum(section.adders for section in self.sections)

    @property
    def stages(self) -> int:
        """Clocks from the input register to the output."""
        return self.timing.latency - 1

    @property
    def is_time_shared(self) -> bool:
        """Whether a section works through a schedule of terms."""
        return any(isinstance(node, Accumulate) for each in self.sections for node in each.nodes)

    @property
    def has_interval_counter(self) -> bool:
        return interval_counter_bits(self.sections, self.timing) > 0


def interval_counter_bits(sections: tuple[Section, ...], timing: Timing) -> int:
    """Of the counter that keeps input beats apart. A lone section can say when it is busy."""
    first, *later = sections
    is_counted = timing.interval > 1 and (first.schedule.batched or bool(later))
    return timing.interval.bit_length() * is_counted
