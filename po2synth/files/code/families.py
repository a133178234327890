"""Groups the statements that give an array a value at a time: `c1 =`, `c[1] =`, or by cases."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from po2synth.files.code.arms import comparison, default_label
from po2synth.files.code.constants import Scope
from po2synth.files.code.statements import Statement
from po2synth.files.code.tokens import Token, Tokens, position, split
from po2synth.files.text.labels import names_filter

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
    """Its `fallback` gives every element a value before the entries give theirs."""

    name: str
    kind: Literal["numbered", "indexed", "sliced", "case"]
    entries: list[Entry] = field(default_factory=list)
    fallback: Statement | None = None


def families(scalars: Sequence[Statement], scope: Scope) -> Iterator[Family]:
    """An index that comes again begins another family, as when each mode has its own taps."""
    current: dict[Hashable, tuple[Family, set[int | None]]] = {}
    fallbacks: dict[str, Statement] = {}
    for statement in scalars:
        if _is_fallback(statement, scope):
            fallbacks[statement.full_name] = statement
        if selection := _selection(statement):
            yield Family(statement.full_name, "case", selection)
            continue
        for key, family, entry in _memberships(statement, scope):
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


def _memberships(statement: Statement, scope: Scope) -> Iterator[tuple[Hashable, Family, Entry]]:
    name, value = statement.full_name, statement.value
    if (number := _slice_number(statement, scope)) is not None:
        yield (name, "[:]"), Family(name, "sliced"), Entry(statement, value, number=number)
        return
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
        yield (
            stem.lower() if scope.language.name == "VHDL" else stem,
            Family(stem, "numbered"),
            entry,
        )


def part_select(tokens: Tokens, scope: Scope) -> range | None:
    """The bits of `[23:12]`, `[12 +: 12]`, `[23 -: 12]` or `(23 downto 12)`."""
    if not (at := position(tokens, ":", "downto", "to")):
        return None
    step = tokens[at - 1].text if tokens[at - 1].text in ("+", "-") else ""
    first, second = scope.whole(tokens[: at - len(step)]), scope.whole(tokens[at + 1 :])
    if first is None or second is None:
        return None
    last = {"": second, "+": first + second - 1, "-": first - second + 1}[step]
    return range(min(first, last), max(first, last) + 1)


def _slice_number(statement: Statement, scope: Scope) -> int | None:
    """Which word of a long vector of taps is assigned, counting from bit 0."""
    if not (scope.language.is_hdl and len(statement.indices) == 1 and names_filter(statement.name)):
        return None
    bits = part_select(statement.indices[0].items, scope)
    if not bits or len(bits) < 2 or bits.start % len(bits) or not scope.types.is_element(statement):
        return None
    return bits.start // len(bits)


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
