"""How a file states `fraction_bits` and `scale`: as variables, or in `export`'s comment."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from po2synth.base.errors import InputError
from po2synth.files.text.labels import SCALING_NAME, hints_at_taps, names_scaling
from po2synth.files.text.numerals import rough_value
from po2synth.files.values.arrays import Array, Reading, quoted

_MAX_FRACTION_BITS = 512
_COMMENT = re.compile(
    r"^[-/*%;# \t]+Scaling: fraction_bits = (\S+), scale = (\S+?)(?: \*/)?[ \t]*$", re.MULTILINE
)


class StatedScale(NamedTuple):
    fraction_bits: int = 0
    scale: float = 1.0


def scaling_comment(fraction_bits: int, scale: float) -> str:
    return f"Scaling: fraction_bits = {fraction_bits}, scale = {scale!r}"


def commented_scaling(text: str) -> list[Array]:
    """The scalars in a `scaling_comment`, if the text has exactly one."""
    found = _COMMENT.findall(text)
    return [*map(Array.scalar, ("fraction_bits", "scale"), found[0])] if len(found) == 1 else []


def is_scaling(array: Array) -> bool:
    return names_scaling(array.name) and (array.size == 1 or (array.is_minor and not array.size))


def stated_scaling(
    arrays: Sequence[Array], taps: Array, reading: Reading, *, is_integer: bool
) -> StatedScale | None:
    """A `scale` alone could mean anything. Looser names are heeded only beside integer taps."""
    settings = {array.name: array for array in reversed(arrays) if is_scaling(array)}
    own = [name for name in settings if is_integer and _gives_fraction_bits(name, taps.name)]
    name = "fraction_bits" if "fraction_bits" in settings else max(own, key=len, default=None)
    if name is None:
        return None
    if settings[name].problem:
        reading.warn(f"{quoted(name)} is computed, so the taps are read without it.")
        return None
    fraction_bits = rough_value(settings[name].cells[0])
    if fraction_bits is None or fraction_bits not in range(_MAX_FRACTION_BITS + 1):
        advice = f"Make it a whole number from 0 to {_MAX_FRACTION_BITS}, or leave it out."
        raise InputError(f"its {name} is {quoted(settings[name].cells[0].text)}. {advice}")
    return StatedScale(int(fraction_bits), _scale(settings, name, int(fraction_bits)))


def _gives_fraction_bits(name: str, taps_name: str) -> bool:
    """`FRACTION_BITS`, `COEF_FRAC_BITS`, or `low.frac_bits` beside `low.taps`."""
    match = SCALING_NAME.fullmatch(name.lower())
    if not match or match[2] == "scale":
        return False
    if not match[1]:
        return match[2] == "fraction_bits"  # a bare FRAC_BITS is as likely to be the samples'
    is_general = re.fullmatch(r"(coef+(icient)?|tap)s?_?", match[1])
    is_own = taps_name.lower().startswith(match[1])
    return bool(is_general) or (is_own and (match[1][-1] == "." or hints_at_taps(taps_name)))


def _scale(settings: dict[str, Array], partner: str, fraction_bits: int) -> float:
    name = re.sub("FRACTION_BITS$", "SCALE", re.sub("fraction_bits$", "scale", partner))
    if name == partner or name not in settings or settings[name].problem:
        return 1.0
    scale = rough_value(settings[name].cells[0])
    if scale is None or not 1e-100 < abs(scale) < 1e100:
        raise InputError(f"its {name} must be a finite number other than zero, or be left out.")
    # In other people's code, SCALE is often the same power of two again.
    return 1.0 if name != "scale" and scale == 2**fraction_bits else scale
