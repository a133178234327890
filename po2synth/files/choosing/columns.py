"""Chooses the row or column of a table that holds the taps."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from po2synth.base.errors import InputError
from po2synth.files.choosing.feedback import denominators, iir_refusal
from po2synth.files.choosing.sets import choose_set
from po2synth.files.text.labels import counts_up, is_label
from po2synth.files.text.numerals import is_linear_phase, is_zero, rough_value
from po2synth.files.values.arrays import Ambiguity, Array, Cell, Reading, Vector, listed, quoted
from po2synth.files.values.options import ReadOptions

_INDEX_HEADING = re.compile(r"(tap[ _]?)?(index|idx|no\.?|nr\.?|number|#)|[nki]|addr(ess)?", re.I)
_IMAGINARY_HEADING = re.compile(r"(im(ag(inary)?)?([ _]part)?)?", re.IGNORECASE)


def choose_cells(array: Array, reading: Reading) -> Vector:
    options = reading.options
    if options.branches == len(array.rows) and not (options.picks_a_part or array.headings):
        return [cell for row in array.rows for cell in _row_values(row, options.radix)]
    is_column = len(array.rows) > 1 and all(len(row) == 1 for row in array.rows)
    if options.row is not None and not (options.sets or is_column or array.is_memory):
        return _chosen_vector(array, options)
    return choose_set(_chosen_vector(array, replace(options, row=None)), array, reading)


def _chosen_vector(array: Array, options: ReadOptions) -> Vector:
    if str(options.row).lower() == "all":
        return [cell for row in array.rows for cell in _trimmed(row)]
    if options.row is not None:
        labels = [_row_label(row, options.radix) for row in array.rows]
        return _row_values(array.rows[_position("row", options.row, labels)], options.radix)
    columns = _columns(array)
    headings = [*array.headings, *[""] * len(columns)][: len(columns)]
    if options.column is not None:
        return _trimmed(columns[_position("column", options.column, headings)], leading=False)
    if array.has_channels:
        count = len(columns)
        raise InputError(f"it has {count} channels. Choose from --column 1 to --column {count}.")
    _refuse_iir(array, columns, headings)
    if len(array.rows) == 1 and not any(map(_INDEX_HEADING.fullmatch, headings)):
        return _row_values(array.rows[0], options.radix)
    return _evident_vector(array, columns, headings, options.radix or array.radix or 10)


def _columns(array: Array) -> list[Vector]:
    width = max(map(len, array.rows), default=0)
    if width * len(array.rows) > 8 * array.size + 1000:
        raise InputError("its rows differ too much in length for a table. Give --row N or all.")
    rows = ([*r, *[Cell("", r[0].line if r else 0)] * (width - len(r))] for r in array.rows)
    return list(zip(*rows, strict=True))


def _position(kind: str, wanted: str | int, names: Sequence[str]) -> int:
    key = str(wanted).strip().lower()
    if re.fullmatch("[0-9]{1,9}", key) and 1 <= int(key) <= len(names):
        return int(key) - 1
    matches = [at for at, name in enumerate(names) if name and name.lower() == key]
    if len(matches) == 1:
        return matches[0]
    named = f", or one of {listed([name for name in names if name])}" if any(names) else ""
    advice = f"Give --{kind} a number from 1 to {len(names)}{named}."
    raise InputError(f"it has no single {kind} {quoted(str(wanted))}. {advice}")


def _trimmed(cells: Vector, *, leading: bool = True) -> Vector:
    filled = [at for at, cell in enumerate(cells) if cell.text]
    return cells[filled[0] if leading else 0 : filled[-1] + 1] if filled else []


def _row_label(row: Vector, radix: int | None) -> str:
    """A label may end in a number, but not in one that looks like the row's first tap."""
    if len(row) < 2 or not is_label(row[0], radix):
        return ""
    last_word = row[0].text.rpartition(" ")[2]
    is_tap = last_word == row[-1].text or re.match(r"[-+]\.?\d|\d*\.\d", last_word)
    return "" if is_tap else row[0].text


def _row_values(row: Vector, radix: int | None) -> Vector:
    return _trimmed(row[1:] if _row_label(row, radix) else row, leading=False)


