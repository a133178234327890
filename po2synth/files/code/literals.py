"""The arrays that a statement writes out in brackets."""

import re
from collections.abc import Iterator
from dataclasses import replace

from po2synth.base.errors import InputError
from po2synth.files.code.constants import NotConstant, Scope, Values
from po2synth.files.code.declarations import Type
from po2synth.files.code.definitions import Definition
from po2synth.files.code.lists import ListReader, is_record
from po2synth.files.code.statements import Statement
from po2synth.files.code.tokens import IfBranch, Token, leaves, position, spelling, split
from po2synth.files.code.vectors import Selections
from po2synth.files.code.wrappers import Literal, find_literal
from po2synth.files.text.labels import names_filter
from po2synth.files.text.numerals import is_linear_phase
from po2synth.files.values.arrays import COMPUTED, Array, Rows, check_value_count

_MOST_BRANCHES = 16


class LiteralReader:
    def __init__(self, scope: Scope, selections: Selections) -> None:
        self.scope, self.language, self.selections = scope, scope.language, selections
        self.count = 0

    def definitions(self, statement: Statement, literal: Literal) -> Iterator[Definition]:
        group = literal.group
        begins_with_number = any(t.kind in ("number", "string") for t in leaves(group.items[:3]))
        if not (statement.operator or begins_with_number):
            return
        if not group.is_closed and begins_with_number:
            raise InputError(f"the {group.text} on line {group.line} never closes. Is it cut off?")
        inner = [find_literal(element) for element in split(group.items, ",") if element]
        if any(is_record(each.group, self.scope) for each in (literal, *inner) if each):
            return  # its members are statements of their own
        keyed = (part[1:3] for part in split(group.items, ","))
        if any([token.text for token in pair] == ["=", "{"] for pair in keyed):
            return  # and so are the rows of `[LOW] = {...}`
        if self._is_structure(group, inner):
            for number, member in enumerate(inner, start=1):
                if member and member.group.opens("{"):
                    name = f"{statement.name}.{number}"
                    part = replace(statement, name=name, type=(), indices=())
                    yield from self.definitions(part, member)
            return
        for branches, variant in _variants(group):
            if definition := self._definition(statement, literal._replace(group=variant)):
                yield replace(definition, branches=(*group.branches, *branches))

    def _is_structure(self, group: Token, inner: list[Literal | None]) -> bool:
        """C's `{3, -6, {taps}, 7}`, whose members go by position, or an array of those."""
        if self.language.is_script or self.language.is_hdl or not group.opens("{"):
            return False
        lists = [each.group for each in inner if each and each.group.opens("{")]
        kinds = ({part[-1].opens("{") for part in split(each.items, ",") if part} for each in lists)
        return bool(lists) and (len(lists) < len(inner) or {True, False} in kinds)

    def _definition(self, statement: Statement, literal: Literal) -> Definition | None:
        group, values = literal.group, Values(self.scope)
        declared = self._type(statement, literal)
        is_part = self.scope.types.is_element(statement)
        name = statement.full_name if statement.operator else ""
        array = Array(name + spelling(statement.indices) if is_part else name)
        is_vector = self._is_concatenation(literal, declared)
        ranges = declared.ranges[len(statement.indices) if is_part else 0 :]
        kind = Type() if is_vector else replace(declared, ranges=ranges)
        try:
            rows = ListReader(values, kind, is_assigned=bool(name)).rows(group, kind.ranges)
        except NotConstant as error:
            if not self._is_meant_as_numbers(name, group, is_vector):
                return None
            array = replace(array, problem=str(error), unread_line=error.line)
        else:
            if is_vector:
                rows = self.selections.ordered(name, rows, declared.bits, values)
            problem = None if is_part else _length_problem(statement, group, rows)
            array = replace(array, rows=rows, problem=problem)
        self.count += array.size
        check_value_count(self.count)
        if not (array.size or array.problem):
            return None
        is_wiring = is_vector and not (declared.is_constant or names_filter(name))
        if is_wiring and array.size < 3:
            return None
        if not literal.is_whole and not array.problem:
            is_blank = position(statement.value, "+", "-") is None  # `[0] * 7` is dropped later
            array = replace(array, rows=array.rows if is_blank else (), problem=COMPUTED)
        if self._may_be_structure(statement, declared):
            is_counted = str(array.size - 1) in [c.text for c in array.cells[:1] + array.cells[-1:]]
            if is_counted or position(statement.type, "struct") is not None:
                array = replace(array, doubt="is a structure, whose members may not all be taps")
            elif not is_linear_phase(array.cells):
                values.notes["structure"] = "it may be a structure, but all is read as taps."
        elif self._is_typed_elsewhere(statement, declared) and not is_linear_phase(array.cells):
            values.notes["order"] = (
                "its type is declared in another file, so the first value listed is read as tap 0. "
                "If its range runs downwards, copy that declaration into this file."
            )
        is_minor = is_wiring or statement.name == "return" or array.doubt is not None
        array = replace(array, notes=tuple(values.notes.values()), is_minor=is_minor)
        used = frozenset(values.used)
        return Definition(array, group.line, (), used, is_constant=declared.is_constant)

    def _may_be_structure(self, statement: Statement, declared: Type) -> bool:
        """C's `config_t c = {3, -6, 1}`, which nothing shows to be an array."""
        if self.language.name != "C" or statement.indices or declared.ranges or not statement.type:
            return False
        is_listed = re.search(r"<|\*|auto|vec|arr|list|taps|coef", spelling(statement.type).lower())
        is_plain = len(statement.value) == 1 and not is_listed
        return is_plain or position(statement.type, "struct") is not None

    def _is_typed_elsewhere(self, statement: Statement, declared: Type) -> bool:
        if declared.ranges or declared.bits or not (self.language.is_hdl and statement.type):
            return False
        words = spelling(statement.type).lower()
        is_standard = words.endswith(("integer_vector", "real_vector"))
        return "::" in words or (self.scope.has_imports and not is_standard)

    def _type(self, statement: Statement, literal: Literal) -> Type:
        declared = self.scope.types.of_target(statement)
        if not literal.type or declared.width:
            return declared
        stated = self.scope.types.of(literal.type)
        ranges = declared.ranges or stated.ranges
        return replace(stated, ranges=ranges, bits=declared.bits, is_constant=declared.is_constant)

    def _is_concatenation(self, literal: Literal, declared: Type) -> bool:
        is_pattern = position(literal.type, "'") is not None or declared.ranges
        return self.language.name == "Verilog" and literal.group.opens("{") and not is_pattern

    def _is_meant_as_numbers(self, name: str, group: Token, is_vector: bool) -> bool:
        """Whether a list that can't be read may still be the taps, and so is worth a refusal."""
        tokens = list(leaves(group.items))
        numbers = sum(t.kind == "number" or t.text == "#include" for t in tokens)
        others = sum(t.kind in ("name", "string") for t in tokens)
        if len(tokens) == 1:
            return numbers > 0  # a lone name stands for a list that is defined elsewhere
        if is_vector:
            return names_filter(name) and numbers > others
        is_named = names_filter(name) and not self.language.is_script
        return is_named or (numbers > 0 and 3 * numbers >= others)


