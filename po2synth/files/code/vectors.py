"""Which end of a Verilog concatenation is tap 0: its type doesn't say, but its use does."""

from collections import defaultdict
from itertools import pairwise

from po2synth.files.code.constants import Scope, Values
from po2synth.files.code.declarations import IndexRange
from po2synth.files.code.tokens import Tokens, leaves, position
from po2synth.files.text.numerals import is_symmetric
from po2synth.files.values.arrays import Rows


class Selections:
    """For each vector, whether its part selects such as `[k * W +: W]` count up the bits."""

    def __init__(self, tokens: Tokens, scope: Scope) -> None:
        self.scope = scope
        self.counts_up: defaultdict[str, set[bool]] = defaultdict(set)
        if scope.language.name == "Verilog":
            self._look_through(tokens)

    def _look_through(self, tokens: Tokens) -> None:
        for name, group in pairwise(tokens):
            if name.kind == "name" and group.opens("["):
                colon = position(group.items, ":")
                base = group.items[:colon]
                if colon and base[-1].text not in "+-":  # as in `[k * W + W - 1 : k * W]`
                    base = group.items[colon + 1 :] if self._varies(base) else []
                if colon and self._varies(base):
                    self.counts_up[name.text].add(not self._is_subtracted(base))
        for token in tokens:
            self._look_through(token.items)

    def _varies(self, tokens: Tokens) -> bool:
        return any(t.kind == "name" and t.text not in self.scope.parameters for t in leaves(tokens))

    def _is_subtracted(self, tokens: Tokens) -> bool:
        """Whether the term that varies has a minus sign, as in `(N - 1 - k) * W`."""
        is_negative = False
        for token in tokens:
            if token.text in ("+", "-"):
                is_negative = token.text == "-"
            elif self._varies([token]):
                return is_negative != self._is_subtracted(token.items)
        return False

    def ordered(self, name: str, rows: Rows, bits: IndexRange | None, values: Values) -> Rows:
        cells = [cell for row in rows for cell in row]
        if is_symmetric(cells):
            return [cells]
        uses = self.counts_up.get(name, set())
        if len(uses) != 1:
            values.notes["order"] = "nothing shows which end is tap 0, so the leftmost is."
        elif max(uses) == (bits is None or bits.is_descending is not False):
            values.notes["order"] = "the code selects from its rightmost value, so that is tap 0."
            return [cells[::-1]]
        return [cells]
