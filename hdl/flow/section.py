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
    """The values that one word of a section's input can take: multiples of 2**low in `bounds`.

    A word that `is_bipolar` is only ever -1 or +1, as a PDM sample is.
    """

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
    """What a section computes, as the analysis finds it.

    Attributes
    ----------
    transfer
        The linear map from its input words to its output words.
    errors
        For each output word, the range by which it can differ from that map, overflow aside.
    output_ranges
        The range of each output word.
    """

    transfer: Transfer
    errors: tuple[Range, ...]
    output_ranges: tuple[Range, ...]


@dataclass(frozen=True)
class Section:
    """One signal-flow graph, with the schedule on which it runs.

    Attributes
    ----------
    title
        Its name in the HDL's comments and in messages.
    input_words
        The format of each word of an input beat.
    nodes
        The graph. Each node comes after its operands.
    outputs
        The words of an output beat. These terms all have a positive sign.
    bands
        How many consecutive channels of the schedule belong to one channel of the core. In a tree,
        for example, the subbands of a level take turns as channels do.
    response
        What it computes. Sizing the wires fills this in. The check works it out afresh.
    output_shift
        Given only if the section completes one of the function's rounded maps: a linear map
        and then a rounding, such as a lifting step. Its outputs are then multiples of
        2**output_shift, and are divided by that as they leave.
    ram_price
        The cells that a block RAM is worth. It decides where samples and ROMs are kept.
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
        """The pipeline stage that holds the phase counter.

        If each input beat starts exactly one slot, the counter can sit in the first stage that
        needs the phase. That saves the registers that would carry the phase there.
        """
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
    def is_time_shared(self) -> bool:
        """Whether it takes several clocks for one sum."""
        return any(isinstance(node, Accumulate) for node in self.nodes)

    @property
    def adders(self) -> int:
        return sum(isinstance(node, Sum | Accumulate | Integrate) for node in self.nodes)

    @cached_property
    def digits(self) -> list[Digit]:
        """The `Digit` nodes. A section that has any reads its input through them alone."""
        return [node for node in self.nodes if isinstance(node, Digit)]

    @cached_property
    def readers(self) -> list[list[int]]:
        """For each node, the indices of the nodes that have it as an operand."""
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
        """The indices of the adders whose result always has the sign of their operands.

        Such an adder sums positive multiples of one signal, as in 5x = 4x + x. Its sign bit is a
        copy of x's, and needs no logic.
        """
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
