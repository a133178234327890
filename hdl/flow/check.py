"""The check that every build passes: response, ranges and error bound, for all inputs at once.

It covers the graph. Simulation covers the hardware made from it.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from po2synth.hdl.flow.analysis import Analysis, GraphError, analyse
from po2synth.hdl.flow.nodes import (
    Accumulate,
    Delay,
    Digit,
    Input,
    Limit,
    Node,
    Recall,
    Register,
    Sum,
)
from po2synth.hdl.flow.section import Feed, Section
from po2synth.hdl.spec.span import ZERO, Span
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Transfer


@dataclass(frozen=True)
class Signal:
    """A stream between sections: `transfer` of inputs in `source`, give or take `errors`."""

    source: Span
    transfer: Transfer
    errors: tuple[Span, ...]
    feeds: tuple[Feed, ...]
    is_limited: bool = False

    @classmethod
    def entering(cls, spec: Specification) -> Signal:
        span, words = spec.input.values, spec.transfer.words
        feed = Feed(span, a_sign=spec.input_format == "pdm")
        return cls(span, Transfer.identity(words), (ZERO,) * words, (feed,) * words)

    def errors_after(self, analysis: Analysis) -> tuple[Span, ...]:
        inherited = analysis.transfer.spans(self.errors)
        return tuple(a + b for a, b in zip(inherited, analysis.errors, strict=True))

    def through(self, section: Section, analysis: Analysis) -> Signal:
        transfer = self.transfer.then(analysis.transfer.interleaved(section.bands))
        errors = self.errors_after(analysis)
        exact = transfer.spans([self.source] * transfer.words)
        is_limited = self.is_limited or any(isinstance(each, Limit) for each in section.nodes)
        feeds = []
        for term, span, error in zip(section.outputs, exact, errors, strict=True):
            node, own = section.nodes[term.node], (analysis.spans[term.node] or ZERO)
            own *= 1 << term.shift
            # The whole response is tighter than the last section's alone, unless it was limited.
            low, whole = node.low + term.shift, span + error
            multiples = Span(-(-whole.least >> low), whole.most >> low) * (1 << low)
            feeds.append(Feed(own if is_limited else own & multiples, low))
        return Signal(self.source, transfer, errors, tuple(feeds), is_limited)


def check(spec: Specification, sections: tuple[Section, ...]) -> Fraction:
    """The most that an output errs by, in steps. Raises `GraphError` on any fault."""
    signal = Signal.entering(spec)
    for section in sections:
        if section.feeds != signal.feeds:
            raise GraphError(section, "the input has another range than it is built for")
        analysis = analyse(section)
        _check_widths(section, analysis)
        _check_storage(section)
        signal = signal.through(section, analysis)
    scaling, last = spec.scaling, sections[-1]
    if not signal.transfer.equals(spec.transfer.scaled(scaling.multiplier)):
        raise GraphError(last, "the response is not the taps")
    for feed in signal.feeds:
        is_whole = feed.low >= scaling.shift or feed.span == ZERO
        # Where a tie ends the range, only the rounding rule tells that it goes inwards.
        may_exceed = spec.can_overflow or scaling.rounding != "half-even"
        if not is_whole or (may_exceed and (feed.span >> scaling.shift).width > scaling.width):
            raise GraphError(last, "an output does not fit its port")
    bound = error_bound(signal.errors, scaling.shift)
    is_nearest = scaling.rounding.startswith("half")
    if bound >= 1 or (is_nearest and bound > Fraction(1, 2)):
        raise GraphError(last, f"an output errs by up to {float(bound):g} steps")
    return bound


def error_bound(errors: tuple[Span, ...], shift: int) -> Fraction:
    return Fraction(max(max(-error.least, error.most) for error in errors), 1 << shift)


def needs_whole_operands(node: Node) -> bool:
    """Any other node gets its low bits right from the low bits of its operands."""
    return isinstance(node, Accumulate) or (isinstance(node, Limit) and node.overflow == "saturate")


def _check_widths(section: Section, analysis: Analysis) -> None:
    """Each wire holds its whole value, or wraps and is read only modulo its size."""
    for index, (node, span) in enumerate(zip(section.nodes, analysis.spans, strict=True)):
        room = Span.of_width(node.bits) if node.signed else Span(0, (1 << node.bits) - 1)
        if not node.wraps and (span is None or span >> node.low | room != room):
            raise GraphError(section, f"{node.name} overflows its {node.bits} bits")
        if isinstance(node, Accumulate) and analysis.partial_sums[index].width > node.adder_bits:
            raise GraphError(section, f"{node.name} overflows its adder")
        top = node.top + (node.halvings if isinstance(node, Sum) else 0)
        for term in node.operands:
            source = section.nodes[term.node]
            if source.wraps and (needs_whole_operands(node) or source.top + term.shift < top):
                raise GraphError(section, f"{node.name} needs bits that {source.name} lacks")
    if any(section.nodes[term.node].wraps for term in section.outputs):
        raise GraphError(section, "an output wraps")


def _check_storage(section: Section) -> None:
    """What is read is there: in its stage, in its channel, and not from before the reset."""
    schedule = section.schedule
    arrivals = set(schedule.run_starts)
    for node, phases in zip(section.nodes, section.live, strict=True):
        reads = [(phase, read) for phase in phases for read in node.reads(phase)]
        is_state = isinstance(node, Delay) and node.is_state
        is_sound = is_state or not any(read.ago for _, read in reads)
        if isinstance(node, Input):
            is_sound = phases <= arrivals and not schedule.batched
        elif isinstance(node, Digit):
            is_sound = node.position < len(section.feeds) and len(schedule.segments) == 1
        elif isinstance(node, Recall):
            is_sound = all(
                (node.positions[phase] or 0) // len(section.feeds) <= schedule.beat_of[phase]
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
