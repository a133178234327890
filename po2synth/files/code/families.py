"""Groups the statements that give an array a value at a time: `c1 =`, `c[1] =`, or by cases."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from po2synth.files.code.arms import DEFAULT_LABEL, comparison
from po2synth.files.code.constants import Scope
from po2synth.files.code.statements import Statement
from po2synth.files.code.tokens import Token, Tokens, position, split

_NUMBERED = re.compile(r"(.*?[^\W\d_])_?(\d{1,5})(_[^\W\d]+)?|(.*\d)_(\d{1,5})()")


@dataclass
class ElementValue:
    """Its index is its `number`, or else its `labels` choose some."""

    statement: Statement
    value: Tokens
    labels: Sequence[Tokens] = ()
    number: int | None = None


@dataclass
class ElementGroup:
    """Its `fallback` gives every element a value before the entries give theirs."""

    name: str
    kind: Literal["numbered", "indexed", "case"]
    entries: list[ElementValue] = field(default_factory=list)
    fallback: Statement | None = None


def families(scalars: Sequence[Statement], scope: Scope) -> Iterator[ElementGroup]:
    """An index that comes again begins another family, as when each mode has its own taps."""
    current: dict[Hashable, tuple[ElementGroup, set[int | None]]] = {}
    fallbacks: dict[str, Statement] = {}
    for statement in scalars:
        if _is_fallback(statement, scope):
            fallbacks[statement.full_name] = statement
        if selection := _selection(statement):
            yield ElementGroup(statement.full_name, "case", selection)
            continue
        for key, family in _groups(statement, scope):
            entry = family.entries.pop()
            if key in current and entry.number is not None and entry.number in current[key][1]:
                yield current.pop(key)[0]
            if key not in current and family.kind != "numbered":
                family.fallback = fallbacks.pop(family.name, None)
            family, numbers = current.setdefault(key, (family, set()))
            family.entries.append(entry)
            numbers.add(entry.number)
    yield from (family for family, _ in current.values())


def _is_fallback(statement: Statement, scope: Scope) -> bool:
    """`c = 0` before a case, or a loop's `h[i] = 0`. A register's first value is not one."""
    is_everywhere = all(scope.whole(group.items) is None for group in statement.indices)
    is_blocking = statement.operator == "=" or (statement.indices and statement.operator == "<=")
    is_plain = not (statement.arm or scope.types.is_declaration(statement))
    return bool(is_everywhere and is_blocking and is_plain) and scope.whole(statement.value) == 0


def _groups(statement: Statement, scope: Scope) -> Iterator[tuple[Hashable, ElementGroup]]:
    """Each group that the statement may belong to, with that one entry, and a key to find it by."""
    name, entry = statement.full_name, partial(ElementValue, statement, statement.value)
    if statement.indices:
        *outer, last = (scope.whole(group.items) for group in statement.indices)
        if last is not None and None not in outer and scope.types.is_element(statement):
            name += "".join(f"[{index}]" for index in outer)
            yield (name, "[]"), ElementGroup(name, "indexed", [entry(number=last)])
        return
    if statement.arm:
        yield (name, statement.arm.table), ElementGroup(name, "case", [entry(statement.arm.labels)])
    if match := _NUMBERED.fullmatch(name):
        stem = match[1] + (match[3] or "") if match[1] else match[4]
        key = stem.lower() if scope.language.name == "VHDL" else stem
        yield key, ElementGroup(stem, "numbered", [entry(number=int(match[2] or match[5]))])


def _selection(statement: Statement) -> list[ElementValue]:
    """The arms of `a when 0, b when 1`, `a when n = 0 else b`, `n == 0 ? a : b` or a `match`."""
    value, arms = statement.value, []  # each arm is a result, and then any test
    is_chain = position(value, "else", "?") is not None
    if position(value, "when") is not None:
        arms = [split(part, "when") for part in split(value, ",", "else")]
    elif position(value, "?") is not None:
        arms = [split(part, "?")[::-1] for part in split(value, ":")]
    elif is_match(value):
        is_chain = False
        arms = [split(part, "=>")[::-1] for part in split(value[-1].items, ",") if part]
    entries = []
    for result, *tests in arms if len(arms) > 2 else ():
        labels = list(map(_compared, tests)) if is_chain or not tests else split(tests[0], "|")
        entries.append(ElementValue(statement, result, labels or [DEFAULT_LABEL]))
    return entries


def _compared(test: list[Token]) -> list[Token]:
    """The 3 of `(n == 3)`. Any other test is marked, so that it is no index."""
    compared = comparison(test)
    return compared[1] if compared else [Token("mark", "?", 0), *test]


def is_match(value: Tokens) -> bool:
    return len(value) > 2 and value[0].text == "match" and value[-1].opens("{")
