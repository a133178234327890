"""Prints a component as one VHDL-2008 entity on numeric_std."""

from collections.abc import Iterable, Iterator, Sequence

from amaranth.lib import wiring

from po2synth.hdl.emit.identifiers import Namespace, check_module_name
from po2synth.hdl.emit.layout import comments, folded, indented
from po2synth.hdl.emit.netlist import (
    Assignment,
    Choice,
    Constant,
    Expression,
    Memory,
    Net,
    Netlist,
    Section,
    sources,
)
from po2synth.hdl.emit.reader import read
from po2synth.hdl.emit.vhdl_expressions import BIT, UNSIGNED, Expressions, literal, type_of

Update = tuple[Assignment, Expression]  # a register, and its next value or one case of that

# Of the spellings that GHDL obeys, this one is not among those that AMD's UG901 lists for Vivado.
_HIDE_FROM_GHDL = (
    "-- For block designs. GHDL 2's synthesis fails on an input's attribute, so it skips these.",
    "-- pragma synthesis_off",
)
_FUNCTIONS = {
    "choose": """\
function choose(if_bit : std_logic; if_set, if_clear : {type}) return {type} is
begin
  if if_bit then return if_set; else return if_clear; end if;
end function;
""",
    "row_of": """\
-- While signals settle, an address may be unknown or past the last row.
function row_of(row_address : unsigned; row_count : natural) return natural is
begin
  -- pragma translate_off
  if is_x(row_address) or to_integer(row_address) >= row_count then return 0; end if;
  -- pragma translate_on
  return to_integer(row_address);
end function;
""",
}


def vhdl_entity(
    component: wiring.Component, name: str, header: Sequence[str], *, reset_low: bool = False
) -> str:
    """The ports are `clk`, then `rst` or `rst_n`, then the component's members."""
    netlist = read(component, name, reset_low=reset_low)
    check_module_name(name, "VHDL", [port.name for port in netlist.ports])
    lines = [
        *comments("--", header),
        "",
        "library ieee;",
        "use ieee.std_logic_1164.all;",
        "use ieee.numeric_std.all;",
        "",
        *folded(_Entity(netlist).lines()),
    ]
    return "\n".join(lines) + "\n"


