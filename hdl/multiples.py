"""The multiplier block of the transposed form: the odd multiples of a sample that the taps need."""

from collections import Counter
from collections.abc import Sequence

from po2synth.base.digits import odd_part
from po2synth.hdl.branches import Branch, sample_span
from po2synth.hdl.datapath import Datapath, Register, Sum, Term
from po2synth.hdl.mcm import find_adder_graph
from po2synth.hdl.mcm.graph import AdderGraph
from po2synth.hdl.mcm.splitting import least_depth
from po2synth.hdl.spec.choices import Effort


def smallest_graph(
    branches: Sequence[Branch], adders_per_stage: int | None, effort: Effort
) -> AdderGraph:
    """The graph that takes the least area once it is pipelined.

    The one with the fewest adders can be deep, and a stage's registers cost more than the few
    adders that would save it. So those that fit the fewest stages, and one more, are tried too.
    """
    taps = _odd_parts(branches)
    graphs = [find_adder_graph(taps, effort=effort)]
    if adders_per_stage is not None:
        fewest_stages = -(-least_depth(taps) // adders_per_stage)
        for stages in (fewest_stages, fewest_stages + 1):
            if (depth := stages * adders_per_stage) < graphs[0].depth:
                graphs.append(find_adder_graph(taps, max_depth=depth, effort=effort))
    return min(graphs, key=lambda graph: _cells(graph, branches, adders_per_stage))


def from_graph(path: Datapath, graph: AdderGraph, branches: Sequence[Branch]) -> dict[int, Term]:
    signs, stages = _free_signs(graph, branches), _latest_stages(graph, path.adders_per_stage)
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
            sign=_quickest_sign(a, b, signs[adder.value]) if adder.value in signs else 1,
            zeros=adder.right_shift,
        )
    return _handed_over(path, {odd: built[odd] for odd in _odd_parts(branches)})


def from_multipliers(path: Datapath, branches: Sequence[Branch]) -> dict[int, Term]:
    """One `*` for each multiple: the baseline that the graph has to beat."""
    x = path.sample
    return _handed_over(
        path,
        {odd: path.multiply(f"x{odd}", x, odd) if odd > 1 else x for odd in _odd_parts(branches)},
    )


def _handed_over(path: Datapath, multiples: dict[int, Term]) -> dict[int, Term]:
    """A register cannot go inside the chain that follows, so a pipeline has one just before it."""
    if path.adders_per_stage is None:
        return multiples
    return dict(zip(multiples, path.registered(list(multiples.values())), strict=True))


def _odd_parts(branches: Sequence[Branch]) -> list[int]:
    return sorted({odd_part(tap) for branch in branches for tap in branch.taps if tap})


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


def _free_signs(graph: AdderGraph, branches: Sequence[Branch]) -> dict[int, int]:
    """The multiples that may as well be built negated, each with the sign its taps would like.

    No other adder reads them. Each branch keeps one positive product, so that it needs no negator.
    """
    fixed = {source for adder in graph.adders for source in adder.sources}
    positive = [[odd_part(tap) for tap in branch.taps if tap > 0] for branch in branches]
    fixed.update(min(odds, key=graph.depth_of) for odds in positive if odds)
    added = {odd for odds in positive for odd in odds}
    return {odd: 1 if odd in added else -1 for odd in graph.fundamentals if odd not in fixed}


def _quickest_sign(a: Term, b: Term, otherwise: int) -> int:
    """The result's sign that has the earlier operand subtracted.

    Where the carry chain has no inverters of its own, as on iCE40, a subtracted operand goes
    through a row of them first. That costs time here, and area in the chain if a product has
    the wrong sign for its taps.
    """

    def lateness(term: Term) -> tuple[int, bool]:
        return term.wire.depth, isinstance(term.wire.driver, Sum) and term.wire.driver.subtract

    return otherwise if lateness(a) == lateness(b) else max(a, b, key=lateness).sign


def _cells(graph: AdderGraph, branches: Sequence[Branch], adders_per_stage: int | None) -> int:
    """An estimate: a cell for each register bit, which an adder shares if only that reads it."""
    path = Datapath(sample_span(branches), adders_per_stage=adders_per_stage)
    from_graph(path, graph, branches)
    costly = {wire for wire in path.wires if isinstance(wire.driver, Register)}
    for wire in path.wires:
        if isinstance(wire.driver, Sum):
            costly.update(filter(None, (wire.driver.left, wire.driver.right)))
    return sum(wire.span.width for wire in costly)
