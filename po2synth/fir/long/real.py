"""The real-valued minimax filter of a given length, by Lawson's reweighted least squares."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg

from po2synth.base.arrays import Floats
from po2synth.filters.amplitude import Symmetry
from po2synth.fir.goal import Goal
from po2synth.fir.long.grid import ErrorGrid

ITERATIONS = 24  # which bring the error within about 2% of the least
_EXPONENT = 1.5  # Lawson's own is 1. By trial this converges faster, and 2 can oscillate.
_LEAST_EMPHASIS = 1e-7  # of the largest, so that a frequency can come back into play
_RIDGE = 1e-13  # keeps the equations solvable where tolerances differ by 140 dB


class RealFilter(NamedTuple):
    """`ratio` is the worst error of `taps` over its tolerance."""

    grid: ErrorGrid
    symmetry: Symmetry
    taps: Floats
    ratio: float


def real_filter(
    goal: Goal, symmetry: Symmetry, stopped: Callable[[], bool], iterations: int = ITERATIONS
) -> RealFilter:
    """Repeated least-squares fits, each with more emphasis where the last one erred most.

    The normal equations are Toeplitz, so Levinson's recursion solves them in quadratic time. Each
    fit is solved as a correction to the last, which also removes that one's rounding errors.
    """
    grid = ErrorGrid(goal, symmetry)
    if goal.reference is not None:
        return RealFilter(grid, symmetry, goal.reference, 0.0)
    taps, emphasis = np.zeros(symmetry.taps), np.ones(len(grid.wanted))
    errors = grid.errors(taps)
    best = RealFilter(grid, symmetry, taps, np.inf)
    for iteration in range(iterations):
        column = grid.correlate(emphasis / grid.tolerance**2)
        column[0] *= 1 + _RIDGE
        pull = grid.correlate(emphasis * errors / grid.tolerance)
        taps = _with_symmetry(taps - linalg.solve_toeplitz(column, pull), goal, symmetry)
        errors = grid.errors(taps)
        sizes = abs(errors)
        if sizes.max() < best.ratio:
            best = RealFilter(grid, symmetry, taps, float(sizes.max()))
        if iteration > 3 and stopped():
            break
        emphasis *= (sizes / sizes.max()) ** _EXPONENT
        emphasis = np.maximum(emphasis / emphasis.max(), _LEAST_EMPHASIS)
    return best


def _with_symmetry(taps: Floats, goal: Goal, symmetry: Symmetry) -> Floats:
    """The nearest taps that have the symmetry, and the goal's zeros, exactly."""
    mirrored = -taps[::-1] if symmetry.antisymmetric else taps[::-1]
    half, free = np.zeros(symmetry.size), goal.free_taps(symmetry)
    half[free] = symmetry.half((taps + mirrored) / 2)[free]
    return symmetry.unfold(half)
