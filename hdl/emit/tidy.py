"""Makes the Verilog that Yosys writes fit to read, without changing what it does.

Yosys gives each operator a numbered wire of its own. Here a register's reset and enable are folded
into its one statement, and the other numbered wires are named after the signal they feed. A line
that is not understood is kept as it is.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

_NUMBERED = re.compile(r"(?<![\w$])_\d+_(?![\w$])")
_DIRECTION = re.compile(r"(input|output)(?: \[\d+:0\])? (\w+);")
_DECLARATION = re.compile(r"((?:wire|reg)(?: signed)?(?: \[\d+:0\])? (\w+))(?: = (\S+))?;")
_ASSIGNMENT = re.compile(r"assign (\S+) = (.+);")
_REGISTER = re.compile(r"always @\(posedge clk\) (\S+) <= (.+);")
_SELECTION = re.compile(r"([^?:]+) \? (.+) : (.+)")


@dataclass
class _Body:
    directions: dict[str, str] = field(default_factory=dict)
    declarations: dict[str, str] = field(default_factory=dict)
    initial: dict[str, str] = field(default_factory=dict)
    assignments: dict[str, str] = field(default_factory=dict)
    registers: dict[str, str] = field(default_factory=dict)
    other: list[str] = field(default_factory=list)


def tidy(verilog: str, ports: Sequence[str]) -> str:
    """The module's text between its name and `endmodule`, with the `ports` in that order."""
    body = _parse(verilog)
    _fold_registers(body)
    heading = ",\n".join(f"  {body.directions[p]:<6} {body.declarations.pop(p)}" for p in ports)
    paragraphs = [
        [f"{declaration};" for declaration in body.declarations.values()],
        [f"initial {name} = {value};" for name, value in body.initial.items()],
        [f"assign {name} = {value};" for name, value in _in_reading_order(body.assignments)],
        [f"always @(posedge clk) {name} <= {value};" for name, value in body.registers.items()],
        body.other,
    ]
    text = "\n".join("".join(f"  {line}\n" for line in lines) for lines in paragraphs if lines)
    names = _names(body)
    return f"(\n{heading}\n);\n" + _NUMBERED.sub(lambda wire: names.get(wire[0], wire[0]), text)


def _parse(verilog: str) -> _Body:
    inside = verilog[
        verilog.index(";", verilog.index("\nmodule ")) + 1 : verilog.rindex("endmodule")
    ]
    body = _Body()
    for line in map(str.strip, re.sub(r"(?<=clk\))\s+", " ", inside).strip().splitlines()):
        if match := _DIRECTION.fullmatch(line):
            body.directions[match[2]] = match[1]
        elif match := _DECLARATION.fullmatch(line):
            body.declarations[match[2]] = match[1]
            if match[3]:  # Verilator's -Wall objects to an initial value in a declaration
                body.initial[match[2]] = match[3]
        elif match := _ASSIGNMENT.fullmatch(line):
            body.assignments[match[1]] = match[2]
        elif match := _REGISTER.fullmatch(line):
            body.registers[match[1]] = match[2]
        else:
            body.other.append(line)
    return body


def _fold_registers(body: _Body) -> None:
    """Folds only aliases and selections: their operands are as wide as they are."""
    statements = [*body.assignments.values(), *body.registers.values(), *body.other]
    readers = Counter(wire for text in statements for wire in _NUMBERED.findall(text))
    aliases = {
        value: name
        for name, value in body.assignments.items()
        if name.isidentifier() and not _NUMBERED.match(name) and _is_plain(value)
    }

    def fold(operand: str) -> str:
        value = body.assignments.get(operand, "")
        selection = _SELECTION.fullmatch(value)
        if readers[operand] != 1 or not (selection or value.isidentifier()):
            return aliases.get(operand, operand) if _NUMBERED.search(operand) else operand
        del body.assignments[operand], body.declarations[operand]
        if not selection:
            return fold(value)
        condition, chosen, otherwise = map(fold, selection.groups())
        return f"{_enclosed(condition)} ? {_enclosed(chosen)} : {otherwise}"

    body.registers = {name: fold(value) for name, value in body.registers.items()}


def _is_plain(value: str) -> bool:
    """A wire, a slice or a concatenation."""
    return value.startswith("{") or " " not in value


def _enclosed(expression: str) -> str:
    return f"({expression})" if "?" in expression else expression


def _in_reading_order(assignments: dict[str, str]) -> list[tuple[str, str]]:
    """Each numbered wire just before the first signal that it feeds."""
    ordered: dict[str, str] = {}

    def place(name: str) -> None:
        if name in assignments and name not in ordered:
            for wire in _NUMBERED.findall(assignments[name]):
                place(wire)
            ordered[name] = assignments[name]

    for name in sorted(assignments, key=lambda name: bool(_NUMBERED.match(name))):
        place(name)
    return list(ordered.items())


def _names(body: _Body) -> dict[str, str]:
    names: dict[str, str] = {}
    counts: Counter[str] = Counter()

    def claim(owner: str, value: str) -> None:
        for wire in _NUMBERED.findall(value):
            if wire not in names:
                names[wire] = f"{owner}_t{counts[owner]}"
                counts[owner] += 1
                claim(owner, body.assignments.get(wire, ""))

    for name, value in (body.assignments | body.registers).items():
        if not _NUMBERED.match(name):
            claim(name.partition("[")[0], value)
    return names
