"""Groups the statements that give an array a value at a time: `c1 =`, `c[1] =`, or by cases."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from po2synth.files.code.arms import comparison, default_label
from po2synth.files.code.constants import Scope
from po2synth.files.code.statements import Statement
from po2synth.files.code.tokens import Token, Tokens, position, split

_NUMBERED = re.compile(r"(.*?[^\W\d_])_?(\d{1,5})(_[^\W\d]+)?|(.*\d)_(\d{1,5})()")


@dataclass
class Entry:
    """Its index is its `number`, or else its `labels` choose some."""

    statement: Statement
    value: Tokens
    labels: Sequence[Tokens] = ()
    number: int | None = None


@dataclass
class Family:
    name: str
    kind: Literal["numbered", "indexed", "case"]
    entries: list[Entry] = field(default_factory=list)


def families(scalars: Sequence[Statement], scope: Scope) -> Iterator[Family]:
    """An index that comes again begins another family, as when each mode has its own taps."""
    current: dict[Hashable, tuple[Family, set[int | None]]] = {}
    for statement in scalars:
        if selection := _selection(statement):
            yield Family(statement.full_name, "case", selection)
            continue
        for key, family, entry in _memberships(statement, scope):
            if key in current and entry.number is not None and entry.number in current[key][1]:
                yield current.pop(key)[0]
            family, numbers = current.setdefault(key, (family, set()))
            family.entries.append(entry)
            numbers.add(entry.number)
    yield from (family for family, _ in current.values())


def _memberships(statement: Statement, scope: Scope) -> Iterator[tuple[Hashable, Family, Entry]]:
    name, value = statement.full_name, statement.value
    if statement.indices:
        *outer, last = (scope.whole(group.items) for group in statement.indices)
        if last is not None and None not in outer and scope.types.is_element(statement):
            name += "".join(f"[{index}]" for index in outer)
            yield (name, "[]"), Family(name, "indexed"), Entry(statement, value, number=last)
        return
    if statement.arm:
        entry = Entry(statement, value, statement.arm.labels)
        yield (name, statement.arm.table), Family(name, "case"), entry
    if match := _NUMBERED.fullmatch(name):
        stem = match[1] + (match[3] or "") if match[1] else match[4]
        entry = Entry(statement, value, number=int(match[2] or match[5]))
        yield stem, Family(stem, "numbered"), entry


def _selection(statement: Statement) -> list[Entry]:
    """The arms of `a when 0, b when 1`, `a when n = 0 else b`, `n == 0 ? a : b` or a `match`."""
    value, arms = statement.value, []
    default = [default_label(statement.start.line)]
    if position(value, "when") is not None:
        is_selected = position(value, "else") is None
        for part in split(value, ",", "else"):
            result, *test = split(part, "when")
            labels = split(test[0], "|") if test and is_selected else list(map(_compared, test))
            arms.append(Entry(statement, result, labels or default))
    elif position(value, "?") is not None:
        for part in split(value, ":"):
            *test, result = split(part, "?")
            arms.append(Entry(statement, result, list(map(_compared, test)) or default))
    elif is_match(value):
        for part in filter(None, split(value[-1].items, ",")):
            label, *results = split(part, "=>")
            arms.append(Entry(statement, [t for each in results for t in each], split(label, "|")))
    return arms if len(arms) > 2 else []


def is_match(value: Tokens) -> bool:
    return len(value) > 2 and value[0].text == "match" and value[-1].opens("{")


def _compared(test: list[Token]) -> list[Token]:
    """The 3 of `(n == 3)`. Any other test is marked, so that it is no index."""
    compared = comparison(test)
    return (
        compared[1] if compared else [Token("mark", "?", token.line) for token in test[:1]] + test
    )
