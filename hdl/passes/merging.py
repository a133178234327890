"""Merges an adder into the one adder that reads it, so that a single sum has three inputs.

A Xilinx LUT6 and its carry chain can add three words for the price of two.
"""

from dataclasses import replace

from po2synth.hdl.flow.adders import layout_of
from po2synth.hdl.flow.nodes import Sum, Term
from po2synth.hdl.flow.section import Section

# Yosys spends two LUTs on each bit of a portable sum of three, over the whole of its width. Two
# adders are merged only if that costs this few more than they do apart.
_MOST_LUTS_LOST = 2


def with_merged_sums(section: Section, *, primitive: bool) -> Section:
    """Its wires must be sized. Pairing from the inputs onwards pairs as many adders as can be."""
    nodes, paired = list(section.nodes), set[int]()
    outputs = {term.node for term in section.outputs}
    for index, outer in enumerate(section.nodes):
        for term in outer.operands:
            inner = section.nodes[term.node]
            if not (isinstance(outer, Sum) and isinstance(inner, Sum)) or term.node in paired:
                continue
            is_private = section.readers[term.node] == [index] and term.node not in outputs
            if not (is_private and _can_merge(section, outer, inner)):
                continue
            if primitive or _luts_lost(section, outer, term, inner) <= _MOST_LUTS_LOST:
                nodes[term.node] = replace(inner, merged=True, primitive=primitive)
                nodes[index] = replace(outer, primitive=primitive)
                paired.add(index)
                break
    return section.with_nodes(nodes)


def _can_merge(section: Section, outer: Sum, inner: Sum) -> bool:
    """The inner adder's operands must give its bits above its own top too. In a comb they wrap."""
    extends = inner.wraps or not any(section.nodes[term.node].wraps for term in inner.operands)
    return extends and len(outer.operands) == len(inner.operands) == 2


def _luts_lost(section: Section, outer: Sum, term: Term, inner: Sum) -> int:
    """The merged sum's LUTs under Yosys, less those of the two adders."""
    starts, apart = [], 0
    for adder, shift in ((outer, 0), (inner, term.shift - inner.right_shift)):
        layout = layout_of(section, adder)
        starts.append(layout.low + layout.passed + shift)
        apart += adder.top + adder.right_shift - layout.low - layout.passed
    return 2 * (outer.top + outer.right_shift - min(starts)) - apart
