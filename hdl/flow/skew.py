"""Skewed words, by which a long carry chain is split over several clocks.

The upper bits of a skewed word come later than the lower ones. An adder then works on one piece
of the word in each clock, and keeps the carry in a register for the next piece:

    clock 0    a[7:0]   + b[7:0]            -> sum[7:0],   carry
    clock 1    a[15:8]  + b[15:8]  + carry  -> sum[15:8],  carry
    clock 2    a[23:16] + b[23:16] + carry  -> sum[23:16]

It still takes a new word in every clock. A whole chain of adders shares one skew, so it needs only
a flip-flop for each carry. `Node.skew` lists the bits at which each later piece starts.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from po2synth.hdl.flow.nodes import Integrate, Node, Register, Round, Sum, Term
from po2synth.hdl.flow.section import Section


class WordPiece(NamedTuple):
    """The bits from `low` to below `top`, which are `clocks` late."""

    low: int
    top: int
    clocks: int


def lag(node: Node, bit: int) -> int:
    """How many clocks after its stage this bit of a node comes."""
    return bisect_right(node.skew, min(max(bit, node.low), node.top - 1))


def pieces(node: Node) -> list[WordPiece]:
    edges = [node.low, *(bit for bit in node.skew if node.low < bit < node.top), node.top]
    return [WordPiece(low, top, lag(node, low)) for low, top in pairwise(edges)]


def has_skew(section: Section) -> bool:
    return any(node.skew for node in section.nodes)


def is_skewed(section: Section, node: Node) -> bool:
    """Whether the node or any of its operands is."""
    return bool(node.skew) or any(section.nodes[term.node].skew for term in node.operands)


def removes_skew(section: Section, node: Node) -> bool:
    """Whether it is a register that holds back only the early pieces, and lets the last pass."""
    return isinstance(node, Register) and len(node.skew) < len(
        section.nodes[node.operands[0].node].skew
    )


def operand_delays(section: Section, node: Node, term: Term) -> Iterator[WordPiece]:
    """The clocks by which each part of a shifted operand must be delayed, to meet the node.

    The parts cover what the node reads, which includes the operand's sign extension.
    """
    source = section.nodes[term.node]
    rise = node.right_shift if isinstance(node, Sum) else 0
    low = source.low + term.shift
    top = max(node.top + rise, low + 1)
    inner = {*(bit + rise for bit in node.skew), *(bit + term.shift for bit in source.skew)}
    edges = [low, *sorted(bit for bit in inner if low < bit < top), top]
    for start, stop in pairwise(edges):
        clocks = lag(node, start - rise) - lag(source, start - term.shift)
        yield WordPiece(start, stop, clocks + removes_skew(section, node))


def skew_parts(section: Section) -> Counter[str]:
    """What the skew adds to a section's parts: registers for the carries, and for early bits."""
    parts: Counter[str] = Counter()
    delays: defaultdict[int, Counter[int]] = defaultdict(Counter)  # by node, then by bit
    for node in section.nodes if has_skew(section) else ():
        if not is_skewed(section, node):
            continue
        if removes_skew(section, node):
            parts["flip-flop"] -= node.bits  # it is made of the delays that follow
        elif isinstance(node, Sum | Integrate) or (isinstance(node, Round) and node.added):
            splits = len(pieces(node)) - 1
            parts.update({"packed flip-flop": splits, "adder bit": 2 * splits, "adder": splits})
        for term in node.operands:
            last, own = section.nodes[term.node].top - 1, delays[term.node]
            for low, top, clocks in operand_delays(section, node, term):
                for bit in range(min(low - term.shift, last), min(top - term.shift, last + 1)):
                    own[bit] = max(own[bit], clocks)
    parts["flip-flop"] += sum(each.total() for each in delays.values())
    return parts
