"""A benchmark case for the solver, and the Floudas-Pardalos problems in their three forms."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

DATA = Path(__file__).with_name("floudas_pardalos.json")
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Case:
    """`kinds` holds the `integrality`, `steps` or `values` argument of `minimize`.

    A feasible point solves the case if it is within `gap` of `best_known`, in proportion.
    """

    name: str
    fun: Callable
    bounds: list
    constraints: list
    best_known: float
    kinds: dict = field(default_factory=dict)
    about: dict = field(default_factory=dict)
    gap: float = 1e-3

    @property
    def counts(self):
        """Whether it belongs in a total: a reconstructed problem may not be the published one."""
        return not self.about.get("reconstructed")

    def violation(self, x):
        """The largest violation, worked out here so that no solver marks its own work."""
        low, high = np.transpose(self.bounds)
        excess = [low - x, x - high, [0.0]]
        for constraint in self.constraints:
            linear = isinstance(constraint, LinearConstraint)
            value = np.atleast_1d(constraint.A @ x if linear else constraint.fun(x))
            excess += [constraint.lb - value, value - constraint.ub]
        return np.concatenate(excess).max()

    def is_solved_by(self, x):
        target = self.best_known + self.gap * abs(self.best_known)
        return bool(self.violation(x) <= TOLERANCE and self.fun(x) <= target)


def _function(names, body):
    """A plain Python function of a formula in the data file; it also takes a point a column."""
    namespace = {"sqrt": np.sqrt}
    exec(f"def function(x):\n    {', '.join(names)} = x\n    return {body}", namespace)
    return namespace["function"]


def floudas_pardalos():
    """The problems as stated: every variable is real."""
    cases = []
    for entry in json.loads(DATA.read_text())["problems"]:
        names = list(entry["bounds"])
        constraints = [
            NonlinearConstraint(_function(names, f"[{', '.join(entry[kind])}]"), lower, 0)
            for kind, lower in (("inequalities", -np.inf), ("equalities", 0))
            if entry[kind]
        ]
        fun, bounds = _function(names, entry["minimize"]), list(entry["bounds"].values())
        cases.append(Case(entry["id"], fun, bounds, constraints, entry["best_known"], about=entry))
    return cases


def discretised(case):
    """Section 4.1: every range is cut into 1000 steps."""
    return replace(case, kinds={"steps": np.ptp(case.bounds, axis=1) / 1000})


def mixed_integer(case):
    """Section 6.4: as many variables as in Table 6.1 get a grid of 501 points.

    The thesis draws them at random, from those with an integral optimum first. Here the order is
    fixed: integral and on the grid, then on the grid, then the rest, each by index.
    """
    (low, high), best = np.transpose(case.bounds), np.array(case.about["best_point"])
    step = (high - low) / 500
    off_grid = abs((best - low) / step - np.rint((best - low) / step)) > 1e-6
    fractional = abs(best - np.rint(best)) > 1e-9
    printed = case.about["table_6_1"]
    chosen = np.lexsort((fractional, off_grid))[
        : printed["discrete"] if printed else len(best) // 2
    ]
    about = case.about | {"grid_holds_optimum": not off_grid[chosen].any()}
    steps = np.where(np.isin(np.arange(len(best)), chosen), step, 0.0)
    return replace(case, kinds={"steps": steps}, about=about)
