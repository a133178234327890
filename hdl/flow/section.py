"""One signal-flow graph with its schedule. A core is a chain of these."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from po2synth.hdl.flow.nodes import Accumulate, Digit, Integrate, Node, Register, Select, Sum, Term
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.transfer import Transfer


@dataclass(frozen=True)
class WordFormat:
    """A word of a section's input: a multiple of 2**low in `bounds`; if `is_bipolar`, -1 or +1."""

    bounds: Range
    low: int = 0
    is_bipolar: bool = False

    @property
    def signed(self) -> bool:
        return self.bounds.min < 0

    @property
    def bits(self) -> int:
        return max((self.bounds >> self.low).width - (not self.signed), 1)


@dataclass(frozen=True)
class SectionResponse:
    """What a section computes: `transfer` of its input words.

    Each output word differs from that by a value in its range of `errors`, overflow aside, and
    lies in its `output_ranges`.
    """

    transfer: Transfer
    errors: tuple[Range, ...]
    output_ranges: tuple[Range, ...]


@dataclass(frozen=True)
class Section:
    """`outputs` are the words of an output beat, with no sign left.

    Of the schedule's channels, each `bands` in a row belong to one of the user's. `response` is
    known once the wires are sized. The check does not rely on it.

    A section that completes one of the function's rounded maps has an `output_shift`: its outputs
    are multiples of 2**output_shift, and leave it divided by that.

    `ram_price` is the cells that a block RAM is worth. It decides where samples and ROMs are kept.
    """

    title: str
    schedule: Schedule
    input_words: tuple[WordFormat, ...]
    nodes: tuple[Node, ...]
    outputs: tuple[Term, ...]
    bands: int = 1
    response: SectionResponse | None = field(default=None, compare=False)
    output_shift: int | None = None
    ram_price: float = 0

    def with_nodes(self, nodes: Iterable[Node]) -> Section:
        return replace(self, nodes=tuple(nodes))

    @property
    def stages(self) -> int:
        """Clocks from the start of a slot to its output beat."""
        return self.nodes[self.outputs[0].node].stage

    @property
    def counting_stage(self) -> int:
        """Where the phase is counted. With a slot a beat, no earlier stage needs to know it."""
        schedule = self.schedule
        if schedule.batched or schedule.is_serial or schedule.period > schedule.takes:
            return 0
        timed = (
            node.stage - node.clocks
            for node in self.nodes
            if isinstance(node, Select) or getattr(node, "phases", None)
        )
        return min([self.stages - 1, *timed])

    @property
    def adders(self) -> int:
        return sum(isinstance(node, Sum | Accumulate | Integrate) for node in self.nodes)

    @cached_property
    def digits(self) -> list[Digit]:
        """The section reads its input through these alone, if it has any."""
        return [node for node in self.nodes if isinstance(node, Digit)]

    @cached_property
    def readers(self) -> list[list[int]]:
        readers: list[list[int]] = [[] for _ in self.nodes]
        for index, node in enumerate(self.nodes):
            for term in node.operands:
                readers[term.node].append(index)
        return readers

    @cached_property
    def live(self) -> list[set[int]]:
        """For each node, the phases in which its value reaches an output."""
        live: list[set[int]] = [set() for _ in self.nodes]
        for term in self.outputs:
            live[term.node].update(self.schedule.emits)
        for node, phases in zip(reversed(self.nodes), reversed(live), strict=True):
            if isinstance(node, Integrate):
                phases.update(range(self.schedule.period))
            for phase in phases:
                for read in node.reads(phase):
                    live[read.term.node].add(read.phase)
        return live

    @cached_property
    def keeps_sign(self) -> frozenset[int]:
        """The adders whose operands have one sign bit, which is then the result's."""
        origins = list(range(len(self.nodes)))
        found = set()
        for index, node in enumerate(self.nodes):
            sources = {origins[term.node] for term in node.operands}
            if len(sources) > 1 or node.wraps or not node.signed:
                continue
            if isinstance(node, Register) and node.phases is None:
                origins[index] = sources.pop()
            elif isinstance(node, Sum) and all(term.sign > 0 for term in node.operands):
                origins[index] = sources.pop()
                found.add(index)
        return frozenset(found)
