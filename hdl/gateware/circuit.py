"""Named wires, registers and counters in one flat module, which one signal can stall."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, ShapeLike, Signal, Value
from amaranth.lib.memory import Memory as Ram

from po2synth.hdl.flow.memory import Memory
from po2synth.hdl.targets.family import TargetFamily


class Circuit:
    """Builds one flat Amaranth module, in which one signal can stall the whole pipeline.

    The pipeline moves only while `advance` is high. If `advance` is None, it never stalls.

    Selections are `Mux`es because an `If` becomes an `always @*` block, which some simulators leave
    undefined until an input changes. Signals are printed in the order that they are made.
    """

    def __init__(self, family: TargetFamily) -> None:
        self.family = family
        self.m = Module()
        self.advance: Value | None = None
        self.prefix = ""
        self._heading: str | None = None
        self._fresh: Signal | None = None

    def begin(self, heading: str) -> None:
        """The next signal or memory starts a commented section of the text."""
        self._heading = heading

    def _section(self) -> dict[str, int | str]:
        heading, self._heading = self._heading, None
        return {"section": heading} if heading else {}

    def signal(self, name: str, shape: ShapeLike = 1, **how: Any) -> Signal:
        return Signal(shape, name=self.prefix + name, attrs=self._section(), **how)

    def wire(self, name: str, value: Value, shape: ShapeLike | None = None) -> Signal:
        signal = self.signal(name, shape or value.shape())
        self.m.d.comb += signal.eq(value)
        return signal

    def moving(self, condition: Value | None) -> Value | None:
        """`condition`, in a clock that is not stalled."""
        if condition is None or self.advance is None:
            return self.advance if condition is None else condition
        return condition & self.advance

    def load(self, register: Signal, value: Value, enable: Value | None) -> None:
        self.m.d.sync += register.eq(value if enable is None else Mux(enable, value, register))

    def later(self, name: str, value: Value, *, resets: bool = False) -> Signal:
        """A pipeline register: `value`, one unstalled clock later."""
        register = self.signal(name, value.shape(), reset_less=not resets)
        self.load(register, value, self.advance)
        return register

    def counter(self, name: str, size: int) -> Signal:
        return self.signal(name, range(size))

    def count(self, counter: Signal, size: int, enable: Value | None) -> None:
        self.load(counter, successor(counter, size), enable)

    def wait(self, name: str, start: Value, clocks: int) -> Value:
        """High for the `clocks` clocks after one in which `start` is."""
        is_waiting = self.signal(name)
        if clocks == 1:
            self.load(is_waiting, start, self.advance)
            return is_waiting
        waited = self.counter(f"{name}_for", clocks)
        self.load(is_waiting, start | is_waiting & (waited != clocks - 1), self.advance)
        self.count(waited, clocks, self.moving(is_waiting))
        return is_waiting

    @property
    def fresh(self) -> Signal:
        """High in the clock after a reset, or after power-up.

        It loads the registers whose reset value has ones in it, such as those that store a
        complement. Giving them that as an initial value would not do: where flip-flops power up as
        zero, synthesis would add the very inverters that storing the complement saves.
        """
        if self._fresh is None:
            self._fresh = Signal(name="fresh", init=1)
            self.m.d.sync += self._fresh.eq(0)
        return self._fresh

    def memory(self, plan: Memory, contents: list[int] | None = None) -> Ram:
        """Adds a RAM, or a ROM if `contents` is given.

        No address is read in the clock that writes it, so the RAM needs no logic for such
        collisions.
        """
        rules = self.family.memories
        by_style = rules.ram_attributes if contents is None else rules.rom_attributes
        attrs = {**by_style.get(plan.style, {}), **self._section()}
        made = Ram(shape=plan.width, depth=plan.depth, init=contents or [], attrs=attrs)
        self.m.submodules[self.prefix + plan.name] = made
        return made

    def read(self, source: Ram, address: Value, enable: Value | None) -> Value:
        """The word at `address`, a clock later."""
        port = source.read_port()
        self.m.d.comb += [port.addr.eq(address), port.en.eq(Const(1) if enable is None else enable)]
        return port.data

    def write(self, into: Ram, address: Value, word: Value, enable: Value | None) -> None:
        port = into.write_port()
        self.m.d.comb += [port.addr.eq(address), port.data.eq(word)]
        self.m.d.comb += port.en.eq(Const(1) if enable is None else enable)


def successor(counter: Value, size: int) -> Value:
    """The next value of a counter that counts modulo `size`."""
    if size == 2:
        return ~counter
    following = (counter + 1)[: len(counter)]
    return following if size == 1 << len(counter) else Mux(counter == size - 1, 0, following)
