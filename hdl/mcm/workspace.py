"""The memory that the adder-graph search's Numba kernels share.

All state is one NumPy record. Numba passes it as a bare pointer, so kernels allocate nothing and
count no references, which keeps both the first compilation and each call short. `__init__.py`
explains targets, helpers and successors.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np

from po2synth.hdl.mcm.limits import DIRECT_BITS, MAX_BITS, MAX_TARGETS

# A record of LAYOUT, whose fields kernels read as attributes.
Workspace: TypeAlias = Any

MAX_NODES = 1024
MAX_SLOTS = 1 << DIRECT_BITS
MAX_SUMS_PER_PAIR = 4 * MAX_BITS + 16  # either value shifted, added or subtracted; and a margin
UNREACHED = 255  # the depth of a value that no adder makes yet

LAYOUT = np.dtype(
    [
        # The problem: distinct odd targets above 1, ascending. Every value stays below `bound`.
        ("targets", np.int64, MAX_TARGETS),
        ("target_count", np.int64),
        ("bound", np.int64),
        ("depth_limit", np.int64),
        # Effort, counted in table look-ups so that every machine gives the same result.
        ("work", np.int64),
        ("random_state", np.int64),
        ("noise", np.int64),
        # The values built so far, node 0 being the input. The successors of the first
        # `expanded` are in the table.
        ("nodes", np.int64, MAX_NODES),
        ("node_slots", np.int64, MAX_NODES),
        ("node_count", np.int64),
        ("expanded", np.int64),
        # The values still wanted, each within a depth. `missing` of them are targets.
        ("goals", np.int64, MAX_NODES),
        ("goal_depths", np.int64, MAX_NODES),
        ("goal_is_target", np.uint8, MAX_NODES),
        ("goal_count", np.int64),
        ("missing", np.int64),
        # The table of successors. `successors` lists its used slots in the order of their use.
        ("slot_count", np.int64),
        ("is_full", np.bool_),
        ("successor_count", np.int64),
        ("successors", np.int64, MAX_SLOTS + 1),
        ("slot_depths", np.uint8, MAX_SLOTS),
        ("slot_values", np.int64, MAX_SLOTS),
        ("slot_nodes", np.int16, MAX_SLOTS),  # 1 + the node's number, or 0
        # Results of `append_sums`.
        ("sums", np.int64, MAX_NODES * MAX_SUMS_PER_PAIR),
        ("sum_count", np.int64),
        # Successors that would each bring some goal within one adder.
        ("candidates", np.int64, MAX_SLOTS),
        ("candidate_count", np.int64),
        ("slot_votes", np.int16, MAX_SLOTS),
        ("slot_voters", np.int16, MAX_SLOTS),
        # For pruning: triples of nodes, any two of which give the third.
        ("relations", np.int16, 3 * MAX_NODES * MAX_NODES),
        ("relation_count", np.int64),
        ("node_depths", np.int64, MAX_NODES),
        ("node_is_target", np.uint8, MAX_NODES),
        ("node_is_dropped", np.uint8, MAX_NODES),
        # Three solutions, each as its helpers: the LATEST found, the CURRENT one that local
        # search moves on from, and the BEST of its run.
        ("helpers", np.int64, (3, MAX_NODES)),
        ("helper_counts", np.int64, 3),
        # The exhaustive search's stack.
        ("saved", np.int64, (MAX_NODES, 4)),
    ],
    align=True,
)
LATEST, CURRENT, BEST = range(3)

_idle: list[Workspace] = []


@contextmanager
def borrow_workspace() -> Iterator[Workspace]:
    """A workspace for this thread alone. They are reused; only the pages in use take memory."""
    try:
        space = _idle.pop()
    except IndexError:
        space = np.zeros(1, LAYOUT)[0]
        space["slot_depths"][:] = UNREACHED
    yield space
    _idle.append(space)


def helpers_of(space: Workspace, solution: int) -> tuple[int, ...]:
    return tuple(sorted(space["helpers"][solution, : space["helper_counts"][solution]].tolist()))
