"""Makes every call of the user's functions: caches it, tracks the best, and enforces the limits."""

import math
import time
from typing import Literal, NamedTuple

import numpy as np

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.blackbox.functions import Functions
from po2synth.dlm.engine.problem import Array

_CACHE_BYTES = 32e6
# A point that uses up the whole tolerance must be better by this share to beat a clean one.
_PRICE_OF_TOLERANCE = 1e-5


class LimitReached(Exception):
    """Unwinds the search, from however deep, when time or evaluations run out."""

    def __init__(self, limit: Literal["max_time", "max_evaluations"]) -> None:
        super().__init__(limit)
        self.limit = limit


class Rank(NamedTuple):
    """Lower is better. Tiers 0 and 1 are feasible and go by objective; tier 2 goes by violation.

    Tier 1 meets the stated tolerance only because a constraint's values are all tiny.
    Tier 3 is undefined. Differences below `noise` mean nothing, even near a score of 0.
    """

    tier: int
    score: float
    noise: float = 1e-14

    def clearly_beats(self, other: "Rank") -> bool:
        """Better, and by more than the noise of a converged local search."""
        margin = 1e-7 * abs(self.score) + self.noise if self.tier < 2 else 1e-2 * self.score
        return (self.tier, self.score + margin) < (other.tier, other.score)


class Evaluation(NamedTuple):
    rank: Rank
    point: Array
    values: Array


class Evaluator:
    """Maps points to rows of values: the objective, then the components of the constraints.

    `work` estimates the cost so far in evaluations, including what other steps charge to it.
    It stands in for the clock wherever effort is shared out, so that runs are reproducible.
    """

    best: Evaluation

    def __init__(self, domain: Domain, functions: Functions, tolerance: float) -> None:
        self.domain, self.functions, self.tolerance = domain, functions, tolerance
        self.evaluations, self.work = 0, 0.0
        self.deadline = self.max_evaluations = math.inf
        self.strict_tolerance: float | Array = tolerance
        self._objective_spread = math.inf
        self._cache: dict[bytes, Array] = {}
        self._users_error_state = np.geterr()

    def values(self, points: Array) -> Array:
        """One row for each point. The points must be allowed ones."""
        self._prepare(len(points))
        keys = [point.tobytes() for point in points]
        unseen = {key: row for row, key in enumerate(keys) if key not in self._cache}
        if unseen:
            self._evaluate(points[list(unseen.values())], list(unseen))
        return np.array([self._cache[key] for key in keys])

    def value(self, point: Array) -> Array:
        """`values` for one point. Probing spends its time here, so it avoids NumPy's overhead."""
        self._prepare(1)
        key = point.tobytes()
        if key in self._cache:
            return self._cache[key].copy()
        if self.functions.vectorized or not 0 < self.evaluations < self.max_evaluations:
            self._evaluate(point[np.newaxis], [key])
            return self._cache[key].copy()
        with np.errstate(**self._users_error_state):
            row = self._cache[key] = self.functions.at_point(point)
        self.evaluations, self.work = self.evaluations + 1, self.work + 1
        if self._may_beat_best(row.tolist()):
            self._keep_best(point[np.newaxis], row[np.newaxis])
        return row.copy()

    def check_time(self) -> None:
        if self.evaluations and time.monotonic() >= self.deadline:
            raise LimitReached("max_time")

    def violations(self, values: Array) -> Array:
        """How far each component is outside its bounds; NaN where it is undefined."""
        components, functions = values[..., 1:], self.functions
        # fmax drops the NaN that an infinite value makes against an infinite bound.
        outside = np.fmax(functions.lower - components, components - functions.upper)
        violations: Array = np.maximum(outside, 0.0)
        return violations

    def record_of(self, point: Array) -> Evaluation:
        return self.best_of(point[np.newaxis], self.value(point)[np.newaxis])

    def best_of(self, points: Array, values: Array) -> Evaluation:
        violations, objective = self.violations(values), values[:, 0]
        worst = violations.max(axis=1, initial=0.0)
        used = (violations / np.maximum(self.strict_tolerance, 1e-300)).max(axis=1, initial=0.0)
        tier = np.where(worst > self.tolerance, 2, used > 1)
        tier[~(np.isfinite(objective) & np.isfinite(worst))] = 3
        price = _PRICE_OF_TOLERANCE * np.minimum(abs(objective), self._objective_spread)
        score = np.where(tier < 2, objective + price * np.minimum(used, 1), worst)
        score[tier == 3] = 0.0
        row = np.lexsort((objective, score, tier))[0]
        rank = Rank(int(tier[row]), float(score[row]), 1e-11 * min(self._objective_spread, 1.0))
        return Evaluation(rank, points[row].copy(), values[row].copy())

    def calibrate(self, points: Array) -> Array:
        """Measure how much each column varies over `points`, which include all evaluated so far.

        A constraint that varies by less than 1 gets a tolerance that is tighter in proportion.
        """
        values = self.values(points)
        spread = np.array([_spread(column[np.isfinite(column)]) for column in values.T])
        self.strict_tolerance = self.tolerance * np.minimum(spread[1:], 1.0)
        self._objective_spread = spread[0]
        self.best = self.best_of(points, values)
        return spread

    def _prepare(self, count: int) -> None:
        self.check_time()
        self.work += 2 + count / 10
        if self._cache:
            bytes_per_point = 250 + 8 * (self.domain.size + len(self.best.values))
            if len(self._cache) * bytes_per_point > _CACHE_BYTES:
                self._cache.clear()

    def _evaluate(self, points: Array, keys: list[bytes]) -> None:
        allowed = points[: int(min(len(points), self.max_evaluations - self.evaluations))]
        if not len(allowed):
            raise LimitReached("max_evaluations")
        with np.errstate(**self._users_error_state):
            values = self._call(allowed)
        if not self.evaluations or self._any_may_beat_best(values):
            self._keep_best(points[: len(values)], values)
        self.evaluations += len(values)
        self.work += len(values)
        self._cache.update(zip(keys, values, strict=False))
        if len(values) < len(points):
            raise LimitReached("max_time" if len(values) < len(allowed) else "max_evaluations")

    def _call(self, points: Array) -> Array:
        """As many rows as time allows, but at least one."""
        if self.functions.vectorized:
            return self.functions.at_points(points)
        rows = []
        for point in points:
            rows.append(self.functions.at_point(point))
            if time.monotonic() >= self.deadline:
                break
        return np.array(rows)

    def _keep_best(self, points: Array, values: Array) -> None:
        record = self.best_of(points, values)
        if not self.evaluations or record.rank < self.best.rank:
            self.best = record

    def _may_beat_best(self, values: list[float]) -> bool:
        """A quick test that spares most points the full ranking."""
        tier, score, _ = self.best.rank
        if tier == 0 and not values[0] < score:
            return False
        bar = score if tier == 2 else self.tolerance
        for value, (lower, upper) in zip(values[1:], self.functions.limits, strict=True):
            if lower - value > bar or value - upper > bar:
                return tier == 3
        return True

    def _any_may_beat_best(self, values: Array) -> bool:
        """The same test for a batch."""
        tier, score, _ = self.best.rank
        if tier == 0:
            values = values[values[:, 0] < score]
        if not len(values):
            return False
        bar = (self.tolerance, self.tolerance, score, math.inf)[tier]
        return bool((self.violations(values) <= bar).all(axis=1).any())


def _spread(column: Array) -> float:
    """The median distance from the median, leaving out ties; 1 if nothing varies."""
    distances = abs(column - np.median(column)) if len(column) else column
    return float(np.median(distances[distances > 0])) if distances.any() else 1.0
