"""What MATLAB says of a filter in the comments of the C headers and the HDL that it generates."""

import re
from collections.abc import Sequence

from po2synth.base.errors import InputError
from po2synth.files.values.arrays import Cell, Number, Reading, iir_refusal

_LINE = r"^[-/*%#; \t]++"
_IIR = re.compile(rf"{_LINE}Discrete-Time IIR Filter", re.IGNORECASE | re.MULTILINE)
_FORMAT = re.compile(rf"{_LINE}Numerator *+: *+[su](\d{{1,3}}),(-?\d{{1,3}})\b", re.I | re.M)
_LENGTH = re.compile(rf"{_LINE}Filter Length *+: *+(\d{{1,5}})\b", re.IGNORECASE | re.MULTILINE)
_FOLDED = re.compile(rf"{_LINE}Filter Structure *+: *+Direct-Form (Anti)?symmetric", re.I | re.M)
_WORD_TYPE = re.compile(r"(?://|--) *+[su]fix(\d{1,3})_En(\d{1,3})\b", re.IGNORECASE)


def refuse_iir(text: str) -> None:
    if _IIR.search(text) and not re.search("Discrete-Time FIR", text, re.IGNORECASE):
        raise iir_refusal("its header says Discrete-Time IIR")


def whole_filter(taps: list[Number], text: str, reading: Reading) -> list[Number]:
    """A folded structure lists only its first half."""
    lengths = {int(length) for length in _LENGTH.findall(text)}
    if len(lengths) != 1 or len(taps) in lengths:
        return taps
    length, folded = lengths.pop(), _FOLDED.search(text)
    sign = -1 if folded and folded[1] else 1
    if folded and (len(taps) == (length + 1) // 2 or (sign < 0 and len(taps) == length // 2)):
        reading.warn(f"its {len(taps)} values are mirrored to the {length} taps of its header.")
        middle = [0] * ((length + 1) // 2 - len(taps))
        return [*taps, *middle, *(sign * tap for tap in reversed(taps[: length // 2]))]
    reading.warn(f"its header says Filter Length {length}, but {len(taps)} taps are read.")
    return taps


def fraction_bits(
    taps: Sequence[Number], cells: Sequence[Cell], text: str, reading: Reading
) -> int | None:
    """Of integer taps: from `sfix16_En15` beside each, or else `Numerator : s16,15` above them."""
    lines = text.split("\n")
    numbers = {cell.line for cell in cells if 0 < cell.line <= len(lines)}
    beside = {each for number in numbers for each in _WORD_TYPE.findall(lines[number - 1])}
    if len({bits for _, bits in beside}) > 1:
        raise InputError(
            "its taps have different numbers of fraction bits. Export them in one format."
        )
    above = _FORMAT.findall("\n".join(lines[: min(numbers, default=0)]))
    if not beside and not above:
        return None
    width, bits = map(int, max(beside) if beside else above[-1])
    if not 0 <= bits <= 512 or max(map(abs, taps)) >= 1 << width:
        reading.warn(f"its taps are not in the stated format s{width},{bits}, which is left out.")
        return None
    return bits
