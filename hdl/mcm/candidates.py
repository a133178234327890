"""The adder graphs among which a core chooses, by pipelining and pricing each.

The graph with the fewest adders is seldom the smallest in hardware. It can be deep, and the
registers of one more pipeline stage cost more than the few adders that would save the stage.
"""

from collections.abc import Collection, Iterable
from functools import lru_cache, partial

from po2synth.base.digits import odd_part
from po2synth.hdl.mcm.feeders import graphs_with_few_feeders
from po2synth.hdl.mcm.graph import AdderGraph
from po2synth.hdl.mcm.limits import is_searchable
from po2synth.hdl.mcm.optimiser import Effort, find_adder_graph
from po2synth.hdl.mcm.splitting import least_depth
from po2synth.hdl.mcm.wiring import logic_bits

# `feeders.py` seeks a few values from which one adder makes each product. With constants longer
# than about this, a product takes several adders of its own, so that search is skipped.
_MOST_FEEDER_BITS = 20


def candidate_graphs(
    constants: Iterable[int],
    *,
    input_width: int,
    adders_per_stage: int | None,
    max_depth: int | None = None,
    effort: Effort = "default",
) -> tuple[AdderGraph, ...]:
    """Distinct graphs for the constants, of which the first is `find_adder_graph`'s.

    The others fit the fewest possible pipeline stages, or one more. There are none if the user gave
    `max_depth`, or if there is no pipeline (`adders_per_stage` is None).
    """
    targets = tuple(sorted({odd_part(constant) for constant in constants} - {0, 1}))
    fewest_adders = find_adder_graph(targets, max_depth=max_depth, effort=effort)
    if adders_per_stage is None or max_depth is not None or not targets:
        return (fewest_adders,)
    others = _for_pipeline(targets, input_width, adders_per_stage, effort)
    return tuple(dict.fromkeys((fewest_adders, *others)))


@lru_cache(maxsize=64)
def _for_pipeline(
    targets: tuple[int, ...], input_width: int, adders_per_stage: int, effort: Effort
) -> tuple[AdderGraph, ...]:
    fewest_stages, bits = -(-least_depth(targets) // adders_per_stage), targets[-1].bit_length()
    graphs, lean = [], list[AdderGraph]()
    for stages in (fewest_stages, fewest_stages + 1):
        depth, graph = stages * adders_per_stage, find_adder_graph(targets, effort=effort)
        if depth < graph.depth:
            graph = find_adder_graph(targets, max_depth=depth, effort=effort)
        graphs.append(graph)
        if effort != "fast" and bits <= _MOST_FEEDER_BITS and is_searchable(len(targets), bits):
            lean += graphs_with_few_feeders(targets, graph, depth)
    lean.sort(key=partial(pipelined_bits, targets, input_width, adders_per_stage))
    return (*graphs, *lean[:1])


def pipelined_bits(
    targets: Collection[int], input_width: int, adders_per_stage: int, graph: AdderGraph
) -> int:
    """An estimate of the graph's logic cells (a LUT and a flip-flop each), products registered.

    Each adder is put in the latest stage that it can be in. An adder is free if only its register
    reads it, because both then fit in the same cells.
    """
    stages, last = latest_stages(graph, adders_per_stage), (graph.depth - 1) // adders_per_stage
    read_in = {value: {last + 1} if value in targets else set() for value in stages}
    for adder in graph.adders:
        for source in adder.sources:
            read_in[source].add(stages[adder.value])
    registers = sum(
        (input_width + (value - 1).bit_length()) * (max(read) - stages[value])
        for value, read in read_in.items()
    )
    apart = (adder for adder in graph.adders if stages[adder.value] in read_in[adder.value])
    return registers + sum(logic_bits(adder, input_width) for adder in apart)


def latest_stages(graph: AdderGraph, adders_per_stage: int) -> dict[int, int]:
    """The latest pipeline stage in which each adder can be, by its value."""
    followers = dict.fromkeys((1, *graph.fundamentals), 0)
    for adder in reversed(graph.adders):
        for source in adder.sources:
            followers[source] = max(followers[source], followers[adder.value] + 1)
    last = (graph.depth - 1) // adders_per_stage
    stages = {value: last - count // adders_per_stage for value, count in followers.items()}
    return stages | {1: 0}
