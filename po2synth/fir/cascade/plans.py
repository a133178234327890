"""Which spreads a cascade might have, ranked by rules of thumb that take no linear program.

A stage with spread M is a filter in z^M. A plan is a list of levels, each of which is one filter or
one prefilter. A level's spread divides the next level's, and its job is to remove the images of
that next level. The last level makes the sharp transitions:

    level 1, spread 1      level 2, spread 4      level 3, spread 8
    removes images of 4    removes images of 8    makes the transition
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Mask
from po2synth.filters.fir.bands import Band
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.stages import MOST_CASCADED_TAPS
from po2synth.fir.advice import estimated_taps, kaiser_taps
from po2synth.fir.cascade.images import STEEPNESS, Images, narrowest_transition
from po2synth.fir.cascade.prefilter import (
    ImageMask,
    cheapest_prefilter,
    mirrored_pass_bands,
    section_adders,
    sections_for,
)
from po2synth.fir.goal import Goal
from po2synth.fir.mask import folded

# The pass-band ripple that the early stages may leave for the last to undo. The search also tries
# less and more; on the specs of benchmarks/fir_cascades.py this wins most often.
DROOP = 0.4
MOST_STAGE_TAPS = 512  # a longer stage is too long for the beam search
_ADDERS_PER_TAP, _TERMS_PER_TAP = 1.12, 2.5  # typical of the single filters in benchmarks/fir.py
# The logic beside a RAM, and that of a time-shared adder, in registers as wide as a sample. They
# are rough readings of the area model.
_WORDS_OF_A_RAM, _WORDS_OF_AN_ENGINE = 4, 3
_POINTS_PER_IMAGE = 24  # the last stage makes up for the little that slips between them
_PLANNING_POINTS, _PLANNING_WIDTH = 400, 4  # a rough search for a prefilter takes about 10 ms
_KEPT = 2  # of the partial plans that have the same spread and numbers of stages


class PlanLevel(NamedTuple):
    """One filter of about `taps` taps, or else a prefilter of about `sections` sections."""

    spread: int
    adders: float
    taps: int = 0
    sections: int = 0


class CascadePlan(NamedTuple):
    """The levels of a cascade, from the least spread up, before any is designed."""

    levels: tuple[PlanLevel, ...] = ()

    @property
    def adders(self) -> float:
        return sum(level.adders for level in self.levels)

    def registers(self, rate_change: int, clocks: Callable[[int], float]) -> float:
        """Its area, in registers as wide as a sample.

        A stage has `clocks(spread)` clocks for each sample on its fast side. It is built with an
        adder for each tap, or from time-shared adders and a RAM, whichever is smaller.
        """
        slowings = [math.gcd(level.spread, rate_change) for level in self.levels] + [rate_change]
        total = 0.0
        for level, fast, slow in zip(self.levels, slowings, slowings[1:], strict=False):
            time = clocks(level.spread) * slow / fast
            if level.sections:
                total += level.adders + level.sections * (1 if slow > fast else _WORDS_OF_A_RAM)
                continue
            delays = level.taps * level.spread / slow
            side_by_side = level.adders + min(max(delays - level.taps, 0), _WORDS_OF_A_RAM)
            engines = math.ceil(_TERMS_PER_TAP * level.taps / time)
            total += min(side_by_side, _WORDS_OF_A_RAM + _WORDS_OF_AN_ENGINE * engines)
        return total

    @property
    def stage_count(self) -> int:
        return sum(level.sections or 1 for level in self.levels)

    @property
    def filter_spreads(self) -> tuple[int, ...]:
        return tuple(level.spread for level in self.levels if not level.sections)


def cascade_plans(goal: Goal, options: FirOptions, most_stages: int) -> list[CascadePlan]:
    """Plans of up to `most_stages` stages, those with the fewest estimated adders first."""
    spreads = _spreads(goal, options.rate_change)
    if len(spreads) < 2 or all(band.gain for band in goal.bands):
        return []
    rules = _Estimator(goal, options, spreads[-1], most_stages)
    # For each spread, the best lists of levels that remove the images of a stage with that spread.
    reaching, found = {1: [CascadePlan()]}, []
    for spread in spreads[1:]:
        longer = [
            CascadePlan((*plan.levels, level))
            for before, plans in reaching.items()
            if spread % before == 0 and plans
            for level in rules.levels(before, spread)
            for plan in plans
        ]
        kinds: dict[tuple[int, ...], list[CascadePlan]] = {}
        for plan in sorted(longer, key=lambda plan: plan.adders):
            if plan.stage_count < most_stages:
                filters = plan.filter_spreads
                count = plan.stage_count if most_stages < 8 else 0
                kinds.setdefault((count, len(filters), *filters[:1]), []).append(plan)
        reaching[spread] = [plan for kind in kinds.values() for plan in kind[:_KEPT]]
        last = rules.last_level(spread)
        if last.taps <= MOST_STAGE_TAPS and last.taps * spread <= MOST_CASCADED_TAPS:
            found += [CascadePlan((*plan.levels, last)) for plan in reaching[spread]]
    return sorted(found, key=lambda plan: plan.adders)


def usual_steepness(goal: Goal) -> float:
    """A pulse shaper's roll-off is a plain cosine, which its stop band rounds off a little."""
    return 1.5 if goal.pulse else STEEPNESS


def stop_band_grid(bands: Sequence[Band], spread: int) -> tuple[Floats, Floats]:
    """Frequencies that are dense enough for the images of that spread, and the ripple at each."""
    stop_bands = [band for band in bands if not band.gain]
    sizes = [int((band.high - band.low) * _POINTS_PER_IMAGE * spread) + 9 for band in stop_bands]
    grids = [np.linspace(b.low, b.high, size) for b, size in zip(stop_bands, sizes, strict=True)]
    ripples = np.repeat([band.ripple for band in stop_bands], sizes)
    return np.concatenate(grids), ripples


