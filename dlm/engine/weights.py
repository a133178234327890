"""Dynamic adaptation of the objective's weight: Figure 3.4 and Table 3.3 of the thesis."""

from typing import NamedTuple

import numpy as np

from po2synth.dlm.engine.settings import Adaptation


class Window(NamedTuple):
    """A stretch of the trajectory: its averages, and how often the violation turned."""

    objective: float
    violation: float
    oscillations: int


def weight_factor(before: Window, after: Window, rules: Adaptation) -> float:
    """What Table 3.3 multiplies the weight by, given two successive windows."""
    if max(before.violation, after.violation) < rules.feasible_below:
        size, progress = abs(before.objective), before.objective - after.objective
        if rules.slow * size > progress > rules.stalled * size:
            return 1 / rules.raise_divisor
    elif (
        after.violation >= rules.feasible_below
        and before.violation - after.violation <= rules.slow * before.violation
        and after.oscillations >= rules.oscillations
    ):
        return rules.lower_factor
    return 1.0


class WeightMonitor:
    """Cuts a trajectory into windows and compares each with the one before."""

    def __init__(self, rules: Adaptation) -> None:
        self._rules = rules
        self._steps: list[tuple[float, float]] = []
        self._previous: Window | None = None

    def observe(self, objective: float, violation: float) -> float:
        """Record one step, and return the factor to apply to the weight."""
        self._steps.append((objective, violation))
        if len(self._steps) < self._rules.window:
            return 1.0
        before, after = self._previous, self._close_window()
        factor = 1.0 if before is None else weight_factor(before, after, self._rules)
        # Windows under different weights cannot be compared.
        self._previous = after if factor == 1.0 else None
        return factor

    def _close_window(self) -> Window:
        steps, self._steps = np.array(self._steps), []
        centre = steps.mean(axis=0) if self._rules.average == "mean" else np.median(steps, axis=0)
        slopes = np.sign(np.diff(steps[:, 1]))
        turns = np.count_nonzero(np.diff(slopes[slopes != 0]))
        return Window(float(centre[0]), float(centre[1]), int(turns))
