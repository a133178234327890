"""Prints a component as one entity on numeric_std, valid as both VHDL-93 and VHDL-2008."""

from collections.abc import Iterable, Iterator, Sequence

from amaranth.lib import wiring

from po2synth.hdl.emit.identifiers import Namespace, check_module_name
from po2synth.hdl.emit.layout import comments, folded, indented
from po2synth.hdl.emit.netlist import (
    Assignment,
    CodeBlock,
    ConstantBits,
    Expression,
    MemoryArray,
    Multiplexer,
    Net,
    Netlist,
    sources,
)
from po2synth.hdl.emit.primitives import ADDER_SUFFIX, ThreeInputs, adder_text, three_inputs
from po2synth.hdl.emit.reader import read
from po2synth.hdl.emit.vhdl_expressions import BIT, UNSIGNED, Expressions, literal, type_of
from po2synth.hdl.emit.vhdl_functions import definition
from po2synth.hdl.targets.catalog import DEFAULT_TARGET, FAMILIES
from po2synth.hdl.targets.family import TargetFamily

Update = tuple[Assignment, Expression]  # a register, and its next value or one case of that

# Hides the ports' attributes from GHDL, but not from Vivado: GHDL obeys this spelling of the
# pragma, and AMD's UG901 does not list it among those that Vivado obeys.
_HIDE_FROM_GHDL = (
    "-- For block designs. GHDL 2's synthesis fails on an input's attribute, so it skips these.",
    "-- pragma synthesis_off",
)


def vhdl_entity(
    component: wiring.Component,
    name: str,
    header: Sequence[str],
    *,
    reset_low: bool = False,
    family: TargetFamily = FAMILIES[DEFAULT_TARGET],
) -> str:
    """The entity's text. Its ports are `clk`, `rst` or `rst_n`, then the component's members."""
    netlist = read(component, name, reset_low=reset_low, for_fpga=family.has_initial_values)
    has_adder = any(map(three_inputs, netlist.assignments))
    adder = [adder_text(family, name, ".vhd")] if has_adder else []
    check_module_name(name, "VHDL", [port.name for port in netlist.ports])
    lines = [
        *comments("--", header),
        "",
        *adder,
        "library ieee;",
        "use ieee.std_logic_1164.all;",
        "use ieee.numeric_std.all;",
        "",
        *folded(_Entity(netlist).lines()),
    ]
    return "\n".join(lines) + "\n"


