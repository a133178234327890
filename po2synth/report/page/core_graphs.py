"""The shared adder graphs that a core has, read back from its signal-flow graph."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from po2synth.base.digits import odd_part
from po2synth.hdl.core import Core
from po2synth.hdl.flow.nodes import Register, Sum
from po2synth.hdl.flow.section import Section
from po2synth.hdl.mcm.graph import Adder, AdderGraph, Operand


class CoreGraph(NamedTuple):
    """`tapped` are the multiples that the rest of the section reads."""

    section: str
    graph: AdderGraph
    tapped: frozenset[int]


def graphs_of(core: Core) -> list[CoreGraph]:
    """In the order of the signal. Of a section's equal graphs, only one is given."""
    found = (graph for section in core.datapath.sections for graph in _graphs_in(section))
    return list(dict.fromkeys(found))


def _graphs_in(section: Section) -> Iterator[CoreGraph]:
    # Each node's value, as a multiple of the node that holds the sample.
    multiples: list[tuple[int, int]] = []
    adders: defaultdict[int, dict[int, Adder]] = defaultdict(dict)
    tapped: defaultdict[int, set[int]] = defaultdict(set)
    for index, node in enumerate(section.nodes):
        is_shared = isinstance(node, Sum) and node.shared
        if not (is_shared or isinstance(node, Register)):
            multiples.append((index, 1))
            for sample, multiple in (multiples[t.node] for t in node.operands if t.node < index):
                tapped[sample].add(odd_part(multiple))
            continue
        sample = multiples[node.operands[0].node][0]
        parts = [term.sign * multiples[term.node][1] << term.shift for term in node.operands]
        multiples.append((sample, sum(parts) >> (node.right_shift if isinstance(node, Sum) else 0)))
        if len(parts) == 2:
            adders[sample][odd_part(sum(parts))] = _adder(*parts)
    for term in section.outputs:
        sample, multiple = multiples[term.node]
        tapped[sample].add(odd_part(multiple))
    for sample, built in adders.items():
        yield CoreGraph(section.title, AdderGraph(tuple(built.values())), frozenset(tapped[sample]))


def _adder(first: int, second: int) -> Adder:
    """The sum of two multiples, made positive and freed of their common shift."""
    sign, common = (1 if first + second > 0 else -1), min(_shift(first), _shift(second))
    right, left = sorted(sign * part >> common for part in (first, second))
    operands = (Operand(odd_part(p), _shift(p), 1 if p > 0 else -1) for p in (left, right))
    return Adder(odd_part(left + right), next(operands), next(operands), _shift(left + right))


def _shift(multiple: int) -> int:
    return (multiple & -multiple).bit_length() - 1
