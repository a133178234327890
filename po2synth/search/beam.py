"""Beam search: fix one coefficient after another, and keep the partial designs that score best."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.threads import in_slices
from po2synth.search.adder_estimate import add_block_adders
from po2synth.search.model import Model, Whitened, whiten
from po2synth.search.nodes import Nodes, empty_nodes, solve_children, solve_root
from po2synth.search.values import nearest_allowed

_WIDTH_WHEN_STOPPED = 2
_MOST_SOLVED = 6  # times the width, at one level
_HOPELESS = 12.0  # a step that costs this many adders' worth of score is not even priced


@dataclass(frozen=True)
class AdderPrices:
    """Makes the beam add adders to the model's score, which must then be in adders too.

    `structural` is what each coefficient costs for not being zero. `debt` is the price of a helper
    adder at the first level; it rises to 1 at the last.
    """

    structural: Floats
    debt: float = 0.6


@dataclass(frozen=True)
class Beam:
    """How to search.

    `scale_range` is the relative change of scale that stays free, 0 for none. A node has up to
    `branches` children, whose values lie at least `gap` apart in the whitened model: allowed values
    come in tight clusters, whose members would crowd the beam. Nodes that the model scores above
    `ceiling` are dropped. After `wide_levels` levels the beam tapers.
    """

    width: int
    terms: int
    scale_range: float
    branches: int = 4
    prices: AdderPrices | None = None
    gap: float = 0.0
    ceiling: float = np.inf
    wide_levels: float = np.inf


class Partial(NamedTuple):
    """Partial designs, one a row: the integers fixed so far, and the real value of a 1."""

    values: Integers
    units: Floats


@np.errstate(over="ignore", invalid="ignore")  # hopeless nodes may overflow, and then drop out
def beam_search(
    model: Model, order: Integers, roots: Partial, beam: Beam, stopped: Callable[[], bool]
) -> Partial:
    """Complete the roots, fixing coefficients in `order`; give the leaves, best first.

    The roots hold the first coefficients of `order`, and must agree on their real values. The
    leaves have the model's own order. Once `stopped`, the search hurries to an end.
    """
    whitened = whiten(model, order, beam.scale_range)
    nodes, _ = solve_root(whitened, roots.values[0] * roots.units[0])
    partial, node_of = roots, np.zeros(len(roots.units), dtype=np.int64)
    for depth in range(1, len(order) - roots.values.shape[1] + 1):
        taper = min(1, beam.wide_levels / depth) ** 2
        width = _WIDTH_WHEN_STOPPED if stopped() else max(round(beam.width * taper), 4)
        partial, nodes, node_of = _next_level(whitened, order, partial, nodes, node_of, beam, width)
        if not len(node_of):
            return Partial(np.empty((0, len(order)), dtype=np.int64), np.empty(0))
    return Partial(partial.values[:, np.argsort(order)], partial.units)


def largest_first(centre: Floats) -> Integers:
    """Large coefficients have the coarsest grid, so they go while the others can still adapt."""
    return np.argsort(-abs(centre), kind="stable")


def redesign_width(size: int) -> int:
    """DLM asks for many redesigns, so a long filter's get narrow beams."""
    return max(8, min(200, 200_000 // size**2))


def redesign(
    model: Model, order: Integers, point: Floats, unit: float, free: Integers, beam: Beam
) -> Integers:
    """The leaves of a beam that keeps all of `point` but the coefficients listed in `free`."""
    is_free = np.isin(order, free)
    kept = order[~is_free]
    roots = Partial(point[None, kept].astype(np.int64), np.array([unit]))
    return beam_search(model, np.append(kept, order[is_free]), roots, beam, lambda: False).values


def _next_level(
    model: Whitened,
    order: Integers,
    partial: Partial,
    nodes: Nodes,
    node_of: Integers,
    beam: Beam,
    width: int,
) -> tuple[Partial, Nodes, Integers]:
    level = partial.values.shape[1]
    points = nodes.points[node_of, : level + 1]
    ideals = (model.origin[level] + points @ model.lower[level, : level + 1]) / partial.units
    step_sizes = partial.units / model.lower[level, level]
    gaps = beam.gap / abs(step_sizes)
    candidates = nearest_allowed(ideals, beam.terms, beam.branches, gaps)
    if beam.prices:
        candidates[:, -1] *= (candidates == 0).any(axis=1)  # zero is always worth a look
    steps = (candidates - ideals[:, None]) * step_sizes[:, None]
    adders = _adder_costs(partial.values, candidates, steps, order, beam.prices)

    # The model is strongly convex, so a child scores at least this.
    floors = (nodes.scores[node_of, None] + steps**2 / 2).ravel()
    ceiling = beam.ceiling
    ranked = np.flatnonzero((floors <= ceiling) & np.isfinite(adders))
    floors += adders
    ranked = ranked[np.argsort(floors[ranked], kind="stable")[: _MOST_SOLVED * width]]
    parents = ranked // beam.branches
    entries = points[parents, level] + steps.ravel()[ranked]
    children, kept = _best_children(
        model,
        level,
        nodes,
        node_of[parents],
        entries,
        floors[ranked],
        adders[ranked],
        ceiling,
        width,
    )
    values = np.column_stack([partial.values[parents[kept]], candidates.ravel()[ranked[kept]]])
    return Partial(values, partial.units[parents[kept]]), children, kept


def _adder_costs(
    chosen: Integers,
    candidates: Integers,
    steps: Floats,
    order: Integers,
    prices: AdderPrices | None,
) -> Floats:
    if prices is None:
        return np.zeros(candidates.size)
    level, structural = chosen.shape[1], prices.structural[order]
    costs = ((chosen != 0) @ structural[:level])[:, None] + (candidates != 0) * structural[level]
    costs[:, 1:][steps[:, 1:] ** 2 / 2 > _HOPELESS] = np.inf
    debt_price = prices.debt + (1 - prices.debt) * ((level + 1) / len(order)) ** 2
    add_block_adders(np.ascontiguousarray(chosen), candidates, debt_price, costs)
    return np.asarray(costs).ravel()


def _best_children(
    model: Whitened,
    level: int,
    nodes: Nodes,
    parent_of: Integers,
    entries: Floats,
    floors: Floats,
    adders: Floats,
    ceiling: float,
    width: int,
) -> tuple[Nodes, Integers]:
    """Solve children in the order of their floors until no other can be among the best."""
    children = empty_nodes(model, len(floors))
    cutoffs = np.full(len(floors), ceiling)

    def solve_rows(rows: slice) -> None:
        part = Nodes._make(array[rows] for array in children)
        solve_children(model, level + 1, nodes, parent_of[rows], entries[rows], cutoffs[rows], part)

    solved, stop, totals = 0, min(width, len(floors)), np.empty(0)
    while solved < stop:
        in_slices(solve_rows, solved, stop, max(16, 2**19 // model.rows.size))
        # Far from its centre the model's curvature can promise gains that aren't there.
        scores, solved = children.scores[:stop], stop
        np.maximum(scores, floors[:stop] - adders[:stop], out=scores)
        totals = np.where(scores <= cutoffs[:stop], scores + adders[:stop], np.inf)
        threshold = np.partition(totals, width - 1)[width - 1] if solved >= width else np.inf
        stop = min(solved + width // 2 + 16, int(np.searchsorted(floors, threshold)))
        cutoffs[solved:stop] = np.minimum(threshold - adders[solved:stop], ceiling)
    best = np.argsort(totals, kind="stable")[:width]
    return children, best[np.isfinite(totals[best])]
