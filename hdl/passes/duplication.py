"""Replaces a row of inverters after a register by a second, inverted copy of the register.

    before:  d -> register -+-> adder               after:  d -+-> register --------> adder
                            '-> NOT -> subtractor              '-> NOT -> register -> subtractor

An iCE40 cell has a LUT and a flip-flop, so the copy takes no more cells than the inverters did,
and the subtractor starts one LUT delay sooner.
"""

from dataclasses import replace

from po2synth.hdl.flow.adders import bits_read, layout_of
from po2synth.hdl.flow.nodes import Input, Node, Register, Sum, Term
from po2synth.hdl.flow.section import Section


def with_inverted_duplicates(section: Section) -> Section:
    opposed = [_opposed_terms(section, node) for node in section.nodes]
    duplicated = {
        term.node
        for node, terms in zip(section.nodes, opposed, strict=True)
        for term in terms
        if isinstance(node, Sum) and _is_worth_duplicating(section, node, term)
    }
    nodes: list[Node] = []
    places: list[int] = []

    def moved(term: Term, is_opposed: bool = False) -> Term:
        return term._replace(node=places[term.node] + (is_opposed and term.node in duplicated))

    for index, (old, terms) in enumerate(zip(section.nodes, opposed, strict=True)):
        node = replace(old, operands=tuple(moved(term, term in terms) for term in old.operands))
        places.append(len(nodes))
        nodes.append(node)
        if index in duplicated:
            nodes.append(replace(node, inverted=not node.inverted))
    return replace(section, nodes=tuple(nodes), outputs=tuple(map(moved, section.outputs)))


def _opposed_terms(section: Section, node: Node) -> list[Term]:
    """The operands that this node, if it is an adder, reads through inverters."""
    operands = layout_of(section, node).operands(node.complemented) if isinstance(node, Sum) else []
    return [term for term, wanted in operands if wanted != section.nodes[term.node].inverted]


def _is_worth_duplicating(section: Section, adder: Sum, term: Term) -> bool:
    """Whether the copy is free. It is not if the register shares its cells with logic before it,
    or if the adder inverts only a few of its bits."""
    register = section.nodes[term.node]
    return (
        isinstance(register, Register)
        and register.phases is None
        and isinstance(section.nodes[register.operands[0].node], Input | Register)
        and bits_read(section, adder, term) >= register.bits - 1
        and _has_plain_reader(section, term.node)
    )


def _has_plain_reader(section: Section, index: int) -> bool:
    readers = (section.nodes[at] for at in section.readers[index])
    return any(
        term.node == index and term not in _opposed_terms(section, reader)
        for reader in readers
        for term in reader.operands
    )
