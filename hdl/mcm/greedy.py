"""Completes an adder graph greedily, after Voronenko and Püschel's Hcub.

A *goal* is a value that is still wanted, and a *successor* a value that one more adder could make.
Goals that are successors are built at once. When there are none, each goal votes for the successors
that would bring it within one adder, and the one with most votes is built. When there are no votes
either, the goal with the fewest signed digits gets a simpler goal to be built from.
"""

from po2synth.base.compiled import subroutine
from po2synth.base.digits import odd_part, term_count
from po2synth.hdl.mcm.arithmetic import bit_length, most_terms, random_bits
from po2synth.hdl.mcm.successors import add_goal, add_node, append_sums, build_reachable_goals
from po2synth.hdl.mcm.table import slot_of, value_at
from po2synth.hdl.mcm.workspace import Workspace

# The weight of one vote, or of one signed digit, in a score. It exceeds any value's length in
# bits, so that length only breaks ties.
VOTE = 64
# A completion that takes more look-ups than this, a fraction of a second, is given up.
MAX_WORK = 300_000_000
# Finding and scoring a candidate is charged as this many look-ups, a rough figure.
CANDIDATE_WORK = 40


@subroutine
def complete(space: Workspace) -> bool:
    """Build every target. False if the workspace or the work allowed does not suffice."""
    work_limit = space.work + MAX_WORK
    while True:
        build_reachable_goals(space)
        if space.missing == 0:
            return True
        if space.is_full or space.work > work_limit:
            return False
        collect_votes(space)
        if space.candidate_count:
            add_node(space, _best_candidate(space))
        else:
            _simplify_a_goal(space)


@subroutine
def collect_votes(space: Workspace) -> None:
    """List the successors from which some goal is one adder away, and count those goals."""
    for candidate in range(space.candidate_count):
        space.slot_votes[space.candidates[candidate]] = 0
    space.candidate_count = 0
    for goal in range(space.goal_count):
        _list_predecessors(space, goal)
        depth_limit = space.goal_depths[goal]
        for position in range(space.sum_count):
            slot = slot_of(space, space.sums[position])
            if space.slot_depths[slot] >= depth_limit:
                continue
            if space.slot_votes[slot] == 0:
                space.candidates[space.candidate_count] = slot
                space.candidate_count += 1
            elif space.slot_voters[slot] == goal:
                continue
            space.slot_votes[slot] += 1
            space.slot_voters[slot] = goal
    space.work += CANDIDATE_WORK * space.candidate_count


@subroutine
def _list_predecessors(space: Workspace, goal: int) -> None:
    """Put in `sums` each value from which one adder would build the goal: together with a value
    that is built already, or with a shifted copy of itself."""
    value = space.goals[goal]
    space.sum_count = 0
    for node in range(space.node_count):
        if space.slot_depths[space.node_slots[node]] < space.goal_depths[goal]:
            append_sums(space, value, space.nodes[node])
    for shift in range(2, bit_length(value)):
        for sign in range(-1, 2, 2):
            factor = (1 << shift) + sign
            if value % factor == 0:
                space.sums[space.sum_count] = value // factor
                space.sum_count += 1
    space.work += 6 * bit_length(value)


@subroutine
def _best_candidate(space: Workspace) -> int:
    """The successor with most votes. Of equals it is the shortest, whose adder is narrowest."""
    best, best_score = 0, -1
    for candidate in range(space.candidate_count):
        slot = space.candidates[candidate]
        value = value_at(space, slot)
        score = VOTE * space.slot_votes[slot] - bit_length(value) + _jitter(space)
        if score > best_score:
            best, best_score = value, score
    return best


@subroutine
def _simplify_a_goal(space: Workspace) -> None:
    """Take the goal with the fewest signed digits. Of the values from which one adder would build
    it, make the one with the fewest digits a goal too."""
    goal = space.goal_count - 1
    for other in range(space.goal_count):
        if term_count(space.goals[other]) < term_count(space.goals[goal]):
            goal = other
    value, depth = space.goals[goal], space.goal_depths[goal] - 1
    term_limit = min(term_count(value) - 1, most_terms(depth))
    _list_predecessors(space, goal)
    best, best_cost = 0, 1 << 30
    for position in range(space.sum_count):
        predecessor = space.sums[position]
        if term_count(predecessor) <= term_limit:
            cost = VOTE * term_count(predecessor) + bit_length(predecessor) + _jitter(space)
            if cost < best_cost:
                best, best_cost = predecessor, cost
    if best == 0:
        # The depth allows only a balanced tree: cut the digits in half.
        best = value
        for _ in range(term_count(value) // 2):
            lowest = best & -best
            best += lowest if best & 2 * lowest else -lowest
        add_goal(space, abs(value - best), depth, is_target=False)
    add_goal(space, odd_part(best), depth, is_target=False)


@subroutine
def _jitter(space: Workspace) -> int:
    """A random number below `space.noise`, with which local search varies the greedy choices."""
    jitter: int = random_bits(space) * space.noise >> 31
    return jitter
