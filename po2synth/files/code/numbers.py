"""Number literals of any language, words written in parts, and the arithmetic of sizes."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from po2synth.files.code.tokens import Token, Tokens, spelling, split

_LETTERS = {2: "b", 8: "o", 10: "d", 16: "h"}
_RADIXES = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16}
_INTEGER_SUFFIX = r"(?:[ul]{1,3}|[iu](?:\d{1,3}|size)|n)?"
_DECIMAL = re.compile(
    rf"((?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?)(?:f(?:16|32|64)?|[dm]|{_INTEGER_SUFFIX})"
)
_PREFIXED = re.compile(rf"0([xbo])([\da-f]+)(?:s(\d\d?)|{_INTEGER_SUFFIX})")
_HEXADECIMAL_REAL = re.compile(r"(0x[\da-f]*\.?[\da-f]*p[-+]?\d{1,3})[fld]?")
_VERILOG = re.compile(r"([1-9]\d{0,2})?'(s?)([bodh])([\da-f]+)")
_BIT_STRING = re.compile(r'([1-9]\d{0,2})?([us]?)([bodx])"([\da-f]+)"')
_BASED = re.compile(r"(\d\d?)#([\da-f]+)#")
_LONGEST = 400
_LONGEST_FORMULA = 16
_LARGEST = 1 << 31
_LOOSEST_FIRST = (("+", "-"), ("*", "/"), ("**",))


class Numeral(NamedTuple):
    """A number as written. With a `size`, its digits are a two's-complement word of that many
    bits. If it `is_signed`, the language also reads it so, and would extend its sign."""

    digits: str
    radix: int = 10
    size: int | None = None
    is_signed: bool = False
    is_negated: bool = False

    @property
    def spelled(self) -> str:
        sign, letter = "-" * self.is_negated, _LETTERS[self.radix]
        if self.size and (self.is_signed or self.radix != 10):
            return f"{sign}{self.size}'{'s' * self.is_signed}{letter}{self.digits}"
        return sign + ("" if self.radix == 10 else f"0{letter.replace('h', 'x')}") + self.digits

    @property
    def magnitude(self) -> int | float:
        if self.radix == 10 and not self.digits.isdigit():
            return float(self.digits.replace("d", "e"))
        return int(self.digits, self.radix)

    @property
    def value(self) -> int | float:
        """As written, before any sign bit is heeded."""
        return -self.magnitude if self.is_negated else self.magnitude


@functools.lru_cache(maxsize=1024)
def read_numeral(text: str) -> Numeral | None:
    word = re.sub(r"[_ \t]", "", text.lower())
    try:
        numeral = _numeral(word) if len(word) <= _LONGEST and word.isascii() else None
        return numeral if numeral is None or numeral.magnitude >= 0 else None
    except (ValueError, OverflowError):  # a digit beyond its radix
        return None


def _numeral(word: str) -> Numeral | None:
    if match := _VERILOG.fullmatch(word):
        return Numeral(match[4], _RADIXES[match[3]], int(match[1] or 0) or None, bool(match[2]))
    if match := _BIT_STRING.fullmatch(word):
        radix, is_signed = _RADIXES[match[3]], match[2] == "s"
        written = None if radix == 10 else len(match[4]) * (radix.bit_length() - 1)
        size = int(match[1]) if match[1] else written
        if is_signed and size and written:
            size = min(size, written)
        return Numeral(match[4], radix, size, is_signed or radix == 10)
    if match := _BASED.fullmatch(word):
        return Numeral(str(int(match[2], int(match[1]))))
    if word in ("'0", "'1"):  # SystemVerilog's all zeros and all ones
        return Numeral(word[1], is_negated=word == "'1")
    word = word.replace("'", "")
    if match := _HEXADECIMAL_REAL.fullmatch(word):
        return Numeral(repr(float.fromhex(match[1])))
    if match := _PREFIXED.fullmatch(word):
        return Numeral(match[2], _RADIXES[match[1]], int(match[3] or 0) or None, bool(match[3]))
    match = _DECIMAL.fullmatch(word)
    return Numeral(match[1]) if match else None


def arithmetic(tokens: Tokens, operand: Callable[[Tokens], int | None]) -> int | None:
    """None unless each `operand` is known, and every language would get the same result."""
    if not 0 < len(tokens) <= _LONGEST_FORMULA:
        return None
    between = [at for at in range(1, len(tokens)) if tokens[at - 1].kind != "mark"]
    for operators in _LOOSEST_FIRST:
        if at := max((at for at in between if tokens[at].text in operators), default=0):
            left, right = arithmetic(tokens[:at], operand), arithmetic(tokens[at + 1 :], operand)
            value = None if left is None or right is None else _apply(left, tokens[at].text, right)
            break
    else:
        value = operand(tokens)
    return value if value is not None and abs(value) < _LARGEST else None


def _apply(left: int, operator: str, right: int) -> int | None:
    if operator == "/":
        return left // right if left >= 0 and right > 0 else None
    if operator == "**":
        return int(left**right) if left >= 0 and 0 <= right < 32 else None
    return {"+": left + right, "-": left - right, "*": left * right}[operator]


def word_parts(tokens: Tokens, language: str) -> list[list[Token]]:
    """The two halves of a concatenation, if that is all the tokens are."""
    if language == "Verilog" and len(tokens) == 1 and tokens[0].opens("{"):
        parts = split(tokens[0].items, ",")
    else:
        parts = split(tokens, "&") if language == "VHDL" else []
    return parts if len(parts) == 2 else []


def joined(parts: Sequence[Numeral]) -> Numeral | None:
    """None for parts of one length, which are as likely to be a tap each."""
    sizes = [part.size for part in parts if part.size and isinstance(part.value, int)]
    if len(set(sizes)) < len(parts):
        return None
    word = 0
    for part, size in zip(parts, sizes, strict=True):
        word = word << size | int(part.value) % (1 << size)
    return Numeral(f"{word:x}", 16, sum(sizes))


def filling(tokens: Tokens) -> Numeral | None:
    """VHDL's `(others => '0')` and `(others => '1')`."""
    if len(tokens) != 1 or len(tokens[0].items) != 3:
        return None
    fillings = {"(others=>'0')": Numeral("0"), "(others=>'1')": Numeral("1", is_negated=True)}
    return fillings.get(spelling(tokens).replace(" ", "").lower())
