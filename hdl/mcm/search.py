"""Drives the compiled search for an adder graph with few helpers (see `__init__.py` for the words).

1. A greedy pass finds a first graph.
2. An exhaustive search tries 1, 2, ... helpers, for as long as that is quick. It may prove the
   graph optimal.
3. Local search looks for fewer helpers, and then for less depth.

The budgets keep the default effort to about two seconds. They are not critical. On eight random
sets of 6 to 16 constants of 14 to 18 bits, the greedy pass takes 164 adders and the default effort
149. With all budgets halved that is 150, and with all doubled still 149.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.mcm.exhaustive import FOUND, IMPOSSIBLE, search_exhaustively
from po2synth.hdl.mcm.fast import NOT_SOLVED, solve_rows
from po2synth.hdl.mcm.graph import AdderGraph
from po2synth.hdl.mcm.limits import DIRECT_BITS, MAX_DEPTH
from po2synth.hdl.mcm.local_search import improve
from po2synth.hdl.mcm.splitting import least_depth
from po2synth.hdl.mcm.wiring import rank, wire
from po2synth.hdl.mcm.workspace import (
    BEST,
    CURRENT,
    LATEST,
    Workspace,
    borrow_workspace,
    helpers_of,
)

# The local search runs in rounds. Python then builds each round's best graph, to rank it exactly.
MOVES_PER_ROUND = 64
WORK_PER_ROUND = 20_000_000
# Building a graph in Python is charged as this many look-ups for each pair of fundamentals.
WIRING_WORK = 300
# One more helper multiplies the exhaustive search's work by at least about this much.
BRANCHING = 30

# Budgets at default effort, in look-ups of about a nanosecond: for the exhaustive search, for
# fewer adders, and for less depth. The last two grow with the helpers, up to MAX_FUNDED_HELPERS.
PROOF_WORK = 60_000_000
COUNT_WORK_PER_HELPER = 24_000_000
DEPTH_WORK_PER_HELPER = 8_000_000
MAX_FUNDED_HELPERS = 24
# The local search gives up after this many rounds without a gain, for each helper.
PATIENCE = 8

# For each effort, the multiples of the budgets that it spends in turn. A higher effort starts as
# the lower one does, so its result is never worse.
STAGES = {"fast": (), "default": (1,), "high": (1, 20)}


def count_greedily(rows: NDArray[np.int64]) -> NDArray[np.int64]:
    """The size of each row's greedy graph, or NOT_SOLVED where the row is beyond the search."""
    counts = np.empty(len(rows), dtype=np.int64)
    with borrow_workspace() as space:
        space["depth_limit"] = MAX_DEPTH
        done = 0
        while done < len(rows):
            done = solve_rows(space, rows, done, counts)
    return counts


def search(targets: tuple[int, ...], max_depth: int, effort: str) -> AdderGraph | None:
    """The best graph found, or None if the targets overflow the workspace."""
    with borrow_workspace() as space:
        state = _Search(space, targets, max_depth)
        if not state.run_greedy():
            return None
        for scale in STAGES[effort]:
            state.run_exhaustive(scale)
            state.reduce_count(scale)
            state.reduce_depth(scale)
    return replace(state.best, proven_optimal=state.helper_count <= state.fewest_possible)


class _Search:
    best: AdderGraph

    def __init__(self, space: Workspace, targets: tuple[int, ...], max_depth: int) -> None:
        self.space = space
        self.targets = targets
        self.max_depth = max_depth
        # The caller has tried the targets alone.
        self.fewest_possible = 1
        self.lookup_cost = _lookup_cost(max(targets).bit_length())
        space["random_state"] = 0
        self.seen: set[tuple[int, ...]] = set()

    @property
    def helper_count(self) -> int:
        return len(self.best) - len(self.targets)

    def run_greedy(self) -> bool:
        self.space["depth_limit"] = self.max_depth
        counts = np.empty(1, dtype=np.int64)
        solve_rows(self.space, np.array([self.targets], dtype=np.int64), 0, counts)
        if counts[0] == NOT_SOLVED:
            return False
        graph = wire(self.targets, helpers_of(self.space, LATEST), self.max_depth)
        if graph is None:
            raise RuntimeError(f"The greedy search left some of {self.targets} unbuilt.")
        self.best = graph
        return True

    def run_exhaustive(self, scale: int) -> None:
        """Rule out 1, 2, ... helpers, at any depth, until a graph is found or the budget ends."""
        self.space["depth_limit"] = MAX_DEPTH
        work = scale * PROOF_WORK // self.lookup_cost
        while self.fewest_possible < self.helper_count:
            outcome = search_exhaustively(self.space, self.fewest_possible, work)
            if outcome == FOUND:
                self._offer(LATEST)
            if outcome != IMPOSSIBLE:
                return
            self.fewest_possible += 1
            if self.space["work"] * BRANCHING > work:
                return

    def reduce_count(self, scale: int) -> None:
        work = scale * COUNT_WORK_PER_HELPER * min(self.helper_count, MAX_FUNDED_HELPERS)
        while work > 0:
            before = len(self.best)
            work = self._walk(self.max_depth, work, scale * PATIENCE)
            if len(self.best) == before:
                return

    def reduce_depth(self, scale: int) -> None:
        """Look for a shallower graph with no more adders, again and again."""
        work = scale * DEPTH_WORK_PER_HELPER * min(self.helper_count, MAX_FUNDED_HELPERS)
        while work > 0 and self.best.depth > least_depth(self.targets):
            before = rank(self.best)[:2]
            work = self._walk(self.best.depth - 1, work, scale * PATIENCE)
            if rank(self.best)[:2] == before:
                return

    def _walk(self, depth_limit: int, work: int, patience: int) -> int:
        """Run local search from the best graph until that improves. Returns the work left."""
        self.space["depth_limit"] = depth_limit
        self._walk_from_best()
        count, depth = len(self.best), self.best.depth
        for _ in range(patience * self.helper_count):
            improve(self.space, MOVES_PER_ROUND, WORK_PER_ROUND // self.lookup_cost)
            self._offer(BEST)
            work -= int(self.space["work"]) * self.lookup_cost + WIRING_WORK * count**2
            if work <= 0 or len(self.best) < count or self.best.depth <= depth_limit < depth:
                break
            if self.space["helper_counts"][CURRENT] > self.helper_count + 1:
                self._walk_from_best()
        return work

    def _walk_from_best(self) -> None:
        helpers = sorted(set(self.best.fundamentals).difference(self.targets))
        self.space["helpers"][:, : len(helpers)] = helpers
        self.space["helper_counts"][:] = len(helpers)

    def _offer(self, solution: int) -> None:
        """Keep the workspace's LATEST or BEST set of helpers if its graph beats the best."""
        helpers = helpers_of(self.space, solution)
        if len(helpers) > self.helper_count or helpers in self.seen:
            return
        self.seen.add(helpers)
        graph = wire(self.targets, helpers, self.max_depth)
        if graph is not None and rank(graph) < rank(self.best):
            self.best = graph


def _lookup_cost(bits: int) -> int:
    """A rough relative time for one look-up. It grows as the table outgrows the processor's
    caches, and again once the table is hashed."""
    return 8 if bits > DIRECT_BITS else max(1, (bits - 15) // 2)
