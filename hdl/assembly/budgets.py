"""Steers the choice of structures into `--max-cells` and `--max-rams`.

Every choice between cells and block RAM, of a structure or of where a memory lies, goes by one
number: the price of a RAM. So a core with too many RAMs is built again with a higher price, and
one with too many cells with a lower price.
"""

import math
from collections.abc import Callable

from po2synth.hdl.flow.datapath import Datapath
from po2synth.hdl.spec.specification import Specification

_PROHIBITIVE = 1e7  # more cells than any device has
_HALVINGS = 7  # bisection steps on log(price), which find the price to about 10%


def within_budgets(spec: Specification, build: Callable[[float], Datapath]) -> Datapath:
    """Searches for the RAM price, nearest the usual one, at which the core meets its budgets.

    `build` gives the smallest datapath for a RAM price. If no price meets the budgets, the result
    is the datapath that exceeds them least.
    """
    usual = max(spec.ram_price, 1)
    tried = [first := build(usual)]
    if not any(excess := _excess(spec, first)):
        return first
    # `near` is a price that misses the budget, and `far` one that meets it.
    missed = 0 if excess[0] else 1
    near, far = usual, _PROHIBITIVE if missed else 1
    tried.append(build(far))
    if all(excess) or _excess(spec, tried[-1])[missed]:
        return min(tried, key=lambda path: sum(_excess(spec, path)))
    for _ in range(_HALVINGS):
        tried.append(build(middle := math.sqrt(near * far)))
        near, far = (middle, far) if _excess(spec, tried[-1])[missed] else (near, middle)
    return min(tried, key=lambda path: (sum(_excess(spec, path)), path.area.price))


def _excess(spec: Specification, path: Datapath) -> tuple[float, float]:
    """By what fraction the cells, and the RAMs, are over their budgets."""
    if spec.max_cells is None and spec.max_rams is None:
        return 0, 0
    cells, rams = (
        0 if limit is None else max(used - limit, 0) / max(limit, 1)
        for used, limit in ((path.area.cells, spec.max_cells), (path.area.rams, spec.max_rams))
    )
    return cells, rams
