"""Runs a graph on samples, bit for bit as its hardware does, wires' widths included."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.flow.nodes import (
    Accumulate,
    Constant,
    Delay,
    Digit,
    HistoryRead,
    Input,
    Integrate,
    Limit,
    Node,
    PartialProduct,
    Product,
    Read,
    Round,
    Sum,
)
from po2synth.hdl.flow.section import Section
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.scaling import round_off

Array = NDArray[Any]
_SAFE_TOP = 60  # values of fewer bits are computed in int64, with a few bits to spare for sums
_BLOCK = 1 << 14  # values of one node in one phase; larger blocks run no faster


def interpret(sections: Sequence[Section], beats: Array) -> Array:
    """Rows of output words from rows of input words, with zeros to fill the last period."""
    for section in sections:
        # Dropped bits leave zeros below every wire. Without them, values tend to fit an int64.
        zeros = min(
            [node.low for node in section.nodes]
            + [word_format.low for word_format in section.input_words]
        )
        beats = _in_blocks(_in_units(section, zeros), beats >> zeros)
        tops = (section.nodes[term.node].top + term.shift for term in section.outputs)
        beats = (beats if max(tops) < _SAFE_TOP else beats.astype(object)) << zeros
        beats >>= section.output_shift or 0
    return beats


def _in_blocks(section: Section, beats: Array) -> Array:
    """Runs a section on a long input in overlapping blocks, to bound the memory that it takes.

    Each block starts early enough to fill the section's delay lines and history, and those first
    outputs are dropped. An integrator never forgets, so a section with one runs on the whole input
    at once.
    """
    schedule = section.schedule
    period, block = schedule.takes * schedule.channels, -(-_BLOCK // schedule.channels)
    if len(beats) <= block * period or any(isinstance(n, Integrate) for n in section.nodes):
        return _Run(section, beats).outputs()
    memory, outputs = _periods_remembered(section), []
    block = max(block, 4 * memory)
    for start in range(0, -(-len(beats) // period), block):
        early = min(start, memory)
        run = _Run(section, beats[(start - early) * period : (start + block) * period])
        outputs.append(run.outputs()[early * len(schedule.emits) * schedule.channels :])
    return np.concatenate(outputs)


def _periods_remembered(section: Section) -> int:
    """A bound on how many periods before an output the oldest input that it depends on came."""
    words, periods = len(section.input_words) * section.schedule.takes, 0
    for node, phases in zip(section.nodes, section.live, strict=True):
        periods += max((read.ago for phase in phases for read in node.reads(phase)), default=0)
        if isinstance(node, HistoryRead | Digit):
            positions = node.positions if isinstance(node, HistoryRead) else [node.position]
            periods += max(-((position or 0) // words) for position in (*positions, 0))
    return periods


def _in_units(section: Section, bits: int) -> Section:
    """The same section on values that are `bits` bits lower."""

    def lowered(node: Node) -> Node:
        match node:
            case Constant():
                node = replace(node, values=tuple(value >> bits for value in node.values))
            case Accumulate():
                node = replace(node, unit=node.unit - bits)
            case Delay():
                node = replace(node, initial=node.initial >> bits)
            case Round():
                node = replace(node, bias=node.bias >> bits)
        return replace(node, low=node.low - bits)

    input_words = (
        replace(word_format, bounds=word_format.bounds >> bits, low=word_format.low - bits)
        for word_format in section.input_words
    )
    lower = replace(
        section, input_words=tuple(input_words), nodes=tuple(map(lowered, section.nodes))
    )
    return lower if bits else section


def wrapped(value: Array, top: int, signed: bool) -> Array:
    """`value` modulo 2**top, as a signed or an unsigned number."""
    half = signed << top - 1
    return np.asarray(((value + half) & (1 << top) - 1) - half)


class _Run:
    """Evaluates one section on one block of input beats, a node at a time.

    A node's value in one phase is an array, with a row for each period and a column for each
    channel.
    """

    def __init__(self, section: Section, beats: Array) -> None:
        self.section = section
        schedule, input_words = section.schedule, section.input_words
        tops = [node.top for node in section.nodes] + [
            word_format.bounds.width for word_format in input_words
        ]
        tops += [section.nodes[term.node].top + term.shift for term in section.outputs]
        kind = np.int64 if max(tops) < _SAFE_TOP else object
        size = schedule.takes * schedule.channels
        periods = -(-len(beats) // size)
        fed = np.zeros((periods * size, len(input_words)), dtype=kind)
        for word, word_format in enumerate(input_words):
            fed[: len(beats), word] = wrapped(
                beats[:, word].astype(object) if kind is object else beats[:, word],
                word_format.low + word_format.bits,
                word_format.signed,
            )
        turns = fed.reshape(-1, schedule.channels, schedule.burst, len(input_words)).swapaxes(1, 2)
        self.fed = turns.reshape(periods, schedule.takes, schedule.channels, len(input_words))
        self.zero = np.zeros((periods, schedule.channels), dtype=kind)
        self.values: dict[int, dict[int, Array]] = {}

    def outputs(self) -> Array:
        section, schedule = self.section, self.section.schedule
        kept = {term.node for term in section.outputs}
        for index, node in enumerate(section.nodes):
            phases = sorted(section.live[index])
            values = [self._value(node, phase) for phase in phases]
            if isinstance(node, Integrate):
                slots = np.stack(values, axis=1)
                sums = np.cumsum(slots.reshape(-1, schedule.channels), axis=0)
                values = list(sums.reshape(slots.shape).swapaxes(0, 1))
            self.values[index] = {
                phase: wrapped(value >> node.low << node.low, node.top, node.signed)
                for phase, value in zip(phases, values, strict=True)
            }
            for source in {term.node for term in node.operands} - kept:
                if section.readers[source][-1] == index:
                    del self.values[source]
        beats = np.stack(
            [
                np.stack([self._read(Read(term, phase), 0) for term in section.outputs], axis=-1)
                for phase in schedule.emits
            ],
            axis=1,
        )
        if len(schedule.segments) == 1:
            beats = beats.swapaxes(1, 2)  # one channel's beats all come before the next one's
        return beats.reshape(-1, len(section.outputs))

    def _value(self, node: Node, phase: int) -> Array:
        reads = node.reads(phase)
        total: Array = sum((self._read(read, node.cut) for read in reads), self.zero)
        match node:
            case Input(word=word):
                return self.fed[:, self.section.schedule.beat_of[phase], :, word]
            case Delay(initial=initial) if initial:
                total[: reads[0].ago] = initial
            case HistoryRead():
                value = self._from_memory(node.positions[phase])
                return -value - (1 << node.low) if phase in node.negate else value
            case Digit(width=width):
                digit = self._from_memory(node.position) >> node.low + phase * width
                offset = node.offset * (phase == self.section.schedule.period - 1)
                return np.asarray((digit + offset & (1 << width) - 1) << node.low)
            case Constant(values=values):
                return total + values[phase]
            case Sum(right_shift=right_shift):
                return total >> right_shift
            case PartialProduct() if node.factor(phase) < 0:
                return -total - (1 << node.low)
            case Product():
                return total * node.factor(phase)
            case Accumulate():
                return total + sum(node.carried(read.phase) for read in reads)
            case Round(rounding="half-even"):
                return np.asarray(round_off(total, node.low, "half-even") << node.low)
            case Round():
                return total + node.added
            case Limit(overflow="saturate"):
                limits = Range.of_width(node.width) * (1 << node.low)
                return np.asarray(np.clip(total, limits.min, limits.max))
        return total

    def _read(self, read: Read, cut: int) -> Array:
        node, shift, sign = read.term
        value = self._earlier(self.values[node][read.phase], read.ago)
        value = value << shift if shift else value
        value = value >> cut << cut if cut > self.section.nodes[node].low + shift else value
        return value if sign > 0 else -value

    def _from_memory(self, position: int | None) -> Array:
        if position is None:
            return self.zero
        beat, word = divmod(position, len(self.section.input_words))
        period, beat = divmod(beat, self.section.schedule.takes)
        return self._earlier(self.fed[:, beat, :, word], -period)

    def _earlier(self, value: Array, periods: int) -> Array:
        return np.concatenate([self.zero[:periods], value])[: len(value)] if periods else value
