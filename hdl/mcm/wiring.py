"""Turns a set of values into the shallowest, narrowest adder graph that builds them.

The search only says which odd multiples of the input to build. This file picks each one's operands.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from operator import itemgetter

from po2synth.base.digits import odd_part
from po2synth.hdl.mcm.graph import Adder, AdderGraph, Operand

# The default width of a core's input. It only ranks graphs that have equally many adders.
TYPICAL_INPUT_WIDTH = 16


def wire(targets: Collection[int], helpers: Iterable[int], max_depth: int) -> AdderGraph | None:
    """Builds each value at its least depth, by its narrowest adder.

    `targets` are the odd multiples that the taps need, and `helpers` are others that may serve as
    operands. The result is None if a target cannot be built within `max_depth` adders in series.
    """
    waiting = source_pairs({1, *targets, *helpers})
    adders: dict[int, Adder] = {}
    for _ in range(max_depth):
        built = {1, *adders}
        for value in sorted(waiting):
            if usable := [pair for pair in waiting[value] if built.issuperset(pair)]:
                adders[value] = narrowest_adder(value, usable)
                del waiting[value]
        if len(adders) < len(built):
            break
    return assemble(targets, adders) if all(target in adders for target in targets) else None


def assemble(targets: Iterable[int], adders: Mapping[int, Adder]) -> AdderGraph:
    """The graph of those `adders`, given in build order, that some target needs."""
    needed = set(targets)
    for adder in reversed(list(adders.values())):
        if adder.value in needed:
            needed.update(adder.sources)
    return AdderGraph(tuple(adder for adder in adders.values() if adder.value in needed))


def narrowest_adder(value: int, pairs: Iterable[tuple[int, int]]) -> Adder:
    """The cheapest adder that builds `value` from one of these pairs of sources."""
    return min((_narrowest_of(value, *pair) for pair in pairs), key=itemgetter(0))[1]


@lru_cache(maxsize=4096)
def _narrowest_of(value: int, first: int, second: int) -> tuple[int, Adder]:
    """The narrowest adder of these sources, and its bits. A search asks for the same ones often."""
    adder = min(_adders(value, first, second), key=logic_bits)
    return logic_bits(adder), adder


def rank(graph: AdderGraph) -> tuple[int, int, int]:
    """A key by which better graphs sort first: fewer adders, then less depth, then fewer bits."""
    return len(graph), graph.depth, sum(map(logic_bits, graph.adders))


def logic_bits(adder: Adder, input_width: int = TYPICAL_INPUT_WIDTH) -> int:
    """About how many one-bit cells the adder takes."""
    width = input_width + adder.value.bit_length() + adder.right_shift
    if adder.right.sign > 0:
        # The bits below the shifted operand are only wires.
        return width - max(adder.left.shift, adder.right.shift)
    # iCE40's carry chain needs the subtrahend inverted; other families get that for free.
    # The graph serves all families, so half of those inverters are counted.
    inverters = input_width + adder.right.source.bit_length()
    return width - adder.right.shift + inverters // 2


def source_pairs(values: set[int]) -> dict[int, list[tuple[int, int]]]:
    """For each value but 1, the pairs of values from which one adder builds it.

    Every adder is a relation a +- b = c * 2**k between odd numbers; any two give the third.
    """
    pairs = defaultdict(list)
    ordered = sorted(values)
    for position, a in enumerate(ordered):
        for b in ordered[:position]:
            for even in (a + b, a - b):
                if (c := odd_part(even)) in values:
                    pairs[a].append((b, c))
                    pairs[b].append((a, c))
                    pairs[c].append((a, b))
    pairs.pop(1, None)
    return pairs


def _adders(value: int, first: int, second: int) -> Iterator[Adder]:
    """Every adder that builds `value` from these two sources."""
    for shifted, plain in ((first, second), (second, first)):
        for sign in (1, -1):
            rest = value - sign * plain
            if odd_part(rest) == shifted:
                shift = _trailing_zeros(rest)
                if rest > 0:
                    yield Adder(value, Operand(shifted, shift, 1), Operand(plain, 0, sign), 0)
                else:
                    yield Adder(value, Operand(plain, 0, 1), Operand(shifted, shift, -1), 0)
    large, small = max(first, second), min(first, second)
    for sign in (1, -1):
        total = large + sign * small
        if odd_part(total) == value:
            left, right = Operand(large, 0, 1), Operand(small, 0, sign)
            yield Adder(value, left, right, _trailing_zeros(total))


def _trailing_zeros(value: int) -> int:
    return (value & -value).bit_length() - 1
