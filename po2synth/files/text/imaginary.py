"""Takes the zero imaginary parts off complex numbers, as any of the languages prints them."""

import re

_REAL = r"(?:\d++(?:\.\d*+)?|\.\d++)(?:[eE][-+]?\d++)?[fF]?"
_ZERO = (
    r"(?:0++(?:\.0*+)?|\.0++)(?:[eE][-+]?\d++)?[fF]?(?:[ijJ]|im|[ \t]?\*[ \t]?(?:[Ii]|1?[ij]))\b"
)
_PLUS_ZERO = rf"[ \t]{{0,40}}+(?:\+-?|-)[ \t]{{0,40}}+{_ZERO}"
_START = r"(?<![\w.])(?<![\d.][eE][-+])"
_COMPLEX = re.compile(
    rf"(?<![\w)\]])\([ \t]?([-+]?{_REAL}){_PLUS_ZERO}\)|{_START}({_REAL}){_PLUS_ZERO}"
    rf"|{_START}{_ZERO}"
)


def with_parts_closed_up(text: str) -> str:
    """MATLAB's `1 + 2i` as one word."""
    return re.sub(rf"(?<=\d) ([-+]) (?={_REAL}[ij]\b)", r"\1", text)


def without_zero_imaginary(text: str) -> str:
    """`-21` for `(-21+0j)`, `-21.+0.j` or `-21 + 0i`. What is truly complex stays so."""
    return _COMPLEX.sub(lambda number: number[1] or number[2] or "0", text)
