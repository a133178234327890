"""Warns of taps that were read as the file has them, but are likely not what is meant."""

import re
from collections.abc import Sequence
from itertools import pairwise

from po2synth.files.text.labels import names_filter, names_other_data
from po2synth.files.text.numerals import is_linear_phase
from po2synth.files.values.arrays import Array, Cell, Number, Reading, quoted

_PLAIN_BITS = re.compile(r"(\d{1,3})'[bho].*", re.IGNORECASE)


def warn_of_unsigned_words(taps: Sequence[Number], reading: Reading) -> None:
    """Taps that leap between nearly 0 and nearly 2**n are likely bit patterns."""
    width = int(max(taps)).bit_length()
    leaps = sum(abs(a - b) > 0.9 * 2**width for a, b in pairwise(taps))
    if min(taps) >= 0 and width >= 8 and leaps:
        reading.warn(
            f"{max(taps)} is read as a positive tap. If it stands for {max(taps) - 2**width} in "
            f"two's complement, give --coefficient-width {width}."
        )


def warn_of_false_signs(taps: Sequence[Number], cells: Sequence[Cell], reading: Reading) -> None:
    """Bits of no declared sign are two's complement, but unsigned these rise to their centre."""
    matches = [_PLAIN_BITS.fullmatch(cell.text) for cell in cells]
    widths = {int(match[1]) for match in matches if match}
    if len(widths) != 1 or not all(matches) or min(taps) >= 0:
        return
    width = widths.pop()
    unsigned = [tap % (1 << width) for tap in taps]
    is_hump = all(a <= b for a, b in pairwise(unsigned[: (len(taps) + 1) // 2]))
    if is_hump and taps[0] >= 0 > taps[(len(taps) - 1) // 2]:
        reading.warn(
            f"its {width}-bit words are read as two's complement, so one is {min(taps)}. "
            f"If they are unsigned, give --coefficient-width {width + 1}."
        )


def warn_of_half(taps: Sequence[Number], reading: Reading) -> None:
    """A symmetric filter's code often lists only the taps up to its centre."""
    if len(taps) > 4 and abs(taps[-1]) > max(map(abs, taps[:-1])):
        reading.warn(
            "its last tap is its largest. If the file lists only half of a symmetric filter, "
            "write out the other half."
        )


def warn_of_other_data(array: Array, cells: Sequence[Cell], reading: Reading) -> None:
    """A program's only array may be its pins or its test signal."""
    if reading.options.variable or names_filter(array.name) or is_linear_phase(cells):
        return
    if names_other_data(array.name):
        reading.warn(
            f"{quoted(array.name)} is read as the taps, though its name suggests other data. "
            "If it is right, name it with --variable."
        )
