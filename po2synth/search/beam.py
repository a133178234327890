"""Beam search: fix one coefficient after another, and keep the partial designs that score best.

At each level, *branch* on the allowed values nearest to what the model wants, *bound* each branch's
score from below, and *solve* the branches in the order of their bounds until no other can win.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from po2synth.base.arrays import Floats, Integers, Mask
from po2synth.base.threads import in_slices
from po2synth.search.model import Model, Whitened, whiten
from po2synth.search.nodes import Nodes, empty_nodes, solve_children, solve_root
from po2synth.search.values import nearest_allowed

_WIDTH_WHEN_STOPPED = 2
_MOST_SOLVED = 6  # times the width, at one level
_HOPELESS = 12.0  # a step that costs this many adders' worth of score is not even priced


class PartialPrices(Protocol):
    """What unfinished designs cost, in adders. `prices.Pricing` says so for one filter."""

    def of_scales(self, units: Floats) -> Floats:
        """What a design costs just for having each of these real values of a 1."""

    def of(self, chosen: Integers, values: Integers, order: Integers, wanted: Mask) -> Floats:
        """The price of each row of `chosen` with each of its next `values`; inf if not `wanted`."""


@dataclass(frozen=True)
class Beam:
    """How to search.

    `scale_range` is the relative change of scale that stays free, 0 for none. A node has up to
    `branches` children, whose values lie at least `gap` apart in the whitened model: allowed values
    come in tight clusters, whose members would crowd the beam. Nodes that the model scores above
    `ceiling` are dropped. After `wide_levels` levels the beam tapers. `pricing` adds the
    hardware's price to the model's score, which must then be in adders too.
    """

    width: int
    terms: int
    scale_range: float
    branches: int = 4
    pricing: PartialPrices | None = None
    gap: float = 0.0
    ceiling: float = np.inf
    wide_levels: float = np.inf


class Partial(NamedTuple):
    """Partial designs, one a row: the integers fixed so far, and the real value of a 1."""

    values: Integers
    units: Floats


class _Branches(NamedTuple):
    """Ways to fix the next coefficient, one an element."""

    parents: Integers
    values: Integers
    entries: Floats  # the values, in the whitened model
    floors: Floats  # the least that the model can score them
    costs: Floats


@np.errstate(over="ignore", invalid="ignore")  # hopeless nodes may overflow, and then drop out
def beam_search(
    model: Model, order: Integers, roots: Partial, beam: Beam, stopped: Callable[[], bool]
) -> Partial:
    """Complete the roots, fixing coefficients in `order`; give the leaves, best first.

    The roots hold the first coefficients of `order`, and must agree on their real values. The
    leaves have the model's own order. Once `stopped`, the search hurries to an end.
    """
    whitened = whiten(model, order, beam.scale_range)
    root, _ = solve_root(whitened, roots.values[0] * roots.units[0])
    partial, nodes = roots, root.rows(np.zeros(len(roots.units), dtype=np.int64))
    for depth, level in enumerate(range(roots.values.shape[1], len(order)), start=1):
        taper = min(1, beam.wide_levels / depth) ** 2
        width = _WIDTH_WHEN_STOPPED if stopped() else max(round(beam.width * taper), 4)
        branches = _most_promising(_branch(whitened, order, partial, nodes, beam), width)
        kept, nodes = _solve_best(whitened, level, nodes, branches, beam.ceiling, width)
        if not len(kept):
            return Partial(np.empty((0, len(order)), dtype=np.int64), np.empty(0))
        parents = branches.parents[kept]
        values = np.column_stack([partial.values[parents], branches.values[kept]])
        partial = Partial(values, partial.units[parents])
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


def _branch(
    model: Whitened, order: Integers, partial: Partial, nodes: Nodes, beam: Beam
) -> _Branches:
    """Each node's next values, but for those that are bound to score above the ceiling."""
    level = partial.values.shape[1]
    points = nodes.points[:, : level + 1]
    ideals = (model.origin[level] + points @ model.lower[level, : level + 1]) / partial.units
    step_sizes = partial.units / model.lower[level, level]
    values = nearest_allowed(ideals, beam.terms, beam.branches, beam.gap / abs(step_sizes))
    if beam.pricing:
        values[:, -1] *= (values == 0).any(axis=1)  # zero is always worth a look
    steps = (values - ideals[:, None]) * step_sizes[:, None]
    floors = nodes.scores[:, None] + steps**2 / 2  # since the model is strongly convex
    viable, costs = floors <= beam.ceiling, np.zeros(values.shape)
    if beam.pricing:
        viable[:, 1:] &= steps[:, 1:] ** 2 / 2 <= _HOPELESS
        costs = beam.pricing.of(partial.values, values, order, viable)
        costs += beam.pricing.of_scales(partial.units)[:, None]
    parents = viable.nonzero()[0]
    entries = points[parents, level] + steps[viable]
    return _Branches(parents, values[viable], entries, floors[viable], costs[viable])


def _most_promising(branches: _Branches, width: int) -> _Branches:
    ranked = np.argsort(branches.floors + branches.costs, kind="stable")[: _MOST_SOLVED * width]
    return _Branches._make(column[ranked] for column in branches)


def _solve_best(
    model: Whitened, level: int, nodes: Nodes, branches: _Branches, ceiling: float, width: int
) -> tuple[Integers, Nodes]:
    """Which `width` branches have the least sum of score and cost, best first, and their nodes."""
    parents, _, entries, floors, costs = branches
    children, least_totals = empty_nodes(model, len(floors)), floors + costs
    totals = np.full(len(floors), np.inf)
    to_beat = np.inf  # the total of the last in the beam, once it is full

    def solve(rows: slice) -> None:
        cutoffs, part = np.minimum(to_beat - costs[rows], ceiling), children.rows(rows)
        solve_children(model, level + 1, nodes, parents[rows], entries[rows], cutoffs, part)
        # Far from its centre the model's curvature can promise gains that aren't there.
        np.maximum(part.scores, floors[rows], out=part.scores)
        totals[rows] = np.where(part.scores <= cutoffs, part.scores + costs[rows], np.inf)

    start, stop = 0, min(width, len(floors))
    while start < stop:
        in_slices(solve, start, stop, max(16, 2**19 // model.rows.size))
        if stop >= width:
            to_beat = np.partition(totals[:stop], width - 1)[width - 1]
        contenders = int(np.searchsorted(least_totals, to_beat))
        start, stop = stop, min(stop + width // 2 + 16, contenders)
    best = np.argsort(totals[:start], kind="stable")[:width]
    best = best[np.isfinite(totals[best])]
    return best, children.rows(best)
