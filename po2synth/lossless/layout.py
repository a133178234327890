"""The shape of a bank's lifting steps, with their coefficients as functions of free parameters."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from po2synth.base.arrays import Floats
from po2synth.hdl.spec.lifting import BANDS, LiftingStep

Complexes = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class StepLayout:
    """A step whose coefficients are `parameters @ basis + offset`.

    `basis` and `offset` hold only whole numbers and halves. They tie coefficients together: as
    mirror images, for linear phase, or to a fixed sum, for a zero at DC.
    """

    target: int
    first: int
    basis: Floats
    offset: Floats

    def coefficients(self, parameters: Floats) -> Floats:
        return np.asarray(parameters @ self.basis + self.offset)

    def quantised(self, parameters: Floats) -> LiftingStep | None:
        """The step in its shortest word, for dyadic parameters; None if it adds nothing."""
        taps = self.coefficients(parameters)
        used = np.flatnonzero(taps)
        if not len(used):
            return None
        taps = taps[used[0] : used[-1] + 1]
        unit = max(tap.as_integer_ratio()[1] for tap in taps.tolist())
        integers = tuple(int(tap * unit) for tap in taps)
        return LiftingStep(
            BANDS[self.target], integers, unit.bit_length() - 1, self.first + int(used[0])
        )


@dataclass(frozen=True, eq=False)
class Layout:
    """The layouts of all of a bank's steps.

    A *point* is a vector of all the steps' parameters, in the steps' order.
    """

    steps: tuple[StepLayout, ...]

    @cached_property
    def slices(self) -> list[slice]:
        """Where each step's parameters are in a point."""
        ends = accumulate((len(step.basis) for step in self.steps), initial=0)
        return [slice(start, stop) for start, stop in pairwise(ends)]

    @property
    def size(self) -> int:
        return sum(len(step.basis) for step in self.steps)

    @property
    def length(self) -> int:
        """A bound on the taps of the longer analysis filter."""
        return 2 + sum(2 * len(step.offset) - 2 for step in self.steps)

    def parts(self) -> Iterator[tuple[StepLayout, slice]]:
        return zip(self.steps, self.slices, strict=True)

    def responses(self, points: Floats, frequencies: Floats) -> tuple[Complexes, Complexes]:
        """low[0] and high[0] for x[n] = exp(j w n): a row for each point, a column for each w."""
        ones = np.ones((len(points), 1))
        bands = [ones * np.exp(1j * parity * frequencies) for parity in (0, 1)]
        for step, own in self.parts():
            ahead = step.first + np.arange(len(step.offset))
            response = step.coefficients(points[:, own]) @ np.exp(2j * np.outer(ahead, frequencies))
            bands[step.target] += response * bands[1 - step.target]
        return bands[0], bands[1]

    def quantised(self, point: Floats) -> tuple[LiftingStep, ...]:
        steps = (step.quantised(point[own]) for step, own in self.parts())
        return tuple(step for step in steps if step)
