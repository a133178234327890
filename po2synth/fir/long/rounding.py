"""Rounds a long filter, and then moves single taps so as to flatten the peaks of the error.

Rounding adds noise to the response, and only its highest peaks break the limits. A few moves, each
of one tap to a neighbouring value, bring those down. That saves one or two bits in every tap.
"""

import math

import numpy as np

from po2synth.base.arrays import Complexes, Floats, Integers
from po2synth.fir.goal import Goal
from po2synth.fir.long.real import RealFilter
from po2synth.search.values import nearest_allowed

GOOD_ENOUGH = 0.992  # of the tolerance; the rest is for peaks between the points of the grid
_HOPELESS = 3.0  # give up at this many tolerances: in trials, moves at best about halved the error
_POWERS = (8, 24, 64)  # the moves lower the sum of |error|^power, which tends to the worst error
_STEPS = 40  # at each power


class Rounding:
    """Integer taps near `gain` times a real filter, held as the free taps of one half."""

    def __init__(self, real: RealFilter, goal: Goal, gain: float, terms: int) -> None:
        self.real, self.goal, self.gain, self.terms = real, goal, gain, terms
        self._free = goal.free_taps(real.symmetry)
        self._weights = real.symmetry.weights[self._free]
        self.values = nearest_allowed(gain * real.symmetry.half(real.taps)[self._free], terms)[:, 0]
        self._is_held = np.zeros(len(self._free), dtype=bool)
        if goal.zeros and goal.zeros.centre:  # the centre tap of a half-band filter is exact
            self.values[0], self._is_held[0] = round(goal.zeros.centre * gain), True
        self._errors = self._errors_of(self.values)

    @property
    def taps(self) -> Floats:
        return self._unfolded(self.values)

    @property
    def ratio(self) -> float:
        """The worst error over its tolerance."""
        return float(abs(self._errors).max())

    def improve(self, is_hurried: bool) -> None:
        """Move taps until the error is within its tolerance, or no move lowers it."""
        for power in () if is_hurried else _POWERS:
            count = max(len(self.values) // 16, 1)
            for _ in range(_STEPS):
                if not (count and GOOD_ENOUGH < self.ratio < _HOPELESS):
                    break
                count = self._move_best(power, count)
        if self.goal.dc_gain is not None and not self.real.symmetry.antisymmetric:
            self._settle_the_sum(round(self.goal.dc_gain * self.gain))

    def _move_best(self, power: int, count: int) -> int:
        """Make the `count` most promising moves, or fewer if they clash; returns how many."""
        steps = nearest_allowed(self.values, self.terms, 3)[:, 1:] - self.values[:, None]
        changes = self._changes(steps, power)
        steps = np.take_along_axis(steps, changes.argmin(axis=1)[:, None], axis=1)[:, 0]
        ranked, ratio = np.argsort(changes.min(axis=1), kind="stable"), self.ratio
        before = ((abs(self._errors) / ratio) ** power).sum()
        while count:
            values = self.values.copy()
            values[ranked[:count]] += steps[ranked[:count]]
            errors = self._errors_of(values)
            if ((abs(errors) / ratio) ** power).sum() < before:
                self.values, self._errors = values, errors
                return count + 1
            count //= 2
        return 0

    def _changes(self, steps: Integers, power: int) -> Floats:
        """How each step of each tap would change the sum of |error|^power, to second order."""
        grid, sizes = self.real.grid, abs(self._errors)
        emphasis = (sizes / sizes.max()) ** (power - 2) / grid.tolerance
        slopes = self.real.symmetry.half(grid.correlate(emphasis * self._errors))[self._free]
        curvature = (power - 1) * (emphasis / grid.tolerance).sum() / self.gain
        changes = (slopes[:, None] + curvature * steps / 2) * steps * self._weights[:, None]
        return np.where(self._is_held[:, None], np.inf, changes)

    def _settle_the_sum(self, wanted: int) -> None:
        """Make the taps sum to `wanted`, by the steps of one that do the least harm."""
        for _ in range(_STEPS):
            if not (missing := int(wanted - self.values @ self._weights)):
                return
            step = int(np.sign(missing))
            # An odd amount is for the centre tap, which alone has no mirror image.
            weight = 1 if missing % 2 else int(self._weights.max())
            moved = self.values + step
            is_allowed = (nearest_allowed(moved, self.terms)[:, 0] == moved) & ~self._is_held
            allowed = np.flatnonzero(is_allowed & (self._weights == weight))
            changes = self._changes(np.full((len(moved), 1), step), _POWERS[1])[allowed, 0]
            count = math.ceil(abs(missing) / weight / 2)  # half of what is left, the best first
            self.values[allowed[np.argsort(changes, kind="stable")[:count]]] += step
            self._errors = self._errors_of(self.values)

    def _unfolded(self, values: Integers) -> Floats:
        half = np.zeros(self.real.symmetry.size)
        half[self._free] = values
        return self.real.symmetry.unfold(half)

    def _errors_of(self, values: Integers) -> Complexes:
        return self.real.grid.errors(self._unfolded(values) / self.gain)