def _spreads(goal: Goal, rate_change: int) -> list[int]:
    """The spreads to try, up to about where the images would touch.

    Each is a divisor or a multiple of `rate_change`.
    """
    widest = max(band.high - band.low for band in goal.bands if band.gain)
    most = min(int(1.2 / (widest / 2 + narrowest_transition(goal.bands))), 2 * MOST_STAGE_TAPS)
    if goal.pulse:  # all of the roll-off must fit below the stage's Nyquist frequency
        most = int(1 / goal.pulse.ideal.corners[1] + 1e-9)
    return [
        spread
        for spread in range(1, most + 1)
        if rate_change % spread == 0
        or (spread % rate_change == 0 and _has_small_factors(spread // rate_change))
    ]


def _has_small_factors(factor: int) -> bool:
    """Large spreads are many and differ little. Those that split into levels are enough."""
    return factor <= 16 or (2**10 * 3**2 * 5) % factor == 0


class _Estimator:
    """Estimates each level's size, from the images that fall in the stop bands."""

    def __init__(
        self, goal: Goal, options: FirOptions, largest_spread: int, most_stages: int
    ) -> None:
        self.goal, self.options, self.most_stages = goal, options, most_stages
        self.stopping, self.ripples = stop_band_grid(goal.bands, largest_spread)
        self.passing = np.concatenate(
            [np.linspace(b.low, b.high, 33) for b in goal.bands if b.gain]
        )
        self.half_width = max(
            (b.high - b.low) / (2 - (b.low == 0 or b.high == 1)) for b in goal.bands if b.gain
        )
        self.excess = cache(self._excess)

    def levels(self, spread: int, next_spread: int) -> Iterator[PlanLevel]:
        """A filter, and a prefilter, that could remove the images which `next_spread` adds."""
        own = self.excess(next_spread) > 1
        if spread > 1:
            own &= self.excess(spread) <= 1
        if not own.any():
            return
        excess = self.excess(next_spread)[own]
        taps = self._taps(spread, own, excess)
        adders = _ADDERS_PER_TAP * taps
        if taps <= MOST_STAGE_TAPS:
            yield PlanLevel(spread, adders, taps=math.ceil(taps))
        # A rational chain has no CIC filters. At one rate, a prefilter does best to come first.
        changes_rate = spread % self.options.rate_change != 0
        if self.options.is_rational or not (changes_rate or spread == self.options.rate_change):
            return
        thinned = slice(None, None, math.ceil(len(excess) / _PLANNING_POINTS))
        passing, tilt = mirrored_pass_bands(self.goal.bands, next_spread)
        stopping, flat = self.stopping[own][thinned], np.ones_like(passing)
        mask = ImageMask(stopping, excess[thinned], passing, flat, DROOP, tilt)
        choice = sections_for(spread, next_spread // spread, changes_rate, bool(self.goal.symmetry))
        most = self.most_stages - 1, math.inf if changes_rate else adders + 2
        if sections := cheapest_prefilter(mask, choice, *most, _PLANNING_WIDTH):
            yield PlanLevel(spread, sum(map(section_adders, sections)), sections=len(sections))

    def last_level(self, spread: int) -> PlanLevel:
        """Estimates the last level.

        If its images cover the stop bands' edges, the earlier levels make the transitions, and it
        only compensates their droop.
        """
        bands = self.goal.bands
        edges = np.array([e for b in bands if not b.gain for e in (b.low, b.high) if 0 < e < 1])
        taps = self._compensator_taps(spread)
        if (Images(bands, spread)(edges) < 0.5).any():
            taps = max(taps, estimated_taps(bands) // spread + 2)
        return PlanLevel(spread, _ADDERS_PER_TAP * taps - 1.5, taps=taps)

    def _compensator_taps(self, spread: int) -> int:
        """Each pair of taps leaves tan(edge / 4)^2 of the droop, with the edge in radians."""
        ripple = min(band.ripple / band.gain for band in self.goal.bands if band.gain)
        shrinking = -2 * math.log(math.tan(math.pi / 4 * min(self.half_width * spread, 0.95)))
        return 1 + 2 * max(math.ceil(math.log(DROOP / ripple) / shrinking), 1)

    def _excess(self, spread: int) -> Floats:
        """The images' gain over the ripple, in the stop bands."""
        images = Images(self.goal.bands, spread, usual_steepness(self.goal))
        return np.asarray(images(self.stopping) / self.ripples)

    def _taps(self, spread: int, own: Mask, excess: Floats) -> float:
        """Estimates a filter's taps, as the larger of two figures.

        One is Chebyshev's bound, which ignores the droop. The other is Kaiser's formula, with the
        droop as the pass-band ripple.
        """
        passing, at = np.sort(folded(self.passing, spread)), folded(self.stopping[own], spread)
        after = np.searchsorted(passing, at).clip(1, len(passing) - 1)
        distance = np.minimum(abs(at - passing[after - 1]), abs(at - passing[after])).clip(1e-9)
        edge = min(self.half_width * spread, 0.9)
        reach = np.cos(np.pi / 2 * edge) / np.cos(np.pi / 2 * (edge + distance).clip(0, 0.999))
        chebyshev = 1 + np.arccosh(excess) / np.arccosh(reach.clip(1 + 1e-12))
        return float(np.maximum(chebyshev, kaiser_taps(np.sqrt(DROOP / excess), distance)).max())
