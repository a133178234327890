"""Sets the width of each wire. No output changes.

A wire gets the bits that its range of values needs, less the high and low bits that nothing reads.
One that loses high bits `wraps`, as a CIC integrator does. Sums still get their low bits right.
"""

import math
from dataclasses import replace

from po2synth.hdl.flow.analysis import analyse
from po2synth.hdl.flow.check import needs_whole_operands
from po2synth.hdl.flow.nodes import Accumulate, Delay, Register, Sum
from po2synth.hdl.flow.section import Section, WordFormat


def sized(section: Section) -> Section:
    section = _without_unread_low_bits(section)
    analysis, nodes = analyse(section), list(section.nodes)
    wanted_tops: list[float] = [0] * len(nodes)
    for term in section.outputs:
        wanted_tops[term.node] = math.inf
    for index in reversed(range(len(nodes))):
        node, bounds = nodes[index], analysis.ranges[index]
        whole = WordFormat(bounds, node.low) if bounds else None
        if whole and node.low + whole.bits <= wanted_tops[index]:
            node = replace(node, bits=whole.bits, signed=whole.signed)
        else:
            node = replace(node, bits=max(int(wanted_tops[index]) - node.low, 1), wraps=True)
        if isinstance(node, Accumulate):
            node = replace(node, adder_bits=analysis.partial_sums[index].width)
        nodes[index] = node
        top = node.top + (node.right_shift if isinstance(node, Sum) else 0)
        for term in node.operands:
            wanted = math.inf if needs_whole_operands(node) else top - term.shift
            wanted_tops[term.node] = max(wanted_tops[term.node], wanted)
    return replace(section, nodes=tuple(nodes), response=analysis)


def _without_unread_low_bits(section: Section) -> Section:
    """Takes out of each register the low bits that all its readers drop."""
    nodes = list(section.nodes)
    first_read: list[float] = [math.inf] * len(nodes)
    for term in section.outputs:
        first_read[term.node] = 0
    for index in reversed(range(len(nodes))):
        node = nodes[index]
        if isinstance(node, Register | Delay | Accumulate) and first_read[index] > node.low:
            node = nodes[index] = replace(node, low=int(first_read[index]))
        for term in node.operands:
            first_read[term.node] = min(first_read[term.node], node.cut - term.shift)
    return section.with_nodes(nodes)
