"""The cheapest way to meet a goal: one filter, or a cascade."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from po2synth.base.errors import InputError
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.options import MOST_SMALL_FACTOR, MOST_TAPS
from po2synth.fir import advice
from po2synth.fir.cascade.builder import CascadeProblem
from po2synth.fir.cascade.choice import adder_price, can_cascade, one_stage_may_match
from po2synth.fir.cascade.parts import Part, Parts, as_parts
from po2synth.fir.cascade.plans import cascade_plans
from po2synth.fir.cascade.resampler import resamplers
from po2synth.fir.cascade.search import CascadeSearch
from po2synth.fir.cells import Sizer, one_stage_may_be_smaller, smallest_cascade, smallest_filter
from po2synth.fir.goal import Goal
from po2synth.fir.lengths import Lengths
from po2synth.fir.long.search import can_be_long, is_past_the_beam, long_filter
from po2synth.fir.search import FirSearch, Found
from po2synth.fir.single import HEADROOMS, OutOfTime, cheapest, of_any_length, roomiest
from po2synth.hdl.spec.choices import MAX_TAPS
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.stages import Stage

_WITHIN_REACH = 1.5  # times the area of one stage, that a cascade's second search might make up
# A resampler with small factors and few taps is searched for few adders, as other filters are,
# unless it has the clocks to take its taps from a ROM: about one for each digit of two taps.
_FEW_TAPS, _CLOCKS_FOR_A_ROM = 256, 16
_SLOW_PROGRAMS = 160  # taps, from where the linear programs alone take a second or more


class Selected(NamedTuple):
    """If the `parts` miss the goal, `miss` says why."""

    parts: Parts
    miss: str | None = None


def select(goal: Goal, options: FirOptions, search: FirSearch, sizer: Sizer | None) -> Selected:
    """The fewest adders; with a `sizer`, the smallest of that and what a second search finds.

    Raises `InputError` if no filter within the limit on length can meet the goal.
    """
    if chain := _resampler(goal, options, search, sizer):
        return Selected(chain)
    cascades = CascadeSearch(
        CascadeProblem(goal, options, options.most_stages, adder_price), search
    )
    if options.stages != 1 and can_cascade(goal):
        search.watch.begin("planning cascades")
        cascades.sketch(cascade_plans(goal, options, options.most_stages))
    single = _sketched_adders(goal, cascades.built[0].price, search) if cascades.built else 0
    if cascades.built and (sizer or not single or _is_close(cascades.built[0].price, single)):
        cascades.refine()

    designs = [cascade.parts for cascade in cascades.built[:1]]
    if not designs and options.time_limit and _has_slow_programs(goal, options):
        designs = _quick_designs(goal, options, search)
    if designs and search.watch.stopped():
        return Selected(designs[0])
    if (
        not designs
        or _is_close(single, adder_price(designs[0]))
        or (sizer and one_stage_may_be_smaller(goal, designs[0], sizer))
    ):
        finds: list[Found] = []
        found = _by_beam_search(goal, options, replace(search, collect=finds.extend))
        if found and not found.violation:
            one = smallest_filter(found, finds, search, sizer) if sizer else as_parts(found)
            designs.insert(0, one)
        elif not designs:
            return _miss(found, goal, options) if found else _long(goal, options, search)
    if sizer is None:
        return Selected(min(designs, key=adder_price))
    if cascades.built and sizer.price(designs[-1]) <= _WITHIN_REACH * sizer.price(designs[0]):
        designs.append(smallest_cascade(goal, cascades.built, search, sizer))
    return Selected(min(designs, key=sizer.price))


def _sketched_adders(goal: Goal, cascade_adders: float, search: FirSearch) -> float:
    """Those of a quick design of one filter; infinite if that can't come near the cascade."""
    stopped = search.watch.stopped
    if stopped() or not one_stage_may_match(goal, cascade_adders, stopped):
        return math.inf
    found = of_any_length(Lengths(goal, stopped), search.quiet().sketching())
    return found.objective if found and not found.violation else 0  # only a full search can tell


def _is_close(sketched: float, best: float) -> bool:
    """Whether care might bring a sketch down to the `best`. It seldom saves over a fifth."""
    return sketched <= 1.25 * best + 2


def _resampler(
    goal: Goal, options: FirOptions, search: FirSearch, sizer: Sizer | None
) -> Parts | None:
    """A rational chain whose taps suit a ROM, unless its stages will have adders of their own."""
    if not (options.is_rational and can_cascade(goal)) or options.taps or goal.pulse:
        return None
    clocks = CoreOptions(**options.core_options()).asked_clocks or options.assumed_clocks
    is_small = (
        options.rate_change <= MOST_SMALL_FACTOR and advice.estimated_taps(goal.bands) <= _FEW_TAPS
    )
    if goal.symmetry == "antisymmetric" or (is_small and (clocks or 1) < _CLOCKS_FOR_A_ROM):
        return None
    up, down = options.interpolate, options.decimate
    chains = resamplers(goal, up, down, clocks or 1, options.most_stages, search)
    best = next(chains, None)
    while best and sizer and not search.watch.stopped() and (other := next(chains, None)):
        best = min(best, other, key=sizer.price)
    return best


def _by_beam_search(goal: Goal, options: FirOptions, search: FirSearch) -> Found | None:
    """None if the filter is too long for it, or too long for the time that is left."""
    if is_past_the_beam(goal, options.taps):
        return None
    try:
        return cheapest(goal, search, options.taps, _has_slow_programs(goal, options))
    except OutOfTime:
        return None


def _has_slow_programs(goal: Goal, options: FirOptions) -> bool:
    """Whether it is for the beam search, but the method for long filters would be far quicker."""
    length = options.taps or advice.estimated_taps(goal.bands)
    is_for_the_beam = not is_past_the_beam(goal, options.taps)
    return is_for_the_beam and can_be_long(goal) and length > _SLOW_PROGRAMS


def _quick_designs(goal: Goal, options: FirOptions, search: FirSearch) -> list[Parts]:
    """A good design to fall back on, in case time runs out early in the beam search."""
    with suppress(InputError):
        if not (quick := _long(goal, options, search)).miss:
            return [quick.parts]
    return []


def _long(goal: Goal, options: FirOptions, search: FirSearch) -> Selected:
    if not can_be_long(goal):
        raise advice.too_long(goal, MOST_TAPS, options)
    found = long_filter(goal, search, options.taps)
    if found is None:
        raise advice.too_long(goal, MAX_TAPS, options)
    if not found.taps.any():
        raise InputError("Every tap rounds to zero in that word; give more --fraction-bits.")
    parts = (Part(Stage(tuple(map(int, found.taps))), found.unit),)
    if found.real_ratio >= 1:
        return Selected(parts, advice.long_filter_too_short(len(found.taps), found.real_ratio))
    return Selected(parts, advice.search_failed(options) if found.miss else None)


def _miss(found: Found, goal: Goal, options: FirOptions) -> Selected:
    if found.space.polytope.ratio < 1:
        return Selected(as_parts(found), advice.search_failed(options))
    return Selected(as_parts(found), advice.too_short(roomiest(goal, options.taps, HEADROOMS[-1])))
