"""Descent by a ladder of steps: powers of two, from a variable's range down to 1e-10."""

import math
from collections.abc import Callable

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluator
from po2synth.dlm.engine.problem import Array

_FINEST_STEP = 1e-10
_FIRST_STEP = 2.0**-5  # of the range
_LEAP_CHANCE = 0.1
_LEAP_RUNGS = 6


class LadderDescent:
    """Each variable remembers its rung, so a visit costs about three evaluations, not sixty."""

    def __init__(self, evaluator: Evaluator, rng: np.random.Generator, start: Array) -> None:
        self._evaluator, self._rng = evaluator, rng
        self._domain = domain = evaluator.domain
        self.point, self.values = start, evaluator.value(start)
        self._origin = start
        self._ranges = np.where(domain.discrete, domain.last, domain.width).tolist()
        finest = np.where(domain.discrete, 1.0, _FINEST_STEP * np.minimum(domain.width, 1.0))
        self._finest = finest.tolist()
        signs = rng.choice([-1.0, 1.0], domain.size)
        self._steps = (signs * np.maximum(np.multiply(self._ranges, _FIRST_STEP), finest)).tolist()

    def round(self, lagrangian: Callable[[Array], float]) -> None:
        """Visit every variable in turn, then go on in the direction that they took together."""
        self._lagrangian, self._level = lagrangian, lagrangian(self.values)
        free = self._domain.free.tolist()
        for variable, chance in zip(free, self._rng.random(len(free)).tolist(), strict=True):
            if not (chance < _LEAP_CHANCE and self._leap(variable)):
                self._probe(variable)
        # It includes the last round's drift, and so gathers speed (Hooke and Jeeves, 1961).
        drift, self._origin = self.point - self._origin, self.point
        while drift.any() and self._try(self._domain.snap(self.point + drift)):
            drift *= 2

    def _leap(self, variable: int) -> bool:
        """Try one of the top rungs, which may reach another valley."""
        rung, downward = divmod(int(self._rng.integers(2 * _LEAP_RUNGS)), 2)
        return self._try_step(variable, (-1) ** downward * self._ranges[variable] / 2**rung)

    def _probe(self, variable: int) -> None:
        """Exponential probing (section 6.2), from the rung that last served."""
        step = self._steps[variable]
        if self._try_step(variable, step) or self._try_step(variable, step := -step):
            while self._try_step(variable, 2 * step):
                step *= 2
        else:
            step = math.copysign(max(abs(step) / 2, self._finest[variable]), -step)
        self._steps[variable] = step

    def _try_step(self, variable: int, step: float) -> bool:
        value = self.point.item(variable)
        reached = self._domain.step_from(value, variable, step)
        if reached == value:
            return False
        point = self.point.copy()
        point[variable] = reached
        return self._try(point)

    def _try(self, point: Array) -> bool:
        """Move to `point` if that lowers the Lagrangian."""
        values = self._evaluator.value(point)
        level = self._lagrangian(values)
        if level >= self._level:
            return False
        self.point, self.values, self._level = point, values, level
        return True
