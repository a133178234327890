"""`--taps` with bands and no limits: the limits are set just above what that length can reach."""

import math
from collections.abc import Callable
from dataclasses import replace

from po2synth.filters import decibels
from po2synth.filters.fir.options import LEAST_RIPPLE, FirOptions
from po2synth.fir.goal import Goal
from po2synth.fir.long.search import best_real_filter, is_past_the_beam
from po2synth.fir.search import FirSearch
from po2synth.fir.single import HEADROOMS, roomiest

# Above the real-valued optimum, which leaves room to round. The promise is 1 dB, and the optimum
# of a long filter is known only to 0.3 dB.
_SPARE_DB, _SPARE_DB_IF_LONG = 0.95, 0.6
_FIRST_GUESS, _LARGEST_RIPPLE = 0.01, 0.9


def with_least_ripple(
    options: FirOptions, goal_of: Callable[[FirOptions], Goal], search: FirSearch
) -> tuple[FirOptions, str]:
    """The options with that ripple in every band, and a note that says so."""
    assert options.taps
    least, spare = _FIRST_GUESS, _SPARE_DB
    # The error is found as a ratio to the guess, and is precise once that ratio is near 1.
    for _ in range(4):
        guess = min(max(least, LEAST_RIPPLE), _LARGEST_RIPPLE)
        goal = goal_of(replace(options, ripple=(guess, guess)))
        if is_past_the_beam(goal, options.taps):
            ratio, spare = best_real_filter(goal, search, options.taps).ratio, _SPARE_DB_IF_LONG
        else:
            ratio = roomiest(goal, options.taps, HEADROOMS[-1]).ratio
        least = guess * ratio
        if 0.1 < ratio < 10 or guess == LEAST_RIPPLE:
            break
    ripple = min(
        max(_cut_to_three_digits(least * 10 ** (spare / 20)), LEAST_RIPPLE), _LARGEST_RIPPLE
    )
    note = (
        f"No limits were given, so every band is held to a ripple of {ripple:g} "
        f"({decibels.attenuation_db(ripple):.1f} dB), "
        + (
            "which is the least that can be asked for."
            if ripple == LEAST_RIPPLE
            else f"within 1 dB of the {least:.3g} that {options.taps} real-valued taps reach."
        )
    )
    return replace(options, ripple=(ripple, ripple)), note


def _cut_to_three_digits(value: float) -> float:
    exponent = math.floor(math.log10(max(value, LEAST_RIPPLE))) - 2
    return float(f"{math.floor(value / 10.0**exponent)}e{exponent}")
