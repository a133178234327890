"""Chooses the method for a set of constants."""

from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.adder_graph import AdderGraph
from po2synth.hdl.csd import odd_part
from po2synth.hdl.errors import HardwareError
from po2synth.hdl.mcm.splitting import least_depth, split_and_share

Effort = Literal["fast", "default", "high"]


def find_adder_graph(
    constants: Iterable[int], *, max_depth: int | None = None, effort: Effort = "default"
) -> AdderGraph:
    """A graph that builds the odd part of every constant."""
    targets = {odd_part(constant) for constant in constants} - {0, 1}
    least = least_depth(targets)
    if max_depth is not None and max_depth < least:
        raise HardwareError(f"These constants need an adder depth of at least {least}.")
    return split_and_share(targets, 200 if max_depth is None else max_depth)


def count_adders(sets: NDArray[np.int64]) -> NDArray[np.int64]:
    """The size of the fast graph of each row."""
    return np.array([len(find_adder_graph(row, effort="fast")) for row in sets], dtype=np.int64)
