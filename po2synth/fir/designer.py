"""Designs the cheapest linear-phase FIR filter that meets a spec."""

import math
import warnings

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.design import Design
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.filters.fir.spec import units_hint
from po2synth.filters.options import LONGEST_WORD
from po2synth.fir import advice
from po2synth.fir.goal import Goal, Pulse
from po2synth.fir.reference import reference_taps
from po2synth.fir.rivals import as_nyquist
from po2synth.fir.search import FirSearch, Found
from po2synth.fir.single import HEADROOMS, cheapest, roomiest
from po2synth.search.designer import designer
from po2synth.search.space import without_common_twos
from po2synth.search.values import ANY_TERMS
from po2synth.search.watch import Watch
from po2synth.sources.source import Source, command_words


@designer(FirOptions)
def design_fir(source: Source | None, options: FirOptions, watch: Watch) -> Design:
    """Design the linear-phase FIR filter with the fewest adders, or cells, that meets a spec.

    `passband` and `stopband` are each a pair of edges, or a list of pairs. `ripple` is the pair of
    their deviations; `ripple_db` and `attenuation` may list one value for each band. A `band` is
    (low, high, gain, deviation), with a pair of gains for a slope. `response` is a file's path,
    rows of frequency and gain, or a function of frequency. With a `reference` (a file's path, a
    design or an array of taps), deviations are from its response, and `tolerance` sets one for all
    frequencies. The other options are those of `po2synth fir`; `progress` is described under
    `Progress`.

    If no design meets the spec the nearest miss is returned, so check `meets_limits`.
    Raises `InputError` for a spec that contradicts itself.
    """
    given, notes = reference_taps(source, options) if source else ((), [])
    requirement = FirRequirement(given, options)
    if hint := units_hint(options):
        warnings.warn(hint, stacklevel=3)
    watch.begin("real-valued filters")
    goal = _goal(requirement)
    search = FirSearch(
        watch,
        _Reporter(watch),
        options.effort,
        options.seed,
        options.bits or ANY_TERMS,
        options.fraction_bits or LONGEST_WORD,
    )
    found = cheapest(goal, search, options.taps)
    if found is None:
        raise advice.too_long(roomiest(goal, None, HEADROOMS[-1]))
    if found.violation:
        notes.append(_why_not(found, goal, options))
    taps, unit = found.space.taps(found.point), found.space.unit(found.point)
    if not (options.taps or given):
        taps = np.trim_zeros(taps)
    if not found.violation and (overshoot := requirement.overshoot(taps * unit)):
        notes.append(_overshoot_note(*overshoot, options))
    coefficients, word, scale = _in_word(taps, 1 / unit, options)
    return Design(
        name=source.name if source else f"fir{len(coefficients)}",
        coefficients=tuple(int(tap) for tap in coefficients),
        fraction_bits=word,
        scale=scale,
        notes=tuple(notes),
        requirement=requirement,
        source_arguments=command_words(source) if source else (),
    )


class _Reporter:
    """Tells the watch of each design that is the best so far."""

    def __init__(self, watch: Watch) -> None:
        self.watch, self.best = watch, (math.inf, math.inf)

    def __call__(self, found: Found) -> None:
        if found.rank < self.best:
            self.best = found.rank
            self.watch.found(found.objective, not found.violation)


def _goal(requirement: FirRequirement) -> Goal:
    options, ideal = requirement.options, requirement.pulse
    goal = Goal(
        tuple(requirement.bands),
        "symmetric" if ideal else options.symmetry,
        options.scale,
        pulse=Pulse(ideal, requirement.limits["isi"]) if ideal else None,
    )
    advice.check_types(goal, options)
    if options.nyquist:
        advice.check_nyquist(goal.bands, options.nyquist)
        return as_nyquist(goal, options.nyquist)
    return goal


def _why_not(found: Found, goal: Goal, options: FirOptions) -> str:
    if found.space.polytope.ratio < 1:
        return advice.search_failed(options)
    return advice.too_short(roomiest(goal, options.taps, HEADROOMS[-1]))


def _overshoot_note(peak: float, frequency: float, options: FirOptions) -> str:
    rate = options.sample_rate
    where = f"{frequency * rate / 2:.6g} Hz" if rate else f"{frequency:.3g} pi"
    return (
        f"Between bands the gain rises to {peak:.5g}, at {where}, which is more than any band "
        "allows. To limit it, give a --band there with a gain of 0."
    )


def _in_word(taps: Floats, gain: float, options: FirOptions) -> tuple[Floats, int, float]:
    """The taps, their fraction bits, and a scale in about (0.5, 1] unless it is fixed."""
    word = (
        round(math.log2(gain / options.scale))
        if options.scale
        else math.ceil(math.log2(gain / 1.01))
    )
    word = min(max(word, 0), options.fraction_bits or word + 64)
    scale = options.scale or gain / 2.0**word
    if options.fraction_bits:
        return taps * 2.0 ** (options.fraction_bits - word), options.fraction_bits, scale
    return *without_common_twos(taps, word), scale
