"""Delay lines in RAM, and the history of a section's input.

No memory is cleared by a reset. Each knows how much of it has been written since, and reads as
zero elsewhere, so that one clock of reset is enough and no beat has to wait.
"""

from collections.abc import Sequence

from amaranth.hdl import Cat, Mux, Signal, Value
from amaranth.lib.memory import Memory as Ram

from po2synth.hdl.flow import storage
from po2synth.hdl.flow.memory import Memory
from po2synth.hdl.flow.section import Section
from po2synth.hdl.gateware.arithmetic import Wire, extended
from po2synth.hdl.gateware.circuit import Circuit, successor
from po2synth.hdl.gateware.control import Sequencer


class Ring:
    """The addresses of a delay line in RAM, which all lanes share. It moves on `enable`."""

    def __init__(self, circuit: Circuit, name: str, depth: int, enable: Value) -> None:
        self._circuit, self._enable = circuit, enable
        self._newest = circuit.counter(f"{name}_address", depth)
        self._oldest = circuit.wire(f"{name}_oldest", successor(self._newest, depth), range(depth))
        self._is_full = circuit.signal(f"{name}_full")
        circuit.load(self._newest, self._oldest, enable)
        circuit.load(self._is_full, self._is_full | (self._newest == depth - 1), enable)

    def oldest(self, line: Ram) -> Value:
        """The word that went into the line `depth` moves ago, or zero if none did."""
        return Mux(self._is_full, self._circuit.read(line, self._oldest, self._enable), 0)

    def write(self, line: Ram, word: Value) -> None:
        self._circuit.write(line, self._newest, word, self._enable)


class LinesInRam:
    """The delay lines that share one RAM, each in its own bits of the word."""

    def __init__(self, circuit: Circuit, ring: Ring, plan: Memory) -> None:
        self._ring, self._ram, self._width = ring, circuit.memory(plan), plan.width
        self._oldest = circuit.wire(f"{plan.name}_out", ring.oldest(self._ram))
        self._words: list[Value] = []

    def delayed(self, word: Value) -> Value:
        """Gives `word` the next free bits. The last word to come completes the write port."""
        start = sum(map(len, self._words))
        self._words.append(word)
        if start + len(word) == self._width:
            self._ring.write(self._ram, Cat(self._words))
        return self._oldest[start : start + len(word)]


class DigitLine:
    """Gives a digit-serial section one digit of each of its samples in every slot.

    The newest beat's words are loaded into shift registers, which give a digit a slot. Older
    samples are kept as digits, in one wide delay line that is one period long. Its output is fed
    back to its input, one digit's width higher, so that each trip around makes a sample one beat
    older:

        digit of x[n] --> [one period] --> digit of x[n-1] --> [one period] --> digit of x[n-2]
    """

    def __init__(self, circuit: Circuit, section: Section, slots: Sequencer) -> None:
        self._circuit, self._section, self._slots = circuit, section, slots
        self._plan = storage.digit_line(section, circuit.family)
        self._ring: Ring | None = None

    def digits_of(self, inputs: Sequence[Wire]) -> dict[int, Value]:
        """By position, each word's digit in stage 1."""
        circuit, section = self._circuit, self._section
        low, width = section.digits[0].low, section.digits[0].width
        ages, words, digits = storage.digit_ages(section), len(section.input_words), {}
        for word in ages:
            rest = circuit.signal(f"x{word}_rest", width * section.schedule.period, reset_less=True)
            whole, starts = extended(inputs[word].value(low), len(rest)), self._slots.among(0, (0,))
            circuit.load(rest, Mux(starts, whole, rest[width:]), circuit.advance)
            digits[word] = rest[:width]
        if self._plan:
            older = circuit.signal("older_digits", self._plan.width)
            places = [word - age * words for word in ages for age in range(1, ages[word] + 1)]
            digits |= {at: older.word_select(index, width) for index, at in enumerate(places)}
            newer = Cat(digits[at + words] for at in places)
            circuit.m.d.comb += older.eq(self._delayed(self._plan, newer))
        return digits

    def _delayed(self, plan: Memory, word: Value) -> Value:
        circuit, enable = self._circuit, self._slots.enable(1, None)
        if plan.style != "registers":
            self._ring = self._ring or Ring(circuit, "digit", plan.depth, enable)
            self._ring.write(line := circuit.memory(plan), word)
            return self._ring.oldest(line)
        for age in range(1, plan.depth + 1):
            circuit.load(register := circuit.signal(f"digits_z{age}", plan.width), word, enable)
            word = register
        return word


class History:
    """A section's input beats in circular RAMs: one for each reader, with shared addresses."""

    def __init__(self, circuit: Circuit, section: Section, slots: Sequencer) -> None:
        self._circuit = circuit
        circuit.begin("Addresses in the history of the input")
        self.depth = storage.history_depth(section)
        self._writes = circuit.wire("writes", circuit.moving(slots.taken))
        filled = circuit.signal("filled", self.depth.bit_length())
        self._next, self._has_wrapped = filled[:-1], filled[-1]
        following = self._next + 1
        circuit.load(filled, Cat(following[:-1], following[-1] | self._has_wrapped), self._writes)
        self._origin = self._next
        if section.schedule.batched:
            self._origin = self._latched_origin(section, slots)

    def address(self, name: str, step: Value, is_idle: Value) -> tuple[Value, Value]:
        """The read address of the beat `depth - step` before the origin, and its blanking flag.

        The address is for stage 1. The flag is for stage 2, and says that the word must read as
        zero, as the slot is idle or the address has not been written since the reset.
        """
        bits = len(self._next)
        moved = self._circuit.wire(f"{name}_address", self._origin + step, bits + 1)
        is_unwritten = ~moved[bits] & ~self._has_wrapped
        return moved[:bits], self._circuit.later(f"{name}_blank", is_unwritten | is_idle)

    def read(self, plan: Memory, words: Sequence[Value], address: Value) -> Value:
        """Adds a RAM that records `words` of every input beat, and returns its read port's data."""
        copy = self._circuit.memory(plan)
        self._circuit.write(copy, self._next, Cat(words), self._writes)
        return self._circuit.read(copy, address, self._circuit.advance)

    def _latched_origin(self, section: Section, slots: Sequencer) -> Signal:
        """The address from which a batch's reads count.

        It is latched as the batch starts, since new beats keep moving the write address.
        """
        circuit, shape = self._circuit, self._next.shape()
        start = circuit.signal("batch_start", shape, reset_less=True)
        if not storage.counts_from_newest(section):
            circuit.load(start, self._next, circuit.moving(slots.started))
            return start
        burst = section.schedule.burst
        first_newest = self._next - ((section.schedule.channels - 1) * burst + 1)
        first = circuit.wire("batch_first", Mux(slots.started, first_newest, start), shape)
        circuit.load(start, first, circuit.advance)
        offset = slots.channel.shift_left(burst.bit_length() - 1) if burst > 1 else slots.channel
        return circuit.later("channel_newest", (first + offset)[: shape.width])
