"""Makes the whole filter of a half or of polyphase branches, and warns of likely misreadings."""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise, zip_longest
from typing import Any

import numpy as np

from po2synth.base.errors import InputError
from po2synth.files.text.labels import names_other_data
from po2synth.files.text.numerals import is_linear_phase
from po2synth.files.values.arrays import Array, Cell, Number, Reading

_PLAIN_BITS = re.compile(r"(\d{1,3})'[bho].*", re.IGNORECASE)
_MOST_BRANCHES, _SHORTEST_BRANCH = 256, 3
# An ideal half-band filter has a roughness of 0.9, and white noise has 6. The factor was checked on
# windowed low-pass filters for rate changes of 2 to 8, against high-pass and band-pass ones.
_SMOOTH, _FAR_ROUGHER = 2.0, 2.0


def warn_of_unsigned_words(taps: Sequence[Number], reading: Reading) -> None:
    """Taps that leap between nearly 0 and nearly 2**n are likely bit patterns."""
    width = int(max(taps)).bit_length()
    leaps = sum(abs(a - b) > 0.9 * 2**width for a, b in pairwise(taps))
    if min(taps) >= 0 and width >= 8 and leaps:
        advice = f"If it is two's complement, give --coefficient-width {width}."
        reading.warn(f"{max(taps)} is read as a positive tap. {advice}")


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
        advice = "If the file lists only half of the filter, give --mirror odd or --mirror even."
        reading.warn(f"its last tap is its largest. {advice}")


def warn_of_other_data(array: Array, cells: Sequence[Cell], reading: Reading) -> None:
    """A program's only array may be its pins or its test signal."""
    if names_other_data(array.name) and not (reading.options.variable or is_linear_phase(cells)):
        advice = "If it holds the taps, name it with --variable."
        reading.warn(f"{array.name!r} is read, though its name suggests other data. {advice}")


def interleaved(branches: Sequence[Sequence[Any]]) -> list[Any]:
    return [tap for taps in zip_longest(*branches) for tap in taps if tap is not None]


def mirrored(half: list[Number], length: int, sign: int = 1) -> list[Number]:
    """The centre tap of an antisymmetric filter, which is 0, need not be listed."""
    centre = [0] * ((length + 1) // 2 - len(half))
    return [*half, *centre, *(sign * tap for tap in reversed(half[: length // 2]))]


def arranged(taps: list[Number], reading: Reading) -> list[Number]:
    """As --branches and then --mirror ask. Without them, a list that seems to need one warns."""
    count, mirror = reading.options.branches, reading.options.mirror
    if count:
        whole = _from_branches(taps, count)
        if len(taps) % count and not (len(taps) > count and _is_far_smoother(whole, taps)):
            raise InputError(f"its {len(taps)} values are not {count} equal --branches.")
        taps = whole
    elif not mirror:
        _warn_of_branches(taps, reading)
    return mirrored(taps, 2 * len(taps) - (mirror == "odd")) if mirror else taps


def _from_branches(taps: list[Number], count: int) -> list[Number]:
    lengths = (len(range(branch, len(taps), count)) for branch in range(count))
    return interleaved([taps[a:b] for a, b in pairwise(accumulate(lengths, initial=0))])


def _warn_of_branches(taps: list[Number], reading: Reading) -> None:
    most = min(len(taps) // _SHORTEST_BRANCH, _MOST_BRANCHES)
    counts = [count for count in range(2, most + 1) if count < 9 or not len(taps) % count]
    best = min(counts, key=lambda count: _roughness(_from_branches(taps, count)), default=0)
    if best and _is_far_smoother(_from_branches(taps, best), taps):
        reading.warn(
            f"its values look like {best} polyphase branches, one after another: interleaved, they "
            f"give a far smoother response. If they are, give --branches {best}."
        )


def _is_far_smoother(whole: list[Number], listed: list[Number]) -> bool:
    is_sure = is_linear_phase([Cell(tap) for tap in np.trim_zeros(whole)]) and len(whole) > 7
    limit = _roughness(listed) / _FAR_ROUGHER ** (1 if is_sure else 3)
    return _roughness(whole) < min(_SMOOTH, limit) and (is_sure or len(whole) > 11)


def _roughness(taps: list[Number]) -> float:
    """The energy of the second differences, over that of the taps: 0 at DC, and 16 at Nyquist."""
    values = np.array(taps, dtype=float) / (max(map(abs, taps)) or 1)
    return float((np.convolve(values, [1, -2, 1]) ** 2).sum() / max((values**2).sum(), 1))
