"""Grows an adder graph by the steps that never waste an adder, as RAG-n and Hcub do first.

A *node* is a value that is built, a *successor* one that an adder makes of two nodes, and a *goal*
one that is still wanted. A goal that is a successor becomes a node, which brings more successors.
"""

from po2synth.base.compiled import subroutine
from po2synth.base.digits import odd_part
from po2synth.hdl.mcm.table import enter_sums, is_crowded, slot_of
from po2synth.hdl.mcm.workspace import MAX_NODES, UNREACHED, Workspace


@subroutine
def restart(space: Workspace) -> None:
    """Go back to the start: only the input is built, and every target constant is a goal."""
    truncate(space, 0, 0)
    space.sums[0] = space.sum_count = 1
    enter_sums(space, 0)
    add_node(space, 1)
    space.goal_count, space.missing, space.is_full = 0, space.target_count, False
    for target in range(space.target_count):
        add_goal(space, space.targets[target], space.depth_limit, is_target=True)


@subroutine
def build_reachable_goals(space: Workspace) -> None:
    """Build each goal that is one adder away, until none is. This never wastes an adder."""
    while True:
        space.work += space.goal_count
        for goal in range(space.goal_count - 1, -1, -1):
            if space.slot_depths[slot_of(space, space.goals[goal])] <= space.goal_depths[goal]:
                add_node(space, space.goals[goal])
                _retire_goal(space, goal)
        space.is_full |= space.node_count + space.goal_count > MAX_NODES - 8
        if space.missing == 0 or space.expanded == space.node_count or space.is_full:
            return
        _enter_successors(space, space.expanded)
        space.expanded += 1


@subroutine
def _enter_successors(space: Workspace, node: int) -> None:
    """Enter in the table all that one adder makes of this node and itself or an earlier node."""
    depths, slots = space.slot_depths, space.node_slots
    for other in range(node + 1):
        depth = 1 + max(depths[slots[node]], depths[slots[other]])
        if is_crowded(space):
            space.is_full = True
        elif depth <= space.depth_limit:
            space.sum_count = 0
            append_sums(space, space.nodes[node], space.nodes[other])
            enter_sums(space, depth)


@subroutine
def append_sums(space: Workspace, u: int, v: int) -> None:
    """Append to `sums` each odd |u * 2**i +- v * 2**j| / 2**k below the bound.

    The relation is symmetric: w is a sum of u and v just when u is a sum of w and v.
    """
    sums, bound, count = space.sums, space.bound, space.sum_count
    if u != v:  # with neither shifted, the sum is even
        sums[count], sums[count + 1] = odd_part(u + v), odd_part(u - v)
        count += 2
    for shifted, other in ((2 * u, v), (2 * v, u)):
        while shifted - other < bound:
            sums[count], sums[count + 1] = abs(shifted - other), shifted + other
            count += 2 if shifted + other < bound else 1
            shifted *= 2
        if u == v:
            break
    space.work += count - space.sum_count + 8
    space.sum_count = count


@subroutine
def add_node(space: Workspace, value: int) -> None:
    """Make a successor a node. If it is one already, it has just been reached at a lower depth,
    so its own successors must be entered again."""
    slot = slot_of(space, value)
    if space.slot_nodes[slot]:
        space.expanded = min(space.expanded, space.slot_nodes[slot] - 1)
        return
    space.nodes[space.node_count], space.node_slots[space.node_count] = value, slot
    space.node_count += 1
    space.slot_nodes[slot] = space.node_count


@subroutine
def add_goal(space: Workspace, value: int, depth: int, is_target: bool) -> None:
    new = space.goal_count
    space.goals[new], space.goal_depths[new], space.goal_is_target[new] = value, depth, is_target
    space.goal_count += 1


@subroutine
def _retire_goal(space: Workspace, goal: int) -> None:
    """Move a built goal just past the open ones. Backtracking restores it with `goal_count`."""
    goals, depths, is_target = space.goals, space.goal_depths, space.goal_is_target
    space.missing -= is_target[goal]
    last = space.goal_count = space.goal_count - 1
    goals[goal], goals[last] = goals[last], goals[goal]
    depths[goal], depths[last] = depths[last], depths[goal]
    is_target[goal], is_target[last] = is_target[last], is_target[goal]


@subroutine
def truncate(space: Workspace, node_count: int, successor_count: int) -> None:
    """Forget the later nodes and successors."""
    for node in range(node_count, space.node_count):
        space.slot_nodes[space.node_slots[node]] = 0
    for position in range(successor_count, space.successor_count):
        space.slot_depths[space.successors[position]] = UNREACHED
    space.node_count = space.expanded = node_count
    space.successor_count = successor_count
