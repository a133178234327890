"""Whether a cascade is worth having, and its stages as the design file lists them."""

import math
from dataclasses import replace

from po2synth.filters.cost import cost_of_cascade
from po2synth.filters.fir.options import MOST_STAGES
from po2synth.filters.options import MOST_TAPS
from po2synth.filters.stages import Stage, cascaded_length
from po2synth.fir.cascade.builder import Builder, Split
from po2synth.fir.cascade.layouts import layouts
from po2synth.fir.cascade.parts import Parts
from po2synth.fir.goal import Goal
from po2synth.fir.lengths import Lengths
from po2synth.fir.search import FirSearch
from po2synth.fir.single import HEADROOMS

_MOST_TAPS_PER_ADDER = 2  # which even a half-band filter stays under


def can_cascade(goal: Goal) -> bool:
    """Conditions on the whole filter's taps can't be shared out among stages."""
    return not goal.zeros and goal.reference is None


def in_signal_order(parts: Parts, decimates: bool) -> tuple[Stage, ...]:
    """The widely spread stages go where the rate is low, or else where the words are short."""
    stages = [part.stage for part in parts]
    stages = [stage for stage in stages if stage.coefficients != (1,)] or stages[:1]
    return tuple(stages if decimates else stages[::-1])


def adder_price(parts: Parts) -> float:
    """The adders, and a fraction that prefers fewer delays."""
    stages = [part.stage for part in parts]
    return cost_of_cascade(stages).total_adders + math.log(cascaded_length(stages)) / 16


def one_stage_may_match(goal: Goal, adders: float) -> bool:
    """False if even real coefficients need far more taps than that."""
    lengths = Lengths(replace(goal, headroom=HEADROOMS[-1]), lambda: False)
    most = int(min(_MOST_TAPS_PER_ADDER * adders + 8, MOST_TAPS))
    return any(polytope.ratio < 1 for polytope in lengths.longest(most))


def cascade_hint(goal: Goal, adders: int, rate_change: int, search: FirSearch) -> str | None:
    """For a single filter that the sketch of a cascade beats by far."""
    much_less = min(0.75 * adders, adders - 10)
    found = layouts(goal.bands, MOST_STAGES, rate_change) if can_cascade(goal) else []
    sketcher = Builder(goal, search.quiet().sketching(), MOST_STAGES, adder_price)
    for layout in found[:2]:
        if layout.adders > 0.9 * much_less or search.watch.stopped():
            break
        parts = sketcher.build(layout, Split())
        if parts and (fewer := int(adder_price(parts))) <= much_less:
            return (
                f"A cascade meets this spec in {fewer} adders, with more delays. For that, or a "
                "cheaper one, give --stages auto."
            )
    return None
