"""The direct form: a delay line, pre-adders for taps of equal size, signed digits, then a tree."""

from collections import defaultdict

from po2synth.hdl.branches import Branch
from po2synth.hdl.datapath import Datapath, Term


def tree(path: Datapath, branch: Branch, *, signed: bool) -> Term:
    """The branch's sum. Unless it may be `signed`, it has no sign left to absorb.

    After its pre-adders, a coefficient of l signed digits takes l adders, counting the one that
    sums it in.
    """
    groups: defaultdict[int, list[tuple[int, Term]]] = defaultdict(list)
    for index, tap, sample in zip(
        branch.indices, branch.taps, _delay_line(path, branch), strict=False
    ):
        if tap:
            groups[abs(tap)].append((index, sample.scaled(1 if tap > 0 else -1)))
    products = []
    for magnitude, members in groups.items():
        indices, samples = zip(*members, strict=True)
        folded = path.add_all(f"folded{indices[0]}", samples)
        products.append(path.shift_add(f"product{indices[0]}", folded, magnitude))
    total = path.add_all(f"tree{branch.phase}", products)
    return total if signed else path.positive(total)


def _delay_line(path: Datapath, branch: Branch) -> list[Term]:
    """The samples under the taps, as far as the last that is not zero."""
    length = max(age for age, tap in enumerate(branch.taps) if tap)
    line = [path.sample.within(branch.span)]
    for age in range(1, length + 1):
        line.append(path.previous(f"line{branch.stream}_z{age}", line[-1], branch.stream))
    return line
