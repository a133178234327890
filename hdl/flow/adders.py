"""Which bits of a sum need an adder, and which are only wires.

The hardware and the area estimate both use these layouts, so they agree. In a + (b << 2), the two
low bits of a bypass the adder:

    a         a5 a4 a3 a2 | a1 a0
    b << 2    b3 b2 b1 b0 |
              carry chain | passed
"""

from itertools import permutations
from typing import NamedTuple

from po2synth.hdl.flow.nodes import Sum, Term
from po2synth.hdl.flow.section import Section


class AdderLayout(NamedTuple):
    """`first +- second`, from bit `low` up. A negator has no `first`.

    The lowest `passed` bits are those of `first`, and bypass the adder.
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


class AdderInput(NamedTuple):
    """A term's bits from `low` up. Below them are zeros, or ones if it `fills`."""

    term: Term
    low: int
    fills: bool = False


class ThreeInputLayout(NamedTuple):
    """A sum of three inputs, from bit `low` to below `top`. The first input is never subtracted.

    The lowest `passed` bits are those of the first input, and bypass the adder.
    """

    operands: list[AdderInput]
    low: int
    top: int
    passed: int


def three_input_layout(section: Section, node: Sum) -> ThreeInputLayout | None:
    """The layout of `node` as a three-input adder; None unless another adder is merged into it."""

    def low_of(term: Term, cut: int) -> int:
        return max(section.nodes[term.node].low + term.shift, cut)

    for merged, other in permutations(node.operands, 2):
        if isinstance(inner := section.nodes[merged.node], Sum) and inner.merged:
            shift = merged.shift - inner.right_shift
            inputs = [
                AdderInput(term.scaled(merged.sign, shift), low_of(term, inner.cut) + shift)
                for term in inner.operands
            ]
            # The node cuts the inner sum before it subtracts it. Cutting afterwards gives the same,
            # since c - floor(t) = floor(c + 0.11...1 - t).
            fills = merged.sign < 0 and node.cut > inner.low + merged.shift
            inputs.append(AdderInput(other, low_of(other, node.cut), fills))
            low = min(each.low for each in inputs)
            inputs.sort(key=lambda each: (-each.term.sign, each.low))
            start = low if fills else min(each.low for each in inputs[1:])
            return ThreeInputLayout(inputs, low, node.top + node.right_shift, start - low)
    return None
