"""Builds an adder graph in linear time, for constants too many or too long for the search.

If one adder makes a constant from two values that are built already, it is built so. Otherwise its
canonical signed digits (CSD) are cut in two, and each part is built in the same way. So the graph
never has more adders than plain CSD.
"""

from collections.abc import Collection, Iterator
from itertools import accumulate, chain, islice

from po2synth.base.digits import csd_terms, odd_part, term_count
from po2synth.hdl.mcm.graph import Adder, AdderGraph
from po2synth.hdl.mcm.wiring import assemble, narrowest_adder

# Both constants were checked on 512 random 32-bit values, which take 1566 adders.
# Each value is tried against this many of the first values built, which keeps the time linear.
# Half as many gave 1592 adders, and twice as many 1566.
POOL_SIZE = 256
# The levels that the graph may have beyond the least possible. Two gave 1590, and six 1577.
SPARE_DEPTH = 3


def least_depth(constants: Collection[int]) -> int:
    """The least depth of any graph for these constants: an adder at most doubles the CSD digits."""
    return max(((term_count(value) - 1).bit_length() for value in constants if value), default=0)


def split_and_share(targets: Collection[int], max_depth: int) -> AdderGraph:
    """A graph for odd `targets`; `max_depth` must be at least their least depth."""
    builder = _Builder()
    depth_limit = min(max_depth, least_depth(targets) + SPARE_DEPTH)
    for target in sorted(targets):
        builder.build(target, depth_limit)
    in_order = sorted(builder.adders, key=lambda value: (builder.depths[value], value))
    return assemble(targets, {value: builder.adders[value] for value in in_order})


class _Builder:
    def __init__(self) -> None:
        self.adders: dict[int, Adder] = {}
        self.depths = {1: 0}

    def build(self, value: int, depth_limit: int) -> None:
        """Make `value` available within `depth_limit`, rebuilding it if it lies deeper."""
        if self._has(value, depth_limit):
            return
        pair = self._built_pair(value, depth_limit - 1)
        if pair is None:
            pair = self._cheapest_cut(value, depth_limit - 1)
            for part in sorted(pair):
                self.build(part, depth_limit - 1)
        self.adders[value] = narrowest_adder(value, [pair])
        self.depths[value] = 1 + self._depth_of(pair)

    def _has(self, value: int, depth_limit: int) -> bool:
        return value in self.depths and self.depths[value] <= depth_limit

    def _depth_of(self, pair: tuple[int, int]) -> int:
        return max(self.depths[pair[0]], self.depths[pair[1]])

    def _built_pair(self, value: int, depth_limit: int) -> tuple[int, int] | None:
        """The shallowest two fundamentals found that give `value` with one adder."""
        depths = self.depths
        low_parts = (low for _, low in _cuts(value) if low in depths)
        pairs = [
            (shifted, plain)
            for plain in chain(islice(depths, POOL_SIZE), low_parts)
            for even in (value + plain, abs(value - plain))
            if (shifted := odd_part(even)) in depths
        ]
        best = min(pairs, key=self._depth_of, default=None)
        return best if best and self._depth_of(best) <= depth_limit else None

    def _cheapest_cut(self, value: int, depth_limit: int) -> tuple[int, int]:
        """The cut that leaves the fewest terms to build, and among those the most even one."""

        def cost(cut: tuple[int, int]) -> tuple[int, int]:
            missing = [part for part in cut if not self._has(part, depth_limit)]
            return sum(term_count(part) - 1 for part in missing), max(map(term_count, cut))

        return min((cut for cut in _cuts(value) if least_depth(cut) <= depth_limit), key=cost)


def _cuts(value: int) -> Iterator[tuple[int, int]]:
    """The odd parts of the leading and the trailing CSD digits, for each place to cut."""
    for high in accumulate(sign << shift for sign, shift in csd_terms(value)[:-1]):
        yield odd_part(high), abs(value - high)
