"""Reads a `--response` file: a table of frequency and gain, in the units that its headings name.

The cells and numbers are read as those of a table of taps are. Units come from the headings of the
columns or, where those name none, from a title or a comment. What could mean two things is refused.
"""

import re
from collections.abc import Sequence

from po2synth.base.errors import InputError
from po2synth.files.formats.tables import SplitText, split_table
from po2synth.files.text.decoding import decode, plain
from po2synth.files.text.labels import is_label
from po2synth.files.text.numerals import read_numbers, rough_value
from po2synth.files.text.separators import split_line
from po2synth.files.values.arrays import Array, Cell, Reading, listed, quoted
from po2synth.files.values.options import ReadOptions

_HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
_LINEAR, _DECIBELS, _ATTENUATION = "linear gain", "gain in dB", "attenuation in dB"

# These patterns match text that `_words` has made: lower case, with `GainDB` as `gain db`.
_DB = r"(?:db(?:fs|[cmruv]|spl|[µu]v)?|de[cz]ibels?|20 ?\*? ?log(?:10)?)(?![a-z])"
_HZ = r"(?:[kmg]|kilo|mega|giga)?(?:hz|hertz)\b"
_GAIN = r"\b(?:gains?|mag\w*|ampl\w*|levels?|response|s21|h|spl|pegel|betrag|verst\w+)\b"
_LOSS = r"\b(?:att|atten\w*|attn|att[eé]nuation|loss(?:es)?|il|rejection|suppression|\w*mpfung)\b"
_FREQUENCY = rf"\b(?:f|fr[eé]q\w*|{_HZ})\b"
_NO_GAIN = r"\b(?:phase|deg(?:rees?)?|angle|delay|imag\w*|im|nepers?|np|percent|vswr)\b|%|°"
_POWER = r"\b(?:power|psd|squared|m?w|watts?)\b|\^ ?2|²"
# The size of something else, as in `sampled at 48 kHz`, and a unit that is ruled out.
_QUANTITY = rf"(?<![\w.])(?!20 ?\*? ?log)\d[\d.,]{{0,20}} ?(?:{_DB}|{_HZ})"
_DENIED = rf"\b(?:not|no|non|nicht|instead of|rather than)[ -](?:in )?(?:{_DB}|{_HZ}|linear)"
_SUBJECT = rf"(?:{_GAIN}|{_LOSS}|{_FREQUENCY}|\b(?:values?|units?|columns?(?: \d)?|data|all)\b)"
_STATING = rf"(?:^\W*(?:in )?|[(\[,;] ?|{_SUBJECT}(?:\W|\b(?:is|are|given|in|as)\b){{0,20}})"
_HISTORY = r"\b(?:convert\w*|from|was|were|orig\w*|if|see)\b"


def read_gains(data: bytes, most_rows: int) -> tuple[tuple[tuple[float, float], ...], str, str]:
    """The rows of frequency and linear gain, and the units that the file gave each in."""
    try:
        table = split_table(plain(decode(data, None)), ReadOptions(), most_rows)
        above, body = _headings_and_body(table)
        headings = _column_headings(above, table, len(body[0]))
        first, second = _columns(headings, body)
        cells = [cell for row in body for cell in (row[first], row[second])]
        array = Array("", [cells], radix=10, separator=table.separator)
        numbers = list(map(float, read_numbers(cells, array, Reading(ReadOptions()))))
    except InputError as error:
        raise InputError(_without_flags(str(error))) from None
    prose = [table.lines[row[0].line] for row in above]
    prose = list(map(_words, [*prose, *table.comments.values(), *table.remarks.values()][:99]))
    frequency_unit = _frequency_unit(_words(headings[first]), prose)
    gain_unit = _gain_unit(_words(headings[second]), prose, numbers[1::2])
    frequencies = [each * _HERTZ.get(frequency_unit, 1) for each in numbers[::2]]
    sign = -1 if gain_unit == _ATTENUATION else 1
    gains = [g if gain_unit == _LINEAR else 10 ** min(sign * g / 20, 9) for g in numbers[1::2]]
    return tuple(zip(frequencies, gains, strict=True)), frequency_unit, gain_unit


