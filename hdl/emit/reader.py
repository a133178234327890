"""Converts an Amaranth component to a netlist, with our signal names and in data-flow order.

Amaranth's own back ends lose that order, and give every operator a wire. So this file, with
statements.py and expressions.py, reads Amaranth's syntax tree. That is private, but fixed within
the 0.5 series.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from amaranth.hdl import Const, Fragment, MemoryInstance, ResetSignal, Shape, Signal, Value
from amaranth.lib import wiring

from po2synth.hdl.emit.expressions import Translator
from po2synth.hdl.emit.identifiers import Namespace
from po2synth.hdl.emit.interfaces import mark_interfaces
from po2synth.hdl.emit.netlist import (
    Assignment,
    Attributes,
    Bits,
    CodeBlock,
    Expression,
    MemoryArray,
    MemoryWord,
    Net,
    Netlist,
    choose,
    constant,
    invert,
    sources,
)
from po2synth.hdl.emit.statements import fold

_OUR_ATTRIBUTES = ("section", "primitive")


def read(
    component: wiring.Component, name: str, *, reset_low: bool = False, for_fpga: bool = True
) -> Netlist:
    """The netlist of a component that is one module in the `sync` domain, plus memories.

    Signals come in the order of their creation. One with the attribute `section` starts the code
    block of that title, or returns to it. Only a netlist `for_fpga` has initial values, and
    attributes for other tools.
    """
    return _ComponentReader(component, name, reset_low, for_fpga).netlist()


class _ComponentReader:
    def __init__(
        self, component: wiring.Component, name: str, reset_low: bool, for_fpga: bool
    ) -> None:
        self.for_fpga = for_fpga
        fragment = Fragment.get(component, None)
        if other := fragment.statements.keys() - {"comb", "sync"}:
            raise NotImplementedError(f"The clock domain {min(other)} cannot be printed.")
        self.wires = fold(fragment.statements.get("comb", ()), clocked=False)
        self.registers = fold(fragment.statements.get("sync", ()), clocked=True)
        reset_name = "rst_n" if reset_low else "rst"
        self.name, self.names = name, Namespace(name, "clk", reset_name)
        self.nets: dict[int, Net] = {}
        self.births: dict[Net | MemoryArray, int] = {}
        self.titles: dict[Net | MemoryArray, str] = {}
        self.assignments: list[Assignment] = []
        self.parts: list[Assignment] = []
        self.parts_of: dict[int, list[Assignment]] = {}
        self.owner = ""

        clock, reset = (Net(port, 1, direction="input") for port in ("clk", reset_name))
        self.reset = invert(reset.bits) if reset_low else reset.bits
        self.ports = [clock, reset, *self._ports(component)]
        if for_fpga:
            mark_interfaces(self.ports, reset_low=reset_low)
        self.memories = [self._memory(part, label) for part, label, _ in fragment.subfragments]
        driven = {**self.wires, **self.registers}
        for duid in sorted(driven.keys() - self.nets.keys()):
            self._net(driven[duid][0], driven[duid][0].name)
        self.values = Translator((value for _, value in driven.values()), self._leaf, self._part)

    def netlist(self) -> Netlist:
        for memory, instance in self.memories:
            self._connect(memory, instance)
        for signal, value in self.wires.values():
            net = self.nets[signal.duid]
            self._add(Assignment(net.bits, self._value(net, value)))
        for signal, value in self.registers.values():
            net, initial = self.nets[signal.duid], constant(signal.init, len(signal))
            following = self._value(net, value)
            if not signal.reset_less:
                following = choose(self.reset, initial, following)
            self._add(Assignment(net.bits, following, clocked=True, initial=initial.value))
        return Netlist(self.name, self.ports, self._blocks(), self.for_fpga)

    def _ports(self, component: wiring.Component) -> Iterator[Net]:
        for path, member, value in component.signature.flatten(component):
            signal = Value.cast(value)
            name = "_".join(map(str, path))
            net = self._net(signal, name)
            net.name = name  # even if it is the module's: the printer decides whether it may be
            net.direction = "input" if member.flow == wiring.In else "output"
            if net.direction == "output" and signal.duid not in self.registers:
                self.wires.setdefault(signal.duid, (signal, Const(signal.init, signal.shape())))
            yield net

    def _net(self, signal: Signal, name: str) -> Net:
        shape = signal.shape()
        net = self.nets[signal.duid] = Net(self.names.claim(name), shape.width, shape.signed)
        net.attributes = self._place(net, signal.duid, signal.attrs)
        net.is_primitive = "primitive" in signal.attrs
        return net

    def _place(self, thing: Net | MemoryArray, birth: int, attributes: Attributes) -> Attributes:
        """Record the place of `thing` in the text. Returns the attributes that are printed."""
        self.births[thing] = birth
        if "section" in attributes:
            self.titles[thing] = str(attributes["section"])
        printed = {key: value for key, value in attributes.items() if key not in _OUR_ATTRIBUTES}
        return printed if self.for_fpga else {}

    def _memory(self, instance: Any, label: str | None) -> tuple[MemoryArray, Any]:
        if not isinstance(instance, MemoryInstance):
            raise NotImplementedError(f"The submodule {label} is no memory, and cannot be printed.")
        writes, reads = instance._write_ports, instance._read_ports
        if any(len(port._en) > 1 for port in writes) or any(p._transparent_for for p in reads):
            raise NotImplementedError(f"{label} has a granular or transparent port.")
        width = Shape.cast(instance._data.shape).width
        rows = [constant(row, width).value for row in instance._data._init._raw]
        memory = MemoryArray(self.names.claim(label or "memory"), width, rows, {}, bool(writes))
        birth = min(port._addr.duid for port in [*writes, *reads]) - 1
        memory.attributes = self._place(memory, birth, instance._attrs)
        for kind, ports in {"write": writes, "read": reads}.items():
            for index, port in enumerate(ports):
                prefix = f"{memory.name}_{kind}{index if len(ports) > 1 else ''}"
                for role in ("en", "addr", "data"):
                    signal = getattr(port, f"_{role}")
                    is_result = (kind, role) == ("read", "data")
                    if is_result or self._is_driven(signal):
                        self._net(signal, f"{prefix}_{role}")
        return memory, instance

    def _is_driven(self, value: Value) -> bool:
        return isinstance(value, Signal) and (
            value.duid in self.wires or value.duid in self.registers
        )

    def _connect(self, memory: MemoryArray, instance: Any) -> None:
        def whole(value: Value) -> Expression:
            """A port's signal. If only this port reads it, its driver is put in its place."""
            is_wire = isinstance(value, Signal) and value.duid in self.wires and len(value)
            if is_wire and not self.values.is_read(value):
                return self._value(self.nets[value.duid], self.wires.pop(value.duid)[1])
            return self.values.read(value, 0, max(len(value), 1))

        for port in instance._write_ports:
            row = MemoryWord(memory, whole(port._addr), memory.width)
            self._add(Assignment(row, choose(whole(port._en), whole(port._data), row), True))
        for port in instance._read_ports:
            row, data = (
                MemoryWord(memory, whole(port._addr), memory.width),
                self.nets[port._data.duid],
            )
            value = choose(whole(port._en), row, data.bits)
            self._add(Assignment(data.bits, value, clocked=port._domain != "comb"))

    def _leaf(self, signal: Value) -> Expression:
        if isinstance(signal, ResetSignal):
            return self.reset
        if signal.duid in self.nets:
            return self.nets[signal.duid].bits
        return constant(signal.init, len(signal))

    def _value(self, net: Net, value: Value) -> Expression:
        self.owner = net.name
        return self.values.read(value, 0, net.width)

    def _part(self, role: str, value: Expression, signed: bool) -> Bits:
        net = Net(self.names.claim(f"{self.owner}_{role}"), value.width, signed)
        self.parts.append(Assignment(net.bits, value))
        return net.bits

    def _add(self, assignment: Assignment) -> None:
        self.assignments.append(assignment)
        self.parts_of[id(assignment)], self.parts = self.parts, []

    def _blocks(self) -> list[CodeBlock]:
        """Sort the assignments into blocks.

        Within its block, an assignment comes after those whose nets it reads. An output port's
        comes after everything that it reads, in whichever block that is.
        """
        titles, title = {"": 0}, ""
        places: dict[Net | MemoryArray, tuple[int, int]] = {}
        for thing in sorted(self.births, key=self.births.__getitem__):
            title = self.titles.get(thing, title)
            places[thing] = titles.setdefault(title, len(titles)), self.births[thing]

        def place(assignment: Assignment) -> tuple[int, int, bool, int]:
            own, parts = places[assignment.driven], self.parts_of[id(assignment)]
            values = [assignment.target, *(each.value for each in [*parts, assignment])]
            needed = [places.get(source, own) for value in values for source in sources(value)]
            is_port = isinstance(assignment.driven, Net) and assignment.driven.direction
            last = max(other for other in needed if is_port or other[0] == own[0])
            return *last, last != own, own[1]

        ordered_titles = list(titles)
        placed = sorted(((place(each), each) for each in self.assignments), key=lambda p: p[0])
        return [
            CodeBlock(
                ordered_titles[number],
                [part for _, each in group for part in [*self.parts_of[id(each)], each]],
            )
            for number, group in groupby(placed, lambda pair: pair[0][0])
        ]
