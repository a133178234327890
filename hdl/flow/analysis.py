"""What a section computes, for all inputs at once: its response, its ranges and its errors."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from functools import reduce

from po2synth.hdl.flow.forms import Algebra, Form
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
from po2synth.hdl.flow.pruning import IntegratorInputs
from po2synth.hdl.flow.section import Section, SectionResponse
from po2synth.hdl.spec.ranges import ZERO, Range
from po2synth.hdl.spec.scaling import rounded_range
from po2synth.hdl.spec.transfer import Row, Transfer


class GraphError(RuntimeError):
    """A graph is not what was asked for. That is a fault in po2synth, never the user's.

    It is no `HardwareError`, so that nothing takes it for a refusal of the options.
    """

    def __init__(self, section: Section, fault: str) -> None:
        super().__init__(
            f"The check stopped this core: in its {section.title}, {fault}. This is a fault in "
            "po2synth; please report the command."
        )


@dataclass(frozen=True)
class SectionAnalysis(SectionResponse):
    """A section's response, and the ranges inside it.

    `ranges` has each node's range over the slots in which it is read; None if it has no bound.
    `partial_sums` has the range at each accumulator's adder, by node.
    """

    ranges: list[Range | None]
    partial_sums: dict[int, Range]


def analyse(section: Section) -> SectionAnalysis:
    """Finds a section's transfer, errors and ranges, by giving each node a symbolic `Form`."""
    return _Analyser(section).run()


