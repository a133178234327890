"""The public functions: check the request and choose the method for a set of constants."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from operator import index
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from po2synth.base.digits import odd_part, term_count
from po2synth.base.errors import HardwareError
from po2synth.hdl.mcm.graph import AdderGraph
from po2synth.hdl.mcm.limits import MAX_DEPTH, is_searchable
from po2synth.hdl.mcm.splitting import least_depth, split_and_share
from po2synth.hdl.mcm.wiring import rank, wire

Effort = Literal["fast", "default", "high"]


def find_adder_graph(
    constants: Iterable[int], *, max_depth: int | None = None, effort: Effort = "default"
) -> AdderGraph:
    """A graph with few adders that builds the odd part of every constant's magnitude.

    It never has more adders than plain CSD, or than a lower effort gives. Among graphs of one
    size it prefers the shallow, then the narrow. The result is the same on every machine.

    Parameters
    ----------
    constants
        Any integers. Order, signs, factors of two, zeros and repeats make no difference.
    max_depth
        The most adders on any path from the input.
    effort
        "fast" is one greedy pass. "default" adds an exhaustive search where that is quick, and
        local search. "high" gives both about twenty times the work.

    Returns
    -------
    AdderGraph
        The adders, in an order in which each reads only the input and earlier ones.

    Raises
    ------
    HardwareError
        If a constant is not an integer, or no graph is as shallow as `max_depth`.

    Examples
    --------
    >>> from po2synth.hdl import find_adder_graph
    >>> print(find_adder_graph([-10, 0, 11]))
    5 = (1 << 2) + 1
    11 = (5 << 1) + 1
    """
    if effort not in get_args(Effort):
        raise HardwareError(f"effort must be 'fast', 'default' or 'high', not {effort!r}.")
    odd_parts = {odd_part(_integer(constant, "Each constant")) for constant in constants}
    targets = tuple(sorted(odd_parts - {0, 1}))
    return _find(targets, _depth_limit(targets, max_depth), effort)


def count_adders(sets: NDArray[np.int64]) -> NDArray[np.int64]:
    """`len(find_adder_graph(row, effort="fast"))` for each row of a two-dimensional array.

    It wires no graphs and releases the GIL, so it suits a search's inner loop and its threads.

    Parameters
    ----------
    sets
        A two-dimensional int64 array, with one set of constants in each row.

    Returns
    -------
    numpy.ndarray
        The number of adders for each row.

    Raises
    ------
    HardwareError
        If `sets` has another shape or type.
    """
    from po2synth.hdl.mcm.fast import NOT_SOLVED
    from po2synth.hdl.mcm.search import count_greedily

    sets = np.asarray(sets)
    if sets.ndim != 2 or not np.can_cast(sets.dtype, np.int64):
        raise HardwareError(
            "count_adders takes a two-dimensional int64 array with one set a row, "
            f"not {sets.dtype} of shape {sets.shape}."
        )
    # Any other layout would have Numba compile the kernel again.
    counts = count_greedily(np.require(sets, np.int64, ["C", "A", "W"]))
    for row in np.flatnonzero(counts == NOT_SOLVED):
        counts[row] = len(find_adder_graph(sets[row], effort="fast"))
    return counts


@lru_cache(maxsize=256)
def _find(targets: tuple[int, ...], max_depth: int, effort: Effort) -> AdderGraph:
    if not is_searchable(len(targets), max(targets, default=0).bit_length()):
        return _split(targets, max_depth)
    if (graph := wire(targets, (), max_depth)) is not None:
        return replace(graph, proven_optimal=True)
    # Imported late, so that sets that need no search do not wait for Numba.
    from po2synth.hdl.mcm.search import search

    graph = search(targets, max_depth, effort)
    if graph is None:
        return _split(targets, max_depth)
    if max_depth < MAX_DEPTH:
        # Under a bound on depth, the greedy pass alone is not sure to match plain CSD.
        return min(graph, _split(targets, max_depth), key=rank)
    return graph


def _split(targets: tuple[int, ...], max_depth: int) -> AdderGraph:
    graph = split_and_share(targets, max_depth)
    return replace(graph, proven_optimal=len(graph) == len(targets))


def _depth_limit(targets: tuple[int, ...], max_depth: int | None) -> int:
    if max_depth is None:
        return MAX_DEPTH
    limit, least = _integer(max_depth, "max_depth"), least_depth(targets)
    if limit < 0:
        raise HardwareError(f"max_depth must not be negative; the least possible depth is {least}.")
    if limit < least:
        hardest = max(targets, key=term_count)
        raise HardwareError(
            f"No adder graph has a depth of {limit} or less: one constant has "
            f"{term_count(hardest)} signed powers of two, so the least possible depth is {least}. "
            "Allow that depth or more."
        )
    return min(limit, MAX_DEPTH)


def _integer(value: int, what: str) -> int:
    try:
        return index(value)
    except TypeError:
        raise HardwareError(f"{what} must be an integer, not {value!r}.") from None
