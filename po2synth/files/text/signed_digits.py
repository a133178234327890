"""Taps in signed digits: words such as `0+0-.0+`, or sums such as `2^-1 - 2^-4`."""

import re
from collections.abc import Sequence

from po2synth.files.values.arrays import Cell
from po2synth.files.values.options import MAX_WIDTH

_DIGITS = {"0": 0, "+": 1, "1": 1, "p": 1, "-": -1, "n": -1, "t": -1}
_ALPHABETS = ("[-+0]", "[-10]", "[pn0]", "[1n0]", "[1t0]")
_WORDS = [re.compile(rf"(?=.*[^.]){each}*+(\.{each}*+)?", re.IGNORECASE) for each in _ALPHABETS]
_TERM = r"([-+]?)2(?:\^|\*\*)[({]?([-+]?\d{1,3})[)}]?"
_SUM = re.compile(rf"(?:{_TERM}(?=[-+]|$))+|0")
_SPACED_SIGN = re.compile(
    r"(?<=[\d)}])[ \t]++([-+])[ \t]++(?=2(?:\^|\*\*))|(?<![^\s=,;])-[ \t](?=2\^)"
)
_TELLING = re.compile(
    r"(?<![^\s,;|=\"'])(?=[-+01pnt.]*?(?:0[-+pnt]|[-+pnt]0++[-+pnt1]))[-+01pnt.]{3,}+(?![^\s,;|\"'])",
    re.IGNORECASE,
)


def with_sums_closed_up(text: str) -> str:
    """Each sum of powers as one word."""
    return _SPACED_SIGN.sub(lambda sign: sign[1] or "-", text)


def is_signed_digits(word: str) -> bool:
    """Whether a word can be nothing else: `-10` and `+0.0` are decimal."""
    if "2" in word:
        return bool(_SUM.fullmatch(word))
    is_digits = _TELLING.fullmatch(word) and any(each.fullmatch(word) for each in _WORDS)
    return bool(is_digits) and not re.fullmatch(r"[-+][01.]+", word)


def word_lengths(text: str) -> set[int]:
    """The lengths of the text's signed-digit words: a line of dashes as long is no ruled line."""
    return {len(word) for word in _TELLING.findall(text) if is_signed_digits(word)}


def read_signed_digits(cells: Sequence[Cell]) -> tuple[list[Cell], int] | None:
    """The taps as integers, and their fraction bits; None if they are not in signed digits."""
    telling = [cell.text for cell in cells if is_signed_digits(cell.text)]
    possible = (any(form.fullmatch(cell.text) for form in (_SUM, *_WORDS)) for cell in cells)
    if not telling or 2 * sum(possible) <= len(cells):
        return None
    is_sum = "2" in telling[0]
    forms = [_SUM] if is_sum else _WORDS
    pattern = max(forms, key=lambda form: sum(bool(form.fullmatch(cell.text)) for cell in cells))
    for cell in cells:
        if not pattern.fullmatch(cell.text) or len(cell.text) > 8 * MAX_WIDTH:
            raise cell.refusal("is not in signed digits like those beside it. Fix it.")
    if not is_sum:
        _check_aligned(cells)
    terms = [_powers(cell.text) if is_sum else _digits(cell.text) for cell in cells]
    fraction_bits = max([0, *(-exponent for each in terms for _, exponent in each)])
    if fraction_bits > MAX_WIDTH:
        raise cells[0].refusal(f"begins taps of more than {MAX_WIDTH} bits, which is the limit.")
    values = (sum(sign << exponent + fraction_bits for sign, exponent in each) for each in terms)
    return list(map(Cell, values, (cell.line for cell in cells))), fraction_bits


def _check_aligned(cells: Sequence[Cell]) -> None:
    """Words without a point line up at the right, unless some have lost digits there."""
    words = [cell for cell in cells if "." not in cell.text and cell.text.strip("0")]
    longest = max((len(cell.text) for cell in words), default=0)
    for cell in words:
        if len(cell.text) < longest and any(each.text[0] == "0" for each in words):
            raise cell.refusal(f"has fewer than the {longest} digits of others. Pad it with zeros.")


def _powers(word: str) -> list[tuple[int, int]]:
    return [(int(f"{sign}1"), int(exponent)) for sign, exponent in re.findall(_TERM, word)]


def _digits(word: str) -> list[tuple[int, int]]:
    whole, _, fraction = word.lower().partition(".")
    return [(_DIGITS[digit], len(whole) - 1 - at) for at, digit in enumerate(whole + fraction)]
