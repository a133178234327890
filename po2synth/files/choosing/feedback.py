"""Tells an IIR filter by the names of its coefficients."""

import re
from collections.abc import Collection, Sequence

from po2synth.files.text.numerals import rough_value
from po2synth.files.values.arrays import Cell

_DENOMINATOR = re.compile(r"(.*[._])?(den(om(inator)?)?|sos(_?matrix)?)(_.*|\d+)?", re.I)
_LATER_A = re.compile(r"(.*?)(?<![a-z])a([_\[(]?[1-9][\])]?)")


def feedback_name(vectors: dict[str, Sequence[Cell]]) -> str | None:
    """The name of a denominator other than 1, of second-order sections, or of `a1` beside `b1`."""
    names = {name.lower() for name in vectors}
    for name, cells in vectors.items():
        if is_denominator(name, names) and any(
            map(_is_nonzero, cells[0 if _is_later_a(name, names) else 1 :])
        ):
            return name
    return None


def is_denominator(name: str, names: Collection[str]) -> bool:
    stem, at, branch = name.lower().partition("@")
    partner = re.sub(r"(?<![a-z])a(?![a-z])|^a(?=coef)", "b", stem)
    return bool(_DENOMINATOR.fullmatch(stem)) or (
        partner != stem and partner + at + branch in names
    )


def _is_later_a(name: str, names: Collection[str]) -> bool:
    """`a1` beside `b0` and `b1`. Without a `b0`, they may be two filters' taps."""
    match = _LATER_A.fullmatch(name.lower())
    return match is not None and f"{match[1]}b{re.sub('[1-9]', '0', match[2])}" in names


def _is_nonzero(cell: Cell) -> bool:
    value = rough_value(cell)
    return bool(re.search(r"(0x|'s?[bodh])0*[1-9a-f]", cell.text) if value is None else value)
