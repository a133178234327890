"""Drops needless adders from a finished graph.

The greedy pass builds *helpers*, values that no constant asks for, one at a time. A later one often
makes an earlier one unnecessary.
"""

from po2synth.base.compiled import subroutine
from po2synth.base.digits import odd_part
from po2synth.hdl.mcm.table import slot_of
from po2synth.hdl.mcm.workspace import LATEST, UNREACHED, Workspace


@subroutine
def prune(space: Workspace) -> None:
    """Try to drop each helper, newest first. Those that must stay go in the LATEST solution."""
    space.helper_counts[LATEST] = 0
    if space.node_count == 1 + space.target_count:
        return
    for node in range(space.node_count):
        space.node_is_target[node] = space.node_is_dropped[node] = False
    for target in range(space.target_count):
        space.node_is_target[space.slot_nodes[slot_of(space, space.targets[target])] - 1] = True
    _list_relations(space)
    for node in range(space.node_count - 1, 0, -1):
        if space.node_is_target[node]:
            continue
        space.node_is_dropped[node] = True
        if graph_depth(space) > space.depth_limit:
            space.node_is_dropped[node] = False
            space.helpers[LATEST, space.helper_counts[LATEST]] = space.nodes[node]
            space.helper_counts[LATEST] += 1


@subroutine
def graph_depth(space: Workspace) -> int:
    """The least depth at which the nodes not dropped give all targets, by Bellman-Ford."""
    depths, relations = space.node_depths, space.relations
    for node in range(space.node_count):
        depths[node] = UNREACHED if node else 0
    changed = True
    while changed:
        changed = False
        for start in range(0, 3 * space.relation_count, 3):
            a, b, c = relations[start], relations[start + 1], relations[start + 2]
            for _ in range(3):
                depth = 1 + max(depths[b], depths[c])
                if depth < depths[a] and not space.node_is_dropped[a]:
                    depths[a] = depth
                    changed = True
                a, b, c = b, c, a
        space.work += 3 * space.relation_count
    deepest = 0
    for node in range(space.node_count):
        deepest = max(deepest, depths[node] * space.node_is_target[node])
    return deepest


@subroutine
def _list_relations(space: Workspace) -> None:
    """Find the triples of nodes with a +- b = c * 2**k."""
    count = 0
    for a in range(space.node_count):
        for b in range(a):
            for sign in range(-1, 2, 2):
                slot = slot_of(space, odd_part(space.nodes[a] + sign * space.nodes[b]))
                if space.slot_depths[slot] != UNREACHED and space.slot_nodes[slot]:
                    space.relations[3 * count] = a
                    space.relations[3 * count + 1] = b
                    space.relations[3 * count + 2] = space.slot_nodes[slot] - 1
                    count += 1
    space.relation_count = count
    space.work += space.node_count * space.node_count
