"""From a specification to its checked graph: options, structure, graph, passes, graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from po2synth.hdl import exact
from po2synth.hdl.flow.analysis import analyse
from po2synth.hdl.flow.area import Area, Parts, parts_of
from po2synth.hdl.flow.check import Stream, check, error_bound
from po2synth.hdl.flow.datapath import Datapath, interval_counter_bits
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.flow.section import Section
from po2synth.hdl.flow.timing import Timing
from po2synth.hdl.passes.duplication import with_inverted_duplicates
from po2synth.hdl.passes.narrow import centred, narrowed
from po2synth.hdl.passes.pipeline import pipelined
from po2synth.hdl.passes.polarity import with_free_inversions
from po2synth.hdl.passes.sizing import sized
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Transfer
from po2synth.hdl.structures.banks import bank_operations
from po2synth.hdl.structures.cascade import filter_operations
from po2synth.hdl.structures.cic import cic
from po2synth.hdl.structures.digit_serial import digit_serial_steps
from po2synth.hdl.structures.operation import Context, Operation, Step
from po2synth.hdl.structures.output import scaled
from po2synth.hdl.structures.parallel import parallel
from po2synth.hdl.structures.serial import serial

# Of a step of error, the parts to spend on dropped bits. A smaller one is tried if the outputs'
# intervals do not line up, or if the mean error shows that dropped bits are not evenly spread.
_ERROR_SHARES = (1, 0.9, 0.75, 0.5, 0.25)
_MEAN_LIMIT = 0.075
_NOISE_BEATS = 1500
_CELLS_FOR_A_DIGIT = 3  # the least that a tap takes, a digit at a time
_MOST_CELLS_FOR_RAMS = 1.5
_NO_AREA = Area(0, 0, 0)


@dataclass(frozen=True)
class _Chain:
    """The sections so far, with what leaves them, their parts and their area."""

    stream: Stream
    timing: Timing
    sections: tuple[Section, ...] = ()
    parts: Parts = field(default_factory=Counter)
    area: Area = _NO_AREA


def assemble(spec: Specification) -> Datapath:
    operations = filter_operations(spec) if spec.block == "fir" else bank_operations(spec)
    for share in _ERROR_SHARES if spec.rounding == "faithful" else ():
        chain = _Assembler(spec, operations, share).run()
        if error_bound(chain.stream.errors, spec.scaling.shift) < 1 and _is_unbiased(spec, chain):
            break
    else:
        chain = _Assembler(spec, operations, error_share=0).run()
    return Datapath(chain.sections, chain.timing, check(spec, chain.sections))


class _Assembler:
    def __init__(
        self, spec: Specification, operations: Sequence[Operation], error_share: float
    ) -> None:
        self.spec, self.operations, self.error_share = spec, operations, error_share
        self.scaling = spec.scaling
        if spec.rounding == "faithful" and not error_share:
            self.scaling = replace(spec.scaling, rounding="half-even")
        # Scaling comes before the words of a beat are gathered, so that they share it.
        self.last_sum = max(
            index for index, operation in enumerate(operations) if not operation.regroups
        )

    def run(self) -> _Chain:
        chain = _Chain(Stream.entering(self.spec), Timing())
        for index, operation in enumerate(self.operations):
            best: _Chain | None = None
            for steps in self._ways(operation):
                if best and self._is_hopeless(steps, chain, best):
                    continue
                longer = self._extended(chain, index, steps)
                if longer and (not best or _is_smaller(longer.area, best.area, steps)):
                    best = longer
            assert best, "a slot a clock always keeps up"
            chain = best
        return chain

    def _ways(self, operation: Operation) -> Iterator[list[Step]]:
        """Each is a row of sections that does the operation."""
        if operation.sums:
            yield [(cic, operation)]
        if not (self.spec.is_plain or operation.regroups):
            yield [(serial, operation.unmixed)]
            if operation.after:
                yield [(serial, operation)]
            if operation.before:
                mix = Operation(
                    f"{operation.title}'s butterfly",
                    Transfer.of_mix(operation.words_in, operation.before),
                )
                yield [(parallel, mix), (serial, replace(operation, before=None))]
        # Its adders are small but many, which only a user who gives it clocks expects.
        wants_digits = (self.spec.asked_clocks or 1) > 1 and self.spec.architecture != "multiplier"
        if wants_digits and not operation.regroups and (steps := digit_serial_steps(operation)):
            yield steps
        yield [(parallel, operation)]

    def _is_hopeless(self, steps: Sequence[Step], chain: _Chain, best: _Chain) -> bool:
        """Spares building a graph where an adder for each tap would alone cost more."""
        if any(structure is serial for structure, _ in steps):
            return False
        bits = (
            min(
                min(word_format.bits for word_format in chain.stream.input_words),
                self.scaling.width,
            )
            / 2
        )
        adders = sum(
            max(len(row) - 1, 0) for _, operation in steps for row in operation.transfer.rows
        )
        floor = (bits if _is_parallel(steps) else _CELLS_FOR_A_DIGIT) * adders * self.spec.lanes
        return floor > best.area.price - chain.area.price

    def _extended(self, chain: _Chain, index: int, steps: Sequence[Step]) -> _Chain | None:
        spec = self.spec
        # Where steps share time, the sections around them only move words.
        summing = next((operation for way, operation in steps if way is not parallel), steps[0][1])
        for structure, operation in steps:
            scales = operation is steps[-1][1] and index == self.last_sum
            spaces = index < self.last_sum and not operation.regroups
            context = Context(
                spec, chain.stream.input_words, chain.timing, not chain.sections, spaces
            )
            if (draft := structure(operation, context)) is None:
                return None
            builder, words = draft
            if scales:
                names = [f"y{word}" if len(words) > 1 else "y" for word in range(len(words))]
                words = [
                    word and scaled(builder, name, word, self.scaling, spec.can_overflow)
                    for name, word in zip(names, words, strict=True)
                ]
            section = pipelined(builder.section(words), spec.pipeline, at_port=context.is_at_port)
            timing = chain.timing.then(section.schedule, section.stages)
            if timing is None or timing.interval > spec.clock_budget:
                return None
            if self.error_share and (scales or operation is summing) and not operation.regroups:
                section = self._narrowed(section, index, chain.stream, scales)
            section, analysis = sized(section)
            stream = chain.stream.through(section, analysis)
            if spec.target == "ice40":
                section = with_inverted_duplicates(with_free_inversions(section))
            sections = (*chain.sections, section)
            parts = chain.parts + parts_of(section, spec.target, spec.lanes)
            area = Area.of(
                parts + Counter(counter=interval_counter_bits(sections, timing)), spec.target
            )
            chain = _Chain(stream, timing, sections, parts, area)
        return chain

    def _narrowed(self, section: Section, index: int, stream: Stream, scales: bool) -> Section:
        """Each operation gets a part of the error by its size. The last gets what is left."""
        allowed = self.error_share * ((1 << self.scaling.shift) - 1)
        if index < self.last_sum:
            sizes = [_size(operation) for operation in self.operations]
            own = allowed * sizes[index] / sum(sizes)
            gains = _gains(self.operations[index + 1 :], self.scaling.multiplier)
            budgets = [own / gain for gain in gains] * (len(section.outputs) // len(gains))
        else:
            allowed /= 1 if scales else self.scaling.multiplier
            inherited = analyse(section).transfer.ranges(stream.errors)
            budgets = [allowed - (error.max - error.min) for error in inherited]
        if min(budgets) > 0:
            section = narrowed(section, budgets)
        return centred(section, stream.errors_after(analyse(section))) if scales else section


def _is_smaller(area: Area, best: Area, steps: Sequence[Step]) -> bool:
    """Whatever RAMs it saves, time-sharing must never take more cells than a slot a clock, nor
    far more than another way of sharing."""
    if _is_parallel(steps):
        return area.price < best.price or area.cells < best.cells
    return area.price < best.price and area.cells < _MOST_CELLS_FOR_RAMS * best.cells


def _is_parallel(steps: Sequence[Step]) -> bool:
    return all(structure is parallel for structure, _ in steps)


def _size(operation: Operation) -> int:
    if operation.sums:
        return operation.sums.order
    return 0 if operation.regroups else sum(map(len, operation.transfer.rows))


def _gains(operations: Sequence[Operation], multiplier: int) -> list[float]:
    """For each word that enters these operations, the most that an error in it can grow."""
    gains = [float(multiplier)] * operations[-1].unmixed.transfer.words_out
    for operation in reversed(operations):
        transfer = operation.unmixed.transfer
        earlier = [1.0] * transfer.words
        for beat in transfer.beats:
            for row, gain in zip(beat, gains, strict=True):
                through = gain * sum(map(abs, row.values()))
                for word in {position % transfer.words for position in row}:
                    earlier[word] = max(earlier[word], through)
        gains = earlier
    return gains


def _is_unbiased(spec: Specification, chain: _Chain) -> bool:
    """Whether each output word's mean error is small, on noise."""
    transfer, scaling = spec.transfer, spec.scaling
    periods = -(-_NOISE_BEATS // len(transfer.beats)) + transfer.memory // transfer.takes
    x = exact.noise(spec, periods * transfer.takes)
    one_channel = [
        replace(each, schedule=replace(each.schedule, channels=each.bands))
        for each in chain.sections
    ]
    sums = exact.stream_sums(spec, x) * scaling.multiplier
    errors = (interpret(one_channel, x)[: len(sums)] - sums).astype(float) / 2.0**scaling.shift
    fits = scaling.limit(steps := sums >> scaling.shift) == steps
    return bool((abs((errors * fits).sum(axis=0)) <= _MEAN_LIMIT * fits.sum(axis=0)).all())
