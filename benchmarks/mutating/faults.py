"""Puts one fault at a time into a core's Verilog. It knows the language, and nothing of cores."""

import re
from dataclasses import dataclass

KINDS = ("reset", "enable", "sign", "shift", "width", "constant")

_DECLARED = re.compile(r"\b(?:wire|reg)( signed)?(?: \[(\d+):0\])? (\w+)( \[0:\d+\])?")
_ASSIGNED = re.compile(r"(\w+)(?:\[[^;=]*?\])? <?= ([^;]*);")
_CONSTANT = re.compile(r"(\d+)'([bdh])([0-9a-f]+)")


@dataclass(frozen=True)
class Net:
    width: int
    signed: bool
    is_memory: bool


@dataclass(frozen=True)
class Mutant:
    """`change` says where and what, for a person."""

    kind: str
    change: str
    verilog: str


def mutants(verilog):
    """Every mutant of this module."""
    nets = {
        name: Net(int(top or 0) + 1, bool(signed), bool(rows))
        for signed, top, name, rows in _DECLARED.findall(verilog)
    }
    code = _logic_only(verilog)
    found = []
    for kind, edits in zip(
        KINDS, (_resets, _enables, _signs, _shifts, _widths, _constants), strict=True
    ):
        for (start, end), new, *definitions in edits(code, nets):
            line = verilog[verilog.rfind("\n", 0, start) + 1 : verilog.find("\n", start)].strip()
            text = verilog[:start] + new + verilog[end:]
            text = text.replace("endmodule", "\n".join([*definitions, "endmodule"]))
            found.append(Mutant(kind, f"`{verilog[start:end]}` to `{new}` in `{line}`", text))
    return found


def _logic_only(verilog):
    """The same text with comments, ports and power-up values blanked out. ROMs stay."""

    def blank(match):
        return " " * len(match[0])

    code = re.sub(r"//[^\n]*|/\*.*?\*/|\(\* .*?\*\)|`[^\n]*", blank, verilog, flags=re.DOTALL)
    code = re.sub(r"\bmodule .*?\);", blank, code, count=1, flags=re.DOTALL)
    return re.sub(r"\binitial (?:for \([^)]*\)[^;]*|(?!begin)[^;]*);", blank, code)


def _reads(code, pattern):
    """The matches within what is assigned."""
    for assignment in _ASSIGNED.finditer(code):
        yield from re.compile(pattern).finditer(code, *assignment.span(2))


def _resets(code, nets):
    """Each use of the port, and of any other net that clears a register."""
    for match in re.finditer(r"\bif \(((?!rst\b)\w+)\) \w+ <= \d+'\w+;\s+else", code):
        yield match.span(1), "1'b0"
    for match in re.finditer(r"\brst(_n)?\b", code):
        yield match.span(), "1'b1" if match[1] else "1'b0"


def _enables(code, nets):
    """A whole condition, a multiplexer's, or one term of an AND or an OR."""
    for match in _reads(code, r"\b[a-zA-Z_]\w*(?=\s+\?)"):
        yield from ((match.span(), level) for level in ("1'b0", "1'b1"))
    for match in re.finditer(r"\bif \((?!!?rst(?:_n)?\))", code):
        yield (match.end(), _closing(code, match.end())), "1'b1"
    for match in re.finditer(r"!?\b(?!rst(?:_n)?\b)([a-zA-Z_]\w*)\b(?![\[])", code):
        beside = re.search(r" ([&|])\s+$", code[max(match.start() - 16, 0) : match.start()])
        beside = beside or re.match(r" ([&|])\s", code[match.end() :])
        if beside and match[1] in nets and nets[match[1]].width == 1:
            yield match.span(), "1'b1" if beside[1] == "&" else "1'b0"


def _closing(code, start):
    depth = 1
    for index in range(start, len(code)):
        depth += {"(": 1, ")": -1}.get(code[index], 0)
        if not depth:
            return index
    raise ValueError("A parenthesis is not closed.")


def _signs(code, nets):
    """Add for subtract, a lost inversion, and zeros for a sign extension."""
    for match in _reads(code, r"(?<= )[+-](?=\s)|~"):
        yield match.span(), {"+": "-", "-": "+", "~": ""}[match[0]]
    for match in _reads(code, r"(?<=\{)\w+\[\d+\](?=\}|, )"):
        yield match.span(), "1'b0"


def _shifts(code, nets):
    """A slice moved by one bit, or a word doubled."""
    for match in _reads(code, r"\b([a-zA-Z_]\w*)\b(?:\[(\d+)(?::(\d+))?\]|(?![\[]))"):
        name, top, bottom = match.groups()
        net = nets.get(name)
        if net is None or net.width == 1 or net.is_memory:
            continue
        if top is None:
            yield match.span(), f"({name} << 1)"
            continue
        ends = [int(end) for end in (top, bottom) if end]
        step = -1 if ends[-1] else 1
        if ends[0] + step < net.width:
            yield match.span(), f"{name}[{':'.join(str(end + step) for end in ends)}]"


def _widths(code, nets):
    """A word that is one bit too narrow for what it is given."""
    for match in _ASSIGNED.finditer(code):
        net = nets[match[1]]
        if net.width > 1 and not _CONSTANT.fullmatch(match[2]):
            top = net.width - 1
            fill = f"word[{top - 1}]" if net.signed else "1'b0"
            yield (
                match.span(2),
                f"narrowed({match[2]})",
                f"function [{top}:0] narrowed(input [{top}:0] word);",
                f"  narrowed = {{{fill}, word[{top - 1}:0]}};",
                "endfunction",
            )


def _constants(code, nets):
    """One bit flipped: in a ROM's row each in turn, elsewhere the lowest."""
    rows = [m.span() for m in re.finditer(r"\binitial begin.*?\bend\b", code, re.DOTALL)]
    for count, match in enumerate(_CONSTANT.finditer(code)):
        width, value = int(match[1]), int(match[3], {"b": 2, "d": 10, "h": 16}[match[2]])
        bit = count % width if any(start < match.start() < end for start, end in rows) else 0
        yield match.span(), f"{width}'d{value ^ 1 << bit}"
