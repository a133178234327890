"""Prints a component as one Verilog-2001 module."""

from collections.abc import Iterator, Sequence

from amaranth.lib import wiring

from po2synth.hdl.emit.identifiers import check_module_name
from po2synth.hdl.emit.layout import comments, fits, folded, indented
from po2synth.hdl.emit.netlist import (
    Assignment,
    Attributes,
    Bits,
    ConstantBits,
    Expression,
    Join,
    LogicOperation,
    MemoryArray,
    MemoryWord,
    Multiplexer,
    Net,
    Netlist,
    Repeat,
    sources,
)
from po2synth.hdl.emit.primitives import ADDER_SUFFIX, ThreeInputs, adder_text, three_inputs
from po2synth.hdl.emit.reader import read
from po2synth.hdl.targets.catalog import DEFAULT_TARGET, FAMILIES
from po2synth.hdl.targets.family import TargetFamily

# The user names the file, and rounding and byte padding leave bits unread. Verilator stops if only
# some modules have a timescale, so it is shown none of ours and told not to miss it.
_WAIVED = ("DECLFILENAME", "TIMESCALEMOD", "UNUSED")
_TIMESCALE = ("`ifndef VERILATOR", "`timescale 1ns / 1ps", "`endif")
_LONGEST_LOOP = 4096  # Quartus refuses a loop of more than 5000 iterations


def verilog_module(
    component: wiring.Component,
    name: str,
    header: Sequence[str],
    *,
    reset_low: bool = False,
    family: TargetFamily = FAMILIES[DEFAULT_TARGET],
) -> str:
    """The module's text. Its ports are `clk`, `rst` or `rst_n`, then the component's members."""
    netlist = read(component, name, reset_low=reset_low, for_fpga=family.has_initial_values)
    has_adder = any(map(three_inputs, netlist.assignments))
    adder = [adder_text(family, name, ".v")] if has_adder else []
    check_module_name(name, "Verilog", [port.name for port in netlist.ports])
    lines = [
        *comments("//", header),
        "",
        *_TIMESCALE,
        "/* verilator lint_save */",
        *(f"/* verilator lint_off {warning} */" for warning in _WAIVED),
        *folded(_Module(netlist).lines()),
        *(f"\n{text}" for text in adder),
        "/* verilator lint_restore */\n",
    ]
    return "\n".join(lines)


