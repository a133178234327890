"""The cheapest way to meet a goal: one filter, or a cascade."""

from typing import NamedTuple

from po2synth.filters.fir.options import MOST_STAGES, FirOptions
from po2synth.filters.stages import Stage
from po2synth.fir import advice
from po2synth.fir.cascade.choice import adder_price, can_cascade, one_stage_may_match
from po2synth.fir.cascade.layouts import layouts
from po2synth.fir.cascade.parts import Part, Parts
from po2synth.fir.cascade.search import cheapest_cascade
from po2synth.fir.goal import Goal
from po2synth.fir.search import FirSearch, Found
from po2synth.fir.single import HEADROOMS, cheapest, roomiest


class Selected(NamedTuple):
    """If the `parts` miss the goal, `miss` says why."""

    parts: Parts
    miss: str | None = None


def select(goal: Goal, options: FirOptions, search: FirSearch) -> Selected:
    """Raises `InputError` if no filter within the limit on length can meet the goal."""
    cascade = _cascade(goal, options, search) if options.stages != 1 else None
    if cascade and not one_stage_may_match(goal, adder_price(cascade)):
        return Selected(cascade)
    found = cheapest(goal, search, options.taps)
    if found and not found.violation:
        return Selected(min(filter(None, (_as_parts(found), cascade)), key=adder_price))
    if cascade:
        return Selected(cascade)
    if found is None:
        raise advice.too_long(roomiest(goal, None, HEADROOMS[-1]), options)
    if found.space.polytope.ratio < 1:
        return Selected(_as_parts(found), advice.search_failed(options))
    return Selected(_as_parts(found), advice.too_short(roomiest(goal, options.taps, HEADROOMS[-1])))


def _cascade(goal: Goal, options: FirOptions, search: FirSearch) -> Parts | None:
    if not can_cascade(goal):
        return None
    most = MOST_STAGES if options.stages == "auto" else options.stages
    candidates = layouts(goal.bands, most, options.rate_change)
    return cheapest_cascade(goal, candidates, search, most, adder_price)


def _as_parts(found: Found) -> Parts:
    taps = found.space.taps(found.point)
    return (Part(Stage(tuple(map(int, taps))), found.space.unit(found.point)),)
