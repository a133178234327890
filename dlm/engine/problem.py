"""What the engine asks of a problem, and the evaluated points that it works on."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Problem(Protocol):
    """A constrained problem with finite neighbourhoods.

    The neighbourhood of a point is the union of its groups, which the engine visits in turn.

    Attributes
    ----------
    groups : int
        How many groups a neighbourhood has; at least 1.
    """

    @property
    def groups(self) -> int:
        """How many groups a neighbourhood has; at least 1."""

    def neighbours(self, point: Array, group: int, rng: np.random.Generator, /) -> Array:
        """One group of the neighbours of a point.

        Parameters
        ----------
        point
            The current point, of shape (n,).
        group
            Which group, from 0 to `groups` - 1.
        rng
            The search's generator, for neighbours that are drawn at random.

        Returns
        -------
        numpy.ndarray
            The neighbours, of shape (k, n). k may be 0.
        """

    def evaluate(self, points: Array, /) -> tuple[Array, Array]:
        """The objective and the constraints at several points.

        The search never moves to a point with a NaN or an infinity among these.

        Parameters
        ----------
        points
            Of shape (k, n).

        Returns
        -------
        objectives : numpy.ndarray
            Of shape (k,).
        violations : numpy.ndarray
            Of shape (k, m), and 0 where a constraint holds.
        """


class Sample(NamedTuple):
    """One evaluated point. `violation` is the largest of `violations`, or inf if undefined."""

    point: Array
    objective: float
    violations: Array
    violation: float

    @classmethod
    def evaluate(cls, problem: Problem, point: Array) -> "Sample":
        """Evaluate one point, and check that the problem keeps to the protocol."""
        batch = Batch.evaluate(problem, point[np.newaxis])
        if batch.objective.shape != (1,) or batch.violations.shape[:-1] != (1,):
            raise ValueError(
                "evaluate must return arrays of shapes (k,) and (k, m) for k points; for one point "
                f"it returned {batch.objective.shape} and {batch.violations.shape}"
            )
        return batch.sample(0)

    def change_to(self, batch: "Batch", weight: float, multipliers: Array) -> Array:
        """L(y) - L(self) for each y of the batch, where L = w f + multipliers . violations (3.15).

        Subtracting first makes the change exactly 0 for an equal point, so rounding cannot pass
        for progress. From an undefined point every change is -inf.
        """
        if self.violation == np.inf:
            return np.full(len(batch.objective), -np.inf)
        penalty = (batch.violations - self.violations) @ multipliers
        return weight * (batch.objective - self.objective) + penalty

    def rank(self, tolerance: float) -> tuple[float, float]:
        """Lower is better: feasible points by objective, then the others by violation."""
        return (0.0 if self.violation <= tolerance else self.violation, self.objective)


class Batch(NamedTuple):
    """Evaluated points, one a row."""

    points: Array
    objective: Array
    violations: Array

    @classmethod
    def evaluate(cls, problem: Problem, points: Array) -> "Batch":
        objective, violations = problem.evaluate(points)
        return cls(points, np.asarray(objective, float), np.asarray(violations, float))

    @classmethod
    def join(cls, batches: Sequence["Batch"]) -> "Batch":
        return cls(*(np.concatenate(column) for column in zip(*batches, strict=True)))

    def defined(self) -> "Batch":
        """The rows without a NaN or an infinity."""
        if np.isfinite(self.objective).all() and np.isfinite(self.violations).all():
            return self
        keep = np.isfinite(self.objective) & np.isfinite(self.violations).all(axis=1)
        return Batch(self.points[keep], self.objective[keep], self.violations[keep])

    def sample(self, row: int) -> Sample:
        objective, violations = float(self.objective[row]), self.violations[row].copy()
        violation = float(violations.max(initial=0.0))
        if not (abs(objective) < np.inf and violation < np.inf):
            violation = np.inf
        return Sample(self.points[row].copy(), objective, violations, violation)

    def best_row(self, tolerance: float) -> tuple[int, tuple[float, float]]:
        """The row of least `Sample.rank`, and that rank. Every row must be defined."""
        excess = self.violations.max(axis=1, initial=0.0)
        excess[excess <= tolerance] = 0.0
        row = int(np.lexsort((self.objective, excess))[0])
        return row, (float(excess[row]), float(self.objective[row]))
