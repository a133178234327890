"""The "fast" effort: for each set of constants, one greedy pass, less its needless adders."""

import numpy as np
from numpy.typing import NDArray

from po2synth.base.compiled import kernel, subroutine
from po2synth.base.digits import odd_part
from po2synth.hdl.mcm import limits
from po2synth.hdl.mcm.arithmetic import bit_length
from po2synth.hdl.mcm.greedy import complete
from po2synth.hdl.mcm.pruning import prune
from po2synth.hdl.mcm.successors import restart
from po2synth.hdl.mcm.workspace import LATEST, MAX_SLOTS, Workspace

NOT_SOLVED = -1
# Python gets control back, and can see Ctrl-C, after this many look-ups.
WORK_PER_CALL = 30_000_000

_is_searchable = subroutine(limits.is_searchable)


@kernel
def solve_rows(
    space: Workspace, rows: NDArray[np.int64], first: int, counts: NDArray[np.int64]
) -> int:
    """Fill in `counts` from row `first` on, and return the row to go on from.

    The last row's problem and its solution, LATEST, stay in the workspace.
    """
    space.work = space.noise = 0
    for row in range(first, len(rows)):
        if space.work > WORK_PER_CALL:
            return row
        counts[row] = NOT_SOLVED
        space.target_count = 0
        fits = True
        for column in range(rows.shape[1]):
            fits = fits and _add_target(space, rows[row, column])
        if fits and _size_table(space):
            restart(space)
            if complete(space):
                prune(space)
                counts[row] = space.target_count + space.helper_counts[LATEST]
    return len(rows)


@subroutine
def _add_target(space: Workspace, constant: int) -> bool:
    """Insert the constant's odd part in order, once. False if there is no room."""
    value = odd_part(constant) if constant else 1
    targets, position = space.targets, space.target_count
    while position and targets[position - 1] > value:
        position -= 1
    space.work += 1 + space.target_count - position
    if value == 1 or (position and targets[position - 1] == value):
        return True
    if space.target_count == limits.MAX_TARGETS:
        return False
    for later in range(space.target_count, position, -1):
        targets[later] = targets[later - 1]
    targets[position] = value
    space.target_count += 1
    return True


@subroutine
def _size_table(space: Workspace) -> bool:
    """Set the largest value to consider, and size the hash table. False if the set is too large.

    The graph will have about one node for every 8 bits of constants, and each pair of nodes has up
    to four sums for each bit of shift.
    """
    bits = bit_length(space.targets[space.target_count - 1]) if space.target_count else 1
    if not _is_searchable(space.target_count, bits):
        return False
    space.bound = 2 << bits
    nodes = 8 + space.target_count * bits // 8
    space.slot_count = min(1 << bit_length(4 * nodes * nodes * bits), MAX_SLOTS)
    return True
