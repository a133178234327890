"""Makes an array of a family of statements, unless it is plainly something else."""

import re
from dataclasses import replace

from po2synth.files.code.constants import NotConstant, Scope, Values, computed
from po2synth.files.code.definitions import Definition
from po2synth.files.code.families import ElementGroup, ElementValue
from po2synth.files.code.languages import PASTED
from po2synth.files.code.lists import ListReader, in_order, indices_of
from po2synth.files.code.numbers import read_numeral
from po2synth.files.code.tokens import Tokens, spelling
from po2synth.files.text.labels import mentions_taps, names_filter, names_other_data
from po2synth.files.text.numerals import is_symmetric, is_zero
from po2synth.files.values.arrays import MAX_TAPS, Array, Cell, quoted

_USUAL_LETTERS = ("a", "b", "c", "f", "g", "h", "k", "w")


def gathered(family: ElementGroup, scope: Scope) -> Definition | None:
    if len(family.entries) < 2 and family.kind != "indexed":
        return None
    reader, first = _GroupReader(family, scope), family.entries[0].statement
    last_name = family.name.lower().rpartition(".")[2]
    is_named = names_filter(family.name) or last_name in _USUAL_LETTERS
    is_declared = "coef" in family.name.lower() and scope.types.of_target(first).is_constant
    is_declared |= mentions_taps(family.name) and reader.unplaced > 2
    if reader.failures > len(reader.cells) and not is_declared:
        return None  # wiring, such as a delay line
    if len(reader.cells) < 2 and family.kind != "indexed" and not (is_declared and reader.problem):
        return None
    if not is_named and _are_codes(list(reader.cells.values())):
        return None
    array = Array(family.name, is_minor=not is_named)
    if not is_named and family.kind == "numbered":
        array = replace(array, doubt="is a run of numbered values, but not named as taps")
    elif names_other_data(family.name):
        array = replace(array, doubt="is the file's only table, but is not named as taps")
    try:
        array = replace(array, rows=[reader.taps()], notes=tuple(reader.values.notes.values()))
    except NotConstant as error:
        if array.doubt:
            return None
        array = replace(array, rows=[list(reader.cells.values())], problem=str(error))
    members = {entry.statement.name for entry in family.entries if family.kind == "numbered"}
    names, start = (frozenset(reader.values.used), frozenset(members)), first.start
    return Definition(array, start.line, start.branches, *names, family.kind != "indexed")


def _are_codes(cells: list[Cell]) -> bool:
    """Whether the values are a state machine's or a decoder's: a count, single bits, or flags."""
    numerals = [read_numeral(cell.text) for cell in cells]
    values = [numeral.magnitude for numeral in numerals if numeral]
    if len(values) < len(cells) or not all(isinstance(value, int) for value in values):
        return False
    is_one_hot = len(set(values)) == len(values) and all(int(v).bit_count() <= 1 for v in values)
    return is_one_hot or len(set(values)) <= 2 or max(values) - min(values) < len(set(values))


