"""Chooses the length and the coefficient word length of a long filter.

A few taps more than the minimum leave more margin for rounding, and so allow shorter coefficients,
which share more adders. A few lengths are tried, each at the smallest scale that meets the goal.
"""

import bisect
import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.digits import odd_part
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.options import MOST_TAPS
from po2synth.fir.advice import estimated_taps
from po2synth.fir.goal import Goal
from po2synth.fir.long.real import ITERATIONS, RealFilter, real_filter
from po2synth.fir.long.rounding import GOOD_ENOUGH, Rounding
from po2synth.fir.search import FirSearch
from po2synth.fir.zero_patterns import as_half_band, is_half_band
from po2synth.hdl.spec.choices import MAX_TAPS
from po2synth.search.space import excess

# The real filter's error over its tolerance, at each length that is tried. The longest comes
# first, in case time runs out. On low-pass filters of 600 to 2000 taps, each has been the best.
_RATIOS = (0.75, 0.86, 0.93)
_MOST_GUESSES = 6  # lengths tried in the search for each of those ratios
_KAISERS_ERROR = 1.2  # Kaiser's estimate of a length is seldom this many times too high
_GAINS_PER_OCTAVE = 4


class LongFilter(NamedTuple):
    """Integer `taps` and the real value of a 1 in them. `miss` is 0 if they meet the goal."""

    miss: float
    adders: int  # not counting the adder graph's intermediate multiples
    taps: Floats
    unit: float
    real_ratio: float  # the error of real-valued taps of this length, over its tolerance


def can_be_long(goal: Goal) -> bool:
    """Whether this method supports the goal.

    Least squares can't limit a pulse's intersymbol interference, or force taps to zero other than a
    half-band filter's.
    """
    return not goal.pulse and (not goal.zeros or is_half_band(goal))


def is_past_the_beam(goal: Goal, taps: int | None) -> bool:
    """Whether the filter is sure to have more coefficients than the beam search takes."""
    if goal.reference is not None:
        return goal.types(len(goal.reference))[0].size > MOST_TAPS // 2
    return taps > MOST_TAPS if taps else estimated_taps(goal.bands) > _KAISERS_ERROR * MOST_TAPS


def long_filter(goal: Goal, search: FirSearch, taps: int | None) -> LongFilter | None:
    """The cheapest filter found, or else the nearest miss; None if no length is long enough."""
    if is_half_band(goal) and (taps is None or taps % 2):
        goal = as_half_band(goal) or goal
    if goal.reference is not None:
        taps = len(goal.reference)
    reals = [best_real_filter(goal, search, taps)] if taps else _roomy_filters(goal, search)
    best = None
    for real in reals:
        search.watch.begin(f"rounding {real.symmetry.taps} taps")
        found = _shortest_word(real, goal, search)
        search.report(found.miss, found.adders)
        best = found if best is None or found[:2] < best[:2] else best
        if not best.miss and search.watch.stopped():
            break
    return best


def best_real_filter(goal: Goal, search: FirSearch, taps: int) -> RealFilter:
    """Of exactly that length, with more iterations if the usual number leaves little room."""
    search.watch.begin(f"a real-valued filter of {taps} taps")
    found = [real_filter(goal, each, search.watch.stopped) for each in goal.types(taps)]
    best = min(found, key=lambda each: each.ratio)
    if max(_RATIOS) < best.ratio < 1.1:
        return real_filter(goal, best.symmetry, search.watch.stopped, 8 * ITERATIONS)
    return best


def _roomy_filters(goal: Goal, search: FirSearch) -> Iterator[RealFilter]:
    """Yields a real filter near each of `_RATIOS`. The error in dB is about linear in length."""
    length = estimated_taps(goal.bands)
    if length > _KAISERS_ERROR * MAX_TAPS:
        return
    slope = math.log(min(min(band.ripple for band in goal.bands), 0.1)) / max(length, MOST_TAPS)
    real = cache(lambda symmetry: real_filter(goal, symmetry, search.watch.stopped))
    latest, tried = real(_type_near(goal, length)), set[Symmetry]()
    for wanted in _RATIOS:
        for _ in range(_MOST_GUESSES):
            more = math.log(wanted / latest.ratio) / slope
            symmetry = _type_near(goal, latest.symmetry.taps + more)
            if symmetry == latest.symmetry or abs(latest.ratio - wanted) < 0.025:
                break
            search.watch.begin(f"a real-valued filter of {symmetry.taps} taps")
            before, latest = latest, real(symmetry)
            measured = math.log(latest.ratio / before.ratio) / (
                symmetry.taps - before.symmetry.taps
            )
            slope = min(max(measured, 2 * slope), slope / 2)
            if latest.ratio < max(_RATIOS) and search.watch.stopped():
                break
        if latest.ratio < GOOD_ENOUGH and latest.symmetry not in tried:
            tried.add(latest.symmetry)
            yield latest


def _type_near(goal: Goal, length: float) -> Symmetry:
    """The first allowed type from that length up, whose outermost taps aren't held at zero."""
    first = min(max(round(length), 3), MAX_TAPS - 3)
    types = [each for taps in range(first, first + 4) for each in goal.types(taps)]
    return next(
        each
        for each in types
        if (each.taps % 2 or not goal.zeros) and goal.free_taps(each)[-1] == each.size - 1
    )


def _shortest_word(real: RealFilter, goal: Goal, search: FirSearch) -> LongFilter:
    """Bisect for the least gain at which the integers meet the goal; else take the highest."""
    if goal.scale:
        gains = [goal.scale * 2**word for word in range(search.word + 1)]
    else:
        steps = np.arange(2 * _GAINS_PER_OCTAVE, search.word * _GAINS_PER_OCTAVE + 1)
        # Multiples of 4 leave whole numbers for a half-band filter's centre, and for a DC gain.
        gains = np.unique(4 * np.rint(2 ** (steps / _GAINS_PER_OCTAVE - 2))).tolist()

    def rounded(gain: float, is_hurried: bool) -> LongFilter:
        rounding = Rounding(real, goal, gain, search.terms)
        rounding.improve(is_hurried)
        taps, miss = rounding.taps, max(rounding.ratio - 1, 0)
        miss = miss or float(excess(goal.exact_ratios(taps / gain)).sum())
        factors = {odd_part(int(tap)) for tap in taps} - {0, 1}
        return LongFilter(
            miss, int(np.count_nonzero(taps)) - 1 + len(factors), taps, 1 / gain, real.ratio
        )

    results: list[LongFilter] = []

    def is_enough(gain: float) -> bool:
        results.append(rounded(gain, search.watch.stopped()))
        return not results[-1].miss

    bisect.bisect_left(gains, True, key=is_enough)
    return min(results, key=lambda each: each[:2])
