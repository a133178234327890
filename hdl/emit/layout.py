"""What both languages share in laying out text."""

import textwrap
from collections.abc import Iterable, Iterator

from po2synth.base.text import comment_text

_COLUMNS = 100


def comments(mark: str, lines: Iterable[str]) -> Iterator[str]:
    """Each line as one comment, whatever it holds."""
    for line in lines:
        is_plain = line.isascii() and line.isprintable() and not line.endswith("\\")
        yield f"{mark} {line if is_plain else comment_text(line)}".rstrip()


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]


def paragraphs(statements: Iterable[list[str]]) -> Iterator[str]:
    """A blank line follows each statement of several lines, which is what a register takes."""
    gap = False
    for lines in statements:
        yield from [""] * gap + lines
        gap = len(lines) > 1


def folded(lines: Iterable[str]) -> Iterator[str]:
    """Code with its long lines broken at spaces. Comments and attributes stay whole."""
    for line in lines:
        code = line.lstrip()
        if len(line) <= _COLUMNS or code.startswith(("//", "--", "(*", '"')):
            yield line
        else:
            hanging = " " * (len(line) - len(code) + 4)
            yield from textwrap.wrap(
                line,
                _COLUMNS,
                subsequent_indent=hanging,
                break_long_words=False,
                break_on_hyphens=False,
            )
