"""What to tell the user when there is no design: whether that is proven, and what would help."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.filters.fir.bands import Band
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.options import MOST_TAPS
from po2synth.filters.stages import MOST_CASCADED_TAPS
from po2synth.fir.goal import Goal
from po2synth.fir.lengths import Lengths
from po2synth.fir.relax import Polytope
from po2synth.hdl.spec.choices import MAX_CASCADE_TAPS

_DB_PER_TAP = 7.3  # in Kaiser's rule, for a transition as wide as the whole spectrum


def check_types(goal: Goal, options: FirOptions) -> None:
    """Refuse a symmetry or a length that forces a zero where a band wants gain."""
    odd_only = options.nyquist is not None
    if not (goal.types(3) or (goal.types(2) and not odd_only)):
        raise InputError(
            f"An antisymmetric filter has no gain at frequency 0, which is in "
            f"{_band(goal.bands[0])}. Drop --symmetry, or start the band above 0."
        )
    if options.taps and not goal.types(options.taps):
        taps = options.taps
        fix = f"Give --taps {taps + 1}." if goal.types(taps + 1) else "Drop --symmetry."
        raise InputError(
            f"With --taps {taps}, every allowed linear-phase type has a gain of zero at an end "
            f"of the spectrum that is in a pass band. {fix}"
        )


def check_nyquist(bands: Sequence[Band], period: int) -> None:
    """The gains at frequencies that fold together have a constant sum, which sets the cut-off."""
    if len(bands) == 2 and bands[0].gain and not bands[1].gain and bands[1].high == 1:
        cuts = (1 / period, 1 - 1 / period)
        if not any(bands[0].high < cut < bands[1].low for cut in cuts):
            raise InputError(
                f"--nyquist {period} puts the cut-off at {1 / period:.6g} pi, which is not between "
                f"{_band(bands[0])} and {_band(bands[1])}. Move their edges to either side of it."
            )


def too_long(goal: Goal, most: int, options: FirOptions) -> InputError:
    """The refusal of a spec that `most` taps can't meet."""
    estimate = estimated_taps(goal.bands)
    needed = f"about {estimate} taps" if estimate > most else "more"
    kind = " for a Nyquist filter or a pulse shaper" * (most == MOST_TAPS)
    whole = MAX_CASCADE_TAPS if options.is_rational else MOST_CASCADED_TAPS
    if goal.dc_gain is not None:
        fix = "or give --stages auto without --dc-gain, which rules out a cascade."
    elif options.stages == 1:
        fix = "or give --stages auto."
    elif options.stages == "auto":
        fix = f"or both: no cascade of up to {whole} taps was found either."
    else:
        fix = f"or allow more --stages. No cascade of up to {whole} taps was found."
    return InputError(
        f"The limit is {most} taps{kind}, and this spec needs {needed}. Widen the narrowest "
        f"transition between bands, allow more ripple, {fix}"
    )


def long_filter_too_short(taps: int, ratio: float) -> str:
    return (
        f"Even with real coefficients, the best filter found of {taps} taps has {ratio:.3g} times "
        "the ripples that were asked for. Give more --taps, drop --taps, or allow more ripple."
    )


def too_short(roomiest: Polytope) -> str:
    """What the length of `roomiest` can reach, and how many taps it would take."""
    goal, ratio = roomiest.goal, roomiest.ratio
    ripples = list(dict.fromkeys((not band.gain, band.ripple) for band in goal.bands))
    asked, reached = (
        " and ".join(f"{factor * ripple:.3g}" for _, ripple in sorted(ripples))
        for factor in (1, ratio)
    )
    shortest = Lengths(replace(goal, headroom=1), lambda: False).shortest()
    fix = (
        f"Give --taps {shortest[0].symmetry.taps} or more, drop --taps,"
        if shortest
        else "No length within the limit will do: widen the transitions,"
    )
    verdict = (
        "The linear program proves that no design exists."
        if roomiest.is_proven_empty
        else "That falls short of a proof that no design exists."
    )
    return (
        f"Ripples of {asked} were asked for, but even with real coefficients "
        f"{roomiest.symmetry.taps} taps reach only {reached}. {verdict} {fix} or allow more "
        "ripple."
    )


def search_failed(options: FirOptions) -> str:
    held = {"bits": "more --bits", "fraction_bits": "more --fraction-bits", "taps": "more --taps"}
    held |= {"scale": "a free scale", "time_limit": "a longer --time-limit"}
    fixes = [fix for name, fix in held.items() if getattr(options, name)]
    return (
        "Real coefficients can meet the spec, so a design may exist: the search merely failed to "
        f"find one. Try {', '.join([*fixes, 'more ripple'])}, or more --effort."
    )


def estimated_taps(bands: Sequence[Band]) -> int:
    """Kaiser's rule, for the hardest transition between bands."""
    estimates = [1.0]
    for lower, upper in itertools.pairwise(bands):
        step = abs(lower.wanted(lower.samples[-1:]) - upper.wanted(upper.samples[:1]))[0]
        if step and upper.low > lower.high:
            ripple = math.sqrt(lower.ripple * upper.ripple) / step
            estimates.append(float(kaiser_taps(ripple, upper.low - lower.high)))
    return math.ceil(max(estimates))


def kaiser_taps(ripple: Floats | float, transition: Floats | float) -> Floats:
    """From the geometric mean of the ripples on both sides of a transition."""
    return np.asarray((-20 * np.log10(ripple) - 13) / (_DB_PER_TAP * transition) + 1)


def _band(band: Band) -> str:
    return f"the band from {band.low:g} to {band.high:g} pi"
