"""Chooses among coefficient sets that stand end to end in one list, as in a .coe file."""

from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise

from po2synth.base.errors import InputError
from po2synth.files.text.numerals import is_linear_phase
from po2synth.files.values.arrays import Ambiguity, Array, Reading, Vector, quoted

_SHORTEST = 3


def choose_set(cells: Vector, array: Array, reading: Reading) -> Vector:
    row, count = reading.options.row, reading.options.sets
    if count and len(cells) % count:
        raise InputError(f"its {len(cells)} values are not {count} equal sets. Fix --sets.")
    stated = _cut(cells, [len(cells) // count] * count if count else array.set_lengths)
    if str(row).lower() == "all":
        return cells
    if row is not None:
        return _numbered(stated or _likely_sets(cells), row)
    if len(stated) > 1:
        raise _several(stated, "holds")
    if not (stated or reading.options.branches or is_linear_phase(cells)):
        _check_is_one(cells, array, reading)
    return cells


def _numbered(sets: Sequence[Vector], row: str | int) -> Vector:
    if not sets:
        advice = "Leave out --row, or say how many sets it holds with --sets N."
        raise InputError(f"it is one list, with nothing to show where a set ends. {advice}")
    if str(row) not in map(str, range(1, len(sets) + 1)):
        raise InputError(f"it has no set {quoted(str(row))}. Give --row from 1 to {len(sets)}.")
    return sets[int(row) - 1]


def _likely_sets(cells: Vector) -> Sequence[Vector]:
    lines = _if_alike([list(line) for _, line in groupby(cells, lambda cell: cell.line)])
    layouts = [sets for sets in (_blocks(cells), lines) if sets]
    return next(filter(_are_filters, layouts), None) or _symmetric_parts(cells) or [*layouts, []][0]


def _check_is_one(cells: Vector, array: Array, reading: Reading) -> None:
    sets = _likely_sets(cells) if array.is_memory else _blocks(cells)
    if sets and _are_filters(sets):
        raise _several(sets, "seems to hold")
    if sets and array.is_memory:
        advice = "If each is a coefficient set, choose one with --row N."
        reading.warn(f"its {len(sets)} parts of {len(sets[0])} values are read as one. {advice}")


def _several(sets: Sequence[Vector], verb: str) -> InputError:
    return Ambiguity(
        f"it {verb} {len(sets)} coefficient sets. Choose one, from --row 1 to --row {len(sets)}, "
        "or read them as one filter with --row all.",
        ({"row": number} for number in range(1, min(len(sets), 3) + 1)),
    )


def _cut(cells: Vector, lengths: Sequence[int]) -> list[Vector]:
    return [cells[start:end] for start, end in pairwise(accumulate(lengths, initial=0))]


def _blocks(cells: Vector) -> list[Vector]:
    """The parts between blank lines or comments."""
    starts = [at for at, (a, b) in enumerate(pairwise(cells), start=1) if b.line > a.line + 1]
    return _if_alike([cells[start:end] for start, end in pairwise([0, *starts, len(cells)])])


def _if_alike(parts: list[Vector]) -> list[Vector]:
    is_even = len(set(map(len, parts))) == 1 and len(parts[0]) >= _SHORTEST
    return parts if len(parts) > 1 and (is_even or _are_filters(parts)) else []


def _symmetric_parts(cells: Vector) -> list[Vector]:
    counts = (count for count in range(2, len(cells) // _SHORTEST + 1) if not len(cells) % count)
    return next(filter(_are_filters, (_cut(cells, [len(cells) // n] * n) for n in counts)), [])


def _are_filters(parts: Sequence[Vector]) -> bool:
    """Each has linear phase, and not just by being constant, as a memory's padding is."""
    return all(len({cell.text for cell in part}) > 1 and is_linear_phase(part) for part in parts)
