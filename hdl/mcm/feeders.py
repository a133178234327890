"""Finds adder graphs in which a few narrow values feed all the others.

On an FPGA whose cell is a LUT and a flip-flop with one output, an adder shares its cells with its
register only if no other adder reads it. So a product costs one row of cells however it is built,
and each *feeder*, a value that other adders read, costs one more. For 13, 41 and 73:

    9 = 8 + 1 is the one feeder besides the input:  13 = 9 + 4,  41 = 32 + 9,  73 = 64 + 9

Choosing the feeders is a set-cover problem. It is solved by a greedy pass, repeated with noise.
"""

import random
from collections.abc import Collection, Iterator
from functools import cache

from po2synth.base.digits import odd_part
from po2synth.hdl.mcm.graph import Adder, AdderGraph
from po2synth.hdl.mcm.wiring import TYPICAL_INPUT_WIDTH, assemble, narrowest_adder, source_pairs

# The first two bound the time, which grows with constants times feeders, summed over the passes.
MOST_PASSES = 24
MOST_WORK = 2_000
# Later passes raise each score by a random share of up to this. It is a round guess, not fitted.
NOISE = 0.8


def graphs_with_few_feeders(
    targets: Collection[int], start: AdderGraph, max_depth: int
) -> Iterator[AdderGraph]:
    """Graphs for odd `targets` above 1, given one that is no deeper than `max_depth`."""
    cover, rng = _Cover(targets, start, max_depth), random.Random(0)
    tried, work = set(), 0
    for attempt in range(MOST_PASSES):
        feeders = frozenset(cover.greedy(rng, NOISE if attempt else 0))
        if feeders not in tried:
            tried.add(feeders)
            yield _wired(targets, feeders)
        work += len(targets) * len(feeders)
        if work > MOST_WORK or len(feeders) == 1:
            return


class _Cover:
    """The set-cover problem: feeders *cover* a constant if one adder makes it of two of them.

    A set of constants is a bit mask. A set of feeders maps each to its depth, in build order.
    """

    def __init__(self, targets: Collection[int], start: AdderGraph, max_depth: int) -> None:
        self.bits = {target: 1 << position for position, target in enumerate(sorted(targets))}
        self.everything = (1 << len(targets)) - 1
        self.bound, self.max_depth = 2 << max(start.fundamentals).bit_length(), max_depth
        read = {source for adder in start.adders for source in adder.sources}
        self.fallback = {value: start.depth_of(value) for value in sorted(read, key=start.depth_of)}
        self.sums, self.partners = cache(self._sums), cache(self._partners)
        # With a second copy of itself, a feeder gives its products with 2**k +- 1.
        self.alone: dict[int, int] = {}
        for target, bit in self.bits.items():
            for factor in self.sums(1, 1):
                if target % factor == 0:
                    self.alone[target // factor] = self.alone.get(target // factor, 0) | bit

    def greedy(self, rng: random.Random, noise: float) -> dict[int, int]:
        """Add feeders until all constants are covered. Each is one adder away from the earlier
        ones, and covers the most for its width."""
        feeders: dict[int, int] = {}
        successors, covers = {1: 0}, dict(self.alone)
        missing, value = self.everything, 1
        while True:
            feeders[value] = successors[value]
            missing &= ~covers.get(value, 0)
            if not missing:
                return self._without_spares(feeders)
            for partner, mask in self.partners(value).items():
                if mask & missing:
                    covers[partner] = covers.get(partner, 0) | mask
            for other, other_depth in feeders.items():
                if (depth := 1 + max(feeders[value], other_depth)) < self.max_depth:
                    for each in self.sums(value, other):
                        successors[each] = min(depth, successors.get(each, depth))
            gains = [
                (count * (1 + noise * rng.random()) / _cost(each, depth), each)
                for each, depth in successors.items()
                if (count := (covers.get(each, 0) & missing).bit_count())
            ]
            value = max(gains)[1] if gains else self._next_of_fallback(feeders)

    def _next_of_fallback(self, feeders: dict[int, int]) -> int:
        """When no single new feeder covers anything, take the next one of the starting graph."""
        return next(v for v, depth in self.fallback.items() if feeders.get(v, depth + 1) > depth)

    def _without_spares(self, feeders: dict[int, int]) -> dict[int, int]:
        for value in sorted(feeders, reverse=True)[:-1]:
            rest = [other for other in feeders if other != value]
            if self._covered(rest) == self.everything:
                depths = _depths(rest)
                if len(depths) == len(rest) and max(depths.values()) < self.max_depth:
                    feeders = depths
        return feeders

    def _covered(self, feeders: Collection[int]) -> int:
        mask = 0
        for value in feeders:
            partners = self.partners(value)
            for other in feeders:
                mask |= partners.get(other, 0)
        return mask

    def _partners(self, feeder: int) -> dict[int, int]:
        """For each value, the targets that one adder makes of it and `feeder`."""
        partners: dict[int, int] = {}
        for target, bit in self.bits.items():
            for partner in _sums(target, feeder, self.bound):
                partners[partner] = partners.get(partner, 0) | bit
        return partners

    def _sums(self, u: int, v: int) -> frozenset[int]:
        return frozenset(_sums(u, v, self.bound))


def _cost(feeder: int, depth: int) -> int:
    """About the feeder's width in bits, with a slight preference for shallow ones."""
    return TYPICAL_INPUT_WIDTH + feeder.bit_length() + depth


def _sums(u: int, v: int, bound: int) -> Iterator[int]:
    """Each odd |u * 2**i +- v * 2**j| / 2**k, up to about `bound`."""
    yield from filter(None, (odd_part(u + v), odd_part(u - v)))
    for shifted, other in ((2 * u, v), (2 * v, u)):
        while shifted - other < bound:
            yield from (abs(shifted - other), shifted + other)
            shifted *= 2


def _depths(values: Collection[int]) -> dict[int, int]:
    """The least depth of each of the values that can be built from the others."""
    pairs, depths = source_pairs(set(values)), {1: 0}
    for depth in range(1, len(values)):
        built = set(depths)
        ready = [v for v in pairs if v not in built and any(map(built.issuperset, pairs[v]))]
        if not ready:
            break
        depths |= dict.fromkeys(ready, depth)
    return depths


def _wired(targets: Collection[int], feeders: Collection[int]) -> AdderGraph:
    depths, adders = _depths(feeders), dict[int, Adder]()
    leaves = sorted(set(targets).difference(feeders))
    for value in [*depths, *leaves][1:]:
        usable = {v for v, depth in depths.items() if depth < depths.get(value, len(depths))}
        pairs = [
            (shifted, plain)
            for plain in sorted(usable)
            for even in (value + plain, value - plain)
            if (shifted := odd_part(even)) in usable
        ]
        pairs += [
            (a, b) for a in usable for b in usable if value in (odd_part(a + b), odd_part(a - b))
        ]
        adders[value] = narrowest_adder(value, pairs)
    return assemble(targets, adders)
