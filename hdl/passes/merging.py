"""Merges an adder into the one adder that reads it, so that a single sum has three inputs.

A Xilinx LUT6 and its carry chain can add three words for the price of two.
"""

from dataclasses import replace

from po2synth.hdl.flow.nodes import Node, Sum
from po2synth.hdl.flow.section import Section


def with_merged_sums(section: Section) -> Section:
    """Its wires must be sized. Pairing from the inputs onwards pairs as many adders as can be."""
    nodes, paired = list(section.nodes), set[int]()
    for index, node in enumerate(section.nodes):
        if not _adds_two(node):
            continue
        for term in node.operands:
            inner = section.nodes[term.node]
            if term.node in paired or section.readers[term.node] != [index]:
                continue
            is_output = any(each.node == term.node for each in section.outputs)
            if (
                isinstance(inner, Sum)
                and _adds_two(inner)
                and not is_output
                and _extends(section, inner)
            ):
                nodes[term.node] = replace(inner, merged=True)
                paired.add(index)
                break
    return section.with_nodes(nodes)


def _adds_two(node: Node) -> bool:
    return isinstance(node, Sum) and len(node.operands) == 2


def _extends(section: Section, inner: Sum) -> bool:
    """Whether its operands give its bits above its own top too. In a comb they wrap, and do not."""
    return inner.wraps or not any(section.nodes[term.node].wraps for term in inner.operands)
