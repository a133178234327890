"""How a file states `fraction_bits` and `scale`: as variables, or in `export`'s comment."""

import re
from collections.abc import Sequence

from po2synth.base.errors import InputError
from po2synth.files.text.numerals import rough_value
from po2synth.files.values.arrays import Array

_MAX_FRACTION_BITS = 512
_COMMENT = re.compile(
    r"^[-/*%;# \t]+Scaling: fraction_bits = (\S+), scale = (\S+?)(?: \*/)?[ \t]*$", re.MULTILINE
)


def scaling_comment(fraction_bits: int, scale: float) -> str:
    return f"Scaling: fraction_bits = {fraction_bits}, scale = {scale!r}"


def commented_scaling(text: str) -> list[Array]:
    """The scalars in a `scaling_comment`, if the text has exactly one."""
    found = _COMMENT.findall(text)
    return [*map(Array.scalar, ("fraction_bits", "scale"), found[0])] if len(found) == 1 else []


def split_scaling(arrays: Sequence[Array]) -> tuple[list[Array], int, float]:
    """The other arrays, the fraction bits and the scale. A `scale` alone could mean anything."""
    scalars = {a.name: rough_value(a.cells[0]) for a in reversed(arrays) if a.size == 1}
    if "fraction_bits" not in scalars:
        return list(arrays), 0, 1.0
    fraction_bits, scale = scalars["fraction_bits"], scalars.get("scale", 1.0)
    if fraction_bits is None or fraction_bits not in range(_MAX_FRACTION_BITS + 1):
        raise InputError(f"its fraction_bits must be a whole number, 0 to {_MAX_FRACTION_BITS}.")
    if scale is None or not 1e-100 < abs(scale) < 1e100:
        raise InputError("its scale must be a finite number other than zero.")
    others = [a for a in arrays if a.size != 1 or a.name not in ("fraction_bits", "scale")]
    return others, int(fraction_bits), scale
