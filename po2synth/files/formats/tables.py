"""Plain lists and CSV: finds the rows of numbers among comments, titles, headings and footers."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from po2synth.base.errors import InputError
from po2synth.files.choosing.feedback import refuse_iir_headings
from po2synth.files.formats import table_headers
from po2synth.files.text.decoding import blanked, with_parts_closed_up
from po2synth.files.text.labels import counts_up, is_label, names_filter, names_taps
from po2synth.files.text.numerals import is_linear_phase, rough_value
from po2synth.files.text.separators import find_separator, split_line, with_one_separator
from po2synth.files.text.signed_digits import is_signed_digits, with_sums_closed_up, word_lengths
from po2synth.files.values.arrays import MAX_TAPS, Array, Cell, FinalRefusal, Reading, Rows, quoted
from po2synth.files.values.options import ReadOptions

Row = list[Cell]

# A spreadsheet's #N/A or #DIV/0! is a lost tap, and --5 or 5 % is no comment either.
_HASH = r"#(?!N/?[AVB]\b|[A-Z/0]{2,12}[!?])"
_COMMENT_LINE = re.compile(rf"\s*(?:{_HASH}|%|//|--(?![\d.])|!|\*(?!\d))(.*)")
_END_COMMENT = re.compile(rf"(?<=[\s,;]){_HASH}|(?<=[\s,;])%(?=\s*[^\s,;])|//|\s--\s")
_RULE = re.compile(r"(?=.*(---|===|___))[-=_+|:\s]*|\s*\"?sep=.\"?\s*|[\s,;|]*|(\"\"[,;\t]?){2,}")
_DATA_MARK = re.compile(
    r"(?im)^[^\w\n]*+(?:data[ _](?:start|begin)s?(?: here)?|(?:start|begin)[ _](?:of[ _])?data"
    r"|end[ _](?:of[ _])?header)[^\w\n]*+$|^[ \t]*+\[(?:data|taps|coefficients)\][ \t]*+$"
)
_TOTAL = re.compile(r"(grand )?total|sum(me)?|dc gain", re.I)
_MAX_TITLE_LINES = 100


class SplitText(NamedTuple):
    """A text's `rows` of cells. The rest is by line number: the `lines` that hold the rows, the
    `comments` that fill a line, and the `remarks` that end one.
    """

    rows: list[Row]
    separator: str
    lines: dict[int, str]
    comments: dict[int, str]
    remarks: dict[int, str]


def split_table(text: str, options: ReadOptions, most_rows: int = MAX_TAPS) -> SplitText:
    """Splits any table into cells, whether it holds taps or a frequency response."""
    lines, comments, remarks = _lines_and_comments(text)
    marks = [mark.start() for mark in _DATA_MARK.finditer(text)]
    header_end = text.count("\n", 0, marks[0]) + 1 if len(marks) == 1 else 0
    lines = {number: line for number, line in lines.items() if number > header_end}
    if len(lines) > most_rows + _MAX_TITLE_LINES:
        raise FinalRefusal(f"it has {len(lines)} rows, and the limit is {most_rows}.")
    if any(len(re.findall(r"[^\s,;|]+", line)) > 2 * MAX_TAPS + 2 for line in lines.values()):
        raise FinalRefusal(f"it has a row of more than {MAX_TAPS} values, which is the limit.")
    lines = with_one_separator(lines)
    separator = find_separator(list(lines.values()), options)
    rows = [row for number, line in lines.items() if (row := split_line(line, number, separator))]
    return SplitText(rows, separator, lines, comments, remarks)


def parse_table(text: str, reading: Reading) -> list[Array]:
    refuse_iir_headings(text)
    text = with_parts_closed_up(with_sums_closed_up(text))
    rows, separator, lines, comments, remarks = split_table(text, reading.options)
    is_chosen = reading.options.picks_a_part
    is_wanted = not is_chosen or names_taps(str(reading.options.row))
    if is_wanted and (taps := table_headers.row_of_taps(rows)):
        return [Array("", [taps], separator=separator)]
    above, body = _find_body(rows, lines, reading)
    if not is_chosen:
        body = table_headers.without_settings(body, remarks, reading)
    if not above and (comment := comments.get(body[0][0].line - 1)):
        above = [split_line(comment, 0, separator)]  # numpy.savetxt makes the heading a comment
    headings = _headings(above, body)
    if not headings and _is_wrapped_list(body, lines, reading):
        body = [[cell for row in body for cell in _filled(row)]]
    _warn_of_counts(body, reading)
    return _split_off_scaling(body, headings, separator)


def _lines_and_comments(text: str) -> tuple[dict[int, str], dict[int, str], dict[int, str]]:
    """By number: the lines, those that are all comment, and the remarks that end others."""
    numbered = enumerate(text.split("\n"), start=1)
    remarks = {n: line.split("/*", 1)[1].split("*/")[0] for n, line in numbered if "/*" in line}
    if "/*" in text.rpartition("*/")[2]:
        raise InputError("a comment that opens with /* is never closed. Is the file cut off?")
    text = re.sub(r"(?s)/\*.*?(\*/|\Z)", blanked, text)
    digit_counts = word_lengths(text)
    has_empty_first_column = re.search(r"^;+[-+]?\d[-+\d.,;eE ]*$", text, re.MULTILINE)
    lines, comments = {}, {}
    for number, line in enumerate(text.split("\n"), start=1):
        word = re.split(r"[\s,;]", line.strip(), maxsplit=1)[0]
        is_digits = len(word) in digit_counts and not word.strip("+-0.")
        if not is_digits and (match := _COMMENT_LINE.match(line)):
            comments[number] = match[1]
        elif not has_empty_first_column and re.match(r"\s*;.*[^-+\d.,;eE\s]", line):
            comments[number] = line.lstrip("; ")
        elif is_digits or not _RULE.fullmatch(line):
            end = _END_COMMENT.search(line)
            if end and (is_digits or re.search(r"\d", line[: end.start()])):
                line, remarks[number] = line[: end.start()], line[end.end() :]
            lines[number] = line
    return lines, comments, remarks


def _filled(row: Row) -> Row:
    """The row without its trailing empty cells."""
    return row[: max((at + 1 for at, cell in enumerate(row) if cell.text), default=0)]


def _as_cell(row: Row) -> Cell:
    return Cell(" ".join(cell.text for cell in row).strip(), row[0].line)


def _find_body(rows: Rows, lines: dict[int, str], reading: Reading) -> tuple[Rows, Rows]:
    """The rows above the numbers, and those from the first row of numbers to the last."""
    radix = reading.options.radix
    if rows and _TOTAL.fullmatch(rows[-1][0].text.rstrip(":")):
        rows = rows[:-1]
    rows = _without_blank_headings(rows, radix)
    numeric, width = _usual_shape(rows, radix)

    def is_data(row: Row) -> bool:
        labels = [at for at, cell in enumerate(row) if is_label(cell, radix)]
        if any(at in numeric or at >= width for at in labels) or _is_pandas_heading(row, rows):
            return False
        return not labels or any(cell.text for at, cell in enumerate(row) if at in numeric)

    if not radix:
        _refuse_hexadecimal(rows)
    inside = [at for at, row in enumerate(rows) if is_data(row)]
    if not inside:
        raise InputError("it has no numbers that could be taps.")
    above, body, below = rows[: inside[0]], rows[inside[0] : inside[-1] + 1], rows[inside[-1] + 1 :]
    for row in reversed(body):
        # In a table, a bad cell beside good ones matters only if its column is chosen.
        if not is_data(row) and (len(numeric) == 1 or all(rough_value(c) is None for c in row)):
            raise _as_cell(row).refusal(
                "is not a number. Fix it or make it a comment with #. If the taps begin "
                f"below it, give --skip-lines {row[0].line}."
            )
    is_setting = above and re.match(r"\s*[^\W\d][\w ]*[^\W\d] ?[:=]", lines[above[-1][0].line])
    if is_setting and not names_filter(above[-1][0].text) and len(above[-1]) > len(body[0]):
        reading.warn(f"the taps are read from lines {body[0][0].line}-{body[-1][0].line}.")
    elif above and not _is_pandas_heading(above[-1], rows):
        _check_left_out(above[-1], body[-1], numeric, reading)
    for row in below:
        _check_left_out(row, body[0], numeric, reading)
    return above, body


def _refuse_hexadecimal(rows: Sequence[Row]) -> None:
    """Words such as `ffd0` would pass for titles."""
    lone = [row[0] for row in rows if len(row) == 1 and re.fullmatch("[0-9a-fA-F]+", row[0].text)]
    lettered = [cell for cell in lone if is_label(cell)]
    if lettered[1:] and len({len(cell.text) for cell in lone}) == 1 and lettered[0].text[1:]:
        raise lettered[0].refusal("is hexadecimal, which the file doesn't state. Give --radix 16.")


def _without_blank_headings(rows: list[Row], radix: int | None) -> list[Row]:
    """Drop a row of dashes or empty cells among the headings. One alone may be a lost tap."""
    for at, (row, following) in enumerate(pairwise(rows)):
        is_blank = all(cell.text in ("", "-") for cell in row)
        if is_blank and (len(row) > 1 or is_label(following[0], radix)):
            return rows[:at] + rows[at + 1 :]
        if not any(is_label(cell, radix) for cell in row):
            break
    return rows


def _usual_shape(rows: Sequence[Row], radix: int | None) -> tuple[frozenset[int], int]:
    """Where the numbers stand, and how many cells there are, in the rows with most numbers."""
    votes: Counter[tuple[frozenset[int], int]] = Counter()
    for row in rows:
        numeric = frozenset(at for at, c in enumerate(row) if c.text and not is_label(c, radix))
        # A title may hold a number or two, so a row of nothing else counts for more.
        votes[numeric, len(row)] += len(numeric) * (3 if len(numeric) == len(_filled(row)) else 1)
    return max(reversed(votes), key=votes.__getitem__, default=(frozenset(), 0))


def _is_pandas_heading(row: Row, rows: Sequence[Row]) -> bool:
    """pandas heads its index with nothing, and unnamed columns with 0, 1, 2."""
    is_first = row is rows[0] and len(rows) > 1 and rows[1][0].text == "0"
    return is_first and [cell.text for cell in row] == ["", *map(str, range(len(row) - 1))]


def _check_left_out(row: Row, mirror: Row, numeric: frozenset[int], reading: Reading) -> None:
    """A line next to the numbers may be a damaged tap. `mirror` is the row at their other end."""
    line, is_title = _as_cell(row), row[0].line < mirror[0].line
    cells = [cell for at, cell in enumerate(row) if at in numeric and len(row) == len(mirror)]
    has_value = any(rough_value(c) is not None or is_signed_digits(c.text) for c in cells)
    is_list = sum(rough_value(cell) is not None for cell in row) > max(len(mirror) - 2, 3)
    if has_value or (is_list and mirror[1:]) or _is_damaged_value(line, mirror, is_title):
        fix = f"give --skip-lines {line.line}" if is_title else "make it a comment with #"
        raise line.refusal(
            f"is not a number like those beside it. If it is a tap, fix it (hexadecimal needs "
            f"--radix 16 and --coefficient-width); if not, {fix}."
        )
    if not is_title or any(rough_value(Cell(word)) is not None for word in line.text.split()):
        role = "title" if is_title else "footer"
        reading.warn(f"line {line.line}: {quoted(line.text)} is taken for a {role}, not a tap.")


def _is_damaged_value(line: Cell, mirror: Row, is_title: bool) -> bool:
    """In a lone column: a hexadecimal word, a tap with a note, or the mirror tap among words."""
    if len(mirror) > 1:
        return False
    if re.fullmatch("[0-9a-fA-F]{2,}", line.text):
        return not is_title or len(line.text) == len(mirror[0].text)
    values = [rough_value(Cell(word)) for word in line.text.split()]
    if values and values[0] is not None and not (is_title and line.text.split()[0].isdigit()):
        return True
    return abs(rough_value(mirror[0]) or 0) in {abs(v) for v in values if v is not None}


def _headings(above: Sequence[Row], body: Sequence[Row]) -> list[str]:
    """The nearest row above that names every column, passing over a row of units."""
    width = max(len(_filled(row)) for row in body)
    for row in reversed(above[-2:]):
        words = [cell.text for cell in _filled(row)]
        is_units = all(re.fullmatch(r"[\[(].*[\])]|-?", word) for word in words)
        if len(words) >= width and len(row) <= max(map(len, body)) and not is_units:
            return ["" if word.isdigit() else word for word in words]
    return []


def _is_wrapped_list(body: Sequence[Row], lines: dict[int, str], reading: Reading) -> bool:
    """Whether the rows are one list that runs on from line to line."""
    rows = [_filled(row) for row in body]
    if reading.options.picks_a_part:
        return False
    if max(map(len, rows)) < 2 or any(not row or is_label(row[0]) for row in rows):
        return False
    if len(rows) > 2 and counts_up([row[0] for row in rows]):
        return False
    *runs_on, last_runs_on = (lines[row[0].line].rstrip().endswith(",") for row in rows)
    if all(runs_on) and not last_runs_on:
        return True
    if all(map(is_linear_phase, rows)):
        return False  # a bank of filters
    lengths = [len(row) for row in rows]
    if is_linear_phase([cell for row in rows for cell in row]):
        return all(runs_on) or len(set(lengths)) > 1
    if len(rows) > 2 and len(set(lengths[:-1])) == 1 and lengths[0] > max(lengths[-1], 3):
        reading.warn(f"its {len(rows)} lines are read as one list. --row or --column picks a part.")
        return True
    return False


def _warn_of_counts(body: Sequence[Row], reading: Reading) -> None:
    """A lone column may begin with a count or pandas's heading 0, or be nothing but an index."""
    first, *rest = column = [row[0] for row in body]
    if any(len(_filled(row)) > 1 for row in body):
        return
    if len(column) > 3 and first.text == "0" and counts_up(column):
        reading.warn("the taps only count up from 0. Is this an index that has lost its values?")
    is_count = first.text == str(len(rest))
    spoils_symmetry = (is_count or first.text == "0") and is_linear_phase(rest)
    if (spoils_symmetry or (is_count and len(rest) > 4)) and not is_linear_phase(column):
        reading.warn(
            f"line {first.line}: {first.text} is read as a tap, but the rest suggest that it is "
            f"their count or heading. If so, give --skip-lines {first.line}."
        )


def _split_off_scaling(body: list[Row], headings: list[str], separator: str) -> list[Array]:
    """`export` repeats the filter's fraction bits and scale in two columns of a CSV file."""
    names = [heading.lower().replace(" ", "_") for heading in headings]
    scalars = {}
    for name in ("fraction_bits", "scale") if "fraction_bits" in names else ():
        if name in names:
            at = names.index(name)
            values = {row[at].text if at < len(row) else "" for row in body}
            if len(values) > 1:
                raise InputError(f"its column {name} must have the same value in every row.")
            scalars[at] = Array.scalar(name, values.pop())
    rows = [[Cell("", c.line) if at in scalars else c for at, c in enumerate(row)] for row in body]
    return [Array("", rows, headings, separator=separator), *scalars.values()]
