"""Cells to numbers. Radix, word length and decimal mark are settled for a whole list at once."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from po2synth.base.errors import InputError
from po2synth.files.values.arrays import COMPLEX, Array, Cell, FinalRefusal, Number, Reading
from po2synth.files.values.options import MAX_WIDTH

_LONGEST_NUMERAL = 400
_DECIMAL = re.compile(r"([+-]?(?:\d++\.?\d*+|\.\d++))(?:[ed]([+-]?\d{1,4}))?", re.ASCII | re.I)
_PREFIXED = re.compile(r"([+-]?)0([xbo])([0-9a-f]+)", re.I)
_VERILOG = re.compile(r"([+-]?)([1-9][0-9]{0,2})?'(s?)([hbod])([0-9a-f_]+)", re.I)
_UNMARKED = re.compile(r"([+-]?)([0-9a-f]+)", re.I)
_COMPLEX = re.compile(r"\(?[-+.\de]*\d\.?[ij]\)?|\([-+.\de]+,[-+.\de]+\)", re.I)
_RADIX_LETTERS = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16}
_MARKS: dict[str | None, str] = {"point": ".", "comma": ","}


class _Pattern(NamedTuple):
    """A whole number that may be a two's-complement bit pattern."""

    value: int
    radix: int
    digits: int
    width: int | None = None


def read_numbers(cells: Sequence[Cell], array: Array, reading: Reading) -> list[Number]:
    """The cells' values: an exact `int` for a whole number however it is spelled, else `float`.

    The user's options come before what the file states of their `array`, and that before evidence.
    """
    options = reading.options
    radix = options.radix or array.radix or _evident_radix(cells)
    mark = _MARKS.get(options.decimal_mark) or _evident_mark(cells, array, reading)
    parsed = [_parse(cell, radix, mark) for cell in cells]
    width = options.coefficient_width or array.width or _evident_width(cells, parsed)
    numbers = []
    for cell, item in zip(cells, parsed, strict=True):
        if isinstance(item, _Pattern):
            item = _pattern_value(cell, item, options.coefficient_width or item.width or width)
        elif isinstance(item, int) and options.coefficient_width:
            item = _signed(cell, item, options.coefficient_width)
        if abs(item) >= 1 << MAX_WIDTH:
            raise cell.refusal(f"is too large: a tap has at most {MAX_WIDTH} bits.")
        numbers.append(item)
    return numbers


def rough_value(cell: Cell) -> float | None:
    """A decimal cell's value with either decimal mark: enough to tell a table's layout."""
    match = _DECIMAL.fullmatch(cell.text.replace(",", "."))
    return float(f"{match[1]}e{match[2] or 0}") if match else None


def rough_values(cells: Sequence[Cell]) -> list[float]:
    """Enough to tell a list's shape: a bit pattern is as long as its digits, and a word is 0."""

    def value(cell: Cell) -> float:
        with suppress(InputError, OverflowError):
            item = _parse(cell, 10, ".")
            if not isinstance(item, _Pattern):
                return float(item)
            bits = item.width or item.digits * (item.radix.bit_length() - 1)
            return float(item.value - (item.value >> bits - 1 > 0) * (1 << bits))
        return 0.0

    return [value(cell) if (real := rough_value(cell)) is None else real for cell in cells]


def is_zero(cell: Cell) -> bool:
    return bool(re.fullmatch(r"-?(\d+'s?\w|0[xob])?[0.]+(e.*)?", cell.text))


def is_symmetric(cells: Sequence[Cell]) -> bool:
    """Whether the list reads the same from either end."""
    return all(a.text == b.text for a, b in zip(cells, reversed(cells), strict=True))


def is_linear_phase(cells: Sequence[Cell]) -> bool:
    """Whether the values are symmetric or antisymmetric, as only a whole filter would be."""
    values = [value for value in map(rough_value, cells) if value is not None]
    if len(values) < len(cells):  # bit patterns show only plain symmetry
        return len(cells) > 2 and is_symmetric(cells)
    mirrored = list(zip(values, reversed(values), strict=True))
    signs = (1, -1) if len(cells) > 2 else ()
    return any(all(math.isclose(a, s * b, abs_tol=1e-14) for a, b in mirrored) for s in signs)


