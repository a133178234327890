"""The successor table: every value that one adder builds from the nodes so far."""

from po2synth.base.compiled import subroutine
from po2synth.base.digits import odd_part
from po2synth.hdl.mcm.workspace import (
    MAX_NODES,
    MAX_SLOTS,
    UNREACHED,
    Workspace,
)

_FIBONACCI_HASH = 0x9E3779B97F4A7C15 - (1 << 64)
_DIRECT_BOUND = 2 * MAX_SLOTS


@subroutine
def slot_of(space: Workspace, value: int) -> int:
    """Where the odd `value` is in the table, or else the unreached slot where it would go."""
    if space.bound <= _DIRECT_BOUND:
        return value >> 1
    mask: int = space.slot_count - 1
    slot = (value * _FIBONACCI_HASH >> 40) & mask
    while space.slot_depths[slot] != UNREACHED and space.slot_values[slot] != value:
        slot = (slot + 1) & mask
    return slot


@subroutine
def value_at(space: Workspace, slot: int) -> int:
    value: int = 2 * slot + 1 if space.bound <= _DIRECT_BOUND else space.slot_values[slot]
    return value


@subroutine
def append_sums(space: Workspace, u: int, v: int) -> None:
    """Append to `sums` each odd |u * 2**i +- v * 2**j| / 2**k below the bound.

    The relation is symmetric: w is a sum of u and v just when u is a sum of w and v.
    """
    sums, count, bound = space.sums, space.sum_count, space.bound
    if u != v:
        sums[count] = odd_part(u + v)
        sums[count + 1] = odd_part(u - v)
        count += 2
    for _ in range(1 + (u != v)):
        shifted = 2 * u
        while shifted - v < bound:
            sums[count] = abs(shifted - v)
            sums[count + 1] = shifted + v
            count += 1 + (shifted + v < bound)
            shifted *= 2
        u, v = v, u
    space.work += count - space.sum_count + 8
    space.sum_count = count


@subroutine
def add_node(space: Workspace, value: int) -> None:
    """Build a successor. If it is a node already it has become shallower: expand it again."""
    slot = slot_of(space, value)
    if space.slot_nodes[slot]:
        space.expanded = min(space.expanded, space.slot_nodes[slot] - 1)
        return
    space.nodes[space.node_count] = value
    space.node_slots[space.node_count] = slot
    space.node_count += 1
    space.slot_nodes[slot] = space.node_count


@subroutine
def add_goal(space: Workspace, value: int, depth: int) -> None:
    space.goals[space.goal_count] = value
    space.goal_depths[space.goal_count] = depth
    space.goal_is_target[space.goal_count] = False
    space.goal_count += 1


@subroutine
def truncate(space: Workspace, node_count: int, successor_count: int) -> None:
    """Forget the later nodes and successors."""
    for node in range(node_count, space.node_count):
        space.slot_nodes[space.node_slots[node]] = 0
    for position in range(successor_count, space.successor_count):
        space.slot_depths[space.successors[position]] = UNREACHED
    space.node_count = space.expanded = node_count
    space.successor_count = successor_count


@subroutine
def restart(space: Workspace) -> None:
    """Only the input is built, and every target is a goal."""
    space.goal_count = space.is_full = 0
    truncate(space, space.goal_count, space.goal_count)
    space.nodes[0] = 1
    slot = slot_of(space, space.nodes[0])
    space.slot_values[slot], space.slot_depths[slot] = 1, 0
    space.successors[0], space.successor_count = slot, 1
    add_node(space, space.nodes[0])
    for target in range(space.target_count):
        add_goal(space, space.targets[target], space.depth_limit)
        space.goal_is_target[target] = True
    space.missing = space.target_count


@subroutine
def build_reachable_goals(space: Workspace) -> None:
    """Build each goal that is one adder away, until none is. This never wastes an adder."""
    while True:
        _build_goals_in_table(space)
        space.is_full |= space.node_count + space.goal_count > MAX_NODES - 8
        if space.missing == 0 or space.expanded == space.node_count or space.is_full:
            return
        _expand_next_node(space)


@subroutine
def _build_goals_in_table(space: Workspace) -> None:
    """Built goals move behind the others, so that raising `goal_count` brings them back."""
    goals, depths, is_target = space.goals, space.goal_depths, space.goal_is_target
    space.work += space.goal_count
    for goal in range(space.goal_count - 1, -1, -1):
        if space.slot_depths[slot_of(space, goals[goal])] <= depths[goal]:
            add_node(space, goals[goal])
            space.missing -= is_target[goal]
            last = space.goal_count = space.goal_count - 1
            goals[goal], goals[last] = goals[last], goals[goal]
            depths[goal], depths[last] = depths[last], depths[goal]
            is_target[goal], is_target[last] = is_target[last], is_target[goal]


@subroutine
def _expand_next_node(space: Workspace) -> None:
    """Enter its sums with itself and with each earlier node, at their least depth."""
    node = space.expanded
    space.expanded += 1
    depths, count = space.slot_depths, space.successor_count
    is_hashed = space.bound > _DIRECT_BOUND
    for other in range(node + 1):
        depth = 1 + max(depths[space.node_slots[node]], depths[space.node_slots[other]])
        if is_hashed and 4 * count > 3 * space.slot_count:
            space.is_full = True
        elif depth <= space.depth_limit:
            space.sum_count = 0
            append_sums(space, space.nodes[node], space.nodes[other])
            for position in range(space.sum_count):
                slot = slot_of(space, space.sums[position])
                if is_hashed:
                    space.slot_values[slot] = space.sums[position]
                # Always written and only sometimes kept: a branch here would be unpredictable.
                space.successors[count] = slot
                count += depths[slot] == UNREACHED
                depths[slot] = min(depths[slot], depth)
    space.successor_count = count
