"""The check that every build passes: response, ranges and error bound, for all inputs at once.

It covers the graph. Simulation covers the hardware made from it.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from po2synth.hdl.flow.analysis import GraphError, SectionAnalysis, analyse
from po2synth.hdl.flow.nodes import (
    Accumulate,
    Delay,
    Digit,
    HistoryRead,
    Input,
    Limit,
    Node,
    Register,
    Sum,
)
from po2synth.hdl.flow.section import Section, SectionResponse, WordFormat
from po2synth.hdl.flow.storage import is_in_registers
from po2synth.hdl.spec.ranges import ZERO, Range
from po2synth.hdl.spec.rounded_maps import BoundedMap
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Transfer


@dataclass(frozen=True)
class Stream:
    """What is known of the stream between two sections, in terms of the core's input.

    It equals `transfer` of input words in the range `source`, plus an error in `errors` for each
    word. `input_words` is its format, as the next section sees it. `is_limited` says that it has
    passed a `Limit` node.

    A function that rounds internally is checked one rounded map at a time. `pending` then has the
    maps still to come, and the "input" is the output of the last map that was completed.
    """

    source: Range
    transfer: Transfer
    errors: tuple[Range, ...]
    input_words: tuple[WordFormat, ...]
    is_limited: bool = False
    pending: tuple[BoundedMap, ...] = ()

    @classmethod
    def entering(cls, spec: Specification, lanes: int = 1) -> Stream:
        bounds, words = spec.input.values, spec.transfer.words * lanes
        word_format = WordFormat(bounds, is_bipolar=spec.input_format == "pdm")
        return cls._of_inputs((word_format,) * words, tuple(spec.rounded_maps))

    @classmethod
    def _of_inputs(cls, words: tuple[WordFormat, ...], pending: tuple[BoundedMap, ...]) -> Stream:
        source, count = reduce(operator.or_, (word.bounds for word in words)), len(words)
        return cls(source, Transfer.identity(count), (ZERO,) * count, words, pending=pending)

    def errors_after(self, response: SectionResponse) -> tuple[Range, ...]:
        inherited = response.transfer.ranges(self.errors)
        return tuple(a + b for a, b in zip(inherited, response.errors, strict=True))

    def through(self, section: Section, response: SectionResponse) -> Stream:
        """The stream that leaves `section`, when this one enters it."""
        transfer = self.transfer.then(response.transfer.interleaved(section.bands))
        errors = self.errors_after(response)
        exact = transfer.ranges([self.source] * transfer.words)
        is_limited = self.is_limited or any(isinstance(each, Limit) for each in section.nodes)
        input_words = []
        words = zip(section.outputs, response.output_ranges, exact, errors, strict=True)
        for term, own, bounds, error in words:
            node = section.nodes[term.node]
            # The whole response is tighter than the last section's alone, unless it was limited.
            low, whole = node.low + term.shift, bounds + error
            multiples = Range(-(-whole.min >> low), whole.max >> low) * (1 << low)
            input_words.append(WordFormat(own if is_limited else own & multiples, low))
        stream = Stream(self.source, transfer, errors, tuple(input_words), is_limited, self.pending)
        return stream if section.output_shift is None else stream._past_a_map(section)

    def _past_a_map(self, section: Section) -> Stream:
        """Proves that this stream equals the next rounded map, and restarts from its output."""
        if not (self.pending and self.transfer.equals(self.pending[0].map.whole)):
            raise GraphError(section, "the response is not the step's")
        wanted, ranges = self.pending[0]
        shift, words = wanted.fraction_bits, []
        for word, error, bounds in zip(self.input_words, self.errors, ranges, strict=True):
            is_whole = word.low >= shift == section.output_shift
            if not is_whole or error | wanted.error != wanted.error:
                raise GraphError(section, "a word is not rounded as the step says")
            own = word.bounds >> shift
            words.append(WordFormat(own if self.is_limited else own & bounds, word.low - shift))
        return self._of_inputs(tuple(words), self.pending[1:])


def check(spec: Specification, sections: tuple[Section, ...]) -> Fraction:
    """Checks a core's sections against its specification. Raises `GraphError` on any fault.

    Returns the largest error that an output can have, in LSBs.
    """
    lanes = lanes_of(sections, spec)
    stream = Stream.entering(spec, lanes)
    for section in sections:
        if section.input_words != stream.input_words:
            raise GraphError(section, "the input has another range than it is built for")
        analysis = analyse(section)
        _check_widths(section, analysis)
        _check_storage(section)
        stream = stream.through(section, analysis)
    scaling, last = spec.scaling, sections[-1]
    # Rounded maps are proven one by one, and nothing may follow the last.
    rest = Transfer.identity(spec.transfer.words_out) if spec.rounded_maps else spec.transfer
    if stream.pending or not stream.transfer.equals(
        rest.side_by_side(lanes).scaled(scaling.multiplier)
    ):
        raise GraphError(last, "the response is not the taps")
    for word_format in stream.input_words:
        is_whole = word_format.low >= scaling.shift or word_format.bounds == ZERO
        # If the range ends on a tie, its bounds cannot show that half-even rounds that tie inwards.
        may_exceed = spec.can_overflow or scaling.rounding != "half-even"
        if not is_whole or (
            may_exceed and (word_format.bounds >> scaling.shift).width > scaling.width
        ):
            raise GraphError(last, "an output does not fit its port")
    bound = error_bound(stream.errors, scaling.shift)
    is_nearest = scaling.rounding.startswith("half")
    if bound >= 1 or (is_nearest and bound > Fraction(1, 2)):
        raise GraphError(last, f"an output errs by up to {float(bound):g} LSBs")
    return bound


def lanes_of(sections: Sequence[Section], spec: Specification) -> int:
    """How many lanes share these sections."""
    return max(len(sections[0].input_words) // spec.transfer.words, 1)


def error_bound(errors: tuple[Range, ...], shift: int) -> Fraction:
    return Fraction(max(max(-error.min, error.max) for error in errors), 1 << shift)


def needs_whole_operands(node: Node) -> bool:
    """Whether the node needs its operands' high bits, so that they must not wrap.

    Any other node gets its low bits right from the low bits of its operands.
    """
    return isinstance(node, Accumulate) or (isinstance(node, Limit) and node.overflow == "saturate")


def _check_widths(section: Section, analysis: SectionAnalysis) -> None:
    """Each wire holds its whole value, or wraps and is read only modulo its size."""
    for index, (node, bounds) in enumerate(zip(section.nodes, analysis.ranges, strict=True)):
        room = Range.of_width(node.bits) if node.signed else Range(0, (1 << node.bits) - 1)
        if not node.wraps and (bounds is None or bounds >> node.low | room != room):
            raise GraphError(section, f"{node.name} overflows its {node.bits} bits")
        if isinstance(node, Accumulate) and analysis.partial_sums[index].width > node.adder_bits:
            raise GraphError(section, f"{node.name} overflows its adder")
        top = node.top + (node.right_shift if isinstance(node, Sum) else 0)
        for term in node.operands:
            source = section.nodes[term.node]
            if source.wraps and (needs_whole_operands(node) or source.top + term.shift < top):
                raise GraphError(section, f"{node.name} needs bits that {source.name} lacks")
    if any(section.nodes[term.node].wraps for term in section.outputs):
        raise GraphError(section, "an output wraps")


def _check_storage(section: Section) -> None:
    """Checks that each value is read in the right stage and channel, and is defined after reset."""
    schedule = section.schedule
    arrivals = set(schedule.run_starts)
    if schedule.burst > 1:
        is_whole = schedule.burst.bit_count() == 1 and schedule.takes % schedule.burst == 0
        if not (is_whole and schedule.batched) or any(schedule.runs[:-1]):
            raise GraphError(section, "a run starts in the middle of a burst")
    for node, phases in zip(section.nodes, section.live, strict=True):
        reads = [(phase, read) for phase in phases for read in node.reads(phase)]
        is_state = isinstance(node, Delay) and node.is_state
        is_sound = is_state or not any(read.ago for _, read in reads)
        if isinstance(node, Delay) and node.initial:
            is_sound &= is_in_registers(section, node) and node.initial % (1 << node.low) == 0
        if isinstance(node, Input):
            is_sound = phases <= arrivals and not schedule.batched
        elif isinstance(node, Digit):
            is_sound = node.position < len(section.input_words) and len(schedule.segments) == 1
        elif isinstance(node, HistoryRead):
            is_sound = all(
                (node.positions[phase] or 0) // len(section.input_words) <= schedule.beat_of[phase]
                for phase in phases
            )
        elif schedule.channels > 1 and isinstance(node, Delay):
            turns = {schedule.segment_of[phase] for phase in node.phases}
            is_sound &= phases <= set(node.phases) and len(turns) == len(node.phases)
        elif schedule.channels > 1 and isinstance(node, Register):
            segment = schedule.segment_of
            is_sound &= all(segment[phase] == segment[read.phase] for phase, read in reads)
        stage = node.stage - node.clocks
        if not is_sound or any(section.nodes[term.node].stage != stage for term in node.operands):
            raise GraphError(section, f"{node.name} is read at the wrong time")
