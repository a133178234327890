"""What a type says of its values: their word length, and how an array of them is numbered."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from po2synth.files.code.languages import Language
from po2synth.files.code.statements import Statement
from po2synth.files.code.tokens import Token, Tokens, position, split

_SIZED = re.compile(r"(?:s?int|s?word|fract|[qsi])(8|16|32|64)(?:_?t)?|q(7|15|31|63)(?:_t)?")
_UNSIGNED = re.compile(r"u(?:int)?(8|16)(?:_?t)?")
_NAMED_WIDTHS = {"short": 16, "shortint": 16, "sbyte": 8, "longint": 64, "fractional": 16}
_INTEGER = re.compile(
    r"(?:ap_|sc_)?u?int(?:_\w+?)?\d*(?:_?t)?|u\d+|integer|long|char|byte|[iu]size"
)
_OTHER = re.compile(
    r"float\d*(?:_t)?|f32|f64|double|single|real\d*(?:_t)?|(?:un)?signed|const|natural|positive"
    r"|std_u?logic_vector|(?!.*to_)\w+_t"
)
_WORD_TYPE = re.compile(r"(.*\.)?((un)?signed|(std_u?logic|bit)_vector|[su]fixed|slv)")
_CONSTANT = ("const", "constexpr", "constant", "parameter", "localparam")


class IndexRange(NamedTuple):
    """The indices of the first and last elements as written, where they can be told."""

    left: int | None
    right: int | None
    is_descending: bool | None = False

    @property
    def indices(self) -> range | None:
        if self.left is None or self.right is None:
            return None
        return range(min(self.left, self.right), max(self.left, self.right) + 1)


@dataclass(frozen=True)
class Type:
    """`is_signed` is None for plain bits. `bits` is the range of a lone Verilog vector.

    Software's unsigned types have an `unsigned_width` but no `width`: they often hold signed taps.
    """

    width: int | None = None
    is_signed: bool | None = None
    is_integer: bool = False
    is_constant: bool = False
    bits: IndexRange | None = None
    ranges: tuple[IndexRange, ...] = ()
    unsigned_width: int | None = None


def plain_word(token: Token) -> str:
    """`int16_t` of `std::int16_t`."""
    return re.split(r"\.|::", token.word)[-1].lstrip("$")


class Types:
    """The types of a file's names. `whole` gives the value of a bound, if it has a plain one."""

    def __init__(self, language: Language, whole: Callable[[Tokens], int | None]) -> None:
        self.language, self.whole = language, whole
        self.named: dict[str, Type] = {}
        self.variables: dict[str, Type] = {}
        self.targets: dict[Statement, Type] = {}
        self.foreign: set[str] = set()  # used as types, but defined in some other file

    def declare(self, statement: Statement) -> None:
        """In the file's order, since another module may give the same name another type."""
        name = statement.name
        if position(statement.type, "type", "subtype", "typedef") is not None:
            self._name(statement, self.of(statement.type, statement.indices))
        elif position(statement.type, "using") is not None and statement.operator:
            self._name(statement, self.of(statement.value))
        elif self.is_declaration(statement) and not self.is_element(statement):
            self.variables[name] = self.of(statement.type, statement.indices)
            if statement.indices and self.language.name == "C":
                self.foreign.add(statement.type[-1].text)
        if name in self.variables:
            self.targets[statement] = self.variables[name]

    def _name(self, statement: Statement, kind: Type) -> None:
        """Where `#if` chooses the type, only what all its branches share is known."""
        earlier = self.named.get(statement.name, kind) if statement.start.branches else kind
        if earlier.width != kind.width:
            kind = replace(kind, width=None)
        directions = {each.is_descending for each in (*earlier.ranges, *kind.ranges)}
        if earlier.ranges != kind.ranges and directions != {False}:
            kind = replace(kind, ranges=(IndexRange(None, None, None),))
        is_integer = kind.is_integer and earlier.is_integer
        self.named[statement.name] = replace(kind, is_integer=is_integer)

    def is_declaration(self, statement: Statement) -> bool:
        """Not `if (ready) h[0] = 1`, whose leading words are no type."""
        if self.language.name == "VHDL" or not statement.type:
            return bool(statement.type)
        return any(t.kind == "name" for t in statement.type) and not statement.type[-1].opens("(")

    def is_element(self, statement: Statement) -> bool:
        """Whether it assigns to part of an array. A pasted `h[7] = {...}` declares one."""
        is_listed = self.language.name != "Verilog" and position(statement.value[:1], "{") == 0
        has_list = position(statement.value, "{", "[", "new") is not None
        is_initialised = has_list and self.is_declaration(statement)
        return bool(statement.operator and statement.indices) and not (is_listed or is_initialised)

    def of_target(self, statement: Statement) -> Type:
        if statement in self.targets:
            return self.targets[statement]
        if self.is_declaration(statement) and not self.is_element(statement):
            return self.of(statement.type, statement.indices)
        return self.variables.get(statement.name, Type())

    def names_type(self, token: Token) -> bool:
        word = plain_word(token)
        is_known = token.text in self.named or token.text in self.foreign or word in _NAMED_WIDTHS
        return is_known or any(each.fullmatch(word) for each in (_SIZED, _INTEGER, _OTHER))

    def of(self, tokens: Tokens, indices: Tokens = ()) -> Type:
        tokens = list(tokens[-40:])
        found = self._scalar(tokens)
        ranges = [self._range(group.items) for group in indices[:4] if group.opens("[")]
        if self.language.name == "VHDL":
            return self._constrained(found, tokens)
        bracketed = [self._range(group.items) for group in tokens if group.opens("[")]
        if self.language.name == "Verilog" and bracketed and not found.width:
            word = bracketed.pop()
            found = replace(found, width=len(word.indices or ()) or None, is_integer=True)
            found = replace(found, bits=None if ranges or bracketed else word)
        elif ranges or bracketed:
            found = replace(found, bits=None)
        ranges += bracketed if self.language.name in ("Verilog", "Go") else []
        return replace(found, ranges=(*ranges, *found.ranges)[:4])

    def _scalar(self, tokens: Tokens) -> Type:
        found = Type()
        words: set[str] = set()
        pending = list(tokens)
        for token in pending:
            if token.opens("<") and not words.isdisjoint(("ap_int", "sc_int", "ac_int")):
                width = self.whole(split(token.items, ",")[0])
                is_signed = position(token.items, "false") is None
                found = replace(found, width=width, is_signed=is_signed)
            elif token.opens("<") or (token.opens("[") and self.language.name == "Rust"):
                pending += token.items[:9]
            elif token.kind == "name":
                found = self.named.get(token.text, found)
                words.add(plain_word(token))
        widths = _NAMED_WIDTHS.copy()
        if self.language.name in ("Java", "Verilog") or "signed" in words:
            widths |= {"byte": 8, "char": 8}
        if self.language.name in ("Java", "Verilog"):  # C's int has 16 bits on some DSPs
            widths |= {"int": 32, "integer": 32, "long": 64}
        for word in sorted(words):
            sized = _SIZED.fullmatch(word)
            if width := int(sized[1] or int(sized[2]) + 1) if sized else widths.get(word):
                found = replace(found, width=width, is_signed=True, is_integer=True)
            if unsigned := _UNSIGNED.fullmatch(word):
                found = replace(found, unsigned_width=int(unsigned[1]))
        if words & {"signed", "unsigned"}:
            found = replace(found, is_signed="unsigned" not in words, is_integer=True)
        is_integer = found.is_integer or any(map(_INTEGER.fullmatch, words))
        return replace(found, is_integer=is_integer, is_constant=not words.isdisjoint(_CONSTANT))

    def _constrained(self, found: Type, tokens: Tokens) -> Type:
        """VHDL's `array (6 downto 0) of signed(11 downto 0)`, `taps_t(0 to 6)` and the like."""
        own: list[IndexRange] = []
        inherited = list(found.ranges)
        subject = ""
        for at, token in enumerate(tokens):
            if token.word == "range" and position(tokens, "array") is None:
                own.append(self._range(tokens[at + 1 :]))  # an index's subtype
            if not token.opens("("):
                subject = token.word
                continue
            for constraint in map(self._range, split(token.items, ",")):
                open_ended = [n for n, each in enumerate(inherited) if each == (None, None, False)]
                if subject != "array" and open_ended:
                    inherited[open_ended[0]] = constraint
                elif subject == "array" or not (inherited or _WORD_TYPE.fullmatch(subject)):
                    own.append(constraint)
                    subject = subject if subject == "array" else "signed"
                elif bits := constraint.indices:
                    found = replace(found, width=len(bits))
        is_array = position(tokens, "array") is not None
        if found.is_integer and not found.width and is_array:
            inherited = []  # the range of an integer element numbers nothing
        return replace(found, ranges=(*own, *inherited)[:4])

    def _range(self, tokens: Tokens) -> IndexRange:
        if [token.text for token in tokens[-2:-1]] == ["'"] and tokens[-1].word.endswith("range"):
            return self._range_of(tokens[0].text, is_reversed=tokens[-1].word != "range")
        tokens = split(tokens, "range")[-1]
        at = position(tokens, ":", "to", "downto")
        if at is None and len(tokens) == 1 and tokens[0].text in self.named:
            return (*self.named[tokens[0].text].ranges, IndexRange(None, None))[0]
        if at is None:
            size = self.whole(tokens)
            return IndexRange(0, size - 1) if size else IndexRange(None, None)
        left, right = self.whole(tokens[:at]), self.whole(tokens[at + 1 :])
        if tokens[at].text != ":":
            return IndexRange(left, right, tokens[at].word == "downto")
        if left is not None and right is not None:
            return IndexRange(left, right, left > right)
        # A bound of 0 or 1 beside an unknown one is the low end.
        is_descending = True if right in (0, 1) else False if left in (0, 1) else None
        return IndexRange(left, right, is_descending)

    def _range_of(self, name: str, *, is_reversed: bool) -> IndexRange:
        """VHDL's `a'range` and `a'reverse_range`."""
        ranges = (self.variables.get(name) or self.named.get(name) or Type()).ranges
        if not ranges or ranges[0].is_descending is None:
            return IndexRange(None, None, None)
        left, right, is_descending = ranges[0]
        return IndexRange(right, left, not is_descending) if is_reversed else ranges[0]
