"""Whether a cascade is worth having, and its stages as the design file lists them."""

import math
from collections.abc import Callable
from dataclasses import replace

from po2synth.filters.cost import cost_of_cascade
from po2synth.filters.fir.options import MOST_STAGES, FirOptions
from po2synth.filters.options import MOST_TAPS
from po2synth.fir.cascade.builder import CascadeBuilder, CascadeProblem, ErrorBudget
from po2synth.fir.cascade.parts import Parts
from po2synth.fir.cascade.plans import DROOP, cascade_plans, usual_steepness
from po2synth.fir.goal import Goal
from po2synth.fir.lengths import Lengths
from po2synth.fir.search import FirSearch
from po2synth.fir.single import HEADROOMS
from po2synth.fir.zero_patterns import families_with_zeros
from po2synth.hdl.spec.stages import Stage, cascaded_length

# Without a pattern of zeros, the filters of benchmarks/fir.py have under 1.15 taps for each adder.
_MOST_TAPS_PER_ADDER = 1.25


def can_cascade(goal: Goal) -> bool:
    """Conditions on the whole filter's taps can't be shared out among stages."""
    return not goal.zeros and goal.reference is None and goal.dc_gain is None


def in_signal_order(parts: Parts, decimates: bool) -> tuple[Stage, ...]:
    """The widely spread stages go where the rate is low, or else where the words are short."""
    stages = [part.stage for part in parts]
    stages = [stage for stage in stages if stage.coefficients != (1,)] or stages[:1]
    return tuple(stages if decimates else stages[::-1])


def adder_price(parts: Parts) -> float:
    """The adders, and a fraction that prefers fewer delays."""
    stages = [part.stage for part in parts]
    return cost_of_cascade(stages).total_adders + math.log(cascaded_length(stages)) / 16


def one_stage_may_match(goal: Goal, adders: float, stopped: Callable[[], bool]) -> bool:
    """Whether a single filter might meet the goal with that many `adders`.

    False if, even with real coefficients, it needs far more non-zero taps than that.
    """
    goal = replace(goal, headroom=HEADROOMS[-1])
    taps = int(min(_MOST_TAPS_PER_ADDER * adders + 4, MOST_TAPS))
    if any(polytope.ratio < 1 for polytope in Lengths(goal, stopped).longest(taps)):
        return True
    return bool(families_with_zeros(goal, int(adders), stopped))


def cascade_hint(goal: Goal, adders: int, options: FirOptions, search: FirSearch) -> str | None:
    """A note for a single filter of that many `adders`, if a sketched cascade has far fewer."""
    much_less = min(0.75 * adders, adders - 10)
    if much_less < 2 or not can_cascade(goal) or search.watch.stopped():
        return None
    problem = CascadeProblem(goal, options, MOST_STAGES, adder_price)
    sketcher = CascadeBuilder(problem, search.quiet().sketching())
    for plan in cascade_plans(goal, options, MOST_STAGES)[:2]:
        if plan.adders > 0.9 * much_less or search.watch.stopped():
            break
        parts = sketcher.build(plan, ErrorBudget(DROOP, usual_steepness(goal)))
        if parts and (fewer := int(adder_price(parts))) <= much_less:
            return (
                f"A cascade meets this spec in {fewer} adders, with more delays. For that, or a "
                "cheaper one, give --stages auto."
            )
    return None
