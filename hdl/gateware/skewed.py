"""Builds the nodes whose carry chains are split over several clocks. See flow/skew.py."""

from collections.abc import Sequence
from dataclasses import replace

from amaranth.hdl import Cat, Const, Value

from po2synth.hdl.flow.adders import layout_of
from po2synth.hdl.flow.nodes import Integrate, Node, Round, Sum, Term
from po2synth.hdl.flow.skew import WordPiece, is_skewed, operand_delays, pieces, removes_skew
from po2synth.hdl.gateware.arithmetic import Wire, extended, is_tie
from po2synth.hdl.gateware.lowering import Lowering


class SkewedLowering(Lowering):
    """Each piece of a register, a delay or a selection is lowered as a node of its own, in the
    stage when its bits come. Adders also pass a carry from each piece to the next."""

    def lane(self, inputs: Sequence[Wire], title: str) -> list[Wire]:
        self._late_copies: dict[int, list[Value]] = {}
        self._aligned: dict[Term, Wire] = {}
        return super().lane(inputs, title)

    def _term(self, term: Term) -> Wire:
        return self._aligned.get(term) or super()._term(term)

    def _node(self, index: int, node: Node) -> Wire:
        if not is_skewed(self.section, node):
            return super()._node(index, node)
        self._aligned = {term: self._align(node, term) for term in node.operands}
        match node:
            case Sum():
                whole = self._split_sum(index, node)
            case Round():
                whole = self._split_rounding(node)
            case Integrate():
                whole = self._split_integrator(index, node)
            case _ if removes_skew(self.section, node):
                whole = self._term(node.operands[0])
            case _:
                parts = [Lowering._node(self, index, _as_node(node, each)) for each in pieces(node)]
                whole = Wire(Cat(part.bits for part in parts), node.low, node.inverted)
        self._aligned = {}
        self.circuit.m.d.comb += (signal := self._signal(node)).eq(self._fitted(whole, node))
        return Wire(signal, node.low, node.inverted)

    def _align(self, node: Node, term: Term) -> Wire:
        """The operand, with each of its bits delayed to the clock in which the node reads it."""
        wire, parts = self._wires[term.node].shifted(term.shift), []
        copies = self._late_copies.setdefault(term.node, [wire.bits])
        for low, top, clocks in operand_delays(self.section, node, term):
            assert clocks >= 0, "no bit is read before it comes"
            while len(copies) <= clocks:
                name = f"{self.section.nodes[term.node].name}_late{len(copies)}"
                copies.append(self.circuit.later(name, copies[-1]))
            parts.append(_bits(wire._replace(bits=copies[clocks]), low, top, wire.inverted))
        return Wire(Cat(parts).as_signed(), wire.low, wire.inverted)

    def _split_sum(self, index: int, node: Sum) -> Wire:
        layout, rise = layout_of(self.section, node), node.right_shift
        first = self._term(layout.first) if layout.first else Wire(Const(0, 1))
        first = first.above(max(first.low, layout.low))  # what is cut from it stays cut
        start, top = layout.low + layout.passed, node.top + rise
        takes_carry = layout.subtracts != node.complemented  # a - b is a + ~b + 1
        a = _bits(first, layout.low, top, node.complemented)
        b = _bits(self._term(layout.second), layout.low, top, takes_carry)
        # Where both have one sign bit, that is the result's. The bit below it is then the carry.
        ends = (self.section.nodes[term.node].top + term.shift for term in node.operands)
        sign = max(*ends, start + 1) - 1 if index in self.section.keeps_sign else top
        kept, stop = sign - layout.low, min(sign + 1, top)
        x, y = (Cat(each[:kept], Const(0, 1))[layout.passed :] for each in (a, b))
        cuts = [each.low + rise - start for each in pieces(node)[1:]]
        total = self._added(node, x, y, takes_carry, cuts, stop - start) if start < top else Cat()
        return Wire(
            Cat(a[: layout.passed], total, a[kept + 1 :]), layout.low - rise, node.complemented
        )

    def _split_rounding(self, node: Round) -> Wire:
        source = self._term(node.operands[0])
        start = node.low - 1 if node.rounding == "half-even" else node.cut
        total = _bits(source, start, node.top)
        if node.added:
            cuts = [each.low - start for each in pieces(node)[1:]]
            constant = Const(node.added >> start, len(total))
            total = self._added(node, total, constant, False, cuts, len(total))
        total = total[node.low - start :]
        if node.rounding == "half-even":
            total = Cat(total[0] & ~is_tie(source, node.low), total[1:])
        return Wire(total, node.low)

    def _split_integrator(self, index: int, node: Integrate) -> Wire:
        parts = [_as_node(node, each) for each in pieces(node)]
        enables = [self.slots.enable(part.stage - 1, None) for part in parts]
        totals = [self._signal(part) for part in parts]
        lines = zip(parts, totals, enables, strict=True)
        earlier = Cat(self._line(index, *each).bits for each in lines)
        operand = _bits(self._term(node.operands[0]), node.low, node.top)
        cuts = [part.low - node.low for part in parts[1:]]
        following = self._added(node, earlier, operand, False, cuts, node.bits)
        for part, total, enable in zip(parts, totals, enables, strict=True):
            self.circuit.load(total, following[part.low - node.low : part.top - node.low], enable)
        return Wire(Cat(totals), node.low)

    def _added(
        self, node: Node, a: Value, b: Value, carries_in: bool, cuts: Sequence[int], width: int
    ) -> Value:
        """The low `width` bits of `a + b + carries_in`, with the carry registered at each cut."""
        starts = [0, *(cut for cut in cuts if 0 < cut < width)]
        carry: Value | None = None
        sums: list[Value] = []
        for start, stop in zip(starts, [*starts[1:], width], strict=True):
            x, y, bits = a[start:stop], b[start:stop], stop - start
            if carry is not None:
                # An extra low bit, 1 + carry, is the carry input. `+ carry` would be another adder.
                total = (Cat(Const(1, 1), x) + Cat(carry, y))[1:]
            elif carries_in:
                total = (Cat(x, Const(1, 1)) - ~y)[: bits + 1]
            else:
                total = x + y
            total = self.circuit.wire(f"{node.name}_piece{len(sums)}", total, bits + (stop < width))
            sums.append(total[:bits])
            if stop < width:
                carry = self.circuit.later(f"{node.name}_carry{len(sums)}", total[bits])
        return Cat(sums)


def _as_node(node: Node, piece: WordPiece) -> Node:
    return replace(
        node,
        name=f"{node.name}_from{piece.low}",
        low=piece.low,
        bits=piece.top - piece.low,
        signed=False,
        stage=node.stage + piece.clocks,
        skew=(),
    )


def _bits(wire: Wire, low: int, top: int, inverted: bool = False) -> Value:
    """The value's bits from 2**low to below 2**top, unsigned; their complement if `inverted`."""
    return extended(wire.value(low, inverted=inverted), top - low)
