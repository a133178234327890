"""Chooses a structure for each of a core's operations, so that the whole chain is smallest.

It builds candidates and prices them: their cells, plus a price for each block RAM. The choice for
one operation affects the next, since a structure that gives its outputs in a burst leaves the next
little time. So this is a shortest-path search. After each operation it keeps the cheapest chain,
and also any costlier one that leaves more time.

A step of the path may cover several operations at the slow end of a cascade. They are then built
as one filter, on one engine and one history.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce

from po2synth.hdl.assembly.chain import ChainBuilder, SectionChain
from po2synth.hdl.structures.candidates import (
    CandidateStructure,
    candidates,
    shared_engines,
)
from po2synth.hdl.structures.operation import Operation


def smallest_chain(builder: ChainBuilder, to_beat: float = math.inf) -> SectionChain | None:
    """The cheapest chain of sections; None if none is fast enough and cheaper than `to_beat`."""
    count = len(builder.operations)
    reached = [[builder.start]]
    for stop in range(1, count + 1):
        steps = sorted(_steps_to(builder, reached, stop), key=lambda step: step[0])
        found: list[SectionChain] = []
        for least_price, chain, candidate in steps:
            if least_price >= min([to_beat, *map(builder.price, found)]):
                break
            longer = builder.extended(chain, stop - 1, candidate)
            if longer and builder.price(longer) < to_beat:
                found.append(longer)
        found.sort(key=builder.price)
        reached.append(found if stop == count else _roomiest(builder, found, stop))
    return next(iter(reached[-1]), None)


def _steps_to(
    builder: ChainBuilder, reached: Sequence[Sequence[SectionChain]], stop: int
) -> Iterator[tuple[float, SectionChain, CandidateStructure]]:
    """Each way to finish the operations before `stop`, with a lower bound on its price."""
    spec, operations = builder.spec, builder.operations
    for start, chains in enumerate(reached):
        covered = operations[start:stop]
        if len(covered) == 1:
            ways = list(candidates(covered[0], spec))
        elif chains and (start == 0 or stop == len(operations)) and _can_merge(covered):
            ways = list(shared_engines(reduce(Operation.then, covered), spec))
        else:
            continue
        for chain in chains:
            for way in ways:
                yield builder.price(chain) + builder.least_price(chain, way), chain, way


def _can_merge(operations: Sequence[Operation]) -> bool:
    """Whether they are stages of one FIR filter, on the same streams."""
    streams = {(each.channels, each.bands) for each in operations}
    return len(streams) == 1 and all(each.is_fir_stage for each in operations)


def _roomiest(
    builder: ChainBuilder, chains: Sequence[SectionChain], index: int
) -> list[SectionChain]:
    """Keeps each chain that leaves operation `index` more clocks than every cheaper chain does.

    `chains` must be sorted by price.
    """
    operation, kept, most = builder.operations[index], [], (-1, -1)
    for chain in chains:
        each_beat, in_batches = builder.room_after(chain, operation)
        if each_beat > most[0] or in_batches > most[1]:
            kept.append(chain)
            most = max(each_beat, most[0]), max(in_batches, most[1])
    return kept
