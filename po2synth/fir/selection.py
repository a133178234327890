"""The cheapest way to meet a goal: one filter, or a cascade."""

from dataclasses import replace
from typing import NamedTuple

from po2synth.filters.fir.options import FirOptions
from po2synth.fir import advice
from po2synth.fir.cascade.choice import adder_price, can_cascade, one_stage_may_match
from po2synth.fir.cascade.layouts import layouts
from po2synth.fir.cascade.parts import Parts, as_parts
from po2synth.fir.cascade.resampler import resamplers
from po2synth.fir.cascade.search import Entry, race_of_layouts
from po2synth.fir.cells import Sizer, one_stage_may_be_smaller, smallest_cascade, smallest_filter
from po2synth.fir.goal import Goal
from po2synth.fir.search import FirSearch, Found
from po2synth.fir.single import HEADROOMS, cheapest, roomiest
from po2synth.hdl.spec.options import CoreOptions

_WITHIN_REACH = 1.5  # times the cells of one stage, that a cascade's second search might make up
# A resampler within these is searched for few adders, as other filters are, unless it has the
# clocks to take its taps from a ROM. Beyond them, adders for every tap would fill most FPGAs.
_FEW_PHASES, _FEW_TAPS, _CLOCKS_FOR_A_ROM = 8, 256, 16
_USUAL_CLOCKS = 128  # for each input sample: stereo, on an audio clock of 256 times the rate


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
    cascades = _cascades(goal, options, search)
    designs = [entry.parts for entry in cascades[:1]]
    finds: list[Found] = []
    if (
        not designs
        or one_stage_may_match(goal, adder_price(designs[0]))
        or (sizer and one_stage_may_be_smaller(goal, designs[0], sizer))
    ):
        found = cheapest(goal, replace(search, collect=finds.extend), options.taps)
        if found and not found.violation:
            one = smallest_filter(found, finds, search, sizer) if sizer else as_parts(found)
            designs.insert(0, one)
        elif not designs:
            return _miss(found, goal, options)
    if sizer is None:
        return Selected(min(designs, key=adder_price))
    if cascades and sizer.cells(designs[-1]) <= _WITHIN_REACH * sizer.cells(designs[0]):
        designs.append(smallest_cascade(goal, cascades, search, sizer))
    return Selected(min(designs, key=sizer.cells))


def _resampler(
    goal: Goal, options: FirOptions, search: FirSearch, sizer: Sizer | None
) -> Parts | None:
    """A rational chain whose taps suit a ROM, unless its stages will have adders of their own."""
    if not (options.is_rational and can_cascade(goal)) or options.taps or goal.pulse:
        return None
    clocks = CoreOptions(**options.core_options()).asked_clocks
    is_small = options.rate_change <= _FEW_PHASES and advice.estimated_taps(goal.bands) <= _FEW_TAPS
    if goal.symmetry == "antisymmetric" or (is_small and (clocks or 1) < _CLOCKS_FOR_A_ROM):
        return None
    up, down = options.interpolate, options.decimate
    chains = resamplers(goal, up, down, clocks or _USUAL_CLOCKS, options.most_stages, search)
    best = next(chains, None)
    while best and sizer and not search.watch.stopped() and (other := next(chains, None)):
        best = min(best, other, key=sizer.price)
    return best


def _cascades(goal: Goal, options: FirOptions, search: FirSearch) -> list[Entry]:
    if options.stages == 1 or not can_cascade(goal):
        return []
    candidates = layouts(goal.bands, options.most_stages, options.rate_change)
    return race_of_layouts(goal, candidates, search, options.most_stages, adder_price)


def _miss(found: Found | None, goal: Goal, options: FirOptions) -> Selected:
    if found is None:
        raise advice.too_long(roomiest(goal, None, HEADROOMS[-1]), options)
    if found.space.polytope.ratio < 1:
        return Selected(as_parts(found), advice.search_failed(options))
    return Selected(as_parts(found), advice.too_short(roomiest(goal, options.taps, HEADROOMS[-1])))