def _length_problem(statement: Statement, group: Token, rows: Rows) -> str | None:
    sizes = [spelling(each.items) for each in statement.indices if each.opens("[")]
    is_sized = group.opens("{") and len(rows) == len(sizes) == 1
    if is_sized and re.fullmatch("[0-9]{1,9}", sizes[0]) and int(sizes[0]) != len(rows[0]):
        return f"is declared with {sizes[0]} values but has {len(rows[0])}. Fix either."
    return None


def _variants(group: Token) -> Iterator[tuple[tuple[IfBranch, ...], Token]]:
    """The list as each branch of the conditional inside it would leave it."""
    depth = len(group.branches)
    inner = [token.branches[depth:] for token in leaves(group.items) if token.branches[depth:]]
    conditionals = {branch.conditional for branches in inner for branch in branches}
    if not conditionals:
        yield (), group
        return
    conditional = inner[0][0].conditional
    if len(conditionals) > 1 or len(conditional.labels) > _MOST_BRANCHES:
        yield (), replace(group, items=[Token("mark", "#if", conditional.line), *group.items])
        return
    for label in conditional.outcomes:
        branch = IfBranch(conditional, label)
        yield (branch,), _within(group, {(), (branch,)}, depth)


def _within(group: Token, wanted: set[tuple[IfBranch, ...]], depth: int) -> Token:
    items = [token for token in group.items if token.branches[depth:] in wanted]
    return replace(group, items=[_within(t, wanted, depth) if t.items else t for t in items])
