"""The transposed form: every product of a sample at once, then a chain of adders per branch."""

from collections.abc import Mapping, Sequence

from po2synth.hdl.adder_graph import AdderGraph
from po2synth.hdl.branches import Branch
from po2synth.hdl.csd import odd_part
from po2synth.hdl.datapath import Datapath, Term


def shared_multiples(path: Datapath, graph: AdderGraph, taps: Sequence[int]) -> dict[int, Term]:
    """The odd multiples of the sample that the taps need, from one adder graph."""
    signs = _preferred_signs(graph, taps)
    built = {1: path.sample}
    for adder in graph.adders:
        a, b = (built[op.source].scaled(op.sign, op.shift) for op in (adder.left, adder.right))
        built[adder.value] = path.add(
            f"x{adder.value}",
            a,
            b,
            span=path.sample.span * adder.value,
            sign=signs.get(adder.value, 1),
            zeros=adder.right_shift,
        )
    return {odd: built[odd] for odd in _odd_parts(taps)}


def multiplier_multiples(path: Datapath, taps: Sequence[int]) -> dict[int, Term]:
    """The same multiples, each written with `*`: the baseline that the graph has to beat."""
    return {
        odd: path.multiply(f"x{odd}", path.sample, odd) if odd > 1 else path.sample
        for odd in _odd_parts(taps)
    }


def chain(path: Datapath, branch: Branch, multiples: Mapping[int, Term], *, signed: bool) -> Term:
    """The branch's sum. Unless it may be `signed`, it has no sign left to absorb."""
    products = {
        index: _product(multiples, tap).within(branch.span * tap)
        for index, tap in zip(branch.indices, branch.taps, strict=True)
        if tap
    }
    last = max(products)
    total = products[last]
    if not signed and all(product.sign < 0 for product in products.values()):
        # No adder can absorb the sign. The far end is the narrowest place to negate.
        total = path.positive(total)
    for index in reversed(range(branch.indices.start, last, branch.indices.step)):
        total = path.previous(f"partial{index + branch.indices.step}", total, branch.phase)
        if index in products:
            total = path.add(f"sum{index}", total, products[index])
    return total


def _product(multiples: Mapping[int, Term], tap: int) -> Term:
    odd = odd_part(tap)
    return multiples[odd].scaled(1 if tap > 0 else -1, (abs(tap) // odd).bit_length() - 1)


def _odd_parts(taps: Sequence[int]) -> list[int]:
    return sorted({odd_part(tap) for tap in taps if tap})


def _preferred_signs(graph: AdderGraph, taps: Sequence[int]) -> dict[int, int]:
    """-1 for the multiples that only negative taps read.

    Built as b - a instead of a - b, they are added and not subtracted later, which saves a row
    of inverters where the carry chain has none of its own, as on iCE40.
    """
    read_as_positive = {odd_part(tap) for tap in taps if tap > 0}
    read_as_positive.update(source for adder in graph.adders for source in adder.sources)
    return {value: -1 for value in graph.fundamentals if value not in read_as_positive}
