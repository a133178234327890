"""Splits the lines of a list or table into cells, having worked out what separates them."""

import csv
import re
from collections.abc import Sequence

from po2synth.base.errors import InputError
from po2synth.files.text.labels import counts_up, is_label
from po2synth.files.values.arrays import Cell
from po2synth.files.values.options import ReadOptions

BLANKS = " "

_QUOTED = re.compile(r'"[^"]*"')
_LEADING_LABEL = re.compile(
    r"\s*(?:([^\W\d][\w ]{0,40}?(?:\[ *\d+\]|\( *\d+\))?) *[:=]|(\d+) *:(?=\s))\s*(?=[-+.\d])"
)
_COMMA_NUMBER = re.compile(r"[+-]?\d[\d.']*(,\d+)?([ed][+-]?\d+)?|[+-]?\d+(,\d{3})+(\.\d*)?", re.I)
_POINT_NUMBER = re.compile(r"[+-]?[\d.]+(e[+-]?\d+)?", re.IGNORECASE)
_SURELY_DECIMAL_COMMA = re.compile(r"-0,\d+|.*,0\d+|[+-]?\d,\d+[ed][+-]?\d+", re.I)


def with_one_separator(lines: dict[int, str]) -> dict[int, str]:
    """Intel's banks, a filter to a line, may have commas in one line and blanks in the next."""
    parted = {n: re.split(r"\s*,\s*" if "," in s else r"\s+", s.strip()) for n, s in lines.items()}
    is_mixed = len({"," in line for line in lines.values()}) == 2
    is_banks = all(row[2:] and all(map(_POINT_NUMBER.fullmatch, row)) for row in parted.values())
    if is_mixed and is_banks:
        return {number: ", ".join(row) for number, row in parted.items()}
    return lines


def find_separator(lines: Sequence[str], options: ReadOptions) -> str:
    """One of semicolon, bar, tab, comma and `BLANKS`. Titles have no say in it."""
    bodies = [_QUOTED.sub(_stand_in, _without_label(line)[1]).strip(" \t,;|") for line in lines]
    numeric = [body for body in bodies if _number_share(body, options) == 1]
    mixed = [body for body in bodies if 0 < _number_share(body, options) < 1]
    is_one_row = len(numeric) == 1 and len(re.findall(r"[^\s,;|]+", numeric[0])) > 2
    sample = numeric if 2 * len(numeric) >= len(mixed) or is_one_row else mixed + numeric
    for separator in ";|":
        if any(separator in body for body in sample):
            return separator
    if any(re.search(r",\s|\s,", body) for body in sample):
        return BLANKS if _commas_do_both(sample, options) else ","
    if any("\t" in body for body in sample):
        return BLANKS if any(re.search(r"\d +[-+.\d]", body) for body in numeric) else "\t"
    has_empty_first_cell = any(re.match(r"\s*,\d", line) for line in lines)
    if has_empty_first_cell and _has_two_headings(bodies) and not options.decimal_mark:
        return ","
    if any("," in body for body in sample) and _commas_separate(sample, bodies, options):
        return ","
    # Only line ends part the numbers, but there may be empty columns or quoted cells beside them.
    beside = "".join(_QUOTED.sub("", line) for line in lines if not re.search(r"[^\W\deE]", line))
    if any(" " in body for body in sample):
        return BLANKS
    spare = ";|" if any("," in body for body in sample) else ";|,"
    return next((separator for separator in spare if separator in beside), BLANKS)


def split_line(line: str, number: int, separator: str) -> list[Cell]:
    label, rest = _without_label(line)
    if separator == BLANKS:
        rest = " ".join(word.rstrip(",") for word in rest.rstrip(" \t,;").split())
    elif separator != ";":
        rest = rest.rstrip("; ")
    try:
        fields = next(csv.reader([rest], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"line {number} is not a row of a table: {error}.") from None
    words = [field.strip().removeprefix("'").removesuffix("'") for field in fields]
    return [Cell(word, number) for word in ([label] if label else []) + words]


def _stand_in(quoted: re.Match[str]) -> str:
    """A word of the same kind as a quoted cell, with no separator in it and no decimals to take."""
    return "text" if is_label(Cell(quoted[0].strip('"'))) else "0x0"


def _without_label(line: str) -> tuple[str, str]:
    """Take `h[3] =`, `taps:` or `3:` off the front of a line."""
    match = _LEADING_LABEL.match(line)
    return (match[1] or match[2], line[match.end() :]) if match else ("", line)


def _number_share(body: str, options: ReadOptions) -> float:
    words = re.findall(r"[^\s,;|]+", body)
    return sum(not is_label(Cell(word), options.radix) for word in words) / max(len(words), 1)


def _commas_do_both(sample: Sequence[str], options: ReadOptions) -> bool:
    """Whether `0,5, 0,25` is two numbers, which only the user can say."""
    words = [word.strip(",") for body in sample for word in body.split()]
    doubtful = [word for word in words if "," in word]
    if not doubtful or not all(_COMMA_NUMBER.fullmatch(word) and "." not in word for word in words):
        return False
    if options.decimal_mark is None:
        advice = "Give --decimal-mark comma for one, or point for two."
        raise Cell(doubtful[0]).refusal(f"may be one number or two. {advice}")
    return options.decimal_mark == "comma"


def _has_two_headings(bodies: Sequence[str]) -> bool:
    return any(re.fullmatch(r"[^\W\d][^,\s]*, ?[^\W\d][^,\s]*", body) for body in bodies)


def _commas_separate(sample: Sequence[str], bodies: Sequence[str], options: ReadOptions) -> bool:
    """Whether `1,5` is two numbers. Where that stays open, the two columns get refused later."""
    if options.decimal_mark == "comma":
        return False
    words = [word for body in sample for word in body.split() if not is_label(Cell(word))]
    with_comma = [word for word in words if "," in word]
    if not with_comma or not all(map(_COMMA_NUMBER.fullmatch, words)):
        return True
    if any(" " in body for body in sample):
        return False
    if len(words) == 1 or (len(words) > 2 and counts_up([Cell(w.split(",")[0]) for w in words])):
        return True
    if any("," not in word for word in words[:-1]):
        return False
    if options.decimal_mark == "point" or _has_two_headings(bodies) or "." in "".join(words):
        return True
    all_below_one = all(word.startswith("0,") for word in with_comma)
    return not (all_below_one or any(map(_SURELY_DECIMAL_COMMA.fullmatch, with_comma)))
