"""Chooses a structure for each of a core's operations, by building and pricing the candidates."""

import math

from po2synth.hdl.assembly.chain import Chain, ChainBuilder
from po2synth.hdl.flow.area import Area
from po2synth.hdl.structures.candidates import Candidate, candidates

_MOST_CELLS_FOR_RAMS = 1.5


def smallest_chain(builder: ChainBuilder, to_beat: float = math.inf) -> Chain | None:
    """None if the operations cannot keep up, or are sure to cost more than `to_beat`."""
    spec, chain = builder.spec, builder.start()
    for index, operation in enumerate(builder.operations):
        best: Chain | None = None
        bits = min(spec.scaling.width, *(word.bits for word in chain.stream.input_words))
        before = builder.area(chain).price if chain.sections else 0
        for candidate in candidates(operation, spec):
            ceiling = min(builder.area(best).price, to_beat) if best else to_beat
            if candidate.least_cells(bits) * spec.lanes > ceiling - before:
                continue
            longer = builder.extended(chain, index, candidate)
            if longer and (
                not best or _is_smaller(builder.area(longer), builder.area(best), candidate)
            ):
                best = longer
        if best is None:
            return None
        chain = best
    return chain


def _is_smaller(area: Area, best: Area, candidate: Candidate) -> bool:
    """Whatever RAMs it saves, time-sharing must never take more cells than a parallel structure,
    nor far more than another way of sharing."""
    if candidate.is_parallel:
        return area.price < best.price or area.cells < best.cells
    return area.price < best.price and area.cells < _MOST_CELLS_FOR_RAMS * best.cells
