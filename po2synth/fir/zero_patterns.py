"""Zero-tap patterns, as in half-band, Nyquist and Hilbert filters.

A filter with such a pattern is longer than one without, but may have fewer taps that cost an adder.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from po2synth.filters.fir.bands import gaps_between
from po2synth.filters.options import MOST_TAPS
from po2synth.fir.goal import Goal, Zeros
from po2synth.fir.lengths import Lengths

_LONGEST_PERIOD = 16  # beyond this the zeros save less than the beam finds by itself
_SPARE_TAPS = 4  # by which a pattern may exceed the plain filter, and still be tried


def is_half_band(goal: Goal) -> bool:
    """Whether the bands are their own mirror image about half the Nyquist frequency."""
    inside = as_half_band(goal)
    return inside is not None and all(
        np.allclose((a.low, a.high, a.ripple), (b.low, b.high, b.ripple), rtol=1e-9, atol=1e-12)
        for a, b in zip(goal.bands, inside.bands, strict=True)
    )


def as_half_band(goal: Goal) -> Goal | None:
    """The loosest half-band goal within this one."""
    if not _has_two_plain_bands(goal):
        return None
    lower, upper = goal.bands
    low, high = min(lower.low, 1 - upper.high), max(lower.high, 1 - upper.low)
    low, high, ripple = round(low, 14), round(high, 14), min(lower.ripple, upper.ripple)
    if high >= 0.5:
        return None
    bands = (
        replace(lower, low=low, high=high, ripple=ripple),
        replace(upper, low=1 - high, high=1 - low, ripple=ripple),
    )
    return replace(goal, bands=bands, symmetry="symmetric", zeros=Zeros(2, 2, centre=0.5))


def as_nyquist(goal: Goal, period: int) -> Goal:
    """With every `period`-th tap zero. A low-pass's centre tap is then exactly 1 / period."""
    if period == 2 and (half_band := as_half_band(goal)):
        return half_band
    is_low_pass = _has_two_plain_bands(goal) and goal.bands[0].gain == 1
    centre = 1 / period if is_low_pass and goal.bands[0].high < 1 / period else None
    return replace(goal, symmetry="symmetric", zeros=Zeros(period, period, centre))


def families_with_zeros(goal: Goal, taps: int, stopped: Callable[[], bool]) -> list[Lengths]:
    """The goal with each zero-tap pattern that can meet it in about `taps` non-zero taps."""
    found = []
    for patterned in _patterns(goal):
        assert patterned.zeros
        most = math.ceil((taps + _SPARE_TAPS) / (1 - 1 / patterned.zeros.period))
        lengths = Lengths(patterned, stopped)
        if not stopped() and any(each.has_room for each in lengths.longest(min(most, MOST_TAPS))):
            found.append(lengths)
    return found


def _patterns(goal: Goal) -> Iterator[Goal]:
    """The goal with each pattern whose symmetry in frequency its bands could have."""
    if goal.zeros or goal.pulse or goal.reference is not None:
        return
    if goal.symmetry != "symmetric":  # as in a Hilbert transformer
        yield replace(goal, symmetry="antisymmetric", zeros=Zeros(2, 2))
    if goal.symmetry == "antisymmetric":
        return
    if len(goal.bands) > 2:  # a band-pass or band-stop that is centred
        yield replace(goal, symmetry="symmetric", zeros=Zeros(1, 2))
    gaps = gaps_between(goal.bands)
    for period in range(2, _LONGEST_PERIOD + 1):
        cuts = (1 / period, 1 - 1 / period)
        fits = any(low < cut < high for low, high in gaps for cut in cuts)
        if period == 2 if goal.context.others else fits:
            yield as_nyquist(goal, period)


def _has_two_plain_bands(goal: Goal) -> bool:
    if goal.symmetry == "antisymmetric" or goal.context.others or goal.reference is not None:
        return False
    return [band.flat_gain for band in goal.bands] in ([0, 1], [1, 0])