def _without_flags(message: str) -> str:
    """The reader options apply to a file of taps, so advice that names one is of no use here."""
    cause = re.sub(r"(?<=\.) [A-Z][^.]* --[a-z].*", "", message)
    cause = cause.replace(" among the taps", "").replace("; a zero tap is 0", "")
    advice = " Write it as a plain number, with a decimal point and no thousands separator."
    return cause + advice * (cause != message)


def _headings_and_body(table: SplitText) -> tuple[list[list[Cell]], list[list[Cell]]]:
    """From the first row with a number in a cell of its own, every row must be complete."""
    used = sorted({at for row in table.rows for at, cell in enumerate(row) if cell.text})
    rows = [[row[at] for at in used if at < len(row)] for row in table.rows]
    for row in rows:
        while row[1:] and not row[-1].text:
            row.pop()
    rows = [row for row in rows if row]
    starts = [at for at, row in enumerate(rows) if _is_data(row, rows[-1])]
    if not starts:
        raise InputError("it has no rows of numbers. Give a frequency and a gain on each line.")
    start = starts[0]
    if start > 1 and len(rows[start - 1]) == len(rows[-1]) == len(rows[start - 2]):
        is_headed = all(map(is_label, rows[start - 2]))  # so a number below it is no setting's
        start -= is_headed and rough_value(rows[start - 1][-1]) is not None
    body = rows[start:]
    for row in body:
        if len(row) != max(len(body[0]), 2) or any(map(is_label, row[:2])):
            line = row[0].line
            raise InputError(
                f"line {line} must be a frequency and a gain, not {quoted(table.lines[line])}. "
                "Fix it, or make it a comment with #."
            )
    return rows[:start], body


def _is_data(row: Sequence[Cell], last: Sequence[Cell]) -> bool:
    """A damaged row counts too: `0,about 0` or `DC,0.5`, but not the setting `Points,201`."""
    is_setting = is_label(row[0]) and not re.search(r"(?i)\d|^(dc|zero|min|start)\b", row[0].text)
    if re.match(r"[-+.]*\d", row[0].text):
        return len(row) <= len(last) + 1 or not re.search(r"[^\W\d]{3}", row[-1].text)
    return len(row) == len(last) and rough_value(row[-1]) is not None and not is_setting


def _column_headings(above: Sequence[Sequence[Cell]], table: SplitText, count: int) -> list[str]:
    """What stands over each column: its name, and any row of units below that."""
    lines = [table.lines[row[0].line] for row in above[-2:]]
    start = table.rows[len(above)][0].line
    if not lines:  # numpy.savetxt makes the heading a comment
        lines = [text for line, text in table.comments.items() if line < start][-1:]
    rows = [cells for line in lines if len(cells := _heading_cells(line, table, count)) == count]
    is_units = rows and not re.search(rf"\bfr[eé]q|{_GAIN}|{_LOSS}", _words(" ".join(rows[-1])))
    rows = rows if is_units else rows[-1:]
    if not (above or (rows and re.search(_FREQUENCY, _words(" ".join(rows[0]))))):
        rows = []  # a comment that only happens to have as many words
    return [" ".join(row[at] for row in rows) for at in range(count)]


def _heading_cells(line: str, table: SplitText, count: int) -> list[str]:
    if table.separator != " ":
        cells = [cell.text for cell in split_line(line, 0, table.separator)]
        return cells if len(cells) == count else list(filter(None, cells))
    # Between blanks, a unit belongs to the name before it.
    unit = rf"(?:in +)?(?:[(\[][^)\]]*[)\]]|{_DB}|{_HZ}|linear)"
    return re.findall(rf'(?i)"[^"]*"|[^\s,;]+(?:(?<!hz) +{unit})?', line[:999])


def _columns(headings: Sequence[str], body: Sequence[Sequence[Cell]]) -> tuple[int, int]:
    """Where the frequency and the gain stand. Two columns are in that order, unless so headed."""
    words = list(map(_words, headings))
    others = [at for at, each in enumerate(words) if not re.search(_NO_GAIN, each)]
    gains = [at for at in others if re.search(rf"{_GAIN}|{_LOSS}|\b{_DB}", words[at])]
    frequencies = [at for at in others if at not in gains and re.search(_FREQUENCY, words[at])]
    if len(frequencies) == len(gains) == 1:
        return frequencies[0], gains[0]
    if len(headings) == 2:
        return (1, 0) if frequencies == [1] and re.search(r"\bfreq|hz", words[1]) else (0, 1)
    named = f" ({listed(headings)})" if any(headings) else ""
    raise InputError(
        f"line {body[0][0].line} has {len(headings)} columns{named}. Keep two, or head one with "
        "Frequency and one with Gain."
    )


