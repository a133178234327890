"""The inside of one bracketed array literal."""

import re

from po2synth.base.errors import InputError
from po2synth.files.text.numerals import is_linear_phase
from po2synth.files.values.arrays import Cell, check_nesting, quoted

COMPUTED = (
    "is computed by an expression, and po2synth evaluates nothing. "
    "Print the values in full, and save those."
)

_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_TYPED_VALUE = re.compile(
    r"\b(?:np\.(?:float|int)\d+|to_signed)\( *([-+.\w]{1,99}) *(?:, *\w+ *)?\)", re.IGNORECASE
)
_TOKEN = re.compile(r"\.\.\.[ \t]*\n|\\\n|[\[\]{}(),;\n]|\d{1,9} *=>|[^\s\[\]{}(),;]+")
_GAP = re.compile(r"[\d.]{0,20}\d[ \t]+[-+]?\.?\d[\d.]{0,20}")
_C_SUFFIX = re.compile(r"([-+.\d]+(?:[eE][-+]?\d+)?)[fF]|(.*[\da-fA-F])[uUlL]{1,3}")


def closing_bracket(text: str, start: int, line: int) -> int:
    """The position just after the bracket that closes the one at `start`."""
    expected = []
    for match in re.compile(r"[\[\]{}()]").finditer(text, start):
        if match[0] in _CLOSERS:
            expected.append(_CLOSERS[match[0]])
            check_nesting(len(expected))
        elif match[0] != expected.pop():
            break
        elif not expected:
            return match.end()
    raise InputError(f"the {text[start]} on line {line} is never closed. Is the file cut off?")


def literal_rows(literal: str, line: int, *, is_assigned: bool) -> list[list[Cell]]:
    """A vector as one row, or a matrix's rows. An `InputError` continues "The array ..."."""
    inside = _TYPED_VALUE.sub(r"\1", literal)[1:-1]
    if re.search(r"\.\.\.(?![ \t]*\n)", inside) or _is_numpy_summary(inside, is_assigned):
        raise InputError("is shortened with '...'. Print all of it, as with h.tolist().")
    if re.search(r"\d,[ \t]*[-+]?\.?\d", inside) and (gap := _GAP.search(inside)):
        # Decimal commas, a subtraction or a slip: each would give other taps.
        raise InputError(f"has commas between its values, but none in {quoted(gap[0])}. Mend that.")
    rows, wrapped = _split(inside, line)
    flat = [cell for row in rows for cell in row]
    # A bare line break starts a new row in MATLAB, and means nothing in what NumPy prints.
    is_matrix = len(set(map(len, rows))) == 1 and (is_assigned or not is_linear_phase(flat))
    return [flat] if wrapped and not is_matrix else rows


def _is_numpy_summary(inside: str, is_assigned: bool) -> bool:
    words = inside.split()
    return not is_assigned and len(words) == 7 and words[3] == "..."


def _split(inside: str, line: int) -> tuple[list[list[Cell]], bool]:
    """The rows, and whether only line breaks part them."""
    rows: list[list[Cell]] = [[]]
    has_marked_rows, depth, previous = False, 0, ","
    for token in _TOKEN.findall(inside):
        if token in _CLOSERS and previous not in ",;\n[]{}()":
            raise InputError(COMPUTED)
        if token in "[]{}();":
            depth += (token in _CLOSERS) - (token in _CLOSERS.values())
            has_marked_rows = True
            rows.append([])
        elif token.endswith("\n"):
            line += 1
            if token == "\n" and previous != "," and depth == 0:
                rows.append([])
            continue
        elif token == ",":
            if previous == ",":
                raise InputError(f"has an empty value on line {line}. A zero tap is 0.")
            if len(rows) > 1 and not rows[-1] and not has_marked_rows:
                rows.pop()  # the comma that leads a line continues the one before
        elif token.endswith("=>") and token[:-2].strip().isdecimal():
            if int(token[:-2]) != len(rows[-1]):
                raise InputError(f"is out of order on line {line}. List the taps from index 0 up.")
        else:
            rows[-1].append(Cell(_numeral(token, line), line))
        previous = token
    return [row for row in rows if row], not has_marked_rows


def _numeral(token: str, line: int) -> str:
    """A literal of any of the languages, respelled as `numerals` reads it."""
    if match := re.fullmatch(r'([xb]?)"([0-9a-f_]+)"', token, re.IGNORECASE):
        digits = match[2].replace("_", "")
        if match[1].lower() == "x":
            return f"{4 * len(digits)}'h{digits}"
        if match[1] or (len(digits) > 4 and set(digits) <= {"0", "1"}):
            return f"{len(digits)}'b{digits}"
    word = re.sub(r"(?<=\d)_(?=\d)", "", token.strip("'\"") if token[-1] in "'\"" else token)
    if match := _C_SUFFIX.fullmatch(word):
        word = match[1] or match[2]
    if not re.fullmatch(r"[-+]?([.\d'][\w.']*([eEdD][-+]\d+)?|nan|inf)", word, re.IGNORECASE):
        if re.fullmatch(r"[-+.\de]+[ij]", word):
            raise InputError("is complex, and taps must be real. Save each part on its own.")
        raise InputError(f"has {quoted(token)} on line {line}, so it {COMPUTED}")
    return word
