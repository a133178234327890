"""The direct form with shared subexpressions: the transposed form's adder graph, run backwards.

That graph makes every multiple of one sample. With each edge reversed, it makes one weighted sum of
many samples, with as many adders in all. For the taps 7 and 29 = 4 * 7 + 1:

    forwards:   x7 = 8 x - x            backwards:  t29 = b
                x29 = 4 x7 + x                      t7  = a + 4 t29
                                                    y   = 8 t7 - t7 + t29 = 7 a + 29 b

Its registers hold samples, where the transposed form's hold sums, which are wider.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from po2synth.base.digits import csd_terms, odd_part
from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Term
from po2synth.hdl.structures.direct import DirectForm
from po2synth.hdl.structures.multiples import choose_graph
from po2synth.hdl.structures.operation import Context


class SharedDirectForm(DirectForm):
    def __init__(self, builder: Builder, context: Context, *, shares_lines: bool) -> None:
        super().__init__(builder, shares_lines=shares_lines)
        self._context = context

    def _weighted_sum(self, name: str, folded: Mapping[int, tuple[Term, int]]) -> Term:
        # For each odd factor, the terms that are still to be multiplied by it.
        waiting: defaultdict[int, list[Term]] = defaultdict(list)
        for weight, (sample, _) in folded.items():
            odd = odd_part(weight)
            waiting[odd].append(sample.scaled(1, (weight // odd).bit_length() - 1))
        bits = max(word.bits for word in self._context.input_words)
        for adder in reversed(choose_graph(self._context.spec, folded, bits).adders):
            if not (terms := waiting.pop(adder.value, None)):
                continue
            total = self._builder.total(f"weighs{adder.value}", terms)
            edges: Sequence[tuple[int, int, int]] = [
                (each.source, each.sign, each.shift) for each in (adder.left, adder.right)
            ]
            if adder.right_shift:  # backwards, that would make fractions
                edges = [(1, sign, shift) for sign, shift in csd_terms(adder.value)]
            for source, sign, shift in edges:
                waiting[source].append(total.scaled(sign, shift))
        return self._builder.total(name, waiting[1])
