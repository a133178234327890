"""Which cores keep their latency from one version to the next.

Designs count on the latency of a core that takes and gives a sample in every clock, and of one
filter or bank on one stream that is not time-shared. Such a core keeps the structures that the
first releases chose for it, even where others would be smaller. `--pipeline auto` frees it.
"""

import math

from po2synth.hdl.assembly.chain import ChainBuilder, SectionChain
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.structures.candidates import released_candidates

# The first releases counted a block RAM as 40 cells, and paid at most 1.5 times the cells to save
# RAMs. These must not change.
_RAM_PRICE = 40
_MOST_CELLS_FOR_RAMS = 1.5


def may_keep_latency(spec: Specification) -> bool:
    """False if the core's latency is free, whichever structure it gets."""
    has_one_rate = len(spec.transfer.beats) == spec.transfer.takes
    return spec.pipeline != "auto" and (has_one_rate or _is_one_filter(spec))


def promised_chain(builder: ChainBuilder) -> SectionChain | None:
    """The chain that the first releases chose, or None if its latency was not promised."""
    chain = builder.start
    for index in range(len(builder.operations)):
        longer = _released_choice(builder, chain, index)
        if longer is None or longer.is_time_shared:
            return None
        chain = longer
    return chain if _is_one_filter(builder.spec) or chain.timing.interval == 1 else None


def _released_choice(builder: ChainBuilder, chain: SectionChain, index: int) -> SectionChain | None:
    best, best_price, best_cells = None, math.inf, math.inf
    for candidate in released_candidates(builder.operations[index], builder.spec):
        if builder.price(chain, 0) + builder.least_price(chain, candidate, 0) > best_price:
            continue
        if longer := builder.extended(chain, index, candidate):
            cells, price = builder.price(longer, 0), builder.price(longer, _RAM_PRICE)
            if candidate.is_parallel:
                wins = price < best_price or cells < best_cells
            else:
                wins = price < best_price and cells < _MOST_CELLS_FOR_RAMS * best_cells
            if wins:
                best, best_price, best_cells = longer, price, cells
    return best


def _is_one_filter(spec: Specification) -> bool:
    return spec.function.is_single_filter and spec.channels == 1
