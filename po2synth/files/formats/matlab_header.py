"""What MATLAB says of a filter in the C headers and the HDL that it generates."""

import re
from dataclasses import replace

from po2synth.base.errors import InputError
from po2synth.files.choosing.whole_filter import interleaved, mirrored
from po2synth.files.text.numerals import is_symmetric, is_zero
from po2synth.files.values.arrays import Array, Number, Reading, Vector

_LINE = r"^[-/*%#; \t]++"
_FORMAT = re.compile(rf"{_LINE}Numerator *+: *+[su](\d{{1,3}}),(-?\d{{1,3}})\b", re.I | re.M)
_LENGTH = re.compile(rf"{_LINE}Filter Length *+: *+(\d{{1,5}})\b", re.IGNORECASE | re.MULTILINE)
_FOLDED = re.compile(rf"{_LINE}Filter Structure *+: *+Direct-Form (Anti)?symmetric", re.I | re.M)
_WORD_TYPE = re.compile(r"(?://|--) *+[su]fix(\d{1,3})_En(\d{1,3})\b", re.IGNORECASE)
_BRANCH = re.compile(r"coeffphase\d+", re.IGNORECASE)


def unfolded(taps: list[Number], text: str, reading: Reading) -> list[Number]:
    """A folded structure lists only its first half."""
    lengths = {int(length) for length in _LENGTH.findall(text)}
    if len(lengths) != 1 or len(taps) in lengths:
        return taps
    length, folded = lengths.pop(), _FOLDED.search(text)
    sign = -1 if folded and folded[1] else 1
    if folded and (len(taps) == (length + 1) // 2 or (sign < 0 and len(taps) == length // 2)):
        reading.warn(f"its {len(taps)} values are mirrored to the {length} taps of its header.")
        return mirrored(taps, length, sign)
    reading.warn(f"its header says Filter Length {length}, but {len(taps)} taps are read.")
    return taps


def fraction_bits(taps: list[Number], cells: Vector, text: str, reading: Reading) -> int | None:
    """Of integer taps: from `sfix16_En15` beside each, or else `Numerator : s16,15` above them."""
    lines = text.split("\n")
    numbers = {cell.line for cell in cells if 0 < cell.line <= len(lines)}
    beside = {each for number in numbers for each in _WORD_TYPE.findall(lines[number - 1])}
    if len({bits for _, bits in beside}) > 1:
        raise InputError("its taps differ in their fraction bits. Export them in one format.")
    above = _FORMAT.findall("\n".join(lines[: min(numbers, default=0)]))
    if not beside and not above:
        return None
    width, bits = map(int, max(beside) if beside else above[-1])
    if not 0 <= bits <= 512 or max(map(abs, taps)) >= 1 << width:
        reading.warn(f"its taps are not in the stated format s{width},{bits}, which is left out.")
        return None
    return bits


def with_phases_joined(arrays: list[Array]) -> list[Array]:
    """`coeffphase2_3` is tap 1 + 2 M of the whole, for M branches."""
    branches = {array.name.lower(): array for array in arrays if _BRANCH.fullmatch(array.name)}
    if not branches:
        return arrays
    whole = _interleaved([branches.get(f"coeffphase{n + 1}") for n in range(len(branches))])
    return [whole, *(replace(a, is_minor=True) if _BRANCH.fullmatch(a.name) else a for a in arrays)]


def _interleaved(branches: list[Array | None]) -> Array:
    readable = [branch for branch in branches if branch and not branch.problem]
    if len(readable) < max(len(branches), 2) or len({branch.size for branch in readable}) > 1:
        problem = "lacks some of its polyphase branches. To read one alone, give --variable."
        return Array("coeffphase", problem=problem)
    cells = interleaved([branch.cells for branch in readable])
    # Zeros pad the last branches, and would hide a symmetry.
    for padding in range(1, len(readable)):
        if all(map(is_zero, cells[-padding:])) and is_symmetric(cells[:-padding]):
            return Array("coeffphase", [cells[:-padding]])
    return Array("coeffphase", [cells])
