"""The stages of a cascade, and the one filter that they amount to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Stage(NamedTuple):
    """A filter whose taps are `spread` samples apart at the full rate: G(z^spread)."""

    coefficients: tuple[int, ...]
    spread: int = 1

    @property
    def is_running_sum(self) -> bool:
        """Whether its taps are all equal, so that an integrator and a comb can build it."""
        return len(self.coefficients) > 1 and len(set(self.coefficients)) == 1


def cascaded_length(stages: Sequence[Stage]) -> int:
    return 1 + sum((len(taps) - 1) * spread for taps, spread in stages)


def cascaded(stages: Sequence[Stage]) -> tuple[int, ...]:
    """The taps of the whole cascade: the convolution of its stages, in exact integers."""
    whole = np.ones(1, dtype=object)
    for taps, spread in stages:
        longer = np.zeros(len(whole) + (len(taps) - 1) * spread, dtype=object)
        places = np.flatnonzero(whole)  # few, after a stage with a large spread
        for index, tap in enumerate(taps):
            longer[places + index * spread] += int(tap) * whole[places]
        whole = longer
    return tuple(whole)
