"""One section of a signal-flow graph in C: its state, a slot's arithmetic, and its schedule.

Values are unsigned words, in which C defines every overflow, and hold two's complement. A
negation is written `0 - x`, since MSVC's /sdl refuses unary minus on an unsigned value.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

from po2synth.hdl.emit.identifiers import Namespace
from po2synth.hdl.emit.layout import indented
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
    Phases,
    Product,
    Register,
    Round,
    Select,
    Sum,
    Term,
)
from po2synth.hdl.flow.section import Section

# Our own variables, and the words of C and C++ that Verilog and VHDL leave free.
_TAKEN = """
    lane sink beat phase own history out auto char double float goto inline long register short
    sizeof switch volatile asm catch delete false true friend namespace operator public template
    throw try using
"""


@dataclass(frozen=True)
class CSyntax:
    """Spells types, calls and numbers. `prefix` starts every name, and a word has `bits` bits."""

    prefix: str
    bits: int

    @property
    def word(self) -> str:
        return f"{self.prefix}_word"

    def call(self, function: str, *arguments: object) -> str:
        return f"{self.prefix}_{function}({', '.join(map(str, arguments))})"

    def number(self, value: int) -> str:
        if value < 0:
            return f"(0 - {self._word(-value)})"
        return str(value) if value < 1 << 15 else self._word(value)

    def _word(self, value: int) -> str:
        high, low = divmod(value % (1 << self.bits), 1 << 64)
        text = f"({self.word}){low}u"
        return f"(({self.word}){high}u << 64 | {text})" if high else text


def bits_needed(section: Section) -> int:
    """The width of a signed word that holds every value in the section."""
    nodes = section.nodes
    tops = [node.top + getattr(node, "right_shift", 0) for node in nodes]
    terms = [*section.outputs, *(term for node in nodes for term in node.operands)]
    tops += [nodes[term.node].top + term.shift for term in terms]
    return max(tops) + 1


def _plus(value: str, syntax: CSyntax, constant: int) -> str:
    return f"{value} + {syntax.number(constant)}" if constant else value


class SectionInC:
    """The state and the two functions of one section.

    `{name}_take` is called with each input beat. It calls `{name}_slot` for each slot that the
    beat starts, and that passes each output beat to the function `onward`.
    """

    def __init__(self, section: Section, name: str, onward: str, syntax: CSyntax) -> None:
        self.section, self.name, self.c = section, name, syntax
        self._schedule = section.schedule
        self._names = Namespace(*_TAKEN.split())
        self._tables: dict[tuple[int, ...], str] = {}
        self._members: list[str] = []
        self._values: list[str] = []
        self._lines: list[str] = []
        history_reads = (node for node in section.nodes if isinstance(node, HistoryRead))
        positions = [
            place for node in history_reads for place in node.positions if place is not None
        ]
        positions += [digit.position for digit in section.digits]
        self._period_words = self._schedule.takes * len(section.input_words)
        reach = self._period_words - min([0, *positions])
        self._ring = 1 << (reach - 1).bit_length() if positions else 0
        if self._ring:
            self._members.append(f"{syntax.word} history[{self._ring}];")
        for node in section.nodes:
            self._values.append(self._node(node))
        self._emit(onward)

    def state(self) -> Iterator[str]:
        """The members of the struct that holds this section's state in one lane."""
        yield "size_t beat, channel, period_start;"
        if self._members:
            yield from ["struct {", *indented(self._members)]
            yield f"}} channels[{self._schedule.channels}];"

    def functions(self) -> Iterator[str]:
        prefix, word = self.c.prefix, self.c.word
        shared = f"{prefix}_lane *lane, {prefix}_sink *sink, const {word} *beat"
        yield f"static inline void {prefix}_{self.name}_slot({shared}, size_t own, size_t phase) {{"
        tables = (self._table_text(name, values) for values, name in self._tables.items())
        yield from indented([*tables, "(void)beat, (void)own, (void)phase;", *self._lines])
        yield from ["}", "", f"static inline void {prefix}_{self.name}_take({shared}) {{"]
        yield from [*indented(self._take()), "}"]

    def _take(self) -> Iterator[str]:
        schedule, state, words = self._schedule, f"lane->{self.name}", len(self.section.input_words)
        firsts = [*(run.start for run in schedule.run_segments), len(schedule.segments)]
        yield self._table_text("first_segment", firsts)
        yield self._table_text("first_phase", schedule.starts)
        yield f"const size_t place = {state}.beat, channel = {state}.channel;"
        if self._ring:
            index = f"({state}.period_start + place * {words} + word) % {self._ring}"
            yield f"for (size_t word = 0; word < {words}; word++)"
            yield f"  {state}.channels[channel].history[{index}] = beat[word];"
        if (burst := schedule.burst) > 1:
            yield f"if (++{state}.beat % {burst}) return;"
            yield f"{state}.beat -= channel + 1 < {schedule.channels} ? {burst} : 1;"
        if schedule.batched:
            yield f"if (++{state}.channel < {schedule.channels}) return;"
        loops = [
            "for (size_t run = first_segment[place]; run < first_segment[place + 1]; run++)",
            *["for (size_t own = 0; own <= channel; own++)"] * schedule.batched,
            "for (size_t phase = first_phase[run]; phase < first_phase[run + 1]; phase++)",
            self.c.call(
                f"{self.name}_slot",
                "lane, sink, beat",
                "own" if schedule.batched else "channel",
                "phase",
            )
            + ";",
        ]
        yield from ("  " * depth + line for depth, line in enumerate(loops))
        if not schedule.batched:
            yield f"if (++{state}.channel < {schedule.channels}) return;"
        yield f"{state}.channel = 0;"
        yield f"if (++{state}.beat < {schedule.takes}) return;"
        yield f"{state}.beat = 0;"
        if self._ring:
            yield f"{state}.period_start += {self._period_words};"

    def _emit(self, onward: str) -> None:
        words = [self._term(term, 0) for term in self.section.outputs]
        if shift := self.section.output_shift:
            words = [self.c.call("wire", f"{w} >> {shift}", 0, self.c.bits - shift) for w in words]
        self._lines += [
            f"const {self.c.word} out[] = {{{', '.join(words)}}};",
            f"{self._when(self._schedule.emits)}{self.c.call(onward, 'lane, sink, out')};",
        ]

    def _node(self, node: Node) -> str:
        """Writes what computes the node, and returns its value's name."""
        operands = [self._term(term, node.cut) for term in node.operands]
        total = " + ".join(operands).replace("+ 0 - ", "- ")
        if isinstance(node, Register) and node.phases is None and self._is_copy(node):
            return total  # pipelining changes no value
        name = self._names.claim(node.name)
        value = self._value(node, name, total, operands)
        if not (isinstance(node, Delay | Register) and self._is_copy(node)):
            value = self.c.call("wire" if node.signed else "unsigned", value, node.low, node.top)
        self._lines.append(f"const {self.c.word} {name} = {value};")
        if isinstance(node, Delay):
            # The state starts as zeros, so it holds the difference from the initial value.
            self._load(node, name, _plus(total, self.c, -node.initial))
        return name

    def _value(self, node: Node, name: str, total: str, operands: Sequence[str]) -> str:
        c = self.c
        match node:
            case Input(word=word):
                return f"beat[{word}]"
            case HistoryRead():
                return self._from_memory(node, name)
            case Digit(width=width):
                digit = f"{self._from_history(node.position % self._ring)} >> phase * {width}"
                if node.offset:
                    last = self._in({self._schedule.period - 1}, "last")
                    digit = f"({digit}) + ({c.word}){last} * {c.number(node.offset << node.low)}"
                return digit
            case Constant(values=values):
                return self._by_phase(name, values)
            case Sum(right_shift=right_shift) if right_shift:
                return f"({total}) >> {right_shift}"
            case PartialProduct(factors=factors):
                choices = self._names.claim(f"{name}_options")
                options = f"0, {total}, {total} << 1, ~{total}"
                self._lines.append(f"const {c.word} {choices}[] = {{{options}}};")
                return f"{choices}[{self._by_phase(name, [digit % 4 for digit in factors])}]"
            case Product():
                by_phase = [node.factor(phase) for phase in range(self._schedule.period)]
                return f"{total} * {self._by_phase(name, by_phase)}"
            case Select(choices=choices):
                options = self._names.claim(f"{name}_options")
                self._lines.append(f"const {c.word} {options}[] = {{0, {', '.join(operands)}}};")
                places = [0 if choice is None else choice + 1 for choice in choices]
                return f"{options}[{self._by_phase(name, places)}]"
            case Register(phases=phases) if phases is not None:
                self._lines.append(f"{self._when(phases)}{self._member(name)} = {total};")
                return self._own(name)
            case Delay(length=1):
                return _plus(self._member(name), c, node.initial)
            case Delay(length=length):
                self._members.append(f"size_t {name}__at;")
                oldest = f"{self._member(name, length)}[{self._own(name)}__at]"
                return _plus(oldest, c, node.initial)
            case Accumulate(powers=powers):
                carry = self._in(node.carries, f"{name}_carries")
                if node.carries:
                    total = f"({total} + (({c.word}){carry} << {node.unit}))"
                start = c.number(node.start << node.unit)
                self._lines.append(f"{self._when(node.firsts)}{self._member(name)} = {start};")
                step = f"{total} << {self._by_phase(f'{name}_powers', powers)}"
                self._lines.append(f"{self._own(name)} += {step};")
                return self._own(name)
            case Integrate():
                self._lines.append(f"{self._member(name)} += {total};")
                return self._own(name)
            case Round(rounding="half-even"):
                return f"{total} + {c.number(node.added - 1)} + ({total} >> {node.low} & 1)"
            case Round():
                return f"{total} + {c.number(node.added)}"
            case Limit(overflow="saturate"):
                return c.call("saturate", total, node.low + node.width)
        return total

    def _from_memory(self, node: HistoryRead, name: str) -> str:
        if not self._ring:
            word = "0"
        else:
            places = [(position or 0) % self._ring for position in node.positions]
            word = self._from_history(self._by_phase(name, places))
            if idle := {phase for phase, place in enumerate(node.positions) if place is None}:
                word = f"({self._in(idle, f'{name}_idle')} ? 0 : {word})"
        if node.negate:
            return f"{word} ^ (0 - ({self.c.word}){self._in(node.negate, f'{name}_negated')})"
        return word

    def _from_history(self, place: object) -> str:
        return f"{self._own('history')}[(lane->{self.name}.period_start + {place}) % {self._ring}]"

    def _load(self, node: Delay, name: str, value: str) -> None:
        line, at = self._own(name), f"{self._own(name)}__at"
        if node.length == 1:
            self._lines.append(f"{self._when(node.phases)}{line} = {value};")
        else:
            load = f"{line}[{at}] = {value}, {at} = ({at} + 1) % {node.length};"
            self._lines.append(f"{self._when(node.phases)}{load}")

    def _term(self, term: Term, cut: int) -> str:
        text = self._values[term.node]
        if term.shift:
            text = f"({text} << {term.shift})"
        if cut > self.section.nodes[term.node].low + term.shift:
            text = f"({text} >> {cut} << {cut})"
        return f"0 - {text}" if term.sign < 0 else text

    def _is_copy(self, node: Node) -> bool:
        (term,) = node.operands
        source = self.section.nodes[term.node]
        wires = [(each.low, each.bits, each.signed) for each in (node, source)]
        return term == Term(term.node) and wires[0] == wires[1]

    def _member(self, name: str, length: int = 1) -> str:
        self._members.append(f"{self.c.word} {name}{f'[{length}]' * (length > 1)};")
        return self._own(name)

    def _own(self, member: str) -> str:
        return f"lane->{self.name}.channels[own].{member}"

    def _when(self, phases: Phases) -> str:
        if len(phases) == self._schedule.period:
            return ""
        return f"if {self._in(set(phases), 'phases')} "

    def _in(self, phases: Container[int], name: str) -> str:
        """1 in those phases, else 0."""
        marks = [int(phase in phases) for phase in range(self._schedule.period)]
        if sum(marks) == 1:
            return f"(phase == {marks.index(1)})"
        return f"({self._by_phase(name, marks)})"

    def _by_phase(self, name: str, values: Sequence[int]) -> str:
        if len(set(values)) == 1:
            return self.c.number(values[0])
        if tuple(values) not in self._tables:
            self._tables[tuple(values)] = self._names.claim(f"{name}_table")
        return f"{self._tables[tuple(values)]}[phase]"

    def _table_text(self, name: str, values: Sequence[int]) -> str:
        sizes = (size for size in (8, 16) if 0 <= min(values) <= max(values) < 1 << size)
        kind = f"uint{size}_t" if (size := next(sizes, None)) else self.c.word
        return f"static const {kind} {name}[] = {{{', '.join(map(self.c.number, values))}}};"
