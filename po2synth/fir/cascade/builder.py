"""Turns a plan into integer stages, and then redesigns each stage against the others."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.response import amplitude
from po2synth.filters.stages import MOST_CASCADED_TAPS
from po2synth.fir.cascade.images import Images
from po2synth.fir.cascade.parts import Part, Parts, among, gain_of, unit_of, with_droop
from po2synth.fir.cascade.plans import MOST_STAGE_TAPS, CascadePlan, PlanLevel, stop_band_grid
from po2synth.fir.cascade.prefilter import (
    ImageMask,
    cheapest_prefilter,
    is_section,
    mirrored_pass_bands,
    sections_for,
)
from po2synth.fir.goal import Goal
from po2synth.fir.lengths import Lengths
from po2synth.fir.search import FirSearch
from po2synth.fir.single import of_any_length
from po2synth.hdl.spec.choices import MAX_TAP_BITS
from po2synth.hdl.spec.stages import Stage, cascaded, cascaded_length
from po2synth.search.space import excess, without_common_twos

_TIGHTENINGS = (1, 0.99)  # the second is for a peak that slipped between the points of a mask
_PREFILTER_WIDTH = 24  # a beam twice as wide saved no adder on benchmarks/fir_cascades.py
_SPARE_TAPS = 4  # a redesigned stage may be this many taps longer


class ErrorBudget(NamedTuple):
    """How the work is shared between the early stages and the last one.

    The early stages may `droop` by that fraction in the pass band. They count on the last stage's
    images to fall off with this `steepness` (see `Images`). More of either makes the early stages
    cheaper, and the last one costlier.
    """

    droop: float
    steepness: float


class CascadeProblem(NamedTuple):
    """What is to be designed: the cascade with the least `price` that meets the `goal`."""

    goal: Goal
    options: FirOptions
    most_stages: int
    price: Callable[[Parts], float]


class CascadeBuilder:
    """Designs cascades with one search, and remembers the stages that several of them share.

    Every cascade that it gives meets the goal at the true peaks of the whole response.
    """

    def __init__(self, problem: CascadeProblem, search: FirSearch) -> None:
        self.goal, self.options, self.most_stages, self.price = problem
        self.search = search
        self._level, self._completed = cache(self._early_level), cache(self._with_one_more)

    def build(self, plan: CascadePlan, budget: ErrorBudget) -> Parts | None:
        """Design the levels from the least spread up. The last undoes the others' droop."""
        parts: Parts = ()
        for level, following in itertools.pairwise(plan.levels):
            added = self._level(parts, level, following.spread, budget)
            if added is None or len(parts + added) >= self.most_stages:
                return None
            parts += added
        last = plan.levels[-1]
        return self._completed(parts, last.spread, _most_taps(last))

    def improved(self, parts: Parts) -> Parts:
        """Redesign one stage after another, until none gets any cheaper."""
        for found in self._neighbours(parts):
            if found and self.price(found) < self.price(parts):
                is_saving = math.floor(self.price(found)) < math.floor(self.price(parts))
                return self.improved(found) if is_saving else found
        return parts

    def redesigned(self, parts: Parts, position: int) -> Parts | None:
        """The cascade with that filter designed anew, against the response of all the others."""
        stage, others = parts[position].stage, parts[:position] + parts[position + 1 :]
        return self._completed(others, stage.spread, len(stage.coefficients) + _SPARE_TAPS)

    def _neighbours(self, parts: Parts) -> Iterator[Parts | None]:
        """Yields the cascades that are one change away.

        A change redesigns one filter, or drops one prefilter section and redesigns the last filter.
        """
        stages = [part.stage for part in parts]
        for position, stage in enumerate(stages):
            if self.search.watch.stopped():
                return
            if not is_section(stage):
                yield self.redesigned(parts, position)
            elif len(parts) > 2 and stages.index(stage) == position:
                yield self.redesigned(parts[:position] + parts[position + 1 :], len(parts) - 2)

    def _early_level(
        self, before: Parts, level: PlanLevel, next_spread: int, budget: ErrorBudget
    ) -> Parts | None:
        """The stages that, after those `before`, remove the images of `next_spread`."""
        to_come = Images(self.goal.bands, next_spread, budget.steepness)
        if level.sections:
            return self._prefilter(before, level.spread, to_come, budget.droop)
        goal = replace(self.goal, bands=with_droop(self.goal.bands, budget.droop))
        part = self._filter(among(goal, level.spread, before, to_come), _most_taps(level))
        return (part,) if part else None

    def _prefilter(self, before: Parts, spread: int, to_come: Images, droop: float) -> Parts | None:
        stopping, ripples = stop_band_grid(self.goal.bands, to_come.spread)
        passing, tilt = mirrored_pass_bands(self.goal.bands, to_come.spread)
        too_high = to_come(stopping) * gain_of(before, stopping) / ripples
        mask = ImageMask(stopping, too_high, passing, gain_of(before, passing), droop, tilt)
        changes_rate = spread % self.options.rate_change != 0
        ratio, room = to_come.spread // spread, self.most_stages - len(before) - 1
        choice = sections_for(spread, ratio, changes_rate, bool(self.goal.symmetry))
        sections = cheapest_prefilter(mask, choice, room, math.inf, _PREFILTER_WIDTH)
        if sections is None:
            return None
        # Each section gets an equal part of the factor that centres the pass band on a gain of 1.
        parts = tuple(Part(each, 1 / sum(map(abs, each.coefficients))) for each in sections)
        gains = gain_of(before + parts, passing)
        factor = float(2 / (gains.min() + gains.max())) ** (1 / len(parts))
        return tuple(Part(stage, unit * factor) for stage, unit in parts)

    def _with_one_more(self, others: Parts, spread: int, most_taps: int) -> Parts | None:
        """The `others`, and the filter with which they meet the goal."""
        for factor in _TIGHTENINGS:
            bands = tuple(replace(band, ripple=band.ripple * factor) for band in self.goal.bands)
            part = self._filter(among(replace(self.goal, bands=bands), spread, others), most_taps)
            if part is None:
                return None
            parts = tuple(sorted((*others, part), key=lambda each: each.stage.spread))
            if cascaded_length([each.stage for each in parts]) > MOST_CASCADED_TAPS:
                return None
            whole = cascaded([each.stage for each in parts])
            if max(map(abs, whole)).bit_length() >= MAX_TAP_BITS:
                return None
            taps = np.array(whole, dtype=float) * unit_of(parts)
            if self._is_upside_down(taps):
                negated = Stage(tuple(-tap for tap in part.stage.coefficients), spread)
                parts = tuple(Part(negated, p.unit) if p is part else p for p in parts)
                taps = -taps
            ratios = self.goal.exact_ratios(taps)
            if not excess(ratios).any():
                return parts
            if ratios.max() > 1 / _TIGHTENINGS[-1]:
                break
        return None

    def _filter(self, goal: Goal, most_taps: int) -> Part | None:
        lengths = Lengths(goal, self.search.watch.stopped, min(most_taps, MOST_STAGE_TAPS))
        found = of_any_length(lengths, self.search)
        if found is None or found.violation:
            return None
        taps = np.trim_zeros(found.space.taps(found.point))
        reduced = without_common_twos(taps, 64)[0]
        unit = found.space.unit(found.point) * taps[0] / reduced[0]
        return Part(Stage(tuple(map(int, reduced)), goal.context.spread), float(unit))

    def _is_upside_down(self, taps: Floats) -> bool:
        """Whether the whole response has the wrong sign. A stage's mask knows magnitudes only."""
        band = max(self.goal.bands, key=lambda band: band.gain)
        at = band.samples[::64]
        return bool(amplitude(taps, at) @ band.wanted(at) < 0)


def _most_taps(level: PlanLevel) -> int:
    """A level that needs far more than its estimate is not worth the linear programs."""
    return 2 * level.taps + 8
