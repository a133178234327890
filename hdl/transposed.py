"""The transposed form: every product of a sample at once, then a chain of adders per branch."""

from collections.abc import Mapping

from po2synth.base.digits import odd_part
from po2synth.hdl.branches import Branch
from po2synth.hdl.datapath import Datapath, Term


def chain(path: Datapath, multiples: Mapping[int, Term], branch: Branch, *, signed: bool) -> Term:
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
