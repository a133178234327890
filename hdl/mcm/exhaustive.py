"""Tries every way to build the constants with a given number of extra adders, at any depth.

It is a depth-first search, after Aksoy, Güneş and Flores. A constant is built as soon as one adder
can make it, so the only choices are the *helpers*: the extra values that no constant asks for.
A helper must be a *successor*, one adder away from what is built. The list of successors only grows
along a branch, so taking helpers in that list's order visits each set of them once.
"""

from po2synth.base.compiled import kernel, subroutine
from po2synth.hdl.mcm.greedy import collect_votes
from po2synth.hdl.mcm.successors import add_node, build_reachable_goals, restart, truncate
from po2synth.hdl.mcm.table import value_at
from po2synth.hdl.mcm.workspace import LATEST, Workspace

FOUND, IMPOSSIBLE, UNDECIDED = range(3)
_NODES, _SUCCESSORS, _GOALS, _NEXT = range(4)


@kernel
def search_exhaustively(space: Workspace, helper_count: int, work: int) -> int:
    """Returns FOUND, with the helpers in the workspace's LATEST row; IMPOSSIBLE; or UNDECIDED if
    `work` look-ups are not enough. `helper_count` is at least 1."""
    space.work = 0
    restart(space)
    build_reachable_goals(space)
    space.helper_counts[LATEST] = 0
    space.saved[0, _NEXT] = 0
    _save(space)
    while space.work <= work and not space.is_full:
        level = space.helper_counts[LATEST]
        is_last = level == helper_count - 1
        if is_last and space.node_count == space.saved[level, _NODES]:
            # The last helper is of no use unless it brings a target within one adder.
            collect_votes(space)
        slot = _next_choice(space, is_last)
        if slot < 0:
            if level == 0:
                return IMPOSSIBLE
            space.helper_counts[LATEST] -= 1
            continue
        space.helpers[LATEST, level] = value_at(space, slot)
        add_node(space, space.helpers[LATEST, level])
        build_reachable_goals(space)
        if space.missing == 0:
            space.helper_counts[LATEST] += 1
            return FOUND
        if not is_last:
            space.helper_counts[LATEST] += 1
            space.saved[level + 1, _NEXT] = space.saved[level, _NEXT]
            _save(space)
    return UNDECIDED


@subroutine
def _save(space: Workspace) -> None:
    level = space.helper_counts[LATEST]
    space.saved[level, _NODES] = space.node_count
    space.saved[level, _SUCCESSORS] = space.successor_count
    space.saved[level, _GOALS] = space.goal_count


@subroutine
def _next_choice(space: Workspace, is_last: bool) -> int:
    """Backtrack to this level's saved state. Returns the table slot of its next helper, or -1."""
    level = space.helper_counts[LATEST]
    truncate(space, space.saved[level, _NODES], space.saved[level, _SUCCESSORS])
    space.goal_count = space.missing = space.saved[level, _GOALS]
    if is_last and space.candidate_count == 0:
        return -1
    for position in range(space.saved[level, _NEXT], space.successor_count):
        slot: int = space.successors[position]
        space.work += 1
        if (space.slot_votes[slot] or not is_last) and not space.slot_nodes[slot]:
            space.saved[level, _NEXT] = position + 1
            return slot
    return -1
