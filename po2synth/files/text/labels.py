"""Tells what names or numbers the taps from the taps themselves."""

import re
from collections.abc import Sequence

from po2synth.files.text.numerals import rough_value
from po2synth.files.values.arrays import Cell

_TAP_NAME = re.compile(r"(.*[._])?(coef+(icient)?s?|taps|num(erator)?)", re.I)
_MISSING = re.compile(r"nan|inf(inity)?|n/?a|n\.a\.|null|none|nil|true|false|err:\d+|tbd", re.I)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?([-/.])\d\d?\2\d{4})([ T]\d.*)?|\d\d?:\d\d(:\d\d)?")
_BIT_PATTERN = re.compile(r"[+-]?(0x|\d*'s?h)[0-9a-f_]+|\d[0-9a-f]+", re.I)


def is_label(cell: Cell, radix: int | None = None) -> bool:
    """Whether a cell is words, as against a number, a damaged number or a mark for none."""
    text = cell.text
    if not isinstance(cell.value, str) or _MISSING.fullmatch(text) or text.startswith("#"):
        return False
    if _BIT_PATTERN.fullmatch(text) or (radix == 16 and re.fullmatch("[0-9a-fA-F]+", text)):
        return False
    if re.fullmatch(r"[^ -~]{1,3}.?\d[\d.,eE+-]*|[Ol][.,]\d+", text):  # a garbled minus or digit
        return False
    return bool(re.match(r"[\[(_]*[^\W\d_]|.*[^\W\d_]{3}", text) or _DATE.fullmatch(text))


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether these number the taps: from 0, from 1, or around the centre."""
    values = [rough_value(cell) for cell in cells]
    starts = (0, 1, -(len(cells) // 2))
    return any(values == list(range(start, start + len(cells))) for start in starts)


def names_taps(name: str) -> bool:
    return bool(_TAP_NAME.fullmatch(name))
