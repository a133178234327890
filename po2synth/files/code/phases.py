"""MATLAB's decimators and interpolators, whose HDL lists each polyphase branch on its own."""

import re
from dataclasses import replace

from po2synth.files.code.lists import is_zero
from po2synth.files.values.arrays import Array

_BRANCH = re.compile(r"coeffphase\d+", re.IGNORECASE)


def with_phases_joined(arrays: list[Array]) -> list[Array]:
    """`coeffphase2_3` is tap 1 + 2 M of the whole, for M branches."""
    branches = {array.name.lower(): array for array in arrays if _BRANCH.fullmatch(array.name)}
    if not branches:
        return arrays
    whole = _interleaved([branches.get(f"coeffphase{n + 1}") for n in range(len(branches))])
    return [whole, *(replace(a, is_minor=True) if _BRANCH.fullmatch(a.name) else a for a in arrays)]


def _interleaved(branches: list[Array | None]) -> Array:
    readable = [branch for branch in branches if branch and not branch.problem]
    if len(readable) < max(len(branches), 2) or len({branch.size for branch in readable}) > 1:
        problem = "lacks some of its polyphase branches. To read one alone, give --variable."
        return Array("coeffphase", problem=problem)
    cells = [cell for taps in zip(*(each.cells for each in readable), strict=True) for cell in taps]
    # Zeros pad the last branches, and would hide a symmetry.
    for padding in range(1, len(readable)):
        taps = [cell.text for cell in cells[:-padding]]
        if all(map(is_zero, cells[-padding:])) and taps == taps[::-1]:
            return Array("coeffphase", [cells[:-padding]])
    return Array("coeffphase", [cells])
