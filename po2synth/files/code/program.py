"""The arrays of a whole source file, each judged by what the rest of the file does with it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from po2synth.files.code.constants import NotConstant, Scope, Values
from po2synth.files.code.definitions import Definition, distinct
from po2synth.files.code.families import families, is_match
from po2synth.files.code.gathering import gathered
from po2synth.files.code.languages import PASTED, Language
from po2synth.files.code.literals import LiteralReader
from po2synth.files.code.numbers import Numeral
from po2synth.files.code.phases import with_phases_joined
from po2synth.files.code.sizes import check_assignments, without_long_lists
from po2synth.files.code.statements import Statement, statements
from po2synth.files.code.strays import stray_lists
from po2synth.files.code.tokens import Token, calls, leaves, position, spelling, split, tokenise
from po2synth.files.code.vectors import Selections
from po2synth.files.code.wrappers import Literal, find_literal
from po2synth.files.text.labels import (
    mentions_taps,
    names_filter,
    names_scaling,
    names_sections,
    names_taps,
    words_in,
)
from po2synth.files.values.arrays import COMPUTED, Array, quoted
from po2synth.files.values.options import ReadOptions

_IN_PLACE = re.compile(r"(.+)\.(append|extend|insert|pop|push|push_back|remove|reverse|sort)")
_NUMBERED_LETTER = re.compile(r"(?:[bch]|tap)_?\d+", re.IGNORECASE)
_BLANKS = ("zeros", "empty", "new", "make", "0", "0.0", "others")
_MOST_FAMILIES = _SAMPLED_WORDS = 64


class Program:
    """`has_literal` says that some array stands in brackets, so that the text is no mere table."""

    def __init__(self, text: str, language: Language, options: ReadOptions) -> None:
        self.language = language
        self.scope = scope = Scope(language, options)
        check_assignments(text)
        takes_a_part = options.row is not None or options.column is not None or options.sets
        self.tokens = tokens = tokenise(
            text if takes_a_part else without_long_lists(text), language
        )
        self.statements = statements(tokens, self.language)
        self.formulas: list[Statement] = []
        self.scalars: dict[str, Array] = {}
        scope.has_imports = any(
            token.text in ("import", "#include") or token.word.startswith("work.")
            for token in tokens
        )
        self._learn_names()
        self.reader = LiteralReader(scope, Selections(tokens, scope))
        self.definitions: list[Definition] = []
        self.has_literal = False
        self.taken: set[Token] = set()
        plain = []
        for statement in filter(_is_own, self.statements):
            if literal := self._literal(statement):
                self._read_list(statement, literal)
            elif statement.operator:
                self._read_scalar(statement)
                plain.append(statement)
        self.definitions += filter(None, (gathered(each, scope) for each in families(plain, scope)))

        if not language.is_script:
            self._read_strays()

    def _literal(self, statement: Statement) -> Literal | None:
        is_whole_filter = _is_the_filter(statement.name) and not (
            statement.indices or statement.arm
        )
        is_word = not is_whole_filter and Values(self.scope).is_word(statement.value)
        if is_word or is_match(statement.value):
            return None
        literal = find_literal(statement.value) or _unbracketed(statement, self.language)
        return literal or self._joined_words(statement)

    def _joined_words(self, statement: Statement) -> Literal | None:
        """VHDL's `a & b & c`, where they are words of one length."""
        parts = split(statement.value, "&")
        if self.language.name != "VHDL" or len(parts) < 3 or not names_filter(statement.name):
            return None
        bare = replace(statement, name="", type=())
        numerals = (self._numeral(replace(bare, value=part)) for part in parts[:_SAMPLED_WORDS])
        sizes = {numeral.size if numeral else 0 for numeral in numerals} - {None}
        if len(sizes) > 1 or sizes & {0, 1}:
            return None
        items = [replace(t, text=",") if t.text == "&" else t for t in statement.value]
        return _listed(statement, "&", items)

    def _read_strays(self) -> None:
        """Beside other arrays, only those count that software names as taps."""
        has_others = any(not each.array.is_minor for each in self.definitions)
        for stray in stray_lists(self.tokens, self.taken):
            if has_others and (self.language.is_hdl or not mentions_taps(stray.name)):
                continue
            for each in self.reader.definitions(stray, Literal(stray.start, stray.value[:-1])):
                if not mentions_taps(stray.name):
                    doubt = f"is given a list on line {each.line}, which may not be taps"
                    each.array = replace(each.array, doubt=doubt, is_minor=True)
                self.definitions.append(each)

    def _learn_names(self) -> None:
        """Types, and the names and elements that are only ever given one number."""
        assigned = [each for each in self.statements if each.operator not in ("", ":", "return")]
        by_target = defaultdict(list)
        for each in assigned:
            by_target[each.name, spelling(each.indices)].append(each)
        settled = {
            statement
            for alike in by_target.values()
            if not alike[1:] or len({(each.operator, spelling(each.value)) for each in alike}) == 1
            for statement in alike
        }
        for statement in self.statements:
            self.scope.types.declare(statement)
            is_parameter = self.scope.types.of_target(statement).is_constant
            if is_parameter or statement.start.is_in_macro:
                self.scope.parameters.add(statement.name)
            # In parentheses stand generics, but also a loop's counter.
            may_count = statement.is_argument and not is_parameter and self.language.name != "VHDL"
            if statement in settled and not (statement.is_update or may_count):
                self._learn_value(statement)

    def _learn_value(self, statement: Statement) -> None:
        if not (numeral := self._numeral(statement)):
            if not statement.indices and (size := self.scope.whole(statement.value)) is not None:
                self.scope.sizes[statement.name] = size
            return
        if not statement.indices:
            self.scope.constants[statement.name] = numeral
        elif len(statement.indices) == 1:
            index = self.scope.whole(statement.indices[0].items)
            if index is not None:
                self.scope.constants[f"{statement.name}[{index}]"] = numeral
                self.scope.indexed.add(statement.name)

    def _numeral(self, statement: Statement) -> Numeral | None:
        values = Values(self.scope)
        try:
            numeral = values.numeral(statement.value)
            return values.held_in(numeral, self.scope.types.of_target(statement))
        except NotConstant:
            return None

    def _read_list(self, statement: Statement, literal: Literal) -> None:
        found = list(self.reader.definitions(statement, literal))
        self.definitions += found
        self.has_literal |= bool(found)
        self.taken |= {literal.group} if found else set()
        is_changed = statement.is_update or self.scope.types.is_element(statement)
        if statement.operator and (is_changed or not (found and literal.is_whole)):
            self.formulas.append(statement)

    def _read_scalar(self, statement: Statement) -> None:
        name = statement.full_name
        numeral = None if statement.is_update else self._numeral(statement)
        is_anywhere = any(self.scope.whole(group.items) is None for group in statement.indices)
        if numeral is None or (is_anywhere and numeral.magnitude):
            self.formulas.append(statement)
            if names_scaling(name):
                self.scalars[name] = Array(name, problem=COMPUTED, is_minor=True)
        elif not statement.indices and not statement.arm:
            self.scalars.setdefault(name, Array.scalar(name, numeral.spelled))

    def arrays(self) -> list[Array]:
        by_name = defaultdict(list)
        for each in sorted(self._without_parts(), key=lambda each: each.line):
            by_name[each.array.name].append(each)
        changed = {each.full_name for each in self.formulas if not _is_blank_start(each)}
        changed |= {m[1] for each in self.statements if (m := _IN_PLACE.fullmatch(each.name))}
        doubts, marks = self._doubts(set(by_name)), self._section_marks()
        arrays = []
        for name, definitions in by_name.items():
            for each in distinct(definitions):
                array = replace(each.array, doubt=each.array.doubt or doubts.get(name))
                array = replace(array, section_mark=marks.get(name, ""))
                is_overwritten = self.language.is_script and name in self.scalars
                is_changed = (name in changed or is_overwritten) and not each.is_constant
                arrays.append(self._changed(array) if is_changed else array)
        arrays = with_phases_joined(arrays)
        return [*arrays, *(each for name, each in self.scalars.items() if name not in by_name)]

    def _section_marks(self) -> dict[str, str]:
        """Arrays of a type such as `Biquad`, or given to a function such as `biquad_init`."""
        marks = {
            each.full_name: token.text
            for each in self.statements
            for token in each.type
            if names_sections(token.text)
        }
        for callee, arguments in calls(self.tokens):
            if names_sections(callee.text):
                marks |= {t.text: callee.text for t in arguments.items if t.kind == "name"}
        return {name: mark for name, mark in marks.items() if "fir" not in words_in(name)}

    def _changed(self, array: Array) -> Array:
        """A script's array ends as the formula leaves it. A device's may only be reloaded."""
        if self.language.is_script:
            return replace(array, problem=array.problem or COMPUTED)
        return replace(array, doubt="is also given other values, and po2synth evaluates nothing")

    def _without_parts(self) -> Iterator[Definition]:
        """Where one array is made of another's constants, the fuller of the two is the filter."""
        numbered = [each for each in self.definitions if each.members][:_MOST_FAMILIES]
        parts = set()
        for table in self.definitions:
            for family in numbered:
                if family is not table and table.used & family.members and not table.array.problem:
                    parts.add(family if family.members <= table.used else table)
                elif table.array.name in family.members and table.array.size != family.array.size:
                    parts.add(min(table, family, key=lambda each: each.array.size))
        return (each for each in self.definitions if each not in parts)

    def _doubts(self, names: set[str]) -> dict[str, str]:
        """Arrays that may be only a step towards the filter, or beside it."""
        doubts: dict[str, str] = {}
        others = {name for name in names if name and not _is_the_filter(name)}
        rival = None
        for formula in self.formulas:
            operands = {token.text for token in leaves(formula.value)} & names
            is_filter = _is_the_filter(formula.name) and formula.name.lower() != "num"
            if self.language.is_script or (
                is_filter and formula.indices and not self.language.is_hdl
            ):
                for name in (operands & others) - {formula.full_name}:
                    doubts[name] = "goes into a formula, and po2synth evaluates nothing"
            is_call = any(token.kind == "group" for token in formula.value)
            if self.language.is_script and is_filter and is_call and not operands:
                rival = None if formula.full_name in names else formula.name
        reason = f"may not be the filter: {quoted(rival or '')} {COMPUTED.partition('.')[0]}"
        return (dict.fromkeys(others, reason) if rival else {}) | doubts