class _Entity:
    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.expressions = Expressions()
        assignments = [each for section in netlist.sections for each in section.assignments]
        self.initial = {each.driven: each.initial or 0 for each in assignments if each.clocked}
        self.names = Namespace(netlist.name, *(each.driven.name for each in assignments))
        self.declared: set[Net | Memory] = set(netlist.ports)
        self.attributes: set[str] = set()

    def lines(self) -> Iterator[str]:
        name, ports, sections = self.netlist.name, self.netlist.ports, self.netlist.sections
        body = [line for section in sections for line in _titled(section, self._body(section))]
        yield from [f"entity {name} is", "  port ("]
        for port in ports:
            mode = "in " if port.direction == "input" else "out"
            yield f"    {port.name:<13} : {mode} {self._typed(port)}{';' * (port is not ports[-1])}"
        yield "  );"
        if marks := [line for port in ports for line in self._attributes(port)]:
            yield from indented([*_HIDE_FROM_GHDL, *marks, "-- pragma synthesis_on"])
        yield from ["end entity;", "", f"architecture rtl of {name} is"]
        for function, kind in self.expressions.functions:
            yield from indented(["", *_FUNCTIONS[function].format(type=kind).splitlines()])
        for section in sections:
            yield from indented(_titled(section, self._declarations(section)))
        yield from ["begin", *indented(body), "end architecture;"]

    def _typed(self, net: Net) -> str:
        text = _subtype(type_of(net), net.width)
        if net in self.initial:
            text += f" := {literal(Constant(self.initial[net], net.width))}"
        return text

    def _declarations(self, section: Section) -> Iterator[str]:
        for assignment in section.assignments:
            memories = (each for each in sources(assignment.value) if isinstance(each, Memory))
            for thing in [*memories, assignment.driven]:
                if thing not in self.declared:
                    self.declared.add(thing)
                    if isinstance(thing, Memory):
                        yield from self._memory(thing)
                    else:
                        yield f"signal {thing.name} : {self._typed(thing)};"
                    yield from self._attributes(thing)

    def _memory(self, memory: Memory) -> Iterator[str]:
        kind = self.names.claim(f"{memory.name}_rows")
        words = [literal(Constant(row, memory.width)) for row in memory.rows]
        rows = f"others => {words[0]}" if len(set(words)) == 1 else ", ".join(words)
        word = _subtype(UNSIGNED if memory.width > 1 else BIT, memory.width)
        yield f"type {kind} is array (0 to {len(words) - 1}) of {word};"
        yield f"{_class(memory)} {memory.name} : {kind} := ({rows});"

    def _attributes(self, thing: Net | Memory) -> Iterator[str]:
        for key, value in thing.attributes.items():
            if key not in self.attributes:
                self.attributes.add(key)
                yield f"attribute {key} : {'string' if isinstance(value, str) else 'integer'};"
            opening = f"attribute {key} of {thing.name} : {_class(thing)} is"
            if isinstance(value, int):
                yield f"{opening} {value:d};"
            else:
                yield from [opening, f'  "{value}";'] if " " in value else [f'{opening} "{value}";']

    def _body(self, section: Section) -> Iterator[str]:
        alike: dict[tuple[Expression | None, ...], list[Update]] = {}
        for each in section.assignments:
            if each.clocked:
                conditions = tuple(condition for condition, _ in each.cases(each.value))
                alike.setdefault(conditions, []).append((each, each.value))
            else:
                yield self._assignment(each, each.value)
        updates = [line for group in alike.values() for line in self._updates(group)]
        if updates:
            yield from ["process (clk) begin", "  if rising_edge(clk) then"]
            yield from [*indented(indented(updates)), "  end if;", "end process;"]

    def _assignment(self, assignment: Assignment, value: Expression) -> str:
        driven, text = assignment.driven, self.expressions.text
        kind = type_of(driven) if isinstance(driven, Net) else UNSIGNED
        arms = ""
        while isinstance(value, Choice) and not assignment.clocked:
            arms += (
                f"{text(value.chosen, kind, typed=True)} when {text(value.condition, BIT)} else "
            )
            value = value.otherwise
        return f"{text(assignment.target, kind)} <= {arms}{text(value, kind, typed=True)};"

    def _updates(self, group: Sequence[Update]) -> Iterator[str]:
        """One `if` for registers whose cases have the same conditions."""
        cases = list(zip(*(each.cases(value) for each, value in group), strict=True))
        is_conditional = bool(cases) and cases[0][0][0] is not None
        for index, arms in enumerate(cases):
            lines: list[str] = []
            for (each, _), (_, arm) in zip(group, arms, strict=True):
                is_nested = isinstance(arm, Choice)
                lines += (
                    self._updates([(each, arm)]) if is_nested else [self._assignment(each, arm)]
                )
            if condition := arms[0][0]:
                yield f"{'els' * (index > 0)}if {self.expressions.text(condition, BIT)} then"
            elif is_conditional:
                yield "else"
            yield from indented(lines) if is_conditional else lines
        if is_conditional:
            yield "end if;"


def _titled(section: Section, lines: Iterable[str]) -> list[str]:
    found = list(lines)
    return (
        ["", *comments("--", [f"=== {section.title}"]), *found]
        if section.title and found
        else found
    )


def _subtype(kind: str, width: int) -> str:
    return kind if kind == BIT else f"{kind}({width - 1} downto 0)"


def _class(thing: Net | Memory) -> str:
    return "constant" if isinstance(thing, Memory) and not thing.is_written else "signal"
