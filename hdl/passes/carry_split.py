"""Splits long carry chains over several clocks, by skewing words as flow/skew.py describes.

Sums, delays, selections and rounding can work on skewed words. Anything else, such as saturation
or a RAM, needs whole words, and so do the outputs. Registers before those remove the skew, and all
that follows them moves to later stages. No value changes.
"""

from dataclasses import replace

from po2synth.hdl.flow import storage
from po2synth.hdl.flow.nodes import Delay, Integrate, Node, Register, Round, Select, Sum, Term
from po2synth.hdl.flow.section import Section
from po2synth.hdl.targets.family import TargetFamily

_PIECEWISE = (Sum, Register, Delay, Select, Round, Integrate)
# A chain with a RAM at every tap would lose its skew at each, and need registers in proportion to
# the square of its length. Such a section is left whole.
_MOST_SKEW_REMOVALS = 3


def with_split_carries(section: Section, longest: int, family: TargetFamily) -> Section:
    """The section with carry chains of about `longest` bits at most. Its wires must be sized."""
    nodes = section.nodes
    in_ram = _in_ram(section, family)
    takes_skew = [type(node) in _PIECEWISE and at not in in_ram for at, node in enumerate(nodes)]
    skewed, removals = set[int](), [0] * len(nodes)
    for index, node in enumerate(nodes):
        sources = [term.node for term in node.operands]
        is_whole = not takes_skew[index]
        before = [removals[at] + (is_whole and at in skewed) for at in sources]
        removals[index] = max(before, default=0)
        inherits = any(at in skewed and removals[at] == removals[index] for at in sources)
        if takes_skew[index] and (inherits or _chain_bits(section, node) > longest):
            skewed.add(index)
    at_outputs = max(removals[term.node] + (term.node in skewed) for term in section.outputs)
    if not skewed or at_outputs > _MOST_SKEW_REMOVALS:
        return section
    split = _Restager(section, _skews(section, skewed, longest), removals).run(at_outputs)
    # In their new stages, delay lines may share a RAM that none filled alone.
    return section if any(split.nodes[at].skew for at in _in_ram(split, family)) else split


def _in_ram(section: Section, family: TargetFamily) -> set[int]:
    return {index for line in storage.shared_lines(section, family) for index in line.nodes}


def _chain_bits(section: Section, node: Node) -> int:
    """The length of a node's carry chain. It starts where both operands have bits."""
    if isinstance(node, Sum):
        starts = (section.nodes[term.node].low + term.shift for term in node.operands)
        return node.top - max(node.low, max(starts) - node.right_shift)
    is_adder = isinstance(node, Integrate) or (isinstance(node, Round) and node.added)
    return node.bits if is_adder else 0


def _skews(section: Section, skewed: set[int], longest: int) -> dict[int, tuple[int, ...]]:
    """Each word is cut at the same weights, so that no bit comes later than one that it feeds.

    A node's bit has the lowest weight that it takes, by any path, in an output.
    """
    nodes = section.nodes
    weights = {term.node: term.shift for term in sorted(section.outputs, key=lambda t: -t.shift)}
    for index, node in reversed(list(enumerate(nodes))):
        own = weights.setdefault(index, 0) - (node.right_shift if isinstance(node, Sum) else 0)
        for term in node.operands:
            weights[term.node] = min(own + term.shift, weights.get(term.node, own + term.shift))
    low = min(nodes[at].low + weights[at] for at in skewed)
    length = max(nodes[at].top + weights[at] for at in skewed) - low
    count = -(-length // longest)
    cuts = [low + length * piece // count for piece in range(1, count)]
    return {at: tuple(cut - weights[at] for cut in cuts) for at in skewed}


class _Restager:
    """Gives nodes their skews, and moves each one later for every removal of skew before it."""

    def __init__(
        self, section: Section, skews: dict[int, tuple[int, ...]], removals: list[int]
    ) -> None:
        self._old, self._skews, self._removals = section, skews, removals
        self._clocks = len(next(iter(skews.values())))  # that one removal takes
        self._nodes: list[Node] = []
        self._delayed: dict[int, list[int]] = {}  # for each old node, its new index by delay

    def run(self, at_outputs: int) -> Section:
        for index, node in enumerate(self._old.nodes):
            removals = self._removals[index]
            moved = replace(
                node,
                operands=tuple(self._after(term, removals) for term in node.operands),
                stage=node.stage + removals * self._clocks,
                skew=self._skews.get(index, ()),
            )
            self._delayed[index] = [len(self._nodes)]
            self._nodes.append(moved)
        outputs = tuple(self._after(term, at_outputs) for term in self._old.outputs)
        return replace(self._old, nodes=tuple(self._nodes), outputs=outputs)

    def _after(self, term: Term, removals: int) -> Term:
        """The term in the stage of a reader that comes after so many removals."""
        places = self._delayed[term.node]
        clocks = (removals - self._removals[term.node]) * self._clocks
        while len(places) <= clocks:
            last = self._nodes[places[-1]]
            register = Register(
                name=f"{self._old.nodes[term.node].name}_level{len(places)}",
                operands=(Term(places[-1]),),
                stage=last.stage + 1,
                skew=last.skew[:-1],
                **{
                    key: getattr(last, key)
                    for key in ("low", "bits", "signed", "wraps", "inverted")
                },
            )
            places.append(len(self._nodes))
            self._nodes.append(register)
        return term._replace(node=places[clocks])
