"""`--minimize cells`: prices that steer a search to a small core, and the final choice."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from po2synth.base.errors import HardwareError, InputError
from po2synth.filters.options import MOST_TAPS
from po2synth.hdl.core import Core
from po2synth.search.adder_estimate import FactorPrices
from po2synth.search.chain import Chain
from po2synth.search.prices import Prices
from po2synth.search.space import AnySpace, Candidate

_ADDER_GROWTH = 6  # bits by which a typical adder is wider than a sample; a round figure


def check_buildable(core_options: Mapping[str, Any]) -> None:
    """Refuse, before any search, options that no taps could be built with."""
    try:
        Core((2**40,) * MOST_TAPS, **core_options)
    except HardwareError as error:
        raise InputError(str(error)) from error


def cell_prices(core_options: Mapping[str, Any], taps: Sequence[int]) -> Prices:
    """Prices for designs that are like `taps`, in the core that the options describe."""
    core = Core(taps, **core_options)
    if core.clock_budget > 1 and core.datapath.is_time_shared:
        return Prices(tap=0.0, term=1.0, block=None)  # each term takes an adder for a clock
    gain = core.gain * 2.0**core.scaling.shift
    chain = Chain(
        core.input_width,
        phases=max(core.inputs_per_output, core.outputs_per_input),
        output_width=core.output_width,
        narrowed=core.rounding == "faithful",
        gain_per_norm=gain / float(np.linalg.norm(np.array(taps, dtype=float))),
    )
    bit = 1 / (core.input_width + _ADDER_GROWTH)
    # A product that the chain narrows is about as wide as the output, whatever its factor.
    kept, growth = (core.output.width, 0.0) if chain.narrowed else (core.input_width, bit)
    # In units of one typical adder. The constants were chosen by trial, against the area model.
    return Prices(
        tap=0.0,
        block=FactorPrices(factor=(kept + 1) * bit, bit=growth, term=0.12, helper=0.7, feeder=0.35),
        chain=chain,
        held_bit=bit if core.family.flip_flops_take_cells else 0.0,
        added_bit=1.05 * bit,
    )


def finalist_count(taps: int, effort: float) -> int:
    """How many designs to build as cores and size. A core's time grows faster than its taps."""
    return max(2, round(effort * min(48, 48 * (32 / taps) ** 1.5)))


def smallest(
    incumbent: Candidate[AnySpace],
    candidates: Iterable[Candidate[AnySpace]],
    cells_of: Callable[[Candidate[AnySpace]], float],
    count: int,
    stopped: Callable[[], bool] = lambda: False,
) -> Candidate[AnySpace]:
    """Of `incumbent` and the `count` cheapest candidates within the limits, the smallest.

    Of equals it is the cheapest, so a core with clocks to spare still gets the fewest terms.
    """
    pool = [each for found in candidates for each in (found, *found.runners_up)]
    pool = sorted((each for each in pool if not each.violation), key=lambda each: each.objective)
    distinct = list({_identity(each): each for each in pool}.values())
    best, least = incumbent, (cells_of(incumbent), incumbent.objective)
    for finalist in distinct[:count]:
        if stopped():
            break
        if (size := (cells_of(finalist), finalist.objective)) < least:
            best, least = finalist, size
    return best


def _identity(found: Candidate[AnySpace]) -> tuple[int, ...]:
    """The same for one filter in any word, and with any number of zeros outside it."""
    values = np.trim_zeros(found.point.astype(np.int64), "b")
    used = int(np.bitwise_or.reduce(values))
    return tuple((values // max(used & -used, 1)).tolist())
