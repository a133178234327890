"""Reads the inside of a bracketed literal, and puts its elements in order of index."""

from collections.abc import Iterator
from itertools import pairwise

from po2synth.files.code.constants import NotConstant, Scope, Values, computed
from po2synth.files.code.declarations import IndexRange, Type
from po2synth.files.code.tokens import Token, Tokens, position, spelling, split
from po2synth.files.code.wrappers import find_literal
from po2synth.files.text.numerals import is_linear_phase, is_symmetric, is_zero
from po2synth.files.values.arrays import MAX_TAPS, Cell, Rows, quoted

Ranges = tuple[IndexRange, ...]

DEFAULT_LABELS = ("others", "default", "_")


def indices_of(scope: Scope, label: Tokens) -> range | None:
    """What a label such as `3`, `0 to 2` or `[0 ... 2]` selects, or None for a default."""
    if len(label) == 1 and label[0].word in DEFAULT_LABELS:
        return None
    inside = label[0].items if len(label) == 1 and label[0].opens("[") else label
    ends = [scope.whole(end) for end in split(inside, "to", "downto", "...", "..=", ":")]
    known = [end for end in ends if end is not None]
    if len(known) != len(ends) or max(known) - min(known) >= MAX_TAPS:
        raise computed(label)
    return range(min(known), max(known) + 1)


def in_order(cells: dict[int, Cell], indices: range, default: Cell | None) -> list[Cell]:
    if len(indices) > MAX_TAPS:
        raise NotConstant(f"has {len(indices)} elements, and the limit is {MAX_TAPS} taps.")
    if stray := [index for index in cells if index not in indices]:
        raise NotConstant(f"has an element {stray[0]} outside its declared range. Fix either.")
    if default is None and len(cells) < len(indices):
        gap = next(index for index in indices if index not in cells)
        raise NotConstant(f"has no value for index {gap}. Fill it in; a zero tap is 0.")
    return [cell for index in indices if (cell := cells.get(index, default))]