class _Module:
    """Declares each net where it is driven, or just before an earlier use."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.registers = {each.driven: each.initial for each in netlist.assignments if each.clocked}
        self.declared: set[Net | MemoryArray] = set(netlist.ports)

    def lines(self) -> Iterator[str]:
        yield f"module {self.netlist.name} ("
        for port in self.netlist.ports:
            comma = "," * (port is not self.netlist.ports[-1])
            yield from indented(_attributes(port.attributes))
            yield f"  {port.direction:<6} {self._typed(port)}{comma}"
        yield ");"
        for block in self.netlist.blocks:
            if block.title:
                yield from indented(["", *comments("//", [f"=== {block.title}"])])
            for assignment in block.assignments:
                yield from indented(self._assignment(assignment))
                if assignment.clocked and assignment is not block.assignments[-1]:
                    yield ""
        yield "endmodule"

    def _typed(self, net: Net) -> str:
        kind = "reg" if net in self.registers else "wire"
        return f"{kind}{' signed' * net.signed}{_range(net.width)} {net.name}"

    def _assignment(self, assignment: Assignment) -> Iterator[str]:
        driven, value = assignment.driven, assignment.value
        for source in sources(value):
            yield from self._declaration(source)
        if three := three_inputs(assignment):
            yield from self._declaration(driven)
            yield from self._adder_instance(driven, three)
            return
        if isinstance(driven, Net) and not assignment.clocked:
            # Icarus discards, with a warning, an attribute on a declaration that also assigns.
            if driven in self.declared or driven.attributes:
                yield from self._declaration(driven)
                yield f"assign {driven.name} = {_text(value)};"
            else:
                self.declared.add(driven)
                yield f"{self._typed(driven)} = {_text(value)};"
            return
        for source in sources(assignment.target):
            yield from self._declaration(source)
        if isinstance(driven, Net) and driven.direction:
            yield from self._initial(driven)
        body = list(_update(assignment, value))
        if len(body) == 1 and fits(line := f"always @(posedge clk) {body[0]}"):
            yield line
        elif body:
            yield from ["always @(posedge clk)", *indented(body)]

    def _adder_instance(self, net: Net | MemoryArray, three: ThreeInputs) -> Iterator[str]:
        signs = f".SUBTRACT_B(1'b{three.subtracts_b:d}), .SUBTRACT_C(1'b{three.subtracts_c:d})"
        module = self.netlist.name + ADDER_SUFFIX
        yield f"{module} #(.WIDTH({net.width}), {signs}) {net.name}__adder ("
        yield from (
            f"  .{port}({_text(word)})," for port, word in zip("abc", three[:3], strict=True)
        )
        yield from [f"  .y({net.name})", ");"]

    def _declaration(self, thing: Net | MemoryArray) -> Iterator[str]:
        if thing in self.declared:
            return
        self.declared.add(thing)
        yield from _attributes(thing.attributes)
        if isinstance(thing, MemoryArray):
            yield from _memory(thing) if self.netlist.has_initial_values else _unknown_memory(thing)
        else:
            yield f"{self._typed(thing)};"
            yield from self._initial(thing)

    def _initial(self, net: Net) -> Iterator[str]:
        """A register's power-up value. Verilator's -Wall objects to one in the declaration."""
        if net not in self.registers or not self.netlist.has_initial_values:
            return
        value = self.registers[net]
        line = f"initial {net.name} = {_text(ConstantBits(value or 0, net.width))};"
        # A block RAM's output has no initial value on iCE40, and faking one takes logic.
        yield from ["`ifndef SYNTHESIS", line, "`endif"] if value is None else [line]


def _memory(memory: MemoryArray) -> Iterator[str]:
    name, depth = memory.name, len(memory.rows)
    words = [_text(ConstantBits(row, memory.width)) for row in memory.rows]
    yield f"reg{_range(memory.width)} {name} [0:{depth - 1}];"
    if len(set(words)) == 1:
        row = f"{name}__i"  # no other name has two underscores together
        yield f"integer {row};"
        for start in range(0, depth, _LONGEST_LOOP):
            stop = min(start + _LONGEST_LOOP, depth)
            yield f"initial for ({row} = {start}; {row} < {stop}; {row} = {row} + 1)"
            yield f"  {name}[{row}] = {words[0]};"
    else:
        rows = (f"{name}[{index}] = {word};" for index, word in enumerate(words))
        yield from ["initial begin", *indented(rows), "end"]


def _unknown_memory(memory: MemoryArray) -> Iterator[str]:
    """With no `initial` block: a RAM is unknown until it is written, and a ROM is constants."""
    kind = "reg" if memory.is_written else "wire"
    yield f"{kind}{_range(memory.width)} {memory.name} [0:{len(memory.rows) - 1}];"
    for index, row in enumerate(() if memory.is_written else memory.rows):
        yield f"assign {memory.name}[{index}] = {_text(ConstantBits(row, memory.width))};"


def _update(assignment: Assignment, value: Expression) -> Iterator[str]:
    for index, (condition, arm) in enumerate(assignment.cases(value)):
        opening = "else " * (index > 0) + (f"if ({_text(condition)}) " if condition else "")
        if assignment.may_keep(arm):
            yield from [f"{opening}begin", *indented(_update(assignment, arm)), "end"]
        else:
            yield f"{opening}{_text(assignment.target)} <= {_text(arm)};"


def _attributes(attributes: Attributes) -> Iterator[str]:
    for key, value in attributes.items():
        yield f'(* {key} = "{value}" *)' if isinstance(value, str) else f"(* {key} = {value:d} *)"


def _range(width: int) -> str:
    return f" [{width - 1}:0]" if width > 1 else ""


def _text(value: Expression) -> str:
    match value:
        case ConstantBits(number, width):
            digits = (
                f"b{number}" if width == 1 else f"d{number}" if number < 256 else f"h{number:x}"
            )
            return f"{width}'{digits}"
        case Bits(net, start, width):
            if value.is_whole:
                return net.name
            return f"{net.name}[{start + width - 1}{f':{start}' * (width > 1)}]"
        case Repeat(bit, width):
            return f"{{{width}{{{_text(bit)}}}}}"
        case Join(parts):
            return f"{{{', '.join(map(_text, reversed(parts)))}}}"
        case MemoryWord(memory, address):
            return f"{memory.name}[{_text(address)}]"
        case Multiplexer(condition, chosen, otherwise):
            rest = _text(otherwise) if isinstance(otherwise, Multiplexer) else _operand(otherwise)
            return f"{_operand(condition)} ? {_operand(chosen)} : {rest}"
        case LogicOperation():
            return _operation(value)


def _operation(operation: LogicOperation) -> str:
    operator, operands = operation.operator, operation.operands
    if len(operands) == 1:
        sign = "!" if (operator, operation.width) == ("~", 1) else operator[-1]
        is_bare = not isinstance(operands[0], LogicOperation | Multiplexer)
        return sign + (_text(operands[0]) if is_bare else f"({_text(operands[0])})")
    left, right = operands
    if operation.signed or operator[0] in "<>":
        return f" {operator} ".join(_cast(each, operation.signed) for each in operands)
    chains = isinstance(left, LogicOperation) and left.operator == operator and operator in "+-&|^"
    return f"{_text(left) if chains else _operand(left)} {operator} {_operand(right)}"


def _cast(value: Expression, signed: bool) -> str:
    if isinstance(value, Bits | ConstantBits):
        is_signed = isinstance(value, Bits) and value.is_whole and value.net.signed
        if is_signed == signed:
            return _text(value)
    return f"${'signed' if signed else 'unsigned'}({_text(value)})"


def _operand(value: Expression) -> str:
    is_compound = isinstance(value, LogicOperation) and value.operator != "~"
    return f"({_text(value)})" if is_compound or isinstance(value, Multiplexer) else _text(value)
