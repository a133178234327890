"""Branch and bound with a budget, for the small dense programs behind compound moves.

SciPy's `milp` does not suit a move made hundreds of times a run: its work at the root node has
no limit but the clock, and on ill-conditioned programs it prints to the user's terminal.
"""

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from po2synth.dlm.engine.problem import Array, Indices, Mask

_FEASIBLE = 1e-8
_WHOLE = 1e-6
_LEAST_PIVOT = 1e-7
_WAITING_BYTES = 50e6


class IntegerProgram(NamedTuple):
    """Minimise cost . x with lower <= matrix x <= upper and finite low <= x <= high."""

    cost: Array
    matrix: Array
    lower: Array
    upper: Array
    low: Array
    high: Array
    integral: Mask


@dataclass
class _Subproblem:
    """A dual feasible simplex tableau over z = (x, matrix x), with tableau . z = 0."""

    tableau: Array
    reduced_costs: Array
    basis: Indices
    at_high: Mask
    low: Array
    high: Array

    @classmethod
    def root(cls, program: IntegerProgram) -> "_Subproblem":
        rows, columns = program.matrix.shape
        costs = np.append(program.cost, np.zeros(rows))
        return cls(
            np.hstack([-program.matrix, np.eye(rows)]),
            costs,
            columns + np.arange(rows),
            costs < 0,
            np.append(program.low, program.lower),
            np.append(program.high, program.upper),
        )

    def copy(self) -> "_Subproblem":
        return _Subproblem(*(array.copy() for array in vars(self).values()))

    def vertex(self) -> Array:
        vertex = np.where(self.at_high, self.high, self.low)
        vertex[self.basis] = 0.0
        vertex[self.basis] = -(self.tableau @ vertex)
        return vertex

    def pivot(self, row: int, above: bool) -> bool:
        """Send a basic variable to the bound that it breaks. False if that is impossible."""
        entries = self.tableau[row]
        helpful = np.where(self.at_high == above, -entries, entries) * (self.low < self.high)
        helpful[self.basis[row]] = 0.0
        candidates = np.flatnonzero(helpful > _LEAST_PIVOT)
        if not len(candidates):
            return False
        # The offset breaks ties towards the largest pivot.
        ratios = (abs(self.reduced_costs[candidates]) + 1e-10) / helpful[candidates]
        column = candidates[ratios.argmin()]
        entries = entries / entries[column]
        self.tableau -= self.tableau[:, column, np.newaxis] * entries
        self.tableau[row] = entries
        self.reduced_costs -= self.reduced_costs[column] * entries
        self.at_high[self.basis[row]] = above
        self.basis[row] = column
        return True


class BranchAndBound:
    """Dives to a leaf, then resumes from the open node of least bound. `steps` is work done."""

    def __init__(self, program: IntegerProgram, cutoff: float, max_steps: int) -> None:
        self._program, self._cutoff, self._max_steps = program, cutoff, max_steps
        # Few-valued variables decide the most, so they are branched on first.
        self._priority = program.integral / np.sqrt(np.maximum(program.high - program.low, 1))
        self.steps = 0

    def solve(self, checkpoint: Callable[[], None] = lambda: None) -> Array | None:
        """The best solution found below the cutoff. `checkpoint` is called at every step."""
        best, order = None, itertools.count()
        waiting = [(-np.inf, next(order), _Subproblem.root(self._program))]
        while waiting and waiting[0][0] < self._cutoff and self.steps < self._max_steps:
            node = heapq.heappop(waiting)[2]
            while (x := self._relax(node, checkpoint)) is not None:
                bound = float(self._program.cost @ x)
                distances = abs(x - np.rint(x))
                urgency = distances * (distances > _WHOLE) * self._priority
                if not urgency.any():
                    best, self._cutoff = x, bound - 1e-9 * abs(bound)
                    break
                self._fix_by_reduced_cost(node, self._cutoff - bound)
                other = _branch(node, int(urgency.argmax()), x)
                if len(waiting) * other.tableau.nbytes < _WAITING_BYTES:
                    heapq.heappush(waiting, (bound, next(order), other))
        return best

    def _relax(self, node: _Subproblem, checkpoint: Callable[[], None]) -> Array | None:
        """The dual simplex method: the node's optimum, unless it has none below the cutoff."""
        cost = self._program.cost
        while self.steps < self._max_steps:
            checkpoint()
            self.steps += 1
            vertex = node.vertex()
            if not cost @ vertex[: len(cost)] < self._cutoff:
                return None
            excess = np.maximum(node.low - vertex, vertex - node.high)[node.basis]
            if not (excess > _FEASIBLE).any():
                return vertex[: len(cost)]
            row = int(excess.argmax())
            if not node.pivot(row, vertex[node.basis[row]] > node.high[node.basis[row]]):
                return None
        return None

    def _fix_by_reduced_cost(self, node: _Subproblem, gap: float) -> None:
        """Hold each integer that cannot leave its bound by one without passing the cutoff."""
        integral = self._program.integral
        held = np.flatnonzero(integral & (abs(node.reduced_costs[: len(integral)]) > gap + 1e-9))
        node.low[held] = node.high[held] = np.where(node.at_high, node.high, node.low)[held]


def _branch(node: _Subproblem, column: int, x: Array) -> _Subproblem:
    """Narrow `node` to the nearer side of a fractional value, and return the other side."""
    other = node.copy()
    below, above = (node, other) if x[column] % 1 < 0.5 else (other, node)
    below.high[column], above.low[column] = np.floor(x[column]), np.ceil(x[column])
    return other
