"""What the search needs from a kind of filter, and the best design that it has seen."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.search.watch import Watch

# Designs keep this far inside their limits, so that rounding on another machine can't tip them out.
MARGIN = 1e-9
_RUNNERS_UP = 24  # that a candidate keeps, since other prices may rank them first


class Space(Protocol):
    """The integer designs of one length and word, as rows of free coefficients."""

    @property
    def terms(self) -> int:
        """The most signed powers of two in a coefficient."""

    def evaluate(self, points: Floats, /) -> tuple[Floats, Floats]:
        """The exact objective and violations of each row, at its best scale."""

    def search(
        self, width: int, rng: np.random.Generator, stopped: Callable[[], bool], /
    ) -> "Candidate[Self] | None":
        """The best design that a beam search of this width finds."""

    def redesign(self, point: Floats, free: Integers, /) -> Integers:
        """The model's best proposals that change only the coefficients listed in `free`."""


AnySpace = TypeVar("AnySpace", bound=Space)


@dataclass(frozen=True)
class Candidate(Generic[AnySpace]):
    """A design: the integer coefficients `point`. `violation` is 0 if it meets its limits."""

    space: AnySpace
    point: Floats
    objective: float
    violation: float
    runners_up: tuple["Candidate[AnySpace]", ...] = ()  # from the same batch, best first

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.objective


def best_of(space: AnySpace, points: Floats | Integers) -> Candidate[AnySpace] | None:
    """The row with the least violation, and then the least objective; None if there is none."""
    if not len(points):
        return None
    rows = np.asarray(points, dtype=float)
    objective, violations = space.evaluate(rows)
    total = violations.sum(axis=1)
    best, *others = (
        Candidate(space, rows[row], float(objective[row]), float(total[row]))
        for row in np.lexsort((objective, total))[: 1 + _RUNNERS_UP]
    )
    return replace(best, runners_up=tuple(others))


class Leader(Generic[AnySpace]):
    """The best candidate so far: least violation, then least objective."""

    def __init__(self, first: Candidate[AnySpace], watch: Watch) -> None:
        self.watch = watch
        self.take(first)

    @property
    def feasible(self) -> bool:
        return self.best.violation == 0

    def take(self, candidate: Candidate[AnySpace]) -> None:
        """Make this the best, whether or not it is better."""
        self.best = candidate
        self.watch.found(candidate.objective, self.feasible)

    def offer(self, candidate: Candidate[AnySpace] | None) -> None:
        """Take this if it is better than the best."""
        if candidate is not None and candidate.rank < self.best.rank:
            self.take(candidate)


def excess(ratios: Floats) -> Floats:
    """How far each ratio of a metric to its limit is beyond what a design may have."""
    return np.maximum(ratios - (1 - MARGIN), 0.0)


def without_common_twos(values: Floats, fraction_bits: int) -> tuple[Floats, int]:
    """The same filter in the shortest word."""
    while fraction_bits and values.any() and not (values % 2).any():
        values, fraction_bits = values / 2, fraction_bits - 1
    return values, fraction_bits
