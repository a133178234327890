"""Builds a core's sections one after another, each from a structure that is already chosen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from po2synth.hdl.assembly.error_budget import ErrorBudget
from po2synth.hdl.flow.area import Area, Parts, parts_of
from po2synth.hdl.flow.check import Stream
from po2synth.hdl.flow.datapath import all_parts
from po2synth.hdl.flow.section import Section
from po2synth.hdl.flow.timing import Timing
from po2synth.hdl.passes.sequence import PassContext, after_passes
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.candidates import Candidate
from po2synth.hdl.structures.operation import Context, Operation, last_that_sums
from po2synth.hdl.structures.output import rounded_words, scaled_words


@dataclass(frozen=True)
class Chain:
    """The first sections of a core, the parts of each, and the stream that leaves the last."""

    stream: Stream
    timing: Timing = field(default_factory=Timing)
    sections: tuple[Section, ...] = ()
    parts: tuple[Parts, ...] = ()


class ChainBuilder:
    """Under faithful rounding, dropped bits may use `error_share` of an LSB. With a share of zero
    the core keeps every bit, and rounds to the nearest."""

    def __init__(
        self, spec: Specification, operations: Sequence[Operation], error_share: float
    ) -> None:
        self.spec, self.operations = spec, operations
        self._scaling = spec.scaling
        self._budget = ErrorBudget(operations, spec.scaling, error_share) if error_share else None
        if spec.rounding == "faithful" and not error_share:
            self._scaling = replace(spec.scaling, rounding="half-even")

    def start(self) -> Chain:
        return Chain(Stream.entering(self.spec))

    def area(self, chain: Chain) -> Area:
        return Area.of(all_parts(chain.sections, chain.timing, chain.parts), self.spec.target)

    def extended(self, chain: Chain, index: int, candidate: Candidate) -> Chain | None:
        """`chain` with the candidate's sections for operation `index`; None if it is too slow."""
        longer: Chain | None = chain
        for place in range(len(candidate.plans)):
            longer = longer and self._with_section(longer, index, candidate, place)
        return longer

    def _with_section(
        self, chain: Chain, index: int, candidate: Candidate, place: int
    ) -> Chain | None:
        spec, (structure, operation) = self.spec, candidate.plans[place]
        # Rounding comes before the words of a beat are gathered, so that they share its logic.
        last = last_that_sums(self.operations)
        rounds_output = index == last and place == len(candidate.plans) - 1
        is_at_port, spaces = not chain.sections, index < last and not operation.regroups

        context = Context(spec, chain.stream.input_words, chain.timing, is_at_port, spaces)
        if (draft := structure(operation, context)) is None:
            return None
        builder, words = draft
        timing = chain.timing.then(builder.schedule)
        if timing is None or timing.interval > spec.clock_budget:
            return None
        rounds = self.operations[index].rounds if place == len(candidate.plans) - 1 else None
        if rounds:
            words = rounded_words(builder, words, rounds)
        if rounds_output:
            words = scaled_words(builder, words, self._scaling, spec.can_overflow)

        allowance = None
        if self._budget and (rounds_output or place == candidate.main) and not operation.regroups:
            allowance = self._budget.allowance(index, rounds_output=rounds_output)
        section = after_passes(
            builder.section(words),
            PassContext(spec, chain.stream, is_at_port, rounds_output, allowance),
        )
        if rounds:
            section = replace(section, output_shift=rounds.fraction_bits)
        assert section.response
        return Chain(
            chain.stream.through(section, section.response),
            timing.later(section.stages),
            (*chain.sections, section),
            (*chain.parts, parts_of(section, spec.target, spec.lanes)),
        )
