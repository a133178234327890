"""The multiplier block of the transposed form: the odd multiples of samples that the taps need."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import lru_cache

from po2synth.base.digits import odd_part
from po2synth.hdl.flow.area import Area, parts_of
from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Product, Register, Sum, Term
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.flow.section import Section, WordFormat
from po2synth.hdl.mcm import find_adder_graph
from po2synth.hdl.mcm.candidates import candidate_graphs, latest_stages
from po2synth.hdl.mcm.graph import AdderGraph
from po2synth.hdl.mcm.ternary import ternary_graph
from po2synth.hdl.passes.pipeline import pipelined
from po2synth.hdl.passes.polarity import with_free_inversions
from po2synth.hdl.passes.sizing import sized
from po2synth.hdl.spec.choices import Effort, Target
from po2synth.hdl.spec.pipelining import Pipelining
from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.operation import Context
from po2synth.hdl.structures.slots import Tap
from po2synth.hdl.targets.catalog import FAMILIES


class Multiples:
    """Builds a multiplier block for each sample that the taps read, and gives their products.

    A tap is an odd number times a signed power of two, and only the odd part takes adders. The taps
    5, -10 and 20 all use the one node 5x = 4x + x.
    """

    def __init__(self, builder: Builder, taps: Sequence[Tap], context: Context) -> None:
        self._builder = builder
        weights: defaultdict[Term, set[int]] = defaultdict(set)
        for tap in taps:
            weights[tap.sample].add(tap.weight)
        self._built = {
            sample: self._block(sample, each, context) for sample, each in weights.items()
        }

    def sum(self, taps: Sequence[Tap]) -> Term:
        """The sum of one slot's products for these taps, aligned to enter the chain of adders."""
        products = []
        for tap in taps:
            odd = odd_part(tap.weight)
            shift = (abs(tap.weight) // odd).bit_length() - 1
            products.append(self._built[tap.sample][odd].scaled(1 if tap.weight > 0 else -1, shift))
        return self._builder.align(self._builder.total(f"products{taps[0].age}", products))

    def _block(self, sample: Term, weights: set[int], context: Context) -> dict[int, Term]:
        """Builds the odd multiples of `sample` that the weights need. Returns them by factor."""
        builder, spec = self._builder, context.spec
        is_bipolar = context.input_words[0].is_bipolar and not spec.function.adds_inputs_first
        if spec.has_adder_graph and not is_bipolar:
            graph = choose_graph(
                spec, weights, max(word_format.bits for word_format in context.input_words)
            )
            if spec.pipelining.inputs_per_adder == 3:
                return _from_ternary_graph(builder, sample, graph, weights)
            return _from_graph(builder, sample, graph, _negated(graph, weights, spec))
        wire, name = (Term(sample.node),), builder.name_of(sample)
        return {1: sample} | {
            odd: builder.add(
                Product(name=f"{name}{odd}", operands=wire, factors=(odd,), is_bipolar=is_bipolar)
            ).scaled(sample.sign, sample.shift)
            for odd in sorted(set(map(odd_part, weights)) - {1})
        }


def main_adder_graph(spec: Specification) -> AdderGraph:
    """The graph that serves all the taps; or those of the longest stage or lifting step."""
    stages = [*(taps for taps, _ in spec.stages), *(step.coefficients for step in spec.lifting)]
    return choose_graph(spec, max(stages, key=len, default=spec.taps), spec.input.width)


def choose_graph(spec: Specification, weights: Collection[int], bits: int) -> AdderGraph:
    """The adder graph to use for these weights, on samples of `bits` bits."""
    odd_parts = tuple(sorted({odd_part(weight) for weight in weights if weight}))
    return _smallest_graph(
        odd_parts,
        bits + spec.function.adds_inputs_first,
        spec.pipelining,
        spec.max_depth,
        spec.effort,
        spec.target,
        spec.is_plain,
        _latency_hangs_on_signs(spec),
    )


def _latency_hangs_on_signs(spec: Specification) -> bool:
    """Whether the core's latency is fixed, yet depends on which multiples are built negated.

    That is so in a plain core with a branch that has no positive tap. Such a branch needs a
    negator, which may add a stage, unless one of its multiples is already negated.
    """
    return spec.is_plain and any(any(each.taps) and max(each.taps) <= 0 for each in spec.branches)


@lru_cache(maxsize=256)
def _smallest_graph(
    odd_parts: tuple[int, ...],
    bits: int,
    pipelining: Pipelining,
    max_depth: int | None,
    effort: Effort,
    target: Target,
    keeps_latency: bool,
    keeps_graph: bool,
) -> AdderGraph:
    """The candidate adder graph that has the least area once it is pipelined.

    The graph with the fewest adders can be deep, and one more stage of registers may cost more than
    the adders that it saves. So each candidate is pipelined and priced.

    A plain core `keeps_latency`, which must not depend on the target's prices. A reference graph,
    `ruler`, is therefore chosen by `_wire_bits` among those with the fewest adders for their depth,
    and only graphs with as many stages compete. With `keeps_graph`, the reference itself is
    returned.
    """
    graphs = candidate_graphs(
        odd_parts,
        input_width=bits,
        adders_per_stage=pipelining.adders_per_stage,
        max_depth=max_depth,
        effort=effort,
    )
    if len(graphs) == 1:
        return graphs[0]
    blocks = {graph: _pipelined_block(graph, odd_parts, bits, pipelining) for graph in graphs}
    if keeps_latency:
        per_stage = pipelining.adders_per_stage or 1
        depths = {-(-graph.depth // per_stage) * per_stage for graph in graphs}
        bounds = (depth for depth in depths if depth < graphs[0].depth)
        leanest = [find_adder_graph(odd_parts, max_depth=depth, effort=effort) for depth in bounds]
        ruling = (graph for graph in graphs if graph is graphs[0] or graph in leanest)
        ruler = min(ruling, key=lambda graph: _wire_bits(blocks[graph]))
        if keeps_graph:
            return ruler
        graphs = tuple(graph for graph in graphs if blocks[graph].stages == blocks[ruler].stages)
    return min(graphs, key=lambda graph: _price(blocks[graph], target))


def _price(block: Section, target: Target) -> float:
    """A block's area in cells, for ranking graphs.

    Where flip-flops are not part of the cells, each counts as a quarter of one. That weight is a
    rule of thumb.
    """
    area = Area.of(parts_of(block, FAMILIES[target]), FAMILIES[target])
    return area.cells + (0 if FAMILIES[target].flip_flops_take_cells else area.flip_flops / 4)


def _wire_bits(block: Section) -> int:
    """A measure of size that is the same on every target: bits of registers and adder inputs."""
    return sum(
        node.bits
        for node, readers in zip(block.nodes, block.readers, strict=True)
        if isinstance(node, Register) or any(isinstance(block.nodes[at], Sum) for at in readers)
    )


def _pipelined_block(
    graph: AdderGraph, odd_parts: Sequence[int], bits: int, pipelining: Pipelining
) -> Section:
    """The multiplier block alone, as a pipelined and sized section that can be priced."""
    builder = Builder("multiples", Schedule((1,), (1,), (0,)), [WordFormat(Range.of_width(bits))])
    built = _from_graph(builder, builder.register("x", builder.input(0)), graph, ())
    section = builder.section([builder.align(built[odd]) for odd in odd_parts])
    return with_free_inversions(sized(pipelined(section, pipelining)))


def _from_graph(
    builder: Builder, sample: Term, graph: AdderGraph, negated: Collection[int]
) -> dict[int, Term]:
    """Adds the graph's adders to `builder`, and returns each odd multiple's term.

    For a multiple in `negated`, the adder computes minus that multiple, and the term's sign makes
    up for it.
    """
    built = {1: sample}
    for adder in graph.adders:
        sign = -1 if adder.value in negated else 1
        terms = [
            built[operand.source].scaled(operand.sign * sign, operand.shift)
            for operand in (adder.left, adder.right)
        ]
        name = f"{builder.name_of(sample)}{adder.value}"
        built[adder.value] = builder.total(name, terms, adder.right_shift, shared=True).scaled(sign)
    return built


def _from_ternary_graph(
    builder: Builder, sample: Term, graph: AdderGraph, weights: Collection[int]
) -> dict[int, Term]:
    built = {1: sample}
    for value, operands, right_shift in ternary_graph(graph, set(map(odd_part, weights))):
        terms = [built[each.source].scaled(each.sign, each.shift) for each in operands]
        name = f"{builder.name_of(sample)}{value}"
        built[value] = builder.total(name, terms, right_shift, shared=True)
    return built


def _negated(graph: AdderGraph, weights: Collection[int], spec: Specification) -> set[int]:
    """The multiples to build negated, as b - a in place of a - b, which can save a negator.

    A multiple qualifies if it is a difference that no other adder reads, and only negative taps use
    it.
    """
    free = {adder.value for adder in graph.adders if adder.right.sign < 0}
    free -= {source for adder in graph.adders for source in adder.sources}
    added = {odd_part(weight) for weight in weights if weight > 0}
    if not _latency_hangs_on_signs(spec):
        return free - added
    # Here the choice affects the latency, on which users' designs depend, so this rule must not
    # change. Each branch that has a positive product keeps one. Every other difference subtracts
    # the operand that is ready sooner.
    positive = ([odd_part(tap) for tap in each.taps if tap > 0] for each in spec.branches)
    free -= {min(odds, key=graph.depth_of) for odds in positive if odds}
    stages = latest_stages(graph, spec.pipelining.adders_per_stage or graph.depth or 1)
    lateness, negated = {1: (0, False)}, set()
    for adder in graph.adders:
        left, right = (
            lateness[source] if stages[source] == stages[adder.value] else (0, False)
            for source in adder.sources
        )
        lateness[adder.value] = 1 + max(left, right)[0], adder.right.sign < 0
        if right > left or (right == left and adder.value not in added):
            negated.add(adder.value)
    return negated & free
