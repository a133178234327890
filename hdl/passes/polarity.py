"""Chooses which wires hold their value inverted, so that subtractors need no inverters.

An iCE40 carry chain cannot invert an operand, so a subtraction costs a second row of LUTs. But the
LUTs that drive a wire can invert it for free, and a - b = ~(~a + b). So an adder only needs its two
operands to have equal polarities if it adds, and opposite ones if it subtracts. That is a
two-colouring of the wires, which is solved greedily.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from po2synth.hdl.flow.adders import bits_read, layout_of
from po2synth.hdl.flow.nodes import (
    Accumulate,
    Delay,
    HistoryRead,
    Integrate,
    Product,
    Register,
    Round,
    Select,
    Sum,
)
from po2synth.hdl.flow.section import Section

_PLAIN = -1  # stands for every wire that cannot be inverted


class _Preference(NamedTuple):
    """Two wires' polarities should be `opposite`, or equal; else that costs `bits` inverters."""

    bits: int
    a: int
    b: int
    opposite: bool


def with_free_inversions(section: Section) -> Section:
    """The section with each node's polarity set.

    The preferences that would cost most inverters are met first. When one contradicts those before
    it, one of its wires gets a row of inverters. That wire then exists in both polarities, which
    meets all its other preferences too.
    """
    classes = _Polarities()
    in_both = {
        at for at, node in enumerate(section.nodes) if isinstance(node, Product) and node.is_bipolar
    }
    outputs = {term.node for term in section.outputs}
    for index, node in enumerate(section.nodes):
        if index in outputs or not isinstance(node, Sum | Register | Delay | Select | HistoryRead):
            classes.join(index, _PLAIN, False)
    for preference in sorted(
        _preferences(section),
        key=lambda preference: (preference.a != preference.b, -preference.bits),
    ):
        if in_both.isdisjoint((preference.a, preference.b)) and not classes.join(*preference[1:]):
            ends = [end for end in (preference.a, preference.b) if end != _PLAIN]
            in_both.add(
                min(
                    ends, key=lambda end: section.nodes[end].bits / len(section.readers[end] or [0])
                )
            )
    inverted = [classes.is_inverted(index) for index in range(len(section.nodes))]

    def inverters(node: Sum, complemented: bool) -> int:
        return sum(
            1 if term.node in in_both else bits_read(section, node, term)
            for term, wanted in layout_of(section, node).operands(complemented)
            if wanted != inverted[term.node]
        )

    return section.with_nodes(
        replace(node, inverted=flipped, complemented=inverters(node, True) < inverters(node, False))
        if isinstance(node, Sum)
        else replace(node, inverted=flipped)
        for node, flipped in zip(section.nodes, inverted, strict=True)
    )


def _preferences(section: Section) -> Iterator[_Preference]:
    for node in section.nodes:
        if isinstance(node, Round | Accumulate | Integrate):
            source = node.operands[0].node
            yield _Preference(section.nodes[source].bits, source, _PLAIN, False)
        if not isinstance(node, Sum) or not (layout := layout_of(section, node)).first:
            continue
        bits = min(bits_read(section, node, term) for term in node.operands)
        yield _Preference(bits, layout.first.node, layout.second.node, layout.subtracts)


class _Polarities:
    """Union-find, in which each wire also knows whether it is the opposite of its parent."""

    def __init__(self) -> None:
        self._parents: dict[int, tuple[int, bool]] = {}

    def is_inverted(self, wire: int) -> bool:
        return self._root(wire)[1]

    def join(self, a: int, b: int, opposite: bool) -> bool:
        """Record that two wires are opposite, or equal. False if that contradicts the record."""
        (a, a_flipped), (b, b_flipped) = self._root(a), self._root(b)
        if a != b:
            # The earlier is the root, so `_PLAIN` always is one.
            self._parents[max(a, b)] = min(a, b), a_flipped ^ b_flipped ^ opposite
        return a != b or a_flipped ^ b_flipped == opposite

    def _root(self, wire: int) -> tuple[int, bool]:
        root, flipped = wire, False
        while root in self._parents:
            root, step = self._parents[root]
            flipped ^= step
        if root != wire:
            self._parents[wire] = root, flipped
        return root, flipped