def _refuse_iir(array: Array, columns: Sequence[Vector], headings: Sequence[str]) -> None:
    named = dict(zip(headings, columns, strict=True))
    named |= {_row_label(row, None): row[1:] for row in array.rows}
    if names := [name for name, feeds_back in denominators(named).items() if feeds_back]:
        raise iir_refusal(f"{quoted(names[0])} holds its feedback coefficients")
    if len(columns) == 6 and all(rough_value(cell) == 1 for cell in columns[3]):
        b0, _, b2, _, a1, _ = (rough_value(column[0]) or 0.0 for column in columns)
        # One section could be six taps, unless it has a biquad's numerator and feedback.
        if len(array.rows) > 1 or (abs(b0) == abs(b2) != 0 and not a1.is_integer()):
            raise iir_refusal("its rows are second-order sections; if they are not, give --row")


def _evident_vector(array: Array, columns: list[Vector], headings: list[str], radix: int) -> Vector:
    filled = [at for at, column in enumerate(columns) if any(cell.text for cell in column)]
    numeric = [at for at in filled if any(c.text and not is_label(c, radix) for c in columns[at])]
    # Tables often number their taps. Matrices seldom do, so they need a longer run to show it.
    shortest = 3 if array.separator else 8
    is_alone = len(numeric) == 1
    indexes = [at for at in numeric if _is_index(columns[at], headings[at], is_alone, shortest)]
    values = [at for at in numeric if at not in indexes]
    # A last column of zeros is the imaginary parts, if it has that heading or none.
    is_pair = len(values) == 2 and _IMAGINARY_HEADING.fullmatch(headings[values[1]])
    if is_pair and all(map(is_zero, columns[values[1]])):
        values.pop()
    if not values and len(indexes) < 2:
        raise InputError("it has no column of taps. If its one column is that, give --column.")
    if len(values) == 1:
        if not indexes and filled[0] < values[0]:
            _check_labels(columns[filled[0]], values[0])
        return columns[values[0]]
    rows = [_row_values(row, radix) for row in array.rows]
    top, bottom = _trimmed(rows[0]), _trimmed(rows[-1])
    is_indexed = len(rows) == 2 and len(top) == len(bottom) > shortest and counts_up(top)
    if is_indexed and not indexes and not is_linear_phase([*top, *bottom]):
        return bottom
    names = [headings[at] or str(at + 1) for at in values or indexes]
    may_be_decimals = len(columns) == 2 and all(c.line and c.text.isdigit() for c in columns[1])
    by_column = [{"column": at + 1} for at in values or indexes]
    by_row = [{"row": number} for number in range(1, min(len(rows), 3) + 1)]
    raise Ambiguity(
        f"it has {len(array.rows)} rows and {len(names)} columns of numbers ({listed(names)}). "
        "Say which holds the taps with --column or --row, or read on from line to line with "
        "--row all."
        + " If a comma there is the decimal mark, give --decimal-mark comma." * may_be_decimals
        + " If each row is a complex tap, take one part: taps must be real." * bool(is_pair),
        by_column if len(rows) > len(names) else [*by_row, {"row": "all"}],
    )


def _is_index(column: Vector, heading: str, is_alone: bool, shortest: int) -> bool:
    if not _INDEX_HEADING.fullmatch(heading):
        is_telling = len(column) >= shortest or heading.lower() == "tap"
        return is_telling and not is_alone and counts_up(column)
    if counts_up(column) or is_alone:
        return counts_up(column)
    start = 1 if rough_value(column[0]) == 1 else 0
    stray = next(c for at, c in enumerate(column, start) if rough_value(c) != at)
    raise stray.refusal(
        f"breaks the count in column {quoted(heading)}, so a tap is missing or out of order. "
        "Fix that, or take the rows as they stand with --column.",
    )


def _check_labels(labels: Vector, value_column: int) -> None:
    """Labels must run like h0, h1, h2 or be all alike; otherwise some rows may not be taps."""
    parts = [re.split(r"(\d{1,9})", cell.text, maxsplit=1) for cell in labels]
    stems, numbers, *_ = [*zip_longest(*parts, fillvalue=""), ()]
    alike = len({cell.text for cell in labels}) == 1
    if not alike and not (len(set(stems)) == 1 and counts_up([Cell(n) for n in numbers])):
        raise InputError(
            f"its rows are labelled {listed([cell.text for cell in labels])}, which don't count "
            f"taps in order. Give --column {value_column + 1} if all are taps, or --skip-lines."
        )
