"""The arrays of a whole source file, each judged by what the rest of the file does with it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from po2synth.files.code.constants import NotConstant, Scope, Values
from po2synth.files.code.definitions import Definition, distinct
from po2synth.files.code.families import families, is_match
from po2synth.files.code.gathering import gathered
from po2synth.files.code.languages import Language
from po2synth.files.code.literals import LiteralReader
from po2synth.files.code.numbers import Numeral
from po2synth.files.code.statements import Statement, statements
from po2synth.files.code.tokens import leaves, position, spelling, tokenise
from po2synth.files.code.vectors import Selections
from po2synth.files.code.wrappers import Literal, find_literal
from po2synth.files.text import labels
from po2synth.files.text.labels import names_scaling, names_sections, names_taps
from po2synth.files.text.numerals import looks_like_filter
from po2synth.files.values.arrays import COMPUTED, IN_FORMULA, Array, over_limit, quoted
from po2synth.files.values.options import ReadOptions

_IN_PLACE = re.compile(r"(.+)\.(append|extend|insert|pop|push|push_back|remove|reverse|sort)")
_NUMBERED_LETTER = re.compile(r"(?:[bch]|tap)_?\d+", re.IGNORECASE)
_PASSED_ON = "is passed to a function, and may not be taps"
_BLANKS = ("zeros", "empty", "new", "make", "0", "0.0", "others")
_MOST_FAMILIES, _MOST_ASSIGNMENTS = 64, 20_000


class SourceCode:
    """`has_literal` says that some array stands in brackets, so that the text is no mere table."""

    def __init__(self, text: str, language: Language, options: ReadOptions) -> None:
        self.language = language
        self.scope = scope = Scope(language, options)
        if len(re.findall("=+", text)) > _MOST_ASSIGNMENTS:
            raise over_limit(f"has more than {_MOST_ASSIGNMENTS} assignments")
        self.tokens = tokens = tokenise(text, language)
        self.statements = statements(tokens, self.language)
        self.formulas: list[Statement] = []
        self.scalars: dict[str, Array] = {}
        scope.has_imports = any(re.match(r"import$|#include|work\.", t.word) for t in tokens)
        self._learn_names()
        self.reader = LiteralReader(scope, Selections(tokens, scope))
        self.definitions: list[Definition] = []
        self.has_literal = False
        plain = []
        for statement in filter(_is_own, self.statements):
            if literal := self._literal(statement):
                self._read_list(statement, literal)
            elif statement.operator:
                self._read_scalar(statement)
                plain.append(statement)
        self.definitions += filter(None, (gathered(each, scope) for each in families(plain, scope)))

    def _literal(self, statement: Statement) -> Literal | None:
        is_part = statement.indices or statement.arm or not _is_the_filter(statement.name)
        is_word = is_part and Values(self.scope).is_word(statement.value)
        if is_word or is_match(statement.value):
            return None
        return find_literal(statement.value)

    def computed_taps(self) -> str | None:
        """For a script with no array to read: a refusal, if it works its taps out."""
        for formula in self.formulas if self.language.is_script else ():
            inside = leaves([token for token in formula.value if token.kind == "group"])
            if sum(token.kind == "number" for token in inside) > 1 and not formula.indices:
                return f"{quoted(formula.name)} {COMPUTED}"
        return "all its taps are zero." if self.has_literal and self.language.is_script else None

    def _learn_names(self) -> None:
        """Types, and the names and elements that are only ever given one number."""
        values = defaultdict(set)
        assigned = {each for each in self.statements if each.operator not in ("", ":", "return")}
        for each in assigned:
            values[each.name, spelling(each.indices)].add((each.operator, spelling(each.value)))
        settled = {each for each in assigned if len(values[each.name, spelling(each.indices)]) == 1}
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
                array = replace(each.array, section_mark=marks.get(name, ""))
                if doubts.get(name) == _PASSED_ON and looks_like_filter(array.cells):
                    array = replace(array, is_alternative=True)
                else:
                    array = replace(array, doubt=array.doubt or doubts.get(name))
                is_overwritten = self.language.is_script and name in self.scalars
                is_changed = (name in changed or is_overwritten) and not each.is_constant
                arrays.append(self._changed(array) if is_changed else array)
        return [*arrays, *(each for name, each in self.scalars.items() if name not in by_name)]

    def _section_marks(self) -> dict[str, str]:
        """Arrays of a type such as `Biquad`, or given to a function such as `biquad_init`."""
        typed = ((each, token.text) for each in self.statements for token in each.type)
        marks = {each.full_name: word for each, word in typed if names_sections(word)}
        pending = [self.tokens]
        for tokens in pending:
            pending += [token.items for token in tokens if token.items]
            for callee, group in pairwise(tokens):
                if group.opens("(") and names_sections(callee.text):
                    marks |= {token.text: callee.text for token in group.items}
        return {name: mark for name, mark in marks.items() if "fir" not in labels.words_in(name)}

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
        computed = None
        for formula in self.formulas:
            operands = {token.text for token in leaves(formula.value)} & names
            is_filter = _is_the_filter(formula.name) and formula.name.lower() != "num"
            is_filled = is_filter and formula.indices and not self.language.is_hdl
            if self.language.is_script or is_filled:
                call = re.fullmatch(r"([\w.]+) ?\([^][]*\)", spelling(formula.value))
                is_passed_on = call and not (is_filter or labels.changes_values(call[1]))
                for name in (operands & others) - {formula.full_name}:
                    doubts[name] = doubts.get(name, _PASSED_ON) if is_passed_on else IN_FORMULA
            is_call = any(token.kind == "group" for token in formula.value)
            if self.language.is_script and is_filter and is_call and not operands:
                computed = None if formula.full_name in names else formula.name
        reason = f"may not be the filter: {quoted(computed or '')} {COMPUTED.partition('.')[0]}"
        return (dict.fromkeys(others, reason) if computed else {}) | doubts


def _is_own(statement: Statement) -> bool:
    """Not a keyword argument, unless it has a type or is named as taps."""
    is_named = names_taps(statement.name) or "coef" in statement.name.lower()
    is_named |= statement.start.text == "."  # a port or a parameter of an instance
    is_named |= statement.operator == ":" and bool(_NUMBERED_LETTER.fullmatch(statement.name))
    return is_named or not statement.is_argument or bool(statement.type)


def _is_the_filter(name: str) -> bool:
    return names_taps(name) or name.lower() in ("b", "h")


def _is_blank_start(statement: Statement) -> bool:
    """`h = zeros(1, 7)`, `new short[7]` or `[0] * 7`, before the elements are given."""
    first = next(leaves(statement.value), None)
    is_blank = first is not None and first.word.rpartition(".")[2] in _BLANKS
    return is_blank and not statement.is_update and position(statement.value, "+", "-") is None
