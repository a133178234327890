"""Where the bits of a pipelined sum lie, for its hardware and for its price alike."""

from typing import NamedTuple

from po2synth.hdl.flow.nodes import Sum, Term
from po2synth.hdl.flow.section import Section


class AdderLayout(NamedTuple):
    """`first +- second`, from bit `low` up. A negator has no `first`.

    The lowest `passed` bits are those of `first`, and go by the adder.
    """

    first: Term | None
    second: Term
    low: int
    passed: int

    @property
    def subtracts(self) -> bool:
        return self.second.sign < 0

    def operands(self, complemented: bool) -> list[tuple[Term, bool]]:
        """Each operand, and whether the carry chain takes its complement."""
        second = (self.second, self.subtracts != complemented)
        return [(self.first, complemented), second] if self.first else [second]


def layout_of(section: Section, node: Sum) -> AdderLayout:
    def low_of(term: Term) -> int:
        return max(section.nodes[term.node].low + term.shift, node.cut)

    *firsts, second = sorted(node.operands, key=lambda term: (-term.sign, low_of(term)))
    low = min(map(low_of, node.operands))
    return AdderLayout(firsts[0] if firsts else None, second, low, low_of(second) - low)


def bits_read(section: Section, node: Sum, term: Term) -> int:
    """The bits of an operand's wire that enter the carry chain."""
    layout, source = layout_of(section, node), section.nodes[term.node]
    lowest = max(source.low + term.shift, layout.low + layout.passed)
    return max(min(source.top + term.shift, node.top + node.right_shift) - lowest, 1)


def must_stay_apart(section: Section, index: int) -> bool:
    """Whether Yosys would merge this sum of engines' terms and the next into a three-input adder.

    That takes three rows of LUTs, where two carry chains take two. Sums of digits gain by it.
    """
    node, readers = section.nodes[index], [section.nodes[at] for at in section.readers[index]]
    if section.digits or not section.schedule.is_serial:
        return False
    match node, readers:
        case Sum() as first, [Sum() as second]:
            return not (layout_of(section, first).passed or layout_of(section, second).passed)
    return False
