"""The stages of a cascade, and the one filter that they amount to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

MOST_CASCADED_TAPS = 16384


class Stage(NamedTuple):
    """A filter whose taps are `spread` samples apart at the full rate."""

    coefficients: tuple[int, ...]
    spread: int = 1

    @property
    def is_running_sum(self) -> bool:
        """Whether it is a CIC section, which takes two adders however long it is."""
        return len(self.coefficients) > 3 and len(set(self.coefficients)) == 1


def running_sum_adders(length: int) -> int:
    """An integrator and a comb, or for two taps just their sum."""
    return min(length - 1, 2)


def cascaded_length(stages: Sequence[Stage]) -> int:
    return 1 + sum((len(taps) - 1) * spread for taps, spread in stages)


def cascaded(stages: Sequence[Stage]) -> tuple[int, ...]:
    """The convolution of the spread stages, in exact integers."""
    whole = np.ones(1, dtype=object)
    for taps, spread in stages:
        longer = np.zeros(len(whole) + (len(taps) - 1) * spread, dtype=object)
        for position, tap in enumerate(taps):
            longer[position * spread : position * spread + len(whole)] += int(tap) * whole
        whole = longer
    return tuple(whole)
