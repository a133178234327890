"""The multiplier block of the transposed form: the odd multiples of a sample that the taps need."""

from collections import Counter
from collections.abc import Sequence

from po2synth.hdl.adder_graph import AdderGraph
from po2synth.hdl.choices import Effort
from po2synth.hdl.csd import odd_part
from po2synth.hdl.datapath import Datapath, Register, Sum, Term
from po2synth.hdl.mcm import find_adder_graph
from po2synth.hdl.mcm.splitting import least_depth
from po2synth.hdl.span import Span


def smallest_graph(
    taps: Sequence[int], span: Span, adders_per_stage: int | None, effort: Effort
) -> AdderGraph:
    """The graph that takes the least area once it is pipelined.

    The one with the fewest adders can be deep, and a stage's registers cost more than the few
    adders that would save it. So those that fit the fewest stages, and one more, are tried too.
    """
    graphs = [find_adder_graph(taps, effort=effort)]
    if adders_per_stage is not None:
        fewest_stages = -(-least_depth(taps) // adders_per_stage)
        for stages in (fewest_stages, fewest_stages + 1):
            if (depth := stages * adders_per_stage) < graphs[0].depth:
                graphs.append(find_adder_graph(taps, max_depth=depth, effort=effort))
    return min(graphs, key=lambda graph: _cells(graph, taps, span, adders_per_stage))


def from_graph(path: Datapath, graph: AdderGraph, taps: Sequence[int]) -> dict[int, Term]:
    signs, stages = _preferred_signs(graph, taps), _latest_stages(graph, path.adders_per_stage)
    built = {1: path.sample}
    for adder in graph.adders:
        a, b = (
            path.delayed(built[operand.source], stages[adder.value]).scaled(
                operand.sign, operand.shift
            )
            for operand in (adder.left, adder.right)
        )
        built[adder.value] = path.add(
            f"x{adder.value}",
            a,
            b,
            span=path.sample.span * adder.value,
            sign=signs.get(adder.value, 1),
            zeros=adder.right_shift,
        )
    return _handed_over(path, {odd: built[odd] for odd in _odd_parts(taps)})


def from_multipliers(path: Datapath, taps: Sequence[int]) -> dict[int, Term]:
    """One `*` for each multiple: the baseline that the graph has to beat."""
    x = path.sample
    return _handed_over(
        path, {odd: path.multiply(f"x{odd}", x, odd) if odd > 1 else x for odd in _odd_parts(taps)}
    )


def _handed_over(path: Datapath, multiples: dict[int, Term]) -> dict[int, Term]:
    """A register cannot go inside the chain that follows, so a pipeline has one just before it."""
    if path.adders_per_stage is None:
        return multiples
    return dict(zip(multiples, path.registered(list(multiples.values())), strict=True))


def _odd_parts(taps: Sequence[int]) -> list[int]:
    return sorted({odd_part(tap) for tap in taps if tap})


def _latest_stages(graph: AdderGraph, adders_per_stage: int | None) -> Counter[int]:
    """Adders go as late as they can: their operands are narrower and fewer than their results."""
    if adders_per_stage is None:
        return Counter()
    followers: Counter[int] = Counter()
    for adder in reversed(graph.adders):
        for source in adder.sources:
            followers[source] = max(followers[source], followers[adder.value] + 1)
    last = (graph.depth - 1) // adders_per_stage
    return Counter({odd: last - followers[odd] // adders_per_stage for odd in graph.fundamentals})


def _preferred_signs(graph: AdderGraph, taps: Sequence[int]) -> dict[int, int]:
    """-1 for the multiples that only negative taps read.

    Built as b - a instead of a - b, they are added and not subtracted later, which saves a row
    of inverters where the carry chain has none of its own, as on iCE40.
    """
    read_as_positive = {odd_part(tap) for tap in taps if tap > 0}
    read_as_positive.update(source for adder in graph.adders for source in adder.sources)
    return {value: -1 for value in graph.fundamentals if value not in read_as_positive}


def _cells(graph: AdderGraph, taps: Sequence[int], span: Span, adders_per_stage: int | None) -> int:
    """An estimate: a cell for each register bit, which an adder shares if only that reads it."""
    path = Datapath(span, adders_per_stage=adders_per_stage)
    from_graph(path, graph, taps)
    costly = {wire for wire in path.wires if isinstance(wire.driver, Register)}
    for wire in path.wires:
        if isinstance(wire.driver, Sum):
            costly.update(filter(None, (wire.driver.left, wire.driver.right)))
    return sum(wire.span.width for wire in costly)
