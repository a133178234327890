"""Builds a core's sections one after another, each from a structure that is already chosen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from po2synth.hdl.assembly.error_budget import RoundingBudget
from po2synth.hdl.flow.area import parts_of
from po2synth.hdl.flow.check import Stream
from po2synth.hdl.flow.datapath import all_parts
from po2synth.hdl.flow.memory import Parts, price_of
from po2synth.hdl.flow.section import Section
from po2synth.hdl.flow.timing import Timing
from po2synth.hdl.passes.sequence import PassContext, after_passes
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.candidates import CandidateStructure
from po2synth.hdl.structures.operation import Context, Operation, last_that_sums
from po2synth.hdl.structures.output import rounded_words, scaled_words


@dataclass(frozen=True, eq=False)
class SectionChain:
    """The first sections of a core, the parts of each, and the stream that leaves the last."""

    stream: Stream
    timing: Timing = field(default_factory=Timing)
    sections: tuple[Section, ...] = ()
    parts: tuple[Parts, ...] = ()

    @property
    def is_time_shared(self) -> bool:
        return any(section.is_time_shared for section in self.sections)


class ChainBuilder:
    """Adds the sections of one candidate at a time to a chain, and prices the result.

    A candidate is one way to build an operation; see `structures/candidates.py`.

    Under faithful rounding, dropped bits may use `error_share` of an LSB. With a share of zero
    the core keeps every bit, and rounds to the nearest. A block RAM counts as `ram_price` cells."""

    def __init__(
        self,
        spec: Specification,
        operations: Sequence[Operation],
        error_share: float,
        ram_price: float,
    ) -> None:
        self.spec, self.operations, self.ram_price = spec, operations, ram_price
        self._lanes = max(operations[0].words_in // spec.transfer.words, 1)
        self._copies = spec.lanes // self._lanes
        self._scaling = spec.scaling
        self._budget = (
            RoundingBudget(operations, spec.scaling, error_share) if error_share else None
        )
        if spec.rounding == "faithful" and not error_share:
            self._scaling = replace(spec.scaling, rounding="half-even")
        self.start = SectionChain(Stream.entering(spec, self._lanes))
        self._built: dict[tuple[object, ...], SectionChain | None] = {}

    def price(self, chain: SectionChain, ram_price: float | None = None) -> float:
        """The chain's cells, plus `ram_price` cells for each of its block RAMs."""
        parts = all_parts(chain.sections, chain.timing, chain.parts) if chain.sections else Parts()
        return price_of(parts, self.spec.family, self.ram_price if ram_price is None else ram_price)

    def least_price(
        self, chain: SectionChain, candidate: CandidateStructure, ram_price: float | None = None
    ) -> float:
        """A lower bound on what the candidate would add to the price of `chain`."""
        bits = min(self._scaling.width, *(word.bits for word in chain.stream.input_words))
        ram_price = self.ram_price if ram_price is None else ram_price
        return candidate.least_price(bits, self._copies, self.spec.family, ram_price)

    def room_after(self, chain: SectionChain, operation: Operation) -> tuple[int, int]:
        """The clocks that `chain` leaves an operation: beat by beat, and if it works in batches."""
        each_beat, in_batches = (
            chain.timing.room(
                operation.outputs_caused, operation.channels, batched, self.spec.clock_budget
            )
            for batched in (False, True)
        )
        return each_beat, in_batches

    def extended(
        self, chain: SectionChain, index: int, candidate: CandidateStructure
    ) -> SectionChain | None:
        """`chain` with the candidate's sections for operation `index`; None if it is too slow."""
        key = (chain, index, candidate.name)
        if key not in self._built:
            longer: SectionChain | None = chain
            for place in range(len(candidate.plans)):
                longer = longer and self._with_section(longer, index, candidate, place)
            self._built[key] = longer
        return self._built[key]

    def _with_section(
        self, chain: SectionChain, index: int, candidate: CandidateStructure, place: int
    ) -> SectionChain | None:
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

        allowance = self._budget.allowance(index, candidate, place) if self._budget else None
        section = after_passes(
            builder.section(words),
            PassContext(spec, chain.stream, is_at_port, rounds_output, allowance),
        )
        if rounds:
            section = replace(section, output_shift=rounds.fraction_bits)
        section = replace(section, ram_price=self.ram_price)
        assert section.response
        return SectionChain(
            chain.stream.through(section, section.response),
            timing.later(section.stages),
            (*chain.sections, section),
            (*chain.parts, parts_of(section, spec.family, self._copies)),
        )
