"""Turns a section's graph into Amaranth statements."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Const, Mux, Shape, Signal, Value, signed

from po2synth.hdl.flow import storage
from po2synth.hdl.flow.adders import layout_of, must_stay_apart, three_input_layout
from po2synth.hdl.flow.memory import Memory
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
    Register,
    Round,
    Select,
    Sum,
    Term,
)
from po2synth.hdl.flow.roms import columns_of
from po2synth.hdl.flow.section import Section
from po2synth.hdl.gateware import arithmetic
from po2synth.hdl.gateware.arithmetic import Wire, extended
from po2synth.hdl.gateware.circuit import Circuit
from po2synth.hdl.gateware.control import Sequencer
from po2synth.hdl.gateware.memories import DigitLine, History, LinesInRam, Ring
from po2synth.hdl.gateware.roms import ScheduleRoms
from po2synth.hdl.gateware.three_inputs import three_input_sum


class Lowering:
    """Builds the hardware of one section.

    The constructor builds what all lanes share: the ROMs and the memories' addresses. Each call of
    `lane` then adds one copy of the datapath.
    """

    def __init__(self, circuit: Circuit, section: Section, slots: Sequencer) -> None:
        self.circuit, self.section, self.slots = circuit, section, slots
        self._roms = ScheduleRoms(circuit, section, slots)
        history_reads = [node for node in section.nodes if isinstance(node, HistoryRead)]
        if history_reads:
            self.history = History(circuit, section, slots)
        self._addresses = {
            node.name: self.history.address(
                node.name, self._look_up(node, "step", 1), self._look_up(node, "idle", 1)
            )
            for node in history_reads
        }
        self._digit_line = DigitLine(circuit, section, slots)
        lines = storage.shared_lines(section, circuit.family)
        self._line_plans = {index: line.memory for line in lines for index in line.nodes}
        self._rings: dict[Memory, Ring] = {}

    def lane(self, inputs: Sequence[Wire], title: str) -> list[Wire]:
        """Add one lane's datapath, and return its output words."""
        self._inputs, self._wires, topic = inputs, list[Wire](), ""
        self._lines: dict[Memory, LinesInRam] = {}
        if self.section.digits:
            self.circuit.begin(f"{title}Digits of the samples, newest lowest")
            self._digits = self._digit_line.digits_of(inputs)
        for index, node in enumerate(self.section.nodes):
            if (own := _topic(node)) and own != topic:
                self.circuit.begin(f"{title}{(topic := own)}")
            self._wires.append(self._node(index, node))
        shift = self.section.output_shift or 0
        return [self._term(term).shifted(-shift) for term in self.section.outputs]

    def _term(self, term: Term) -> Wire:
        return self._wires[term.node].shifted(term.shift)

    def _look_up(self, node: Node, key: str, stage: int) -> Value:
        column = columns_of(self.section, node)[key]
        return self._roms.look_up(f"{node.name}_{key}", column, stage)

    def _node(self, index: int, node: Node) -> Wire:
        match node:
            case Input(word=word):
                return self._inputs[word].above(node.low)
            case Register():
                enable = self.circuit.advance
                if node.phases is not None:
                    enable = self.slots.holds_through(node.stage - 1, node.phases)
                register = self._signal(node, reset_less=True)
                self.circuit.load(
                    register, self._fitted(self._term(node.operands[0]), node), enable
                )
                return Wire(register, node.low, node.inverted)
            case Delay():
                word = self._fitted(self._term(node.operands[0]), node)
                return self._line(index, node, word, self.slots.enable(node.stage, node.phases))
            case Integrate():
                return self._integrator(index, node)
            case Accumulate():
                return self._accumulator(node)
            case Sum(merged=True):
                return Wire(Const(0))  # never read
        value = self._fitted(self._logic(index, node), node)
        self.circuit.m.d.comb += (signal := self._signal(node)).eq(value)
        if must_stay_apart(self.section, index):
            signal.attrs["keep"] = "true"
        return Wire(signal, node.low, node.inverted)

    def _signal(self, node: Node, suffix: str = "", **how: bool) -> Signal:
        name = node.name + suffix + "_n" * node.inverted
        return self.circuit.signal(name, Shape(node.bits, node.signed), **how)

    def _fitted(self, wire: Wire, node: Node) -> Value:
        """The wire's value as `node` stores it: in units of its LSB, and inverted if it is."""
        return wire.value(node.low, inverted=node.inverted)

    def _logic(self, index: int, node: Node) -> Wire:
        operands = [self._term(term) for term in node.operands]
        match node:
            case Sum() if three_input_layout(self.section, node):
                return three_input_sum(self.circuit, self.section, node, self._term)
            case Sum():
                return self._sum(index, node)
            case Constant():
                return Wire(self._look_up(node, "value", node.stage), node.low)
            case HistoryRead():
                return self._history_read(node)
            case Digit():
                bits = self._digits[node.position]
                if node.offset:
                    bits = Cat(bits[:-1], bits[-1] ^ self._look_up(node, "flip", node.stage))
                return Wire(bits, node.low)
            case PartialProduct():
                digit = self._look_up(node, "digit", node.stage)
                return arithmetic.times_digit(operands[0], digit)
            case Product(is_bipolar=True, factors=(factor,)):
                return Wire(Mux(operands[0].value()[-1], -factor, factor), operands[0].low)
            case Product():
                factor_now = self._look_up(node, "factor", node.stage)
                return Wire(operands[0].value() * factor_now, operands[0].low)
            case Select():
                values = {at: wire.value(node.low) for at, wire in enumerate(operands)}
                zero = Const(0, signed(1))
                choices = [zero if at is None else values[at] for at in node.choices]
                return Wire(arithmetic.selected(choices, self.slots.phase(node.stage)), node.low)
            case Round():
                return arithmetic.rounded(operands[0], node)
            case Limit():
                return arithmetic.limited(operands[0], node)
        raise AssertionError(f"{node.name} should have been pipelined away")

    def _sum(self, index: int, node: Sum) -> Wire:
        layout = layout_of(self.section, node)
        first = self._term(layout.first) if layout.first else Wire(Const(0, signed(1)))
        second = self._term(layout.second)
        # A shifted operand's zeros must not bring back the bits that are cut from it.
        first = first.above(max(first.low, layout.low)).above(layout.low)
        keeps_sign = index in self.section.keeps_sign
        total = arithmetic.added(
            first, second, layout.passed, layout.subtracts, node.complemented, keeps_sign
        )
        return total.shifted(-node.right_shift)

    def _line(self, index: int, node: Node, word: Value, enable: Value) -> Wire:
        """Builds the node's delay line, in RAM or registers, and returns `word` delayed by it."""
        circuit = self.circuit
        if plan := self._line_plans.get(index):
            if plan not in self._rings:
                self._rings[plan] = Ring(circuit, node.name, plan.depth, enable)
            if plan not in self._lines:
                self._lines[plan] = LinesInRam(circuit, self._rings[plan], plan)
            oldest = self._lines[plan].delayed(
                extended(~word if node.inverted else word, node.bits)
            )
            signal = self._signal(node, "_oldest" * isinstance(node, Integrate))
            circuit.m.d.comb += signal.eq(~oldest if node.inverted else oldest)
            return Wire(signal, node.low, node.inverted)
        depth, is_state = storage.line_depth(self.section, node), getattr(node, "is_state", True)
        initial = node.initial >> node.low if isinstance(node, Delay) else 0
        at_rest = (~initial if node.inverted else initial) % (1 << node.bits) if is_state else 0
        for age in range(1, depth + 1):
            suffix = f"_z{age}" * (age < depth or isinstance(node, Integrate))
            register = self._signal(node, suffix, reset_less=bool(at_rest) or not is_state)
            if at_rest:
                rest = Const(at_rest, register.shape())
                circuit.load(register, Mux(circuit.fresh, rest, Mux(enable, word, register)), None)
            else:
                circuit.load(register, word, enable)
            word = register
        return Wire(word, node.low, node.inverted)

    def _integrator(self, index: int, node: Integrate) -> Wire:
        enable, total = self.slots.enable(node.stage - 1, None), self._signal(node)
        earlier = self._line(index, node, total, enable).value()
        self.circuit.load(total, earlier + self._term(node.operands[0]).value(node.low), enable)
        return Wire(total, node.low)

    def _accumulator(self, node: Accumulate) -> Wire:
        """Builds an accumulator that shifts right.

            operand --> (+) --> [upper] --> [lower]
                         ^---------'

        Only `upper` goes through the adder. The bits that a shift pushes out of it are final, and
        collect in the shift register `lower`.
        """
        circuit, stage = self.circuit, node.stage - 1
        first, shifts, carry = (
            self._look_up(node, key, stage) for key in ("first", "shift", "carry")
        )
        enable, upper_low = self.slots.enable(stage, None), node.unit + max(node.powers)
        upper = circuit.signal(f"{node.name}_upper", signed(node.adder_bits), reset_less=True)
        shifted = upper.shift_right(node.rise)
        so_far = circuit.wire(
            f"{node.name}_so_far", Mux(first, node.start, Mux(shifts, shifted, upper))
        )
        term = self._term(node.operands[0]).value(node.unit)
        # An extra low bit, 1 + carry, acts as the carry input. `+ carry` would make a second adder.
        total = Cat(Const(1, 1), so_far).as_signed() + Cat(carry, term).as_signed()
        circuit.load(upper, total.shift_right(1) if node.carries else so_far + term, enable)
        if node.low >= upper_low:
            return Wire(upper, upper_low).above(node.low)
        lower = circuit.signal(f"{node.name}_lower", upper_low - node.low, reset_less=True)
        finished = Cat(lower, extended(upper, node.rise))[node.rise :]
        circuit.load(lower, finished, enable & shifts)
        return Wire(circuit.wire(node.name, Cat(lower, upper).as_signed()), node.low)

    def _history_read(self, node: HistoryRead) -> Wire:
        input_words = [
            (word, self.section.input_words[word]) for word in storage.words_of(self.section, node)
        ]
        stored = [
            extended(self._inputs[word].value(word_format.low), word_format.bits)
            for word, word_format in input_words
        ]
        address, is_blank = self._addresses[node.name]
        plan = storage.history_memory(self.section, node, self.circuit.family)
        beat, words = self.history.read(plan, stored, address), []
        for _, word_format in input_words:
            bits, beat = beat[: word_format.bits], beat[word_format.bits :]
            words.append(
                Wire(bits.as_signed() if word_format.signed else bits, word_format.low).value(
                    node.low
                )
            )
        word = Mux(is_blank, 0, arithmetic.selected(words, self._look_up(node, "word", node.stage)))
        if node.negate:
            word = word ^ self._look_up(node, "negate", node.stage).as_signed()
        return Wire(word, node.low)


def _topic(node: Node) -> str | None:
    """The part of the text that a node belongs in; None for that of the node before."""
    match node:
        case Input() | HistoryRead():
            return "Samples"
        case Sum(shared=True) | Product():
            return "Multiples of the sample"
        case Delay() | Accumulate() | Integrate():
            return "Delays and sums"
        case Round() | Limit():
            return "Rounding and overflow"
    return None