def _is_own(statement: Statement) -> bool:
    """Not a keyword argument, unless it has a type or is named as taps."""
    is_named = names_taps(statement.name) or "coef" in statement.name.lower()
    is_named |= statement.operator == ":" and bool(_NUMBERED_LETTER.fullmatch(statement.name))
    return (
        not statement.is_argument or bool(statement.type) or is_named or statement.start.text == "."
    )


def _unbracketed(statement: Statement, language: Language) -> Literal | None:
    """The list of `#define H 1, 2, 1`, or of Python's `h = 1, 2, 1`."""
    is_list = (
        len(split(statement.value, ",")) > 1 and position(statement.value, "when", "=") is None
    )
    is_tuple = language.is_script and language is not PASTED
    if not (is_list and statement.operator and (statement.start.is_in_macro or is_tuple)):
        return None
    return _listed(statement, "", list(statement.value))


def _listed(statement: Statement, mark: str, items: list[Token]) -> Literal:
    start = statement.start
    group = Token("group", mark, start.line, branches=start.branches, items=items, is_closed=True)
    return Literal(group, ())


def _is_the_filter(name: str) -> bool:
    return names_taps(name) or name.lower() in ("b", "h")


def _is_blank_start(statement: Statement) -> bool:
    """`h = zeros(1, 7)`, `new short[7]` or `[0] * 7`, before the elements are given."""
    first = next(leaves(statement.value), None)
    is_blank = first is not None and first.word.rpartition(".")[2] in _BLANKS
    return is_blank and not statement.is_update and position(statement.value, "+", "-") is None