class _Entity:
    """Writes a netlist as the lines of a VHDL entity and its architecture."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        assignments = netlist.assignments
        self.initial = {each.driven: each.initial or 0 for each in assignments if each.clocked}
        self.names = Namespace(netlist.name, *(each.driven.name for each in assignments))
        # VHDL-93 cannot read an output port, so such a port is a copy of an inner signal.
        read_back = {source for each in assignments for source in sources(each.value)}
        self.inner = {
            port: self.names.claim(f"{port.name}_inner")
            for port in netlist.ports
            if port.direction == "output" and port in read_back
        }
        self.expressions = Expressions(self.inner)
        self.declared: set[Net | MemoryArray] = set(netlist.ports)
        self.attributes: set[str] = set()

    def lines(self) -> Iterator[str]:
        name, ports, blocks = self.netlist.name, self.netlist.ports, self.netlist.blocks
        body = [line for block in blocks for line in _titled(block, self._body(block))]
        yield from [f"entity {name} is", "  port ("]
        for port in ports:
            mode = "in " if port.direction == "input" else "out"
            yield f"    {port.name:<13} : {mode} {self._typed(port)}{';' * (port is not ports[-1])}"
        yield "  );"
        if marks := [line for port in ports for line in self._attributes(port)]:
            yield from indented([*_HIDE_FROM_GHDL, *marks, "-- pragma synthesis_on"])
        yield from ["end entity;", "", f"architecture rtl of {name} is"]
        for function, kind in self.expressions.functions:
            yield from indented(["", *definition(function, kind)])
        for port, inner in self.inner.items():
            yield from ["", f"  signal {inner} : {self._typed(port)};"]
            body.append(f"{port.name} <= {inner};")
        for block in blocks:
            yield from indented(_titled(block, self._declarations(block)))
        yield from ["begin", *indented(body), "end architecture;"]

    def _typed(self, net: Net) -> str:
        text = _subtype(type_of(net), net.width)
        if net in self.initial and self.netlist.has_initial_values:
            text += f" := {_initial_value(self.initial[net], net.width)}"
        return text

    def _declarations(self, block: CodeBlock) -> Iterator[str]:
        for assignment in block.assignments:
            memories = (each for each in sources(assignment.value) if isinstance(each, MemoryArray))
            for thing in [*memories, assignment.driven]:
                if thing not in self.declared:
                    self.declared.add(thing)
                    if isinstance(thing, MemoryArray):
                        yield from self._memory(thing)
                    else:
                        yield f"signal {thing.name} : {self._typed(thing)};"
                    yield from self._attributes(thing)

    def _memory(self, memory: MemoryArray) -> Iterator[str]:
        kind = self.names.claim(f"{memory.name}_rows")
        words = [literal(ConstantBits(row, memory.width)) for row in memory.rows]
        rows = ", ".join(words)
        if len(set(words)) == 1:
            rows = f"others => {_initial_value(memory.rows[0], memory.width)}"
        word = _subtype(UNSIGNED if memory.width > 1 else BIT, memory.width)
        yield f"type {kind} is array (0 to {len(words) - 1}) of {word};"
        is_known = self.netlist.has_initial_values or not memory.is_written
        yield f"{_class(memory)} {memory.name} : {kind}{f' := ({rows})' if is_known else ''};"

    def _attributes(self, thing: Net | MemoryArray) -> Iterator[str]:
        for key, value in thing.attributes.items():
            if key not in self.attributes:
                self.attributes.add(key)
                yield f"attribute {key} : {'string' if isinstance(value, str) else 'integer'};"
            opening = f"attribute {key} of {thing.name} : {_class(thing)} is"
            if isinstance(value, int):
                yield f"{opening} {value:d};"
            else:
                yield from [opening, f'  "{value}";'] if " " in value else [f'{opening} "{value}";']

    def _body(self, block: CodeBlock) -> Iterator[str]:
        """A block's concurrent assignments, and then one clocked process for all its registers."""
        alike: dict[tuple[Expression | None, ...], list[Update]] = {}
        for each in block.assignments:
            if each.clocked:
                conditions = tuple(condition for condition, _ in each.cases(each.value))
                alike.setdefault(conditions, []).append((each, each.value))
            elif three := three_inputs(each):
                yield from self._adder_instance(each.driven, three)
            else:
                yield self._assignment(each, each.value)
        updates = [line for group in alike.values() for line in self._updates(group)]
        if updates:
            yield from ["process (clk) begin", "  if rising_edge(clk) then"]
            yield from [*indented(indented(updates)), "  end if;", "end process;"]

    def _adder_instance(self, net: Net | MemoryArray, three: ThreeInputs) -> Iterator[str]:
        """Instantiates the three-input adder of vendor cells that drives `net`."""
        label, entity = self.names.claim(f"{net.name}_adder"), self.netlist.name + ADDER_SUFFIX
        # VHDL-93 takes no expression as a port's actual, so each input has a signal.
        inputs = [self.names.claim(f"{net.name}_{port}") for port in "abc"]
        yield f"{self.names.claim(f'{net.name}_block')} : block"
        yield f"  signal {', '.join(inputs)} : {_subtype(UNSIGNED, net.width)};"
        yield "begin"
        for name, word in zip(inputs, three[:3], strict=True):
            yield f"  {name} <= {self.expressions.text(word, UNSIGNED, typed=True)};"
        yield f"  {label} : entity work.{entity}"
        yield f"    generic map ({net.width}, '{three.subtracts_b:d}', '{three.subtracts_c:d}')"
        yield from [f"    port map ({', '.join(inputs)}, {net.name});", "end block;"]

    def _assignment(self, assignment: Assignment, value: Expression) -> str:
        driven, text = assignment.driven, self.expressions.text
        kind = type_of(driven) if isinstance(driven, Net) else UNSIGNED
        arms = ""
        while isinstance(value, Multiplexer) and not assignment.clocked:
            condition = self.expressions.condition(value.condition)
            arms += f"{text(value.chosen, kind, typed=True)} when {condition} else "
            value = value.otherwise
        return f"{text(assignment.target, kind)} <= {arms}{text(value, kind, typed=True)};"

    def _updates(self, group: Sequence[Update]) -> Iterator[str]:
        """One `if` statement for registers with the same conditions, such as reset and enable."""
        cases = list(zip(*(each.cases(value) for each, value in group), strict=True))
        is_conditional = bool(cases) and cases[0][0][0] is not None
        for index, arms in enumerate(cases):
            lines: list[str] = []
            for (each, _), (_, arm) in zip(group, arms, strict=True):
                is_nested = isinstance(arm, Multiplexer)
                lines += (
                    self._updates([(each, arm)]) if is_nested else [self._assignment(each, arm)]
                )
            if condition := arms[0][0]:
                keyword = "elsif" if index else "if"
                yield f"{keyword} {self.expressions.condition(condition)} then"
            elif is_conditional:
                yield "else"
            yield from indented(lines) if is_conditional else lines
        if is_conditional:
            yield "end if;"


def _titled(block: CodeBlock, lines: Iterable[str]) -> list[str]:
    """A block's lines, under a comment with its title if it has both."""
    found = list(lines)
    return ["", *comments("--", [f"=== {block.title}"]), *found] if block.title and found else found


def _initial_value(value: int, width: int) -> str:
    return "(others => '0')" if width > 1 and not value else literal(ConstantBits(value, width))


def _subtype(kind: str, width: int) -> str:
    return kind if kind == BIT else f"{kind}({width - 1} downto 0)"


def _class(thing: Net | MemoryArray) -> str:
    """The object's class in VHDL: a ROM is a constant, and all else is a signal."""
    return "constant" if isinstance(thing, MemoryArray) and not thing.is_written else "signal"
