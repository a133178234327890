"""Improves an adder graph by local search on its *helpers*, the values that no constant asks for.

A move takes a few helpers out, and lets the greedy pass complete the graph again, with noise.

The five constants below are not critical. On eight random sets of 6 to 16 constants, which take 149
adders in all, about halving or doubling all five gave 151 either way.
"""

from po2synth.base.compiled import kernel, subroutine
from po2synth.base.digits import term_count
from po2synth.hdl.mcm.arithmetic import bit_length, most_terms, random_bits
from po2synth.hdl.mcm.greedy import VOTE, complete
from po2synth.hdl.mcm.pruning import graph_depth, prune
from po2synth.hdl.mcm.successors import add_goal, add_node, build_reachable_goals, restart
from po2synth.hdl.mcm.table import value_at
from po2synth.hdl.mcm.workspace import BEST, CURRENT, LATEST, Workspace

MOST_REMOVED = 4  # helpers, in one move
MAX_NOISE = 3 * VOTE // 2  # enough to overturn one vote in the greedy pass, but not two
# One move in this many starts from a random successor, which the greedy pass would never choose.
KICK_ODDS = 3
# One move in this many is accepted although it is an adder worse than the best.
UPHILL_ODDS = 16
LENGTH_NOISE = 8  # in bits; see `_cost`


@kernel
def improve(space: Workspace, moves: int, work: int) -> None:
    """Make moves from the workspace's CURRENT solution, and keep the best one met in BEST."""
    space.work = 0
    fewest, best_cost = space.helper_counts[CURRENT], 1 << 62
    for _ in range(moves):
        if space.work > work:
            return
        restart(space)
        _keep_most_helpers(space)
        if random_bits(space) % KICK_ODDS == 0:
            build_reachable_goals(space)
            add_node(space, _random_successor(space))
        space.noise = random_bits(space) % MAX_NOISE
        if not complete(space):
            continue
        prune(space)
        count = space.helper_counts[LATEST]
        is_best = False
        if count <= fewest:
            fewest, cost = count, _cost(space, graph_depth(space))
            is_best, best_cost = cost < best_cost, min(cost, best_cost)
        allowed = fewest + (random_bits(space) % UPHILL_ODDS == 0)
        if count <= max(allowed, space.helper_counts[CURRENT]):
            for solution in range(CURRENT, (BEST if is_best else CURRENT) + 1):
                space.helper_counts[solution] = count
                for helper in range(count):
                    space.helpers[solution, helper] = space.helpers[LATEST, helper]


@subroutine
def _keep_most_helpers(space: Workspace) -> None:
    """Offer all but a few of CURRENT's helpers again. Each is built only if one adder can."""
    count, depth = space.helper_counts[CURRENT], space.depth_limit - 1
    to_remove = 1 + random_bits(space) % MOST_REMOVED
    for helper in range(count):
        if random_bits(space) % (count - helper) < to_remove:
            to_remove -= 1
        elif term_count(space.helpers[CURRENT, helper]) <= most_terms(depth):
            add_goal(space, space.helpers[CURRENT, helper], depth, is_target=False)


@subroutine
def _random_successor(space: Workspace) -> int:
    """A random value that is one adder away. Early ones, which are shallow, are likelier."""
    among = 1 + random_bits(space) % space.successor_count
    return value_at(space, space.successors[random_bits(space) % among])


@subroutine
def _cost(space: Workspace, depth: int) -> int:
    """A quick stand-in for `wiring.rank`: the count, then the depth, then the helpers' lengths.

    Length is only a guess at the adders' widths, so noise gives near ties a chance as well.
    """
    count: int = space.helper_counts[LATEST]
    length = random_bits(space) % LENGTH_NOISE
    for helper in range(count):
        length += bit_length(space.helpers[LATEST, helper])
    return (count << 40) + (depth << 20) + length
