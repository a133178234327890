"""Other lengths than the reference's: fewer taps save registers, and more allow cheaper values."""

from collections.abc import Callable

import numpy as np

from po2synth.filters.options import MOST_TAPS
from po2synth.qmf.relax import Optimum, real_optima

_LEAST_SIZE = 2


def optima_of_other_lengths(own: Optimum, stopped: Callable[[], bool]) -> list[Optimum]:
    """Optima within the limits: at the three least lengths that have one, and a few longer."""
    size = len(own.expansion.half)
    stride = max(1, size // 24)
    shorter: list[Optimum] = []
    while found := _resized(shorter[-1] if shorter else own, -stride, stopped):
        shorter.append(found)
    steps = min(3, max(1, size // 4))
    longer = [_resized(own, more * stride, stopped) for more in range(1, steps + 1)]
    return [*shorter[-3:], *filter(None, longer)]


def _resized(optimum: Optimum, more: int, stopped: Callable[[], bool]) -> Optimum | None:
    """The best optimum near this one with `more` pairs of taps, if it meets the limits."""
    point = optimum.expansion
    size = len(point.half) + more
    if stopped() or not _LEAST_SIZE <= size <= MOST_TAPS // 2:
        return None
    start = np.append(point.half, np.zeros(max(more, 0)))[:size]
    optima = real_optima([start], point.target, stopped)
    return optima[0] if optima and optima[0].allows(1.0) else None