def _words(text: str) -> str:
    """In lower case, with names taken apart: `GainDB`, `InsertionLoss`, `freq_kHz`, `S21dB`."""
    units = re.sub(r"[kKMG]?Hz|dB|D[Bb]", r" \g<0>", text[:999])
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", units).lower()
    glued = rf"\b(f|freq|frequency|gain|mag|magnitude|level|loss|att|h|s21)(?={_DB}|{_HZ}|lin)"
    return re.sub(_DENIED, "", " ".join(re.sub(glued, r"\1 ", spaced).split()))


def _stated(unit: str, heading: str, prose: Sequence[str]) -> list[str]:
    """Each mention of the unit in the column's heading or, failing that, elsewhere."""
    if found := re.findall(rf"\b(?:{unit})", re.sub(_QUANTITY, "", heading)):
        return found
    for line in prose:
        line = re.sub(_QUANTITY, "", line)
        if mentions := re.findall(rf"\b(?:{unit})", line):
            if re.search(_HISTORY, line) or not re.search(rf"{_STATING}(?:{unit})", line):
                raise _unclear(line)
            found += mentions
    return found


def _unclear(text: str) -> InputError:
    return InputError(
        f"{quoted(text)} leaves its units in doubt. Head the columns with them, as in "
        "'Frequency (Hz), Gain (dB)'. The second may also be 'Gain (linear)' or 'Attenuation (dB)'."
    )


def _frequency_unit(heading: str, prose: Sequence[str]) -> str:
    """Empty where the file names none."""
    if re.search(r"\brad|omega|ω", heading) and not re.search(r"\bpi\b|π|\bx ?pi", heading):
        raise InputError("its frequencies are in radians. Give them in Hz, or divided by pi.")
    if re.search(r"cycles? ?(/|per|a) ?sample|/ ?fs\b(?! ?/ ?2)", heading):
        return "cycles a sample"
    if re.search(r"\bnorm|nyquist|\bx? ?pi\b|π", heading) and not re.search(_HZ, heading):
        return "normalised units"
    prefixes = {word[0].replace("h", "") for word in _stated(_HZ, heading, prose)}
    units = [unit for unit in _HERTZ if unit[:-2].lower() in prefixes]
    if len(units) > 1:
        raise _unclear(" and ".join(units))
    return "".join(units)


def _gain_unit(heading: str, prose: Sequence[str], values: Sequence[float]) -> str:
    linear = r"lin(?:ear)?\b(?![ -]?(?:phase|interp|spac|sweep|freq))|v/v\b"
    if re.search(_NO_GAIN, heading):
        raise _unclear(heading)
    stated = _stated(f"{_DB}|{linear}", heading, [p for p in prose if re.search(rf"\b{_DB}", p)])
    kinds = {bool(re.match(_DB, word)) for word in stated}
    # `Channel 1 dB` may name a unit or a size, and `log mag` any of several logarithms.
    is_hinted = re.search(rf"\b{_DB}|\blog|{_POWER}", heading)
    if len(kinds) > 1 or (not kinds and is_hinted):
        raise _unclear(heading or "dB and linear")
    subject = heading if re.search(f"{_GAIN}|{_LOSS}", heading) else " ".join([heading, *prose])
    if not re.search(_LOSS, subject):
        return _DECIBELS if True in kinds else _LINEAR
    # A loss is often listed with the sign of a gain.
    is_positive = sum(value > 0 for value in values) >= sum(value < 0 for value in values)
    is_plain = re.search(_LOSS, heading) or re.search(rf"{_LOSS}\W*(in )?{_DB}", subject)
    if True not in kinds or re.search(_GAIN, subject) or not (is_plain and is_positive):
        raise _unclear(subject.strip())
    return _ATTENUATION
