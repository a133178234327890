"""`--minimize cells`: a second search at the prices of cells, judged by the area model."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from po2synth.base.errors import HardwareError
from po2synth.filters.design import Design
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.options import MOST_TAPS
from po2synth.fir.advice import estimated_taps
from po2synth.fir.cascade.builder import CascadeProblem
from po2synth.fir.cascade.parts import Part, Parts, as_parts, whole_taps
from po2synth.fir.cascade.plans import cascade_plans
from po2synth.fir.cascade.search import BuiltCascade, CascadeSearch
from po2synth.fir.goal import Goal
from po2synth.fir.search import FirSearch, Found
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.stages import Stage
from po2synth.search.cells import cell_prices, check_buildable, finalist_count, smallest
from po2synth.search.prices import Prices
from po2synth.search.space import best_of

# Shares of the effort that found the fewest adders. They leave the whole under twice its time.
_EFFORT, _SIZING_EFFORT, _CASCADE_EFFORT = 0.4, 0.25, 0.1
_LENGTHS = 4  # the cheapest lengths of the first search, which are searched again
_RUNNERS_UP = 2  # more would crowd out the finalists of other lengths and gains
_STAND_IN_SLACK = 1.6  # a searched filter is never this many times smaller than a rounded one
_CELLS_PER_ADDER = 20  # of a 16-bit input on iCE40; it only puts prices on the scale of adders
_TIME_SHARED_FROM = 4  # clocks for each sample, from which the hardware offers time-shared stages


class _Usage(NamedTuple):
    cells: int
    rams: int
    price: int


class Sizer:
    """Estimates the area of the cores that the options describe, for any stages.

    `as_design` makes a design of stages. `fault` is why the first core that failed can't be built.
    """

    def __init__(self, options: FirOptions, as_design: Callable[[Parts], Design]) -> None:
        check_buildable(options.core_options())
        self.options, self._as_design = options, as_design
        self.fault: HardwareError | None = None
        self._area = cache(self._area_of)
        self.clocks = cache(self._clocks)
        self.stage_prices = cache(self._stage_prices)

    def cells(self, parts: Parts) -> float:
        """The cells, and a fraction that prefers fewer RAMs. Infinite if there is no such core."""
        area = self._area(parts)
        return area.cells + area.rams / (area.rams + 1) if area else math.inf

    def price(self, parts: Parts) -> float:
        """The area in typical adders. RAMs count, or any number would be spent to save a cell."""
        area = self._area(parts)
        return area.price / _CELLS_PER_ADDER if area else math.inf

    def _area_of(self, parts: Parts) -> _Usage | None:
        try:
            design = self._as_design(parts)
            areas = [design.core(**keywords).area for keywords in self.options.cores()]
        except HardwareError as error:
            self.fault = self.fault or error
            return None
        return _Usage(*map(sum, zip(*((a.cells, a.rams, a.price) for a in areas), strict=True)))

    def _clocks(self, spread: int) -> float:
        """The clocks that a stage with that spread has for each sample on its fast side."""
        options = self.options
        at_full_rate = (
            CoreOptions(**options.core_options()).asked_clocks or 1
        ) / options.interpolate
        return max(at_full_rate, 1) * math.gcd(spread, options.rate_change)

    def _stage_prices(self, spread: int) -> Prices:
        """A time-shared stage pays for each power of two; any other, for its adders' cells."""
        if self.clocks(spread) >= _TIME_SHARED_FROM:
            return Prices(tap=0.0, term=1.0, block=None)
        target = CoreOptions(**self.options.core_options()).target
        return cell_prices({"target": target}, (1, 2, 1))


def smallest_filter(
    fewest: Found, finds: Sequence[Found], search: FirSearch, sizer: Sizer
) -> Parts:
    """Search again at the prices of cells, and give the single filter whose core is smallest.

    `fewest` has the fewest adders, and `finds` are all the filters that its search came across.
    """
    if math.isinf(sizer.cells(as_parts(fewest))) or search.watch.stopped():
        return as_parts(fewest)
    taps = as_parts(fewest)[0].stage.coefficients
    prices = cell_prices(sizer.options.core_options(), taps)
    pool = [_repriced(found, prices) for found in (fewest, *finds) if not found.violation]
    incumbent = pool[0]
    pool.sort(key=lambda found: found.objective)
    polytopes = dict.fromkeys(found.space.polytope for found in pool)
    # The zeros that suit few adders may not suit few cells, so lengths without any go first.
    lengths = sorted(polytopes, key=lambda polytope: bool(polytope.zeros))[:_LENGTHS]
    again = replace(
        search.quiet(), effort=_EFFORT * search.effort, prices=lambda _: prices, collect=pool.extend
    )
    pool.append(again.run([lengths]))

    def cells_of(found: Found) -> float:
        return math.inf if found.space.violation(found.point) else sizer.cells(as_parts(found))

    search.watch.begin("sizing the finalists")
    count = finalist_count(len(taps), _SIZING_EFFORT * search.effort)
    pool = [replace(found, runners_up=found.runners_up[:_RUNNERS_UP]) for found in pool]
    return as_parts(smallest(incumbent, pool, cells_of, count, search.watch.stopped))


def smallest_cascade(
    goal: Goal, built: Sequence[BuiltCascade], search: FirSearch, sizer: Sizer
) -> Parts:
    """Search again by area: among the cascades `built` for few adders, and promising plans."""
    options = sizer.options
    again = replace(
        search.quiet(), effort=_CASCADE_EFFORT * search.effort, prices=sizer.stage_prices
    )
    cascades = CascadeSearch(CascadeProblem(goal, options, options.most_stages, sizer.price), again)
    cascades.include({cascade.plan: cascade for cascade in reversed(built)}.values())
    if not search.watch.stopped():
        plans = cascade_plans(goal, options, options.most_stages)
        plans.sort(key=lambda plan: plan.registers(options.rate_change, sizer.clocks))
        cascades.sketch(plans, reach=math.inf)
        cascades.refine()
    return (cascades.built or built)[0].parts


def one_stage_may_be_smaller(goal: Goal, cascade: Parts, sizer: Sizer) -> bool:
    """Whether one filter might have a smaller core than the cascade, so that it is worth a search.

    It is judged on a stand-in: the middle of the cascade's own taps, coarsely rounded.
    """
    length = estimated_taps(goal.bands)
    if length > 1.2 * MOST_TAPS:
        return False
    whole = whole_taps(cascade)
    cut = max(len(whole) - min(length, MOST_TAPS) + 1, 0) // 2
    middle = whole[cut : len(whole) - cut]
    unit = min(min(band.ripple for band in goal.bands), abs(middle).max() / 4)
    stand_in = (Part(Stage(tuple(map(int, np.rint(middle / unit)))), float(unit)),)
    return sizer.price(stand_in) <= _STAND_IN_SLACK * sizer.price(cascade)


def _repriced(found: Found, prices: Prices) -> Found:
    return best_of(replace(found.space, prices=prices), found.point[None]) or found
