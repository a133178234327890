"""Finds the runs of numbers whose surroundings repeat, in a text of any language.

In `h = Vec(fx(-14, 16), fx(52, 16));` each record has two numbers. The gap between records is the
suffix `)`, the joint `,` and the prefix `fx(`. The lead is `h = Vec(`, and the trail is `);`.
"""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from po2synth.files.code.numbers import read_numeral
from po2synth.files.text.decoding import blanked
from po2synth.files.text.labels import counts_up
from po2synth.files.text.numerals import is_linear_phase, rough_values
from po2synth.files.values.arrays import Cell, column_of
from po2synth.files.values.options import ReadOptions

_COMMENT = re.compile(
    r"""(?<![a-z_.*/"])/\*(?s:.*?)(?:\*/|\Z) | <!--(?s:.*?)(?:-->|\Z) | \(\*\s(?s:.*?)(?:\*\)|\Z)
    | ^[ \t]*+(?:\#[ \t]*+if[ ]0\b|%\{)(?s:.*?)(?:^[ \t]*+(?:\#[ \t]*+e(?:l|ndif)|%\})|\Z)
    | ^[ \t]*+(?:[%!;]|--|\#(?![ \t]*+define\b|[(\[])|[*'][ ]|rem[ ]).*
    | (?<=[\s,;])(?:\#(?![-+$(\[\d]|[ ]*+define)|(?:--|[%!]|@[ ])(?![\d(\[=]|w[(\[])).*
    | (?<=\s);[ \t]*+[a-z].* | (?<!:)//.*""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
# An assembler's `;` starts a comment even before a number.
_ASSEMBLER_COMMENT = re.compile(r"(?m)^([ \t]*+(?:[\w.]++:?[ \t]++){1,2}[-+$#\d][^;={}\n]*+)(;.*)")
# Escapes, continuation marks, and the joint of a string in parts.
_PADDING = re.compile(r"""(?m)\\[nrt]|\.\.\.[ \t]*+$| _$|(?<=[, ])["'][ \t+\\]*+\n[\s+]*+["']""")
_NUMBER = r"""(?<![\w.])(?P<sign>(?<![)\]])[-+]|(?<=[,(\[{=])[ ]?-[ ]|)(?:
    (?:\$|&h|\#x|h')(?P<marked>[\da-f]++)\b'? | (?P<suffixed>\d[\da-f]*+)h\b {bare}
    | (?P<literal>\d*+'s?[bodh][\da-f_]++ | \d*+[us]?[box]"[\da-f_]++" | \d\d?\#[\da-f_]++\#
        | 0[xbo][\da-f_]++ | (?:\d++(?:_\d++)*+(?:\.(?![.a-z])\d*+|\.(?=[edf]))?|\.\d++(?!b))
          (?:[ed][-+]?\d++)? ) (?:_?[fiu](?:8|16|32|64)\b|[uldf]{1,3}\b)? )"""
_TOKEN = re.compile(r"[^\W\d]\w*+(?:-[^\W\d]\w*+)*+|\d++|[:=]=|=>|<-|->|::|<<|>>|[^\s&\\]|\n")
_DIRECTIVE = re.compile(r"[ \t]*+(\.?[^\W\d][\w.]*+|\.\d\w++|-)(?=[ \t]++[^=:<\s])")
_VALUE_NEXT = r"[ \t]++(?:\w{1,40}\()?(?:[-+#]?\.?\d|\$)"
_OPENED = re.compile(r"(?:[(\[{\"'`>|]|[\w(] /)\s*$")
_CLOSED = re.compile(r"[\s,;]*(?:[)\]}\"'`<|]|/(?! [\w(]))")
_SEPARATORS = ("\n", ";", "|", ",")
_MOST_IN_RECORD, _LONGEST_GAP, _CONTEXT = 5, 200, 300


@dataclass
class Run:
    """Records of `period` numbers each. `gaps` are the texts between its `cells`.

    The other texts are tokens with a blank between them, in which each number is 0. `before` and
    `after` are the numbers of the file on either side.
    """

    cells: list[Cell]
    period: int
    gaps: list[str]
    before: list[Cell]
    after: list[Cell]
    joint: str
    lead: str
    prefix: str
    suffix: str
    trail: str

    @property
    def is_enclosed(self) -> bool:
        """By brackets, quotes or tags."""
        return bool(_OPENED.search(self.lead) and _CLOSED.match(self.trail))

    @cached_property
    def statement(self) -> str:
        """The end of the lead: its last line, and those above that plainly run on into it."""
        *above, statement = map(str.strip, re.split(r"}|;(?! 0 ])", self.lead)[-1].split("\n"))
        for line in reversed(above[-3:]):
            runs_on = re.search(r"[(\[{=:,>|\"']$|^\w+$", line) and not re.search("[=:]", statement)
            if statement and not runs_on:
                break
            statement = f"{line} {statement}".strip()
        return statement

    def values(self) -> list[list[Cell]]:
        """A row for each record. Where only one number varies, beside any index, just that one."""
        rows = self._records()
        if len(set(map(len, rows))) > 1 or len(rows[0]) == 1 or len(rows) < 3:
            return rows
        varying, index = [], list(map(float, range(len(rows))))
        for at, values in enumerate(map(rough_values, zip(*rows, strict=True))):
            steps, gap = {b - a for a, b in pairwise(sorted(values))}, self.gaps[at]
            # Steps of 2 may skip a half-band's zeros. Longer ones count bytes or bits.
            is_address = len(steps) == 1 and steps < {4, *range(8, 65)} and min(values) >= 0
            # The 0 of `0,25` or of `complex(0, 0.25)` is part of the value.
            is_part = at + 1 < len(rows[0]) and gap.strip() == "," and (gap == "," or not values[0])
            if is_address or (steps == {1} and min(values) in (0, 1, -(len(rows) // 2))):
                index = values
            elif steps != {0} or is_part:
                varying.append(at)
        order = sorted(range(len(rows)), key=index.__getitem__)
        return column_of(rows[at][varying[0]] for at in order) if len(varying) == 1 else rows

    def _records(self) -> list[list[Cell]]:
        """Lines of bare numbers are one list only where commas, lengths or symmetry say so."""
        cells, period = self.cells, self.period
        if period > 1 or self.prefix or self.suffix:
            return [cells[at : at + period] for at in range(0, len(cells), period)]
        rows = [list(line) for _, line in groupby(cells, lambda cell: cell.line)]
        *lengths, last = map(len, rows)
        columns = list(zip(*rows, strict=True)) if set(lengths) == {last} and rows[2:] else []
        is_table = columns[1:] and (counts_up(columns[0]) or all(map(is_linear_phase, columns)))
        is_bank = rows[1:] and all(map(is_linear_phase, rows))
        is_wrapped = not lengths or (len(set(lengths)) == 1 and lengths[0] > max(last, 3))
        is_list = is_wrapped or is_linear_phase(cells) or all("," in gap for gap in self.gaps)
        return column_of(cells) if is_list and not (is_table or is_bank) else rows


def find_runs(text: str, options: ReadOptions) -> Iterator[Run]:
    code = _with_directives_joined(without_comments(text))
    if options.decimal_mark == "comma":
        code = re.sub(r"(?<=\d)[.,](?=\d)", lambda mark: "." if mark[0] == "," else "_", code)
    bare = r"| (?P<bare>[\da-f]{2,}+)\b" * (options.radix == 16)
    pattern = re.compile(_NUMBER.replace("{bare}", bare), re.IGNORECASE | re.VERBOSE)
    line_ends = [end.start() for end in re.finditer("\n", code)]
    numbers = list(pattern.finditer(code))
    cells = [Cell(_spelled(each), bisect(line_ends, each.start()) + 1) for each in numbers]
    skeleton = pattern.sub(lambda number: "0" * len(number[0]), code)
    gaps = [code[a.end() : b.start()] for a, b in pairwise(numbers)]
    shapes = [_gap_shape(skeleton, a.end(), b.start()) for a, b in pairwise(numbers)]
    start = 0
    while start < len(gaps):
        edge, end = numbers[start].start(), start + 1
        for period in _periods(shapes, gaps, start):
            lead = _tokens(skeleton[max(edge - _CONTEXT, 0) : edge])
            suffix, joint, prefix = _parts(gaps[start + period - 1])
            if _shape(lead[len(lead) - len(prefix) :]) != _shape(prefix):
                continue  # it only stands before the first record
            end = start + period + 1
            while end < len(cells) and shapes[end - 1] == shapes[end - 1 - period]:
                end += 1
            end -= (end - start) % period
            trail = _tokens(skeleton[(edge := numbers[end - 1].end()) : edge + _CONTEXT])
            is_ended = _shape(trail[: len(suffix)]) == _shape(suffix)
            parts = lead[: len(lead) - len(prefix)], prefix, suffix, trail[len(suffix) * is_ended :]
            near = cells[max(2 * start - end - 1, 0) : start], cells[end : 2 * end - start + 1]
            texts = joint, *map(" ".join, parts)
            yield Run(cells[start:end], period, gaps[start : end - 1], *near, *texts)
            break
        start = end


def without_comments(text: str) -> str:
    """Blanks stand in for comments, in whichever style, and for what only lays the text out."""
    text = _PADDING.sub(blanked, _ASSEMBLER_COMMENT.sub(r"\1", _COMMENT.sub(blanked, text)))
    text = re.sub(r"((\b\w++\()[-+.\w]++\),\s*+)0(?=\s*+[,}])", r"\1\g<2>0)", text)  # `Q(5), 0`
    return re.sub(r"(?<!\w)\( ?([-+]?[\d.]{1,40}) ?\)", r" \1 ", text)  # `(-14)` beside a plain 52


def _with_directives_joined(code: str) -> str:
    """A comma in place of a `.word` or a YAML `-` that repeats the one on the line above."""
    lines = code.split("\n")
    filled = [(number, line) for number, line in enumerate(lines) if line.strip()]
    for (_, above), (number, line) in pairwise(filled):
        if not (match := _DIRECTIVE.match(line)):
            continue
        word = match[1].lower()
        words = above[:99].lower().replace(":", " ").split(maxsplit=2)[:2]
        is_repeated = above.startswith(f"{match[0]} ") if word == "-" else word in words
        has_value = re.search(re.escape(word) + _VALUE_NEXT, f"{above[:99]} {line[:99]}".lower())
        if is_repeated and has_value:
            lines[number] = "," + line[match.end() :]
    return "\n".join(lines)


def _spelled(number: re.Match[str]) -> str:
    """As `text.numerals` reads it."""
    sign = "-" * ("-" in number["sign"])
    if digits := number["marked"] or number["suffixed"] or number.groupdict().get("bare"):
        is_padded = number["suffixed"] and re.fullmatch(r"0(..)+", digits)  # 0FFF2h
        return f"{sign}0x{digits[bool(is_padded) :]}"
    numeral = read_numeral(number["literal"])
    return sign + (numeral.spelled if numeral else number["literal"])


def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(re.sub(r"\n\s*", "\n", re.sub(r"\b0++", "0", text)))


def _shape(tokens: list[str]) -> str:
    """What must repeat: neither separators nor case count, nor the digits of `coef12`."""
    return re.sub(r"\d+", "#", " ".join(t for t in tokens if t not in _SEPARATORS).lower())


def _gap_shape(skeleton: str, start: int, end: int) -> str | int:
    """A gap that no run crosses has its position for a shape, which no other gap has."""
    gap = skeleton[start:end]
    if "\n" in gap and not gap.strip():
        above = skeleton[max(start - 99, 0) : start].rpartition("\n")[2]
        is_setting = re.search(r"[^\W\d][^\[{(<>\"'`|0]*+0++(?:[ ,]++0++)?$", above)
        is_title = re.match(r"[0 \t,]*+[^\W\d]", skeleton[end : end + 99])
        return start if is_setting or is_title else ""
    return _shape(_tokens(gap)) if len("".join(gap.split())) < _LONGEST_GAP else start


def _periods(shapes: list[str | int], gaps: list[str], start: int) -> Iterator[int]:
    """The record lengths that may begin here, the likeliest first."""
    ahead = shapes[start : start + 3 * _MOST_IN_RECORD]
    is_list = len(ahead) > 3 and len(set(ahead[:4])) == 1
    for period in () if is_list else range(2, _MOST_IN_RECORD + 1):
        three_records = ahead[: 3 * period - 1]
        if len(ahead) >= 3 * period - 1 and three_records[period:] == three_records[:-period]:
            first = gaps[start : start + period]
            ranks = [(g.count("\n"), ";" in g, {*"()"} < {*g}, "," in g, len(g)) for g in first]
            if ranks[-1] == max(ranks):  # the widest gap is the one between records
                yield period
    if ahead[0] == "" or (len(ahead) > 1 and ahead[0] == ahead[1]):
        yield 1


def _parts(gap: str) -> tuple[list[str], str, list[str]]:
    """The suffix, joint and prefix that make up the gap between two records."""
    separator = next((each for each in _SEPARATORS if each in gap), "")
    if not separator:  # they meet after a closing mark, or else at a blank
        gap, separator = re.sub(r"^(.*?[)\]}>\"']+|\S*)", "\\1\n", gap, count=1), "\n"
    suffix, *_, prefix = (part.strip(" \t\n;|") for part in gap.split(separator))
    joint = gap.strip().removeprefix(suffix := suffix.rstrip(", \\")).strip()[:1]
    return _tokens(suffix), joint, _tokens(prefix.lstrip(","))
