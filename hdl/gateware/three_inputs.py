"""Sums of three inputs, each written as one expression."""

from collections.abc import Callable

from amaranth.hdl import Cat, Const, Value

from po2synth.hdl.flow.adders import three_input_layout
from po2synth.hdl.flow.nodes import Sum, Term
from po2synth.hdl.flow.section import Section
from po2synth.hdl.gateware.arithmetic import Wire, extended
from po2synth.hdl.gateware.circuit import Circuit


def three_input_sum(
    circuit: Circuit, section: Section, node: Sum, wire_of: Callable[[Term], Wire]
) -> Wire:
    """Builds `node` and the adder that is merged into it as one expression, a +- b +- c.

    If the node is `primitive`, the wire is marked, and the HDL printers instantiate the vendor's
    cells for it.
    """
    layout = three_input_layout(section, node)
    assert layout
    words: list[Value] = []
    for term, low, fills in layout.operands:
        kept = wire_of(term).value(low)
        below = Const(-1 if fills else 0, low - layout.low)
        words.append(extended(Cat(below, kept).as_signed(), max(layout.top - layout.low, 1)))
    passed, total = words[0][: layout.passed], words[0][layout.passed :]
    if not (width := len(total)):
        return Wire(passed.as_signed(), layout.low - node.right_shift)
    for (term, *_), word in zip(layout.operands[1:], words[1:], strict=True):
        total = total + word[layout.passed :] if term.sign > 0 else total - word[layout.passed :]
    result = circuit.wire(f"{node.name}_of3", total, width)
    if node.primitive and width > 1:
        result.attrs["primitive"] = "add3"
    return Wire(Cat(passed, result).as_signed(), layout.low - node.right_shift)
