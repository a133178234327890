"""Array literals in MATLAB, Python, C, Verilog and VHDL. They are matched, never evaluated."""

import bisect
import dataclasses
import re
from collections.abc import Iterator

from po2synth.base.errors import InputError
from po2synth.files.formats.literals import COMPUTED, closing_bracket, literal_rows
from po2synth.files.text.decoding import blanked
from po2synth.files.text.labels import names_taps
from po2synth.files.text.numerals import rough_value
from po2synth.files.values.arrays import Array, Cell

_COMMENT = re.compile(
    r"""/\*.*?(?:\*/|\Z) | ^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}|\Z) | \"\"\".*?(?:\"\"\"|\Z)
    | (?://|%|--(?![\d.])|\#(?!(?:define|if|ifdef|ifndef|else|elif|endif)\b))[^\n]*
    | ^;[ \t]*[^\W\d][^\n]*""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
# Calls that only give a literal its type.
_WRAPPER = (
    r"(?:(?:\w{1,20}\.)?(?:array|asarray|tensor|list|tuple|c|single|double|u?int\d{1,2})\(\s{0,99})"
)
_OPENING = re.compile(
    rf"\s{{0,999}}(?:\\\s*)?(?:new \w+\[\] ?|vec!|[&'])?(?P<calls>{_WRAPPER}{{0,3}})(?=[\[{{(])"
)
_ENDING = re.compile(
    r"(?:\.?'|,\s{1,99}shape=\([\d, ]*\)"
    r"|\s{0,99},\s{0,99}(?:dtype ?= ?)?['\"]?[a-z][\w.]{0,30}['\"]?|\s{0,99}\))*+"
    r"[ \t]*(?:;|$(?!\s{0,99}[-+*/^.]))",
    re.MULTILINE,
)
_STATEMENT = re.compile(
    r"(?<![=<>!~])(?P<operator>:=|[-+*/]?=|<-)(?![=>])"
    r"|^[ \t]*\#define[ \t]+(?P<macro>\w+)(?=[ \t])"
    rf"|^(?:Out\[\d+\]:)?(?=[ \t]*{_WRAPPER}{{0,3}}[\[{{(]"
    rf"[\s\[{{(]{{0,99}}(?:[-+.\d'\"]|np\.|[\[{{]{{9}}))",
    re.MULTILINE,
)
_SIGNED_TYPE = re.compile(r"\b(?:int|q|s|i)(8|16|32|64)(?:_[tT])?\b|(?<!unsigned )\b(short)\b")
_CHANGED_IN_PLACE = re.compile(r"\b(\w+)\.(?:append|extend|insert|pop|remove|reverse|sort)\(")
_LOOSE_NUMBERS = re.compile(r"^[ \t]*[-+.]*\d[-+.,;\deE \t]*$", re.MULTILINE)


def parse_source_code(text: str) -> list[Array]:
    """The arrays and scalars that the text assigns, or none if it has no array literal."""
    code = _Code(_COMMENT.sub(blanked, text))
    arrays = list(code.assignments())
    if not code.literal_spans:
        is_formula = re.search(r"=[^\n=]{0,99}\[[-+ .]{0,9}\d", code.text)
        if is_formula and not re.search(r"^[ \t]*[-+.]*\d", code.text, re.MULTILINE):
            raise InputError(f"its array {COMPUTED}")
        return []
    code.refuse_loose_numbers()
    by_name: dict[str, Array] = {}
    for array in arrays:
        earlier = by_name.get(array.name)
        if earlier and (earlier.size > 1 or earlier.problem or array.size > 1 or array.problem):
            array = Array(array.name, problem="is given more than once. Keep only the taps.")
        by_name[array.name] = array
    return [code.checked_against_formulas(array) for array in by_name.values()]


class _Code:
    """Source text without its comments, read statement by statement."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
        self.literal_spans: list[tuple[int, int]] = []
        self.computed_names = set(_CHANGED_IN_PLACE.findall(text))
        self.names_in_formulas: set[str] = set()

    def line_at(self, position: int) -> int:
        return bisect.bisect_right(self.line_starts, position)

    def assignments(self) -> Iterator[Array]:
        position = 0
        while match := _STATEMENT.search(self.text, position):
            target = self._target(match.start()) if match["operator"] else match["macro"] or ""
            is_plain = match["operator"] in (None, "=", ":=", "<-")
            opening = _OPENING.match(self.text, match.end())
            if opening and is_plain:
                array, position = self._literal(target, opening)
            else:
                array, position = self._scalar(target, match.end(), is_plain)
            position = max(position, match.start() + 1)
            if array:
                yield array

    def _target(self, end: int) -> str:
        before = self.text[max(end - 200, 0) : end].rstrip()
        return re.split(r"\n|;(?! *\w+\])", before)[-1]

    def _literal(self, target: str, opening: re.Match[str]) -> tuple[Array | None, int]:
        start, name = opening.end(), _declared_name(target)
        end = closing_bracket(self.text, start, self.line_at(start))
        literal = self.text[start:end]
        if literal[0] == "(" and "," not in literal and "=>" not in literal:
            return self._scalar(target, start, is_plain=False)
        self.literal_spans.append((start, end))
        ending = _ENDING.match(self.text, end)
        if not ending or ending[0].count(")") != (opening["calls"] + ending[0]).count("("):
            return Array(name, problem=COMPUTED), end
        try:
            rows = literal_rows(literal, self.line_at(start), is_assigned=bool(target))
        except InputError as error:
            return Array(name, problem=str(error)), ending.end()
        array = Array(name, rows, width=_declared_width(target))
        if re.search("int|short", opening["calls"] + ending[0]) and any(
            (rough_value(cell) or 0) % 1 for cell in array.cells
        ):
            return Array(name, problem=COMPUTED), ending.end()  # the conversion would round them
        is_initializer = literal[0] == "{" and len(rows) == 1
        length = re.search(r"\w *\[ *(\d{1,9}) *\] *$", target)
        if is_initializer and length and int(length[1]) != array.size:
            problem = f"is declared with {length[1]} values but has {array.size}. Mend either."
            return Array(name, problem=problem), ending.end()
        return array if array.size else None, ending.end()

    def _scalar(self, target: str, start: int, is_plain: bool) -> tuple[Array | None, int]:
        formula = re.compile(r"[^;\n]*").match(self.text, start)
        words, name = formula[0].strip() if formula else "", _declared_name(target)
        end = formula.end() if formula else start
        if is_plain and rough_value(Cell(words)) is not None:
            return Array.scalar(name, words), end
        self.computed_names.add(name)
        self.names_in_formulas.update(re.findall(r"[^\W\d]\w*", words))
        return None, end

    def checked_against_formulas(self, array: Array) -> Array:
        """An array that is changed later, or only feeds a formula, is not the filter."""
        if array.name in self.computed_names and array.size > 1:
            return Array(array.name, problem=COMPUTED)
        is_filter = names_taps(array.name) or array.name.lower() in ("b", "h")
        return dataclasses.replace(
            array, is_operand=array.name in self.names_in_formulas and not is_filter
        )

    def refuse_loose_numbers(self) -> None:
        starts = [start for start, _ in self.literal_spans]
        for match in _LOOSE_NUMBERS.finditer(self.text):
            before = bisect.bisect_right(starts, match.start()) - 1
            if before < 0 or match.start() >= self.literal_spans[before][1]:
                raise Cell(match[0].strip(), self.line_at(match.start())).refusal(
                    f"stands outside the brackets that open on line {self.line_at(starts[0])}. "
                    "Keep only the taps, or pass a title with --skip-lines."
                )


def _declared_name(target: str) -> str:
    """The variable in `const int16_t h[32]`, `h: list[int]` or `constant H : taps_t`."""
    bare = re.sub(r"\[[^\]]*\]|\(.*\)|<.*>|::|\b(PROGMEM|__\w+)\b", " ", target).split(":")[0]
    names = re.findall(r"[^\W\d][\w.]*", bare)
    return names[-1] if names else ""


def _declared_width(target: str) -> int | None:
    match = _SIGNED_TYPE.search(target)
    return int(match[1] or 16) if match else None
