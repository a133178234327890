"""One definition of an array, and how those of the same name are told apart."""

from dataclasses import dataclass, replace

from po2synth.files.code.tokens import IfBranch
from po2synth.files.text.numerals import is_zero
from po2synth.files.values.arrays import Array


@dataclass(eq=False)
class Definition:
    """`used` are the constants that it names, and `members` those that it is made of."""

    array: Array
    line: int
    branches: tuple[IfBranch, ...]
    used: frozenset[str] = frozenset()
    members: frozenset[str] = frozenset()
    is_constant: bool = False


def distinct(definitions: list[Definition]) -> list[Definition]:
    """One name's different definitions, as `name@branch` or `name@line7` if there are several."""
    kept: dict[object, Definition] = {}
    for each in definitions:
        array, first = each.array, next(iter(kept.values()), each).array
        is_blank = array.cells and all(map(is_zero, array.cells))  # a buffer, or a reset value
        if not is_blank or array.size < first.size:
            kept.setdefault((tuple(cell.text for cell in array.cells), array.problem), each)
    versions = list(kept.values())
    if len(versions) < 2:
        return [_renamed(each, "") for each in versions]
    if any(each.array.size == 1 for each in versions):
        array = Array(versions[0].array.name, problem="is given more than once. Keep just one.")
        return [replace(versions[0], array=array)]
    return [_renamed(each, label) for each, label in zip(versions, _labels(versions), strict=True)]


def _labels(versions: list[Definition]) -> list[str]:
    shared = set.intersection(*(set(each.branches) for each in versions))
    by_branch = ["_".join(b.label for b in each.branches if b not in shared) for each in versions]
    for labels in (by_branch, [f"line{each.line}" for each in versions]):
        if len(set(labels) - {""}) == len(versions):
            return labels
    return [str(number) for number in range(1, len(versions) + 1)]


def _renamed(definition: Definition, label: str) -> Definition:
    array = definition.array
    conditionals = (branch.conditional for branch in definition.branches)
    is_alternative = bool(label) or any(c.labels[1:] and c.outcomes[1:] for c in conditionals)
    name = f"{array.name}@{label}" if label else array.name
    return replace(definition, array=replace(array, name=name, is_alternative=is_alternative))
