"""Settings that stand above a list of taps, or beside it, and must not be read as taps."""

import re

from po2synth.base.errors import InputError
from po2synth.files.text.labels import is_label, names_taps
from po2synth.files.text.numerals import is_linear_phase, rough_value
from po2synth.files.values.arrays import Cell, FinalRefusal, Reading, Rows, quoted

_SETTING = re.compile(
    r"\b(?:rate|fs|[kM]?hz|freq\w*|length|number of|num_?taps|n_?taps|count|order|gain|scale|shift"
    r"|bits|width|interval|seconds|version|channels?|peak \w+|cut-?off)\b",
    re.IGNORECASE,
)
_ONE_TAP = re.compile(r"\b(?:first|last|cent(?:er|re)) tap\b|\b(?:tap |[bch][\[(]?)\d", re.I)
_MOST_SETTINGS = 16


def without_settings(body: Rows, remarks: dict[int, str], reading: Reading) -> Rows:
    """Drops leading numbers that a remark calls settings, if one of them counts the rest."""
    lone = next((at for at, row in enumerate(body) if len(row) > 1), len(body))
    top = [row[0] for row in body[: min(lone, _MOST_SETTINGS, len(body) - 1)]]
    cells = [cell for row in body for cell in row]
    if not top or is_linear_phase(cells):
        return body
    settings = {n for n, r in remarks.items() if _SETTING.search(r) and not _ONE_TAP.search(r)}
    named = [at for at, c in enumerate(top, start=1) if c.line in settings]
    unremarked = next((at for at, cell in enumerate(top) if cell.line not in remarks), len(top))
    gaps = [at for at in range(1, len(top) + 1) if body[at][0].line > top[at - 1].line + 1]
    is_named = bool(named) and named[0] <= unremarked and len(named) < len(cells) / 2 + 1
    ends = [max(at for at in named if at <= unremarked), unremarked] if is_named else []
    for end in ends + gaps[:1] * (len(gaps) == 1):
        is_counted = len(cells) - end > 2 and len(cells) - end in map(rough_value, top[:end])
        if is_counted and is_named:
            reading.warn(f"the numbers down to line {top[end - 1].line} are taken for a header.")
            return body[end:]
        if is_counted:
            raise _may_be_header(top[end - 1].line, "counts the values after it")
    if is_named:
        remark = remarks[top[named[0] - 1].line].strip()
        raise _may_be_header(top[ends[0] - 1].line, f"is called {quoted(remark)}")
    return body


def _may_be_header(last: int, evidence: str) -> InputError:
    advice = f"If so, give --skip-lines {last}. If they are taps, give --row all."
    return InputError(f"the numbers down to line {last} may be a header: one {evidence}. {advice}")


def row_of_taps(rows: Rows) -> list[Cell] | None:
    """`taps,1,2,1` among rows of one name and one value each, as GNU Radio's designer saves."""
    filled = [[cell for cell in row if cell.text] for row in rows]
    lists = [at for at, row in enumerate(filled) if len(row) > 2 and not is_label(row[-1])]
    if len(lists) > 1 and any(row[0].text.lower() == "restype" for row in filled if row):
        lists = [at for at in lists if names_taps(filled[at][0].text)]
    if len(lists) != 1 or len(rows) < 2 or not all(is_label(row[0]) for row in filled if row):
        return None
    name, *taps = filled[lists[0]]
    if not names_taps(name.text):
        return None
    counts = [row[1] for row in filled if len(row) == 2 and row[0].text.lower() == "ntaps"]
    if counts and rough_value(counts[0]) != len(taps):
        raise FinalRefusal(f"its ntaps is not its {len(taps)} taps. Is it cut off?")
    return rows[lists[0]]
