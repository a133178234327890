"""Makes an array of a family of statements, unless it is plainly something else."""

from dataclasses import replace

from po2synth.files.code.constants import NotConstant, Scope, Values, computed
from po2synth.files.code.declarations import Type
from po2synth.files.code.definitions import Definition
from po2synth.files.code.families import Entry, Family, part_select
from po2synth.files.code.languages import PASTED
from po2synth.files.code.lists import ListReader, in_order, indices_of, is_zero
from po2synth.files.code.numbers import read_numeral
from po2synth.files.code.statements import Statement
from po2synth.files.code.tokens import Tokens, spelling
from po2synth.files.text.labels import mentions_taps, names_filter, names_other_data
from po2synth.files.values.arrays import MAX_TAPS, Array, Cell, quoted

_USUAL_LETTERS = ("a", "b", "c", "f", "g", "h", "k", "w")


def gathered(family: Family, scope: Scope) -> Definition | None:
    if len(family.entries) < 2 and family.kind != "indexed":
        return None
    reader, first = _Reader(family, scope), family.entries[0].statement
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
    return Definition(
        array,
        first.start.line,
        first.start.branches,
        frozenset(reader.values.used),
        frozenset(members),
        is_constant=family.kind != "indexed",
    )


def _are_codes(cells: list[Cell]) -> bool:
    """Whether the values are a state machine's or a decoder's: a count, single bits, or flags."""
    numerals = [read_numeral(cell.text) for cell in cells]
    values = [numeral.magnitude for numeral in numerals if numeral]
    if len(values) < len(cells) or not all(isinstance(value, int) for value in values):
        return False
    is_one_hot = len(set(values)) == len(values) and all(int(v).bit_count() <= 1 for v in values)
    return is_one_hot or len(set(values)) <= 2 or max(values) - min(values) < len(set(values))


class _Reader:
    def __init__(self, family: Family, scope: Scope) -> None:
        self.family, self.scope, self.values = family, scope, Values(scope)
        self.cells: dict[int, Cell] = {}
        self.default = Cell("0") if family.fallback else None
        self.widths: set[int] = set()
        self.problem: str | None = None
        self.failures = self.unplaced = 0
        for entry in family.entries:
            try:
                self._enter(entry)
            except NotConstant as error:
                self.problem, self.failures = self.problem or str(error), self.failures + 1

    def _enter(self, entry: Entry) -> None:
        reader = ListReader(self.values, self._type(entry.statement), is_assigned=True)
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

    def _type(self, statement: Statement) -> Type:
        kind = self.scope.types.of_target(statement)
        if self.family.kind != "sliced":
            return kind
        self.widths.add(len(part_select(statement.indices[0].items, self.scope) or ()))
        if len(self.widths) > 1:
            raise NotConstant("is assigned in parts of different lengths. Give each tap one part.")
        return Type(max(self.widths), is_integer=True)

    def _indices(self, label: Tokens, entry: Entry) -> range | None:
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
        if self.family.kind == "sliced":
            cells = in_order(self.cells, range(highest + 1), self.default)
            if not _mirrors(cells):
                self.values.notes["order"] = "the word that holds bit 0 is read as tap 0."
            return cells
        kind = self.scope.types.of_target(self.family.entries[0].statement)
        depth = len(self.family.entries[0].statement.indices)
        declared = kind.ranges[depth - 1].indices if 0 < depth <= len(kind.ranges) else None
        if declared and self.default:
            self.scope.spend(min(len(declared), MAX_TAPS))
            return in_order(self.cells, declared, self.default)
        if declared and highest < declared[-1]:
            self.values.notes["length"] = (
                f"only {len(self.cells)} of its {len(declared)} elements are given, and are read."
            )
        counts_from_zero = any(
            group.opens("[") for group in self.family.entries[0].statement.indices
        )
        start = (
            declared[0]
            if declared
            else min(lowest, 0 if counts_from_zero and self.scope.language is not PASTED else 1)
        )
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
        endings = ["center", "centre", "mid", "middle", "last", "c", *"a" * (max(self.cells) == 9)]
        names = (
            self.family.name + joint + spelled
            for ending in endings
            for joint in ("", "_")
            for spelled in (ending, ending.upper(), ending.title())
        )
        return next((name for name in names if name in self.scope.constants), None)

    def _with_default(self, lowest: int, highest: int) -> list[Cell]:
        """A default other than zero may be the last tap, or only what lies beyond the table."""
        is_one_hot = len(self.cells) > 2 and all(index.bit_count() == 1 for index in self.cells)
        if is_one_hot or highest - min(lowest, 0) > 3 * len(self.cells):
            raise NotConstant(
                "has labels too far apart to be sure that they count taps. If they do, give each "
                "zero tap a label too."
            )
        default = self.default
        has_value = default is not None and not is_zero(default)
        start = min(lowest, 0 if has_value or (default and lowest > 1) else 1)
        cells = in_order(self.cells, range(start, highest + 1), default)
        self.scope.spend(len(cells) - len(self.cells))
        if default is None or not has_value:
            return cells
        longer = [*cells, default]
        is_tap = _mirrors(longer) or ((highest + 2).bit_count() == 1 and not _mirrors(cells))
        if not (_mirrors(cells) or _mirrors(longer)):
            self.values.notes["default"] = (
                f"line {default.line}: the default is {'read' if is_tap else 'not read'} as tap "
                f"{len(cells)}. If that is wrong, give every tap a label, and make the default 0."
            )
        return longer if is_tap else cells


def _mirrors(cells: list[Cell]) -> bool:
    return [cell.text for cell in cells] == [cell.text for cell in reversed(cells)]
