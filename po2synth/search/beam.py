"""Beam search: fix one coefficient after another, and keep the partial designs that score best.

A *node* is a partial design, whose first coefficients are integers and whose others are still
real. Its *score* is the optimum of a quadratic `Model` over those others. Each *level* fixes one
more coefficient in every node, in several ways, and keeps the best `width` of the results.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.threads import parallel_map
from po2synth.search.least_distance import EXACT
from po2synth.search.level import (
    LevelRule,
    LevelSpace,
    Lineage,
    empty_accounts,
    empty_level_space,
    keep_best,
    list_branches,
    open_root_accounts,
)
from po2synth.search.model import Model, Whitened, whiten
from po2synth.search.nodes import active_set_for, empty_nodes, solve_root
from po2synth.search.prices import NO_PRICES, BranchPricing, Pricing

_NARROWEST = 4
_WIDTH_WHEN_STOPPED = 2
_WIDEST_LEVELS = 2  # the full `last_widening` holds from this many levels before the end
_LONGEST_STEP = 12.0  # adders' worth of score, which no one coefficient can save
# A wide beam's parents are dealt out into shares of this many, which fit a core's cache, for
# threads to expand. Each share keeps a tenth more than its part of the width, so that together
# they hold very nearly the best of all. A priced beam tries more values, so has smaller shares.
_SHARE, _PRICED_SHARE, _SHARE_SURPLUS = 2048, 512, 1.1


@dataclass(frozen=True)
class Beam:
    """The settings of one beam search.

    Attributes
    ----------
    width
        How many nodes are kept at each level.
    terms
        The most signed powers of two in a coefficient.
    scale_range
        The relative change of the filter's gain that stays free; 0 for none.
    branches
        How many values each node tries for its next coefficient.
    pricing
        Adds the hardware's price to the model's score, which must then be in adders too.
    gap
        The least distance between those values, in the whitened model. Values of few terms come
        in tight clusters, whose members would crowd the beam.
    ceiling
        Nodes that the model scores above this are dropped.
    wide_levels
        After this many levels the beam narrows, with the square of the depth.
    last_widening
        The last few levels are up to this many times wider. It suits a model in which the last
        coefficients have far less freedom than one step of their grid, so that most nodes die.
    tolerance
        A node's constraints may be this far from met, in the whitened model. Its score is then
        too low by about half the square of that, and is found in fewer steps.
    """

    width: int
    terms: int
    scale_range: float
    branches: int = 4
    pricing: BranchPricing | None = None
    gap: float = 0.0
    ceiling: float = np.inf
    wide_levels: float = np.inf
    tolerance: float = EXACT
    last_widening: float = 1.0

    def width_at(self, depth: int, levels_left: int) -> int:
        """The width of the `depth`-th level, counted from 1, with that many more to come."""
        taper = min(1, self.wide_levels / depth) ** 2
        widening = max(self.last_widening / 2 ** max(levels_left - _WIDEST_LEVELS, 0), 1)
        return max(round(self.width * taper * widening), _NARROWEST)


class Partial(NamedTuple):
    """Partial designs, one a row: the integers fixed so far, and the real value of a 1."""

    values: Integers
    units: Floats


def beam_search(
    model: Model, order: Integers, roots: Partial, beam: Beam, stopped: Callable[[], bool]
) -> Partial:
    """Complete the roots, fixing coefficients in `order`; give the leaves, best first.

    The roots hold the first coefficients of `order`, and must agree on their real values. The
    leaves have the model's own order. Once `stopped`, the search hurries to an end.
    """
    tree = _BeamTree(whiten(model, order, beam.scale_range), order, roots, beam)
    for depth, level in enumerate(range(roots.values.shape[1], len(order)), start=1):
        width = _WIDTH_WHEN_STOPPED if stopped() else beam.width_at(depth, len(order) - level - 1)
        if not tree.grow(level, width):
            return Partial(np.empty((0, len(order)), dtype=np.int64), np.empty(0))
    values, units = tree.designs(tree.alive)
    return Partial(values[:, np.argsort(order)], units)


def largest_first(centre: Floats) -> Integers:
    """Large coefficients have the coarsest grid, so they go while the others can still adapt."""
    return np.argsort(-abs(centre), kind="stable")


def redesign_width(size: int) -> int:
    """The width for `redesign`, which runs many times, so must be narrow on a long filter."""
    return max(8, min(200, 200_000 // size**2))


def redesign(
    model: Model, order: Integers, point: Floats, unit: float, free: Integers, beam: Beam
) -> Integers:
    """The leaves of a beam that keeps all of `point` but the coefficients listed in `free`."""
    is_free = np.isin(order, free)
    kept = order[~is_free]
    roots = Partial(point[None, kept].astype(np.int64), np.array([unit]))
    return beam_search(model, np.append(kept, order[is_free]), roots, beam, lambda: False).values


class _BeamTree:
    """The nodes of the latest level, and how each descends from a root.

    Two sets of arrays take turns to hold the parents and the children. `alive` lists the rows in
    use, and `history` has the `Lineage` of each level.
    """

    def __init__(self, model: Whitened, order: Integers, roots: Partial, beam: Beam) -> None:
        self.model, self.roots, self.beam = model, roots, beam
        size, count = len(order), len(roots.units)
        self.order = order
        # The kernels work out a `Pricing` themselves, and only as far as they need to.
        pricing = beam.pricing
        if not isinstance(pricing, Pricing):
            pricing = Pricing(NO_PRICES, np.zeros(size))
        self.pricing = pricing._replace(weights=pricing.weights[order])
        widest = max(beam.width_at(1, 0), math.ceil(beam.width * beam.last_widening), count)
        self.share = _PRICED_SHARE if beam.pricing else _SHARE
        shares = math.ceil(widest / self.share)
        self.rows = math.ceil(_SHARE_SURPLUS * widest) + 2 * shares
        self.spaces = [
            (
                empty_level_space(min(widest, self.share), beam.branches, widest, size),
                active_set_for(model),
            )
            for _ in range(shares)
        ]
        self.parents, self.children = (
            (empty_nodes(model, self.rows), empty_accounts(self.rows, size)) for _ in range(2)
        )
        self.alive, self.history = np.arange(count), list[Lineage]()

        nodes, accounts = self.parents
        root, _ = solve_root(model, roots.values[0] * roots.units[0])
        for name in nodes._fields:
            getattr(nodes, name)[:count] = getattr(root, name)
        accounts.units[:count] = roots.units
        accounts.prices[:count] = pricing.of_scales(roots.units) + self.pricing.of_taps(
            roots.values
        )
        if roots.values.size and pricing.prices.block:
            block, scratch = self.pricing.block_at(0), self.spaces[0][0].estimate
            open_root_accounts(np.array(roots.values, order="C"), block, accounts, scratch)

    def grow(self, level: int, width: int) -> bool:
        """Replace the nodes with their best `width` children. False if none is viable."""
        rule, shares = self._rule(level), math.ceil(len(self.alive) / self.share)
        quota = width if shares == 1 else math.ceil(_SHARE_SURPLUS * width / shares)
        pricing = self.beam.pricing
        parents, values = np.empty((2, self.rows), dtype=np.int64)
        lineage = Lineage(parents, values, np.empty(self.rows))

        def expand(share: int) -> Integers:
            space, work = self.spaces[share]
            alive, first_row = self.alive[share::shares].copy(), share * (quota + 1)
            count = list_branches(self.model, rule, *self.parents, alive, space)
            if pricing and not isinstance(pricing, Pricing):
                self._add_prices(pricing, alive, count, space)
            kept = keep_best(
                self.model, rule, *self.parents, count, *self.children,
                lineage, first_row, quota, space, work,
            )  # fmt: skip
            return space.best.items[:kept]

        rows = np.concatenate(parallel_map(expand, range(shares)))
        self.alive = rows[lineage.totals[rows].argsort(kind="stable")[:width]]
        self.parents, self.children = self.children, self.parents
        self.history.append(lineage)
        return len(rows) > 0

    def designs(self, rows: Integers) -> Partial:
        """The nodes in those rows, with coefficients in the order in which they were fixed."""
        columns = []
        for lineage in reversed(self.history):
            columns.append(lineage.values[rows])
            rows = lineage.parents[rows]
        values = np.column_stack([self.roots.values[rows], *reversed(columns)])
        return Partial(values, self.roots.units[rows])

    def _add_prices(
        self, pricing: BranchPricing, alive: Integers, count: int, space: LevelSpace
    ) -> None:
        """Price the first `count` branches in Python. Each parent's branches are adjacent."""
        parents = space.branches.parents[:count]
        by_row = alive.argsort()
        rows = by_row[np.searchsorted(alive[by_row], parents)]
        columns = np.arange(count) - np.searchsorted(rows, rows)
        values = np.zeros((len(alive), self.beam.branches), dtype=np.int64)
        wanted = np.zeros(values.shape, dtype=bool)
        values[rows, columns], wanted[rows, columns] = space.branches.values[:count], True
        chosen, units = self.designs(alive)
        prices = pricing.of(chosen, values, self.order, wanted) + pricing.of_scales(units)[:, None]
        space.branches.prices[:count] = prices[rows, columns]
        space.queue.keys[:count] = space.branches.floors[:count] + prices[rows, columns]

    def _rule(self, level: int) -> LevelRule:
        beam, is_priced = self.beam, self.beam.pricing is not None
        return LevelRule(
            level,
            int(beam.terms),
            float(beam.gap),
            float(beam.ceiling),
            float(beam.tolerance),
            _LONGEST_STEP if is_priced else np.inf,
            is_priced,
            *self.pricing.tap_prices_at(level),
            self.pricing.block_at(level),
        )
