"""Reads one value: a literal or a named constant, with its signs, casts and conversions."""

import re
from dataclasses import dataclass, field

from po2synth.base.errors import InputError
from po2synth.files.code import numbers
from po2synth.files.code.declarations import Type, Types, plain_word
from po2synth.files.code.languages import PASTED, Language
from po2synth.files.code.numbers import Numeral, read_numeral
from po2synth.files.code.tokens import Token, Tokens, leaves, position, spelling, split
from po2synth.files.values.arrays import COMPLEX, COMPUTED, MAX_NESTING, check_value_count, quoted
from po2synth.files.values.options import MAX_WIDTH, ReadOptions

# Functions that keep their first argument's value. A second one is a word length.
_TO_BITS = ("to_signed", "conv_signed", "conv_std_logic_vector", "to_std_logic_vector", "to_slv")
_KEEPING = (
    *("to_unsigned", "conv_unsigned", "resize", "sxt", "to_integer", "conv_integer", "static_cast"),
    *("to_stdlogicvector", "unchecked", "int8_c", "int16_c", "int32_c", "int64_c", *_TO_BITS),
)
_LONGEST_VALUE = 24
_PLAIN_INDEX = re.compile("0|[1-9][0-9]{0,8}")


class NotConstant(InputError):
    """The text continues "The array ...". `line` is that of a value which can't be told."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


def computed(tokens: Tokens) -> NotConstant:
    if any(t.kind == "number" and t.word.endswith(("i", "j", "im")) for t in leaves(tokens)):
        return NotConstant(COMPLEX)
    if position(tokens, "#include") is not None:
        return NotConstant("takes its values from an #include. Give that file instead.")
    if position(tokens, "#if") is not None:
        return NotConstant("has several #if inside it. Keep only the branches that you use.")
    line = max((token.line for token in leaves(tokens)), default=0)
    place = f" on line {tokens[0].line}" if tokens else ""
    return NotConstant(f"has {quoted(spelling(tokens))}{place}, so it {COMPUTED}", line)


@dataclass
class Scope:
    """What a file's names stand for.

    An element of one of the `indexed` arrays is among the `constants` as `h[3]`. The
    `parameters` are all that are declared constant, whether or not their value can be told. `sizes`
    are worked out from others, and so serve only in bounds.
    """

    language: Language
    options: ReadOptions
    constants: dict[str, Numeral] = field(default_factory=dict)
    indexed: set[str] = field(default_factory=set)
    parameters: set[str] = field(default_factory=set)
    sizes: dict[str, int] = field(default_factory=dict)
    has_imports: bool = False
    count: int = 0

    def __post_init__(self) -> None:
        self.types = Types(self.language, self.whole)

    def spend(self, count: int) -> None:
        """Counts values that a range or a repetition makes of a few words."""
        self.count += count
        check_value_count(self.count)

    def whole(self, tokens: Tokens, depth: int = 0) -> int | None:
        """An index or a bound, such as `3'd5`, `"101"`, `-3` or `2 * W - 1`."""
        if len(tokens) == 1 and _PLAIN_INDEX.fullmatch(tokens[0].text):
            return int(tokens[0].text)
        return numbers.arithmetic(tokens, lambda operand: self._operand(operand, depth))

    def _operand(self, tokens: Tokens, depth: int) -> int | None:
        if len(tokens) == 1 and tokens[0].opens("("):
            return self.whole(tokens[0].items, depth + 1)
        if len(tokens) == 1 and tokens[0].text in self.sizes:
            return self.sizes[tokens[0].text]
        try:
            value = Values(self).numeral(tokens, depth).value
        except NotConstant:
            return None
        return value if isinstance(value, int) else None


@dataclass
class Values:
    """Reads the values of one array, and keeps the constants used and what the user should know."""

    scope: Scope
    used: set[str] = field(default_factory=set)
    notes: dict[str, str] = field(default_factory=dict)

    def numeral(self, tokens: Tokens, depth: int = 0) -> Numeral:
        is_readable = 0 < len(tokens) <= _LONGEST_VALUE and depth <= MAX_NESTING
        if not (is_readable and (numeral := self._numeral(tokens, depth + 1))):
            raise computed(tokens)
        return numeral

    def _numeral(self, tokens: Tokens, depth: int) -> Numeral | None:
        first, *rest = tokens
        types = self.scope.types
        if not rest and first.kind != "group":
            return self._single(first)
        if parts := numbers.word_parts(tokens, self.scope.language.name):
            return numbers.joined([self._bits(part, depth) for part in parts])
        if numeral := numbers.filling(tokens):
            return numeral
        if first.kind == "name" and len(rest) == 1 and re.match("'.[^']", rest[0].text):  # `W'd21
            size = self.scope.whole(tokens[:1], depth) or ""
            return read_numeral(f"{size}{rest[0].text}")
        if len(tokens) > 2 and tokens[-2].word == "as":
            return self.held_in(self.numeral(tokens[:-2], depth), types.of(tokens[-1:]))
        if first.text in ("+", "-") and rest and rest[0].text not in ("+", "-"):
            numeral = self._numeral(rest, depth)
            is_negated = numeral is not None and numeral.is_negated != (first.text == "-")
            return numeral and numeral._replace(is_negated=is_negated)
        if first.opens("(") and not rest:
            return self.numeral(first.items, depth)
        if first.opens("(") and first.items and all(map(types.names_type, first.items)):
            return self.held_in(self.numeral(rest, depth), types.of(first.items))
        if not rest:
            return None
        if len(rest) == 1 and first.text in self.scope.indexed:
            index = self.scope.whole(rest[0].items, depth)
            return self.scope.constants.get(f"{first.text}[{index}]")
        between = "".join(token.text for token in rest[:-1])
        if rest[-1].opens("({") and between in ("", "'", "<"):
            return self._converted(tokens[:-1], split(rest[-1].items, ","), depth)
        return None

    def is_word(self, tokens: Tokens) -> bool:
        """Whether these are one value, though they look like a list."""
        if not (numbers.filling(tokens) or numbers.word_parts(tokens, self.scope.language.name)):
            return False
        try:
            return bool(self.numeral(tokens))
        except NotConstant:
            return False

    def _bits(self, part: Tokens, depth: int) -> Numeral:
        """A part of a word, which may be one bit, `'1'`, or a run of them, `{4{1'b0}}`."""
        inside = part[0].items if len(part) == 1 and part[0].opens("{") else ()
        if len(inside) == 2 and (count := self.scope.whole(inside[:1], depth) or 0) > 0:
            bit = self.numeral(inside[1].items, depth)
            if bit.size == 1 and count <= MAX_WIDTH:
                return Numeral(bit.digits[-1] * count, 2, count)
        if spelling(part) in ("'0'", "'1'"):
            return Numeral(part[0].text[1], 2, 1)
        return self.numeral(part, depth)

    def _single(self, token: Token) -> Numeral | None:
        language = self.scope.language
        if token.kind == "name":
            self.used.add(token.text)
            return self.scope.constants.get(token.text)
        if token.kind == "string":
            inside = token.text[1:-1]
            is_bits = token.text[0] == '"' and not inside.strip("01_")
            if is_bits and (language.name == "VHDL" or (language is PASTED and len(inside) > 4)):
                return read_numeral(f"b{token.text}")
            numeral = read_numeral(inside.lstrip("+-")) if language.is_script else None
            return numeral and numeral._replace(is_negated=inside.startswith("-"))
        numeral = read_numeral(token.text) if token.kind == "number" else None
        is_padded = numeral and numeral.digits[0] == token.text[0] == "0" and numeral.radix == 10
        if numeral and is_padded and numeral.digits.isdigit() and not self.scope.options.radix:
            return self._padded(numeral, token)
        return numeral

    def _padded(self, numeral: Numeral, token: Token) -> Numeral | None:
        language = self.scope.language
        if language is PASTED:
            return numeral
        if not language.has_octal or numeral.magnitude < 8 or token.word[-1] in "fd":
            return numeral._replace(digits=str(numeral.magnitude))
        fix = "If it is decimal, give --radix 10."
        if not language.is_sure or set(numeral.digits) & {"8", "9"}:
            raise NotConstant(f"has {quoted(token.text)}, which C would take for octal. {fix}")
        self.notes.setdefault("octal", f"line {token.line}: {token.text} is read as octal. {fix}")
        return Numeral(str(int(numeral.digits, 8)))

    def _converted(self, head: Tokens, arguments: list[list[Token]], depth: int) -> Numeral | None:
        name, types = plain_word(head[0]), self.scope.types
        if [token.word for token in arguments[0][:2]] == ["arg", "=>"]:
            arguments = [split(argument, "=>")[-1] for argument in arguments]
        if name == "to_sfixed":
            self.notes["sfixed"] = "its taps are read as written, before to_sfixed rounds them."
            return self.numeral(arguments[0], depth)
        is_size = head[0].kind == "number" or head[0].text in self.scope.parameters
        if is_size and head[-1].text == "'":  # SystemVerilog's 12'(-21)
            size = self.scope.whole(head[:1])
            return self.held_in(self.numeral(arguments[0], depth), Type(size, True, True))
        if not (len(arguments) <= 2 if name in _KEEPING else len(arguments) == 1):
            return None
        if name not in _KEEPING and not (head[0].kind == "name" and types.names_type(head[0])):
            return None
        if re.fullmatch(r"q\d+", name):
            return None  # a macro that scales
        numeral = self.numeral(arguments[0], depth)
        width = self.scope.whole(arguments[1], depth) if arguments[1:] else None
        if name == "signed" and (size := numeral.size):  # `-8'd128` is negated within its word
            word = Numeral(f"{int(numeral.value) % (1 << size):x}", 16, size)
            return (word if numeral.is_negated else numeral)._replace(is_signed=True)
        if name in _TO_BITS:
            return self.held_in(numeral, Type(width, True, True))
        if name == "unsigned" and self.scope.language.name != "VHDL":
            return numeral
        return self.held_in(numeral, types.of(head))

    def held_in(self, numeral: Numeral, kind: Type) -> Numeral:
        """The numeral once a variable or a cast of this type has taken it."""
        width, language = kind.width, self.scope.language.name
        if kind.is_integer and numeral.magnitude % 1:
            raise NotConstant(f"rounds {numeral.spelled} to an integer, so it {COMPUTED}")
        if numeral.radix == 10 and numeral.size and numeral.magnitude >= 1 << numeral.size:
            raise NotConstant(f"has {numeral.digits} in only {numeral.size} bits. Fix either.")
        if kind.unsigned_width and numeral.magnitude >= 1 << kind.unsigned_width:
            bits = kind.unsigned_width
            raise NotConstant(f"limits {numeral.spelled} to {bits} bits, so it {COMPUTED}")
        if kind.is_signed is False and language == "VHDL" and numeral.size:
            return Numeral(str(numeral.magnitude))
        if not width and kind.is_integer and (numeral.radix, len(numeral.digits)) == (16, 8):
            return numeral._replace(size=numeral.size or 32)  # a plain int
        if not width or width > MAX_WIDTH:
            is_signed = numeral.is_signed or bool(kind.is_signed and numeral.size)
            return numeral._replace(is_signed=is_signed)
        if numeral.size and numeral.size < width and (numeral.is_signed or language != "Verilog"):
            # Verilog extends the sign before it negates: -8'sd128 is then 128.
            is_lowest = numeral.value == -(1 << numeral.size - 1) and language == "Verilog"
            return Numeral(str(numeral.magnitude)) if is_lowest else numeral
        if numeral.radix == 10:
            return self._wrapped(numeral, width) if kind.is_signed else numeral
        if kind.is_signed or numeral.size or language == "Verilog":
            return numeral._replace(size=width, is_signed=bool(kind.is_signed))
        return numeral

    def _wrapped(self, numeral: Numeral, width: int) -> Numeral:
        """A decimal number in a signed word."""
        if -(1 << width - 1) <= numeral.value < 1 << width - 1:
            return numeral
        if self.scope.language.is_script or not numeral.digits.isdigit():
            raise NotConstant(f"limits {numeral.spelled} to {width} bits, so it {COMPUTED}")
        if not (self.scope.options.coefficient_width or numeral.is_signed):
            advice = f"If it is meant as written, give --coefficient-width {width + 1}."
            self.notes["wraps"] = f"{numeral.spelled} has the other sign in {width} bits. {advice}"
        return numeral._replace(size=width, is_signed=True)
