"""Turns a layout into integer stages, and then redesigns each against the others."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.fir.response import amplitude
from po2synth.filters.stages import MOST_CASCADED_TAPS, Stage, cascaded, cascaded_length
from po2synth.fir.cascade.images import Images
from po2synth.fir.cascade.layouts import DROOP, Layout, Level
from po2synth.fir.cascade.parts import Part, Parts, among, unit_of, with_droop
from po2synth.fir.goal import Goal
from po2synth.fir.lengths import Lengths
from po2synth.fir.relax import Polytope
from po2synth.fir.search import FirSearch
from po2synth.fir.single import of_any_length
from po2synth.hdl.spec.choices import MAX_TAP_BITS
from po2synth.search.space import excess, without_common_twos

_TIGHTENINGS = (1, 0.99)  # the second is for a peak that slipped between the points of a mask


class Split(NamedTuple):
    """How the spec is shared: what early stages may `droop`, and the `steepness` of `Images`."""

    droop: float = DROOP
    steepness: float = 2.5


class Builder:
    """Every cascade that it gives meets the goal at the true peaks of the whole response."""

    def __init__(
        self, goal: Goal, search: FirSearch, most_stages: int, price: Callable[[Parts], float]
    ) -> None:
        self.goal, self.search, self.most_stages, self.price = goal, search, most_stages, price
        self._level, self._completed = cache(self._early_level), cache(self._with_one_more)

    def build(self, layout: Layout, split: Split) -> Parts | None:
        """From the least spread up. The last stage undoes the droop of all the others."""
        parts: Parts = ()
        for level, following in itertools.pairwise(layout.levels):
            added = self._level(parts, level, following.spread, split)
            if added is None or len(parts + added) >= self.most_stages:
                return None
            parts += added
        last = layout.levels[-1]
        return self._completed(parts, last.spread, _most_taps(last))

    def improved(self, parts: Parts) -> Parts:
        """Redesign one stage after another, until none gets any cheaper."""
        for found in self._neighbours(parts):
            if found and self.price(found) < self.price(parts):
                is_saving = math.floor(self.price(found)) < math.floor(self.price(parts))
                return self.improved(found) if is_saving else found
        return parts

    def _neighbours(self, parts: Parts) -> Iterator[Parts | None]:
        """Any filter designed anew, or the last one when a running sum has been dropped."""
        for position, part in enumerate(parts):
            if self.search.watch.stopped():
                return
            others = parts[:position] + parts[position + 1 :]
            if len(set(part.stage.coefficients)) > 1:
                yield self._completed(others, part.stage.spread, len(part.stage.coefficients) + 4)
            elif others and part.stage not in [each.stage for each in parts[:position]]:
                last = others[-1].stage
                yield self._completed(others[:-1], last.spread, len(last.coefficients) + 4)

    def _early_level(self, before: Parts, level: Level, spread: int, split: Split) -> Parts | None:
        """What removes the images of the stages to come, whose least spread is `spread`."""
        goal = replace(self.goal, bands=with_droop(self.goal.bands, split.droop))
        to_come = Images(self.goal.bands, spread, split.steepness)
        if not level.sums:
            part = self._filter(among(goal, level.spread, before, to_come), _most_taps(level))
            return (part,) if part else None
        length = spread // level.spread
        one = Part(Stage((1,) * length, level.spread), 1 / length)
        for count in range(max(level.sums - 1, 1), level.sums + 2):
            rest = among(goal, level.spread, before + (one,) * count, to_come)
            if (gain := Polytope(rest, Symmetry(1))).has_room:
                return (one,) * (count - 1) + (Part(one.stage, one.unit * gain.deepest[0]),)
        return None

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
        found = of_any_length(Lengths(goal, self.search.watch.stopped, most_taps), self.search)
        if found is None or found.violation:
            return None
        taps = np.trim_zeros(found.space.taps(found.point))
        reduced = without_common_twos(taps, 64)[0]
        unit = found.space.unit(found.point) * taps[0] / reduced[0]
        return Part(Stage(tuple(map(int, reduced)), goal.context.spread), float(unit))

    def _is_upside_down(self, taps: Floats) -> bool:
        """A stage's mask knows magnitudes only."""
        band = max(self.goal.bands, key=lambda band: band.gain)
        return bool(amplitude(taps, band.samples[::64]).sum() < 0)


def _most_taps(level: Level) -> int:
    """A level that needs far more than its estimate is not worth the linear programs."""
    return 2 * level.taps + 8
