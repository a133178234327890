"""Comments, indentation and line breaks, for the Verilog, VHDL and C printers."""

from collections.abc import Iterable, Iterator

from po2synth.base.text import comment_line

_COLUMNS = 100


def comments(mark: str, lines: Iterable[str]) -> Iterator[str]:
    """Each line as one comment, whatever it holds."""
    return (f"{mark} {comment_line(line)}".rstrip() for line in lines)


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]


def fits(line: str) -> bool:
    """Whether a statement of a module needs no break."""
    return len(f"  {line}") <= _COLUMNS


def folded(lines: Iterable[str]) -> Iterator[str]:
    """Code with its long lines broken at spaces. Comments and attributes stay whole."""
    for line in lines:
        code = line.lstrip()
        if len(line) <= _COLUMNS or code.startswith(("//", "--", "(*", '"')):
            yield line
        else:
            yield from _broken(code, " " * (len(line) - len(code)))


def _broken(code: str, indent: str) -> Iterator[str]:
    start, hanging = 0, indent + "    "
    while len(code) - start > (room := _COLUMNS - len(indent)):
        end = _best_break(code, start + max(room, 0) // 2, start + room)
        if end < 0:
            break
        yield indent + code[start:end]
        start, indent = end + 1, hanging
    yield indent + code[start:]


def _best_break(code: str, first: int, last: int) -> int:
    """The last of the least nested spaces in that range; else the next space, or -1."""
    depth, spaces = 0, []
    for place in range(first, last + 1):
        depth += (code[place] in "({[") - (code[place] in ")}]")
        if code[place] == " ":
            spaces.append((-depth, place))
    return max(spaces)[1] if spaces else code.find(" ", first)