class _Analyser:
    def __init__(self, section: Section) -> None:
        self.section = section
        ranges = (
            _digit_ranges(section)
            if section.digits
            else [word_format.bounds for word_format in section.input_words]
        )
        self.algebra = Algebra(ranges, section.schedule.takes)
        self.integrated = IntegratorInputs(section)
        self.forms: dict[int, dict[int, Form]] = {}
        self.ranges: list[Range | None] = []
        self.partial_sums: dict[int, Range] = {}

    def run(self) -> SectionAnalysis:
        section, schedule = self.section, self.section.schedule
        kept = {term.node for term in section.outputs}
        for index, node in enumerate(section.nodes):
            self.forms[index] = self._forms(index, node)
            self.ranges.append(self._bounds(index, node))
            for source in {term.node for term in node.operands} - kept:
                if section.readers[source][-1] == index:
                    del self.forms[source]  # or a long chain's would fill the memory
        for index in kept & self.integrated.feeders:
            self.forms[index] = self._pruned(index, self.forms[index])
        beats = [
            [self._read(Read(term, phase), 0) for term in section.outputs]
            for phase in schedule.emits
        ]
        if any(form.order for beat in beats for form in beat):
            raise GraphError(section, "an integrator is not undone")
        transfer = Transfer(
            schedule.takes,
            len(section.input_words),
            tuple(tuple(_on_words(section, form.row) for form in beat) for beat in beats),
            tuple(schedule.beat_of[phase] for phase in schedule.emits),
        )
        words = zip(*beats, strict=True)
        errors = tuple(reduce(operator.or_, (form.error for form in word), ZERO) for word in words)
        outputs = tuple(
            (self.ranges[term.node] or ZERO) * (1 << term.shift) for term in section.outputs
        )
        return SectionAnalysis(transfer, errors, outputs, self.ranges, self.partial_sums)

    def _forms(self, index: int, node: Node) -> dict[int, Form]:
        phases = sorted(self.section.live[index])
        if isinstance(node, Accumulate):
            return {phase: self._accumulated(index, node, phase) for phase in phases}
        cut = 0 if index in self.integrated.nodes else node.cut  # `_pruned` adds those errors
        forms = [self._form(node, phase, cut) for phase in phases]
        if isinstance(node, Integrate):
            if any(form.error != ZERO for form in forms):
                raise GraphError(self.section, f"{node.name} piles up an error")
            forms = self.algebra.running_sums(forms)
        by_phase = dict(zip(phases, forms, strict=True))
        if self.integrated.is_pruned and self.integrated.is_exit(index, self.ranges):
            return self._pruned(index, by_phase)
        return by_phase

    def _pruned(self, index: int, forms: dict[int, Form]) -> dict[int, Form]:
        """The node's forms, with the error of the bits that are dropped before integrators."""
        if any(form.order for form in forms.values()):
            return forms
        pruned = {}
        for phase, form in forms.items():
            if (error := self.integrated.error_at(index, phase)) is None:
                name = self.section.nodes[index].name
                raise GraphError(self.section, f"{name} piles up an error")
            pruned[phase] = form.erring(error)
        return pruned

    def _form(self, node: Node, phase: int, cut: int) -> Form:
        initial = node.initial if isinstance(node, Delay) else 0
        total = self.algebra.sum(self._read(read, cut, initial) for read in node.reads(phase))
        match node:
            case Input(word=word):
                beat = self.section.schedule.beat_of[phase]
                return self._fed(node, beat * len(self.section.input_words) + word)
            case HistoryRead(positions=positions):
                position = positions[phase]
                form = Form({}) if position is None else self._fed(node, position)
                unit = Range(-1 << node.low, -1 << node.low)
                return form.scaled(-1).erring(unit) if phase in node.negate else form
            case Digit(position=position):
                count = self.section.schedule.period
                offset = (phase == count - 1) * node.offset << node.low
                return self.algebra.input(position * count + phase).erring(Range(offset, offset))
            case Constant(values=values):
                return Form({}, error=Range(values[phase], values[phase]))
            case PartialProduct() if node.factor(phase) < 0:
                return total.scaled(-1).erring(Range(-1 << node.low, -1 << node.low))
            case Product():
                return total.scaled(node.factor(phase))
            case Sum(right_shift=right_shift) if right_shift:
                return self._halved(node, total)
            case Round():
                lost = (1 << node.low) - (1 << node.cut) * (node.rounding != "half-even")
                return total.erring(Range(node.added - lost, node.added))
        return total

    def _fed(self, node: Node, position: int) -> Form:
        """The form of the input word at `position`, which `node` must read whole."""
        input_words = self.section.input_words
        if node.low > input_words[position % len(input_words)].low:
            raise GraphError(self.section, f"{node.name} loses low bits of the input")
        return self.algebra.input(position)

    def _read(self, read: Read, cut: int, initial: int = 0) -> Form:
        node, shift, sign = read.term
        form = self.algebra.earlier(self.forms[node][read.phase], read.ago).scaled(sign << shift)
        if read.ago and not form.error.min <= initial <= form.error.max:
            form = form._replace(error=form.error | Range(initial, initial))  # just after a reset
        return _cut(form, self.section.nodes[node].low + shift, cut, sign)

    def _halved(self, node: Sum, total: Form) -> Form:
        """The form of a sum that is shifted right. The shift must drop only zeros."""
        by = node.right_shift
        if total.error != ZERO or any(weight % (1 << by) for weight in total.weights.values()):
            raise GraphError(self.section, f"{node.name} halves an odd number")
        weights = {position: weight >> by for position, weight in total.weights.items()}
        form = Form(weights, total.offset, total.linear >> by)
        return _cut(
            form, min(word_format.low for word_format in self.section.input_words), node.low
        )

    def _accumulated(self, index: int, node: Accumulate, last: int) -> Form:
        total, partial = Form({}), self.partial_sums.get(index, ZERO)
        reads = node.reads(last)
        steps = [node.powers[read.phase] for read in reads]
        rises = {later - earlier for earlier, later in zip([0, *steps], steps, strict=False)}
        if not rises <= {0, node.rise} or (steps[0], steps[-1]) != (0, max(node.powers)):
            raise GraphError(self.section, f"{node.name} skips a power of two")
        for read, power in zip(reads, steps, strict=True):
            carried = node.carried(read.phase)
            total = self.algebra.sum([total, self._read(read, 0)]).erring(Range(carried, carried))
            partial |= (total.linear + total.error) >> power + node.unit
        self.partial_sums[index] = partial
        return _cut(total, node.unit, node.low)

    def _bounds(self, index: int, node: Node) -> Range | None:
        forms = self.forms[index]
        if self.integrated.is_pruned and index in self.integrated.feeders:
            forms = self._pruned(index, forms)
        ranges = [form.bounds for form in forms.values()]
        if None in ranges:
            return None
        bounds = reduce(operator.or_, filter(None, ranges), ZERO)
        if not node.operands:
            return bounds
        # A form's range is pessimistic about errors, and ignores saturation. Where a node has one
        # operand, that operand's range gives a tighter bound.
        term, *others = node.operands
        source = self.ranges[term.node]
        if others or not source or isinstance(node, Sum | Product | Accumulate | Integrate):
            return bounds
        source *= 1 << term.shift
        if isinstance(node, Round):
            moved = source + Range(node.bias, node.bias)
            rounding = "truncate" if node.rounding == "faithful" else node.rounding
            return rounded_range(moved, node.low, rounding) * (1 << node.low) | ZERO
        if isinstance(node, Limit):
            limits = Range.of_width(node.width) * (1 << node.low)
            return limits if source & limits != source else source
        return bounds & (source >> node.low) * (1 << node.low)


def _digit_ranges(section: Section) -> list[Range]:
    """The range of each digit of each input word. The algebra treats digits as separate inputs."""
    first, count = section.digits[0], section.schedule.period
    full, ranges = Range(0, (1 << first.width) - 1), []
    shapes = {(digit.low, digit.width, digit.offset) for digit in section.digits}
    for word_format in section.input_words:
        last = word_format.bounds >> first.low + (count - 1) * first.width
        fits = last + Range(first.offset, first.offset) | full == full
        if not fits or len(shapes) > 1 or first.low > word_format.low:
            raise GraphError(section, "the digits do not hold the input")
        ranges += [bounds * (1 << first.low) for bounds in [full] * (count - 1) + [last]]
    return ranges


def _on_words(section: Section, row: Row) -> Row:
    """Turns weights on digits into weights on their words, checking each digit's place value."""
    if not section.digits:
        return row
    width, count = section.digits[0].width, section.schedule.period
    words = {at // count: weight for at, weight in row.items() if not at % count}
    if row != {at * count + p: by << p * width for at, by in words.items() for p in range(count)}:
        raise GraphError(section, "a digit has the wrong weight")
    return words


def _cut(form: Form, low: int, cut: int, sign: int = 1) -> Form:
    """Adds the error of dropping the bits below 2**cut from a multiple of 2**low."""
    return form.erring(Range((1 << low) - (1 << cut), 0) * sign) if cut > low else form
