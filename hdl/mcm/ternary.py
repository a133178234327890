"""Adder graphs for adders of three inputs, made from a graph for adders of two.

Each constant is built in turn from the multiples that exist already, with two terms or three. Only
if neither will do is a helper of the two-input graph built, so no more adders are ever needed.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from po2synth.hdl.mcm.graph import AdderGraph, Operand

# The search takes time with the square of this. It is not tuned: few filters have more multiples.
_SOURCES_TRIED = 32


class WideAdder(NamedTuple):
    """`value` is the sum of two or three operands, shifted right by `right_shift`."""

    value: int
    operands: tuple[Operand, ...]
    right_shift: int = 0


def ternary_graph(graph: AdderGraph, constants: Collection[int]) -> list[WideAdder]:
    """Adders, in build order, for these odd constants. None is deeper than it is in `graph`."""
    binary = {adder.value: adder for adder in graph.adders}
    depths, adders = {1: 0}, list[WideAdder]()

    def build(value: int) -> None:
        own = binary[value]
        while not (options := list(_sums_for(value, depths, graph.depth_of(value)))):
            if not (missing := [source for source in own.sources if source not in depths]):
                options = [WideAdder(value, (own.left, own.right), own.right_shift)]
                break
            build(min(missing, key=graph.depth_of))
        adders.append(best := min(options, key=lambda each: (depth(each), len(each.operands))))
        depths[value] = depth(best)

    def depth(adder: WideAdder) -> int:
        return 1 + max(depths[each.source] for each in adder.operands)

    for value in graph.fundamentals:
        if value in constants and value not in depths:
            build(value)
    return _without_unused(adders, constants)


def _sums_for(value: int, depths: dict[int, int], deepest: int) -> Iterator[WideAdder]:
    """An odd sum has an unshifted term. The others are looked up among the shifted multiples."""
    sources = sorted((each for each in depths if depths[each] < deepest), key=depths.__getitem__)
    terms: dict[int, Operand] = {}
    for source in sources[:_SOURCES_TRIED]:
        for shift in range(max(value.bit_length() + 2 - source.bit_length(), 1)):
            for sign in (1, -1):
                terms.setdefault(sign * source << shift, Operand(source, shift, sign))
    for first, unshifted in terms.items():
        if unshifted.shift:
            continue
        if other := terms.get(value - first):
            yield WideAdder(value, (unshifted, other))
        for second, shifted in terms.items():
            if other := terms.get(value - first - second):
                yield WideAdder(value, (unshifted, shifted, other))
                break


def _without_unused(adders: list[WideAdder], constants: Collection[int]) -> list[WideAdder]:
    needed, kept = set(constants), []
    for adder in reversed(adders):
        if adder.value in needed:
            kept.append(adder)
            needed.update(each.source for each in adder.operands)
    return kept[::-1]