class _GroupReader:
    def __init__(self, family: ElementGroup, scope: Scope) -> None:
        self.family, self.scope, self.values = family, scope, Values(scope)
        self.cells: dict[int, Cell] = {}
        self.default = Cell("0") if family.fallback else None
        self.problem: str | None = None
        self.failures = self.unplaced = 0
        for entry in family.entries:
            try:
                self._enter(entry)
            except NotConstant as error:
                self.problem, self.failures = self.problem or str(error), self.failures + 1

    def _enter(self, entry: ElementValue) -> None:
        kind = self.scope.types.of_target(entry.statement)
        reader = ListReader(self.values, kind, is_assigned=True)
        labels = [self._indices(label, entry) for label in entry.labels]
        if entry.statement.is_update or not entry.value:
            raise computed([entry.statement.start])
        try:
            cell = reader.cell(entry.value)
        except NotConstant:
            if labels == [None]:
                return  # a default may be x, or leave the output as it was
            raise
        self.default = cell if None in labels else self.default
        numbers = [] if entry.number is None else [entry.number]
        self.scope.spend(sum(len(label or ()) for label in labels))
        for index in numbers + [index for label in labels for index in label or ()]:
            if index in self.cells:
                raise NotConstant(f"has two values for index {index}. Keep one.")
            self.cells[index] = cell

    def _indices(self, label: Tokens, entry: ElementValue) -> range | None:
        try:
            return indices_of(self.scope, label)
        except NotConstant:
            self.unplaced += self.scope.whole(entry.value) is not None
            raise NotConstant(
                f"has a value for {quoted(spelling(label))} on line {entry.statement.start.line}, "
                "which is no plain index. Label each tap with its number."
            ) from None

    def taps(self) -> list[Cell]:
        self._check_is_whole()
        lowest, highest = min(self.cells), max(self.cells)
        if self.family.kind == "case":
            return self._with_default(lowest, highest)
        first = self.family.entries[0].statement
        kind, depth = self.scope.types.of_target(first), len(first.indices)
        declared = kind.ranges[depth - 1].indices if 0 < depth <= len(kind.ranges) else None
        if declared and self.default:
            self.scope.spend(min(len(declared), MAX_TAPS))
            return in_order(self.cells, declared, self.default)
        if declared and highest < declared[-1]:
            self.values.notes["length"] = f"only {len(self.cells)} of {len(declared)} are given."
        is_bracketed = any(group.opens("[") for group in first.indices)
        usual = 0 if is_bracketed and self.scope.language is not PASTED else 1
        start = declared[0] if declared else min(lowest, usual)
        return in_order(self.cells, range(start, highest + 1), None)

    def _check_is_whole(self) -> None:
        statements = [entry.statement for entry in self.family.entries]
        if len({each.start.branches for each in statements}) > 1:
            raise NotConstant("lies partly under a conditional. Keep only the branch that you use.")
        if self.problem or not self.cells:
            raise NotConstant(self.problem or "has no values.")
        if self.family.kind == "numbered" and (unnumbered := self._unnumbered()):
            raise NotConstant(f"has {quoted(unnumbered)} beside it. If that is a tap, number it.")
        arm = statements[0].arm
        if self.family.kind == "case" and arm and not arm.table.is_closed:
            raise NotConstant(f"has a case on line {arm.table.line} with no end. Is it cut off?")

    def _unnumbered(self) -> str | None:
        """`H_CENTER` beside `H0` and `H1`, or `CA` after `C9`."""
        letter = "|a" * (max(self.cells) == 9)
        ending = rf"_?(?i:cent(er|re)|mid(dle)?|last|c{letter})"
        pattern = re.compile(re.escape(self.family.name) + ending)
        return next(filter(pattern.fullmatch, self.scope.constants), None)

    def _with_default(self, lowest: int, highest: int) -> list[Cell]:
        """A default other than zero may be the last tap, or only what lies beyond the table."""
        is_one_hot = len(self.cells) > 2 and all(index.bit_count() == 1 for index in self.cells)
        if is_one_hot or highest - min(lowest, 0) > 3 * len(self.cells):
            raise NotConstant("has labels too far apart to count taps. Label each zero tap too.")
        default = self.default
        has_value = default is not None and not is_zero(default)
        start = min(lowest, 0 if has_value or (default and lowest > 1) else 1)
        cells = in_order(self.cells, range(start, highest + 1), default)
        self.scope.spend(len(cells) - len(self.cells))
        if default is None or not has_value:
            return cells
        longer = [*cells, default]
        is_full = (highest + 2).bit_count() == 1
        is_tap = is_symmetric(longer) or (is_full and not is_symmetric(cells))
        if not (is_symmetric(cells) or is_symmetric(longer)):
            self.values.notes["default"] = (
                f"line {default.line}: the default is {'read' if is_tap else 'not read'} as tap "
                f"{len(cells)}. If that is wrong, give every tap a label, and make the default 0."
            )
        return longer if is_tap else cells