class ListReader:
    """Reads the rows of one literal, whose elements are of the type `kind`."""

    def __init__(self, values: Values, kind: Type, *, is_assigned: bool) -> None:
        self.values, self.kind, self.is_assigned = values, kind, is_assigned
        self.scope, self.language = values.scope, values.scope.language

    def rows(self, group: Token, ranges: tuple[IndexRange, ...]) -> Rows:
        items = group.items
        if position(items, "...") is not None:
            raise NotConstant("is shortened with '...'. Print all of it, as with h.tolist().")
        if len(items) == 1 and items[0].opens("{") and len(ranges) < 2:
            return self.rows(items[0], ranges)  # std::array's second pair of braces
        lines = self._lines(items)
        if len(lines) <= 1:
            return self._ordered([*lines, []][0], ranges, group)
        rows = [row for line in lines for row in self._ordered(line, (), group)]
        flat = [cell for row in rows for cell in row]
        # A bare line break starts a new row in MATLAB, and means nothing in what NumPy prints.
        is_marked = position(items, ";", "[", "{") is not None
        is_even = len(set(map(len, rows))) == 1 and (self.is_assigned or not is_linear_phase(flat))
        return rows if is_marked or is_even else [flat]

    def _lines(self, items: Tokens) -> list[list[list[Token]]]:
        """The elements, in the rows that semicolons and line ends make where blanks part values."""
        lines: list[list[list[Token]]] = [[[]]]
        gap, has_commas = None, False
        for at, token in enumerate(items):
            line = lines[-1]
            if token.text == "," and not line[-1]:
                raise NotConstant(f"has an empty value on line {token.line}. A zero tap is 0.")
            if token.text == ",":
                is_inside = any(t.line == token.line for t in items[at + 1 : at + 2])
                has_commas |= is_inside and not token.starts_line
                line.append([])
            elif token.text == ";" and self.language.blanks_part:
                lines.append([[]])
            elif line[-1] and _begins_value(items, at) and self._may_part(line[-1], token):
                gap = gap or (None if token.starts_line else (line[-1], token))
                lines.append([[token]]) if token.starts_line else line.append([token])
            else:
                line[-1].append(token)
        if gap and has_commas and gap[1].kind != "group":
            # Decimal commas, a subtraction or a slip: each would give other taps.
            words = quoted(f"{spelling(gap[0])} {gap[1].text}")
            raise NotConstant(f"has commas between its values, but none in {words}. Fix that.")
        return [elements for line in lines if (elements := [each for each in line if each])]

    def _may_part(self, element: Tokens, token: Token) -> bool:
        if element[-1].kind == token.kind == "number" and not self.language.blanks_part:
            raise NotConstant(f"lacks a comma before {quoted(token.text)} on line {token.line}.")
        is_cast = element[-1].opens("(") and all(t.kind == "name" for t in element[-1].items)
        return self.language.blanks_part and not is_cast

    def _ordered(self, elements: list[list[Token]], ranges: Ranges, group: Token) -> Rows:
        extent = ranges[0] if ranges else IndexRange(None, None)
        if any(position(element, "=>", ":", "=") for element in elements):
            if not group.opens("{") and position(group.items, ":") is not None:
                raise computed(group.items)  # a range such as 1:5
            return self._keyed_rows(elements, ranges) or [self._keyed(elements, extent)]
        inner = [self._sublist(element) for element in elements]
        if any(inner) and not all(inner) and not self.language.is_script:
            raise NotConstant("mixes numbers with lists. Make it a flat list.")
        if any(inner):
            rows: Rows = []
            for element, sublist in zip(elements, inner, strict=True):
                rows += self.rows(sublist, ranges[1:]) if sublist else [[self.cell(element)]]
            return rows[::-1] if extent.is_descending else rows
        cells = [cell for element in elements for cell in self._repeated(element)]
        if cells and extent.indices and len(extent.indices) != len(cells):
            count = f"lists {len(cells)} values, though its type has {len(extent.indices)}"
            self.values.notes["length"] = f"line {group.line} {count}. Only those are read."
        return [self._from_index_zero(cells, extent)] if cells else []

    def _from_index_zero(self, cells: list[Cell], extent: IndexRange) -> list[Cell]:
        matters = not is_symmetric(cells)
        if matters and extent.is_descending is None:
            raise NotConstant("has a range whose direction can't be told. Write it in numbers.")
        if matters and extent.is_descending:
            self.values.notes["order"] = "its range runs downwards, so tap 0 is the last listed."
        return cells[::-1] if extent.is_descending else cells

    def _sublist(self, element: Tokens) -> Token | None:
        is_value = (element[1:] and element[0].kind == "number") or self.values.is_word(element)
        literal = None if is_value or element[-1].kind != "group" else find_literal(element)
        if literal and not literal.is_whole:
            raise computed(element)
        return literal.group if literal and not _is_replication(literal.group.items) else None

    def _repeated(self, element: Tokens) -> Iterator[Cell]:
        """One value, or those of Verilog's `{3{a, b}}` or Rust's `[a; 3]`."""
        inside = element[0].items if len(element) == 1 and element[0].opens("{") else element
        count: int | None = 1
        if _is_replication(inside) and self.language.name == "Verilog":
            count, parts = self.scope.whole(inside[:1]), split(inside[1].items, ",")
        elif len(parts := split(element, ";")) == 2 and self.language.name == "Rust":
            count = self.scope.whole(parts.pop())
        else:
            parts = [list(element)]
        if count is None:
            raise computed(element)
        self.scope.spend(max(count - 1, 0) * len(parts))
        yield from [self.cell(part) for part in parts] * count

    def _keyed_rows(self, elements: list[list[Token]], ranges: tuple[IndexRange, ...]) -> Rows:
        """`0 => (a, b), 1 => (c, d)`, or nothing unless each element is a list with its index."""
        lists = {}
        for element in elements:
            at = position(element, "=>", ":", "=")
            if not at or not element[at + 1 :] or not (inner := self._sublist(element[at + 1 :])):
                return []
            lists[indices_of(self.scope, element[:at])] = inner
        indices = sorted((each for each in lists if each and len(each) == 1), key=min)
        if len(indices) < len(elements):
            raise NotConstant("has lists that share an index. Give each its own.")
        return [row for index in indices for row in self.rows(lists[index], ranges[1:])]

    def _keyed(self, elements: list[list[Token]], extent: IndexRange) -> list[Cell]:
        """`0 | 6 => a, others => 0`, `0: a, default: 0` or `[0] = a`, also after plain values."""
        cells: dict[int, Cell] = {}
        is_zero_filled = self.language.name in ("C", "Go")
        default = Cell("0") if is_zero_filled else None
        step = -1 if extent.is_descending else 1
        following = extent.left if extent.is_descending else extent.left or 0
        for element in elements:
            at = position(element, "=>", ":", "=")
            cell = self.cell(element[at + 1 :] if at else element)
            labels = [indices_of(self.scope, each) for each in split(element[:at], "|") if at]
            if not at and following is None:
                raise NotConstant("has a range that can't be told. Write it in numbers.")
            default = cell if None in labels else default
            self.scope.spend(sum(len(each or ()) for each in labels))
            for index in [i for each in labels for i in each or ()] if at else [following or 0]:
                if index in cells:
                    raise NotConstant(f"has two values for index {index}. Keep one.")
                cells[index], following = cell, index + step
        if extent.indices is None and default and not is_zero(default):
            raise NotConstant("has a default for a range that can't be told. Write it in numbers.")
        if extent.indices is None and default and not is_zero_filled:
            self.values.notes["length"] = "its range can't be told, so zeros at the end are lost."
        lowest = min([*cells, 0] if default else cells)
        return in_order(cells, extent.indices or range(lowest, max(cells, default=0) + 1), default)

    def cell(self, element: Tokens) -> Cell:
        if len(element) == 1 and element[0].word in ("nan", "inf"):
            return Cell(element[0].text, element[0].line)
        numeral = self.values.numeral(element)
        return Cell(self.values.held_in(numeral, self.kind).spelled, element[0].line)


def _begins_value(items: Tokens, at: int) -> bool:
    """MATLAB's rule: `1 -2` is two values, and `1 - 2` or `1-2` is one."""
    token, following = items[at], items[at + 1 : at + 2]
    if not token.is_spaced or items[at - 1].kind == "mark":
        return False
    return token.kind != "mark" or (token.text in "+-" and any(not t.is_spaced for t in following))


def _is_replication(items: Tokens) -> bool:
    return len(items) == 2 and items[0].kind in ("number", "name") and items[1].opens("{")


def is_record(group: Token, scope: Scope) -> bool:
    """Whether its elements have names, as in `.taps = `, `taps: ` or `taps => `."""
    return any(
        key.kind in ("name", "string")
        and mark.text in ("=", ":", "=>")
        and not (key.word in DEFAULT_LABELS or (key.text in scope.constants and element[0] is key))
        for element in split(group.items, ",")
        for key, mark in pairwise(element[: 2 + any(t.text == "." for t in element[:1])])
    )