def looks_like_filter(cells: Sequence[Cell]) -> bool:
    """Five or more values that have linear phase, or that ring and then die away."""
    values = rough_values(cells)
    if len(values) < 5 or len(set(values)) < 3 or values in (sorted(values), sorted(values)[::-1]):
        return False
    sizes = list(map(abs, values))
    dies_away = max(sizes[-(len(sizes) // 4) :]) <= max(sizes) / 4
    rings = sum(value < 0 for value in values) > 1 and max(values) > 0
    return is_linear_phase([Cell(value) for value in values]) or (rings and dies_away)


def is_binary(words: Sequence[str]) -> bool:
    """Whether `0b` is a prefix. Among other words of its length, `0b101` is hexadecimal."""
    marked = {len(word) for word in words if re.fullmatch("0[bB][01]+", word)}
    others = {len(word) for word in words if not re.fullmatch("0[bB][01]+", word)}
    return bool(marked) and not marked <= others


def _evident_radix(cells: Sequence[Cell]) -> int:
    words = [cell.value for cell in cells if isinstance(cell.value, str)]
    if not words or not all(re.fullmatch("[0-9a-fA-F]+", w) for w in words) or is_binary(words):
        return 10
    padded = [cell for cell in cells if re.fullmatch("0+[1-9a-fA-F].*|00+", cell.text)]
    lengths = set(map(len, words))
    bits = min(lengths) if len(lengths) == 1 and set("".join(words)) <= {"0", "1"} else 0
    if padded and bits >= 4:
        return 2
    doubtful = padded or [cell for cell in cells if bits >= 8 and len(cells) > 1]
    # 3e8 and 7d0 are decimal too, but not among plain words of their length, or of each other.
    is_hexadecimal_block = len(lengths) == 1 and len({re.sub(r"\d", "", w) for w in words}) > 1
    doubtful += [cell for cell in cells if rough_value(cell) is None]
    doubtful += [cell for cell in cells if is_hexadecimal_block and not cell.text.isdigit()]
    if doubtful:
        raise doubtful[0].refusal(
            "is in a radix that the file doesn't state. Give --radix 16 and --coefficient-width "
            "for hexadecimal words, --radix 2 for binary ones, or --radix 10.",
            {"radix": 16},
        )
    return 10


def _evident_mark(cells: Sequence[Cell], array: Array, reading: Reading) -> str:
    marked = [cell for cell in cells if array.separator and re.search("[.,]", cell.text)]
    beside = (c for c in array.cells if re.fullmatch(r"[+-]?\d+[.,]\d+", c.text))
    for cell in chain(marked, beside) if marked else ():
        if not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell.text):
            last = re.findall("[.,]", cell.text)[-1]
            return "," if (last == ",") != (cell.text.count(last) > 1) else "."
    # What is left reads both ways. Semicolons part the columns where a point groups thousands.
    commas = [cell for cell in marked if "," in cell.text]
    has_integers = any(re.fullmatch(r"[+-]?\d{2,3}", cell.text) for cell in cells)
    if commas or (marked and (has_integers or array.separator == ";")):
        raise (commas or marked)[0].refusal(
            "may have a decimal mark or a thousands separator. "
            "Give --decimal-mark point or --decimal-mark comma.",
            {"decimal_mark": "point"},
            {"decimal_mark": "comma"},
        )
    if marked and array.separator != ",":
        advice = "If its point groups thousands, give --decimal-mark comma."
        reading.warn(f"line {marked[0].line}: {marked[0].text} is read as a fraction. {advice}")
    return "."


def _evident_width(cells: Sequence[Cell], parsed: Sequence[Number | _Pattern]) -> int | None:
    """Binary words of one length show their width. With a minus sign about, none is needed."""
    pairs = zip(cells, parsed, strict=True)
    open_ended = [(c, item) for c, item in pairs if isinstance(item, _Pattern) and not item.width]
    if not open_ended or any(cell.text.startswith("-") for cell, _ in open_ended):
        return None
    has_minus = any(isinstance(item, int | float) and item < 0 for item in parsed)
    if has_minus and all(i.radix == 2 or i.value < i.radix**i.digits // 2 for _, i in open_ended):
        return None
    shapes = {(item.radix, item.digits) for _, item in open_ended}
    cell, largest = max(open_ended, key=lambda pair: pair[1].value)
    is_unpadded = all(cell.text.lower().startswith("0b1") for cell, _ in open_ended)
    if shapes == {(2, largest.digits)} and not is_unpadded:
        return largest.digits
    kind = {2: "binary", 8: "octal", 16: "hexadecimal"}[largest.radix]
    needed = max(largest.value.bit_length(), 1)
    raise cell.refusal(
        f"is {kind} with no one word length, so its sign is unknown. Give --coefficient-width: "
        f"{needed} if this value is negative, more if it is positive.",
        {"coefficient_width": needed + (not f"{largest.value:b}".startswith("111"))},
    )


def _parse(cell: Cell, radix: int, mark: str) -> Number | _Pattern:
    if isinstance(cell.value, int):
        return cell.value
    if isinstance(cell.value, float):
        if not math.isfinite(cell.value):
            raise cell.refusal("is not a finite number. Fix the filter that it came from.")
        return int(cell.value) if cell.value.is_integer() else cell.value
    if len(cell.value) > _LONGEST_NUMERAL:
        raise cell.refusal("is too long for a number. Is a separator missing?")
    try:
        return _parse_word(cell.value, radix, mark)
    except ValueError:
        raise _not_a_number(cell, radix) from None


def _parse_word(word: str, radix: int, mark: str) -> Number | _Pattern:
    if radix != 10 and (match := _UNMARKED.fullmatch(word)) and (radix == 16 or "b" not in word):
        return _Pattern(int(word, radix), radix, len(match[2]))
    if match := _PREFIXED.fullmatch(word):
        sign, letter, digits = match.groups()
        base = _RADIX_LETTERS[letter.lower()]
        return _Pattern(int(sign + digits, base), base, len(digits))
    if match := _VERILOG.fullmatch(word):
        sign, size, signed, letter, digits = match.groups()
        base = _RADIX_LETTERS[letter.lower()]
        value = int(sign + digits, base)
        if base == 10 and not (signed and size):
            return value
        return _Pattern(value, base, len(digits), int(size) if size else None)
    if radix == 10 and (match := _DECIMAL.fullmatch(_with_point(word, mark))):
        exact = Decimal(f"{match[1]}e{match[2] or 0}")
        return int(exact) if exact == exact.to_integral_value() else float(exact)
    raise ValueError(word)


def _with_point(word: str, mark: str) -> str:
    """Drop thousands separators, and make the decimal mark a point."""
    other = "," if mark == "." else "."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{other}']\d{{3}})+([{mark}]\d*)?", word):
        word = word.replace(other, "").replace("'", "")
    if other in word:
        raise ValueError(word)
    return word.replace(mark, ".")


def _pattern_value(cell: Cell, pattern: _Pattern, width: int | None) -> int:
    """A Verilog literal's minus applies to its word: `-8'shF4` is 12."""
    if pattern.width and pattern.value < 0 and -pattern.value != 1 << (width or 1) - 1:
        return -_signed(cell, -pattern.value, width)
    room = pattern.digits * (pattern.radix.bit_length() - 1)
    fills_its_digits = pattern.radix != 10 and pattern.value.bit_length() == room
    return _signed(cell, pattern.value, width, may_be_extended=fills_its_digits)


def _signed(cell: Cell, value: int, width: int | None, *, may_be_extended: bool = False) -> int:
    if width is None:
        return value
    extended = value - (1 << value.bit_length())
    if may_be_extended and value >= 1 << width and extended >= -(1 << width - 1):
        return extended  # its sign runs on beyond the width
    if not -(1 << width - 1) <= value < 1 << width:
        raise cell.refusal(f"does not fit in {width} bits. Give the right --coefficient-width.")
    return value - (1 << width) if value >= 1 << width - 1 else value


def _not_a_number(cell: Cell, radix: int) -> InputError:
    word = cell.text
    if not word:
        return cell.refusal("is an empty value among the taps. Fill it in; a zero tap is 0.")
    if _COMPLEX.fullmatch(word):
        return cell.refusal(COMPLEX)
    if radix != 10:
        return cell.refusal(f"is not a whole number in radix {radix}. Fix it, or give --radix.")
    if _DECIMAL.fullmatch(word.replace(",", ".")):
        return cell.refusal("has the other decimal mark. Use one throughout, and --decimal-mark.")
    if re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", word):
        return FinalRefusal(cell.refusal("is no number. Write a negative one with a minus first."))
    if not word.isascii():
        return cell.refusal("is not a number. Fix it, or name the file's --encoding.")
    return cell.refusal(f"is not a number. Fix it{', or give --lines' * bool(cell.line)}.")
