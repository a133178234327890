"""Designs the cheapest linear-phase FIR filter that meets a spec."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from po2synth.filters.design import Design
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.filters.fir.spec import units_hint
from po2synth.filters.options import LONGEST_WORD
from po2synth.fir import advice
from po2synth.fir.cascade.choice import can_cascade, cascade_hint, in_signal_order
from po2synth.fir.cascade.cic import cic_note, cic_stages
from po2synth.fir.cascade.parts import Parts, unit_of
from po2synth.fir.cells import Sizer
from po2synth.fir.goal import Goal, Pulse
from po2synth.fir.least_ripple import with_least_ripple
from po2synth.fir.reference import reference_taps
from po2synth.fir.search import FirSearch
from po2synth.fir.selection import select
from po2synth.fir.zero_patterns import as_nyquist
from po2synth.hdl.spec.stages import cascaded
from po2synth.search.designer import designer
from po2synth.search.space import without_common_twos
from po2synth.search.values import ANY_TERMS
from po2synth.search.watch import Watch
from po2synth.sources.source import Source, command_words


@designer(FirOptions)
def design_fir(source: Source | None, options: FirOptions, watch: Watch) -> Design:
    """Design the linear-phase FIR filter with the fewest adders, or cells, that meets a spec.

    The options are those of `po2synth fir`. Frequencies are in units of pi, or in Hz with a
    `sample_rate`. The hardware options describe the core that the design is meant for.

    Parameters
    ----------
    reference : str, path, Design, Source or array_like, optional
        Taps to follow. Deviations are then from their response.
    tolerance : float, optional
        With a `reference`: the largest deviation at any frequency.
    band : tuple of 4, or a list of them, optional
        A band of any gain: (low, high, gain, deviation). A pair of gains is a slope.
    response : path, array_like or callable, optional
        The shape that the pass bands follow: a file, rows of frequency and gain, or a function of
        frequency.
    {options}
    threads : int, optional
        The most threads to search on. By default, one for each processor core.
    progress : callable, optional
        Is called with a `Progress` as the search goes on, and stops it by returning True.

    Returns
    -------
    Design
        The best design found. If none meets the spec it is the nearest miss, so check
        `meets_limits`.

    Raises
    ------
    InputError
        If an option is out of range, the request contradicts itself, or `reference` is unusable.

    Examples
    --------
    >>> from po2synth import design_fir
    >>> design = design_fir(passband=(0, 0.2), stopband=(0.8, 1), ripple=(0.01, 0.01), effort=0.1)
    >>> design.meets_limits
    True
    >>> "module half_band" in design.core(decimate=2).verilog("half_band")
    True
    """
    given, notes = reference_taps(source, options) if source else ((), [])
    if options.response and options.response.note:
        notes.append(options.response.note)
    requirement = FirRequirement(given, options)
    aliasing = requirement.aliasing(options.decimate, options.interpolate)
    for warning in filter(None, (units_hint(options), aliasing)):
        warnings.warn(warning, stacklevel=3)
    if options.cic:
        return replace(_design(requirement, cic_stages(options)), notes=(cic_note(options),))
    watch.begin("real-valued filters")
    search = FirSearch(
        watch,
        _Reporter(watch),
        options.effort,
        options.seed,
        options.bits or ANY_TERMS,
        options.fraction_bits or LONGEST_WORD,
    )
    if options.seeks_least_ripple:
        options, note = with_least_ripple(options, lambda o: _goal(FirRequirement((), o)), search)
        requirement, notes = FirRequirement((), options), [*notes, note]
    goal = _goal(requirement)
    watch.expect_taps(options.taps or len(given) or advice.estimated_taps(goal.bands))
    if options.stages not in (1, options.implied.get("stages")) and not can_cascade(goal):
        warnings.warn(
            "--stages does nothing here: given taps, --nyquist and --dc-gain make one stage.",
            stacklevel=3,
        )
    sizer = Sizer(options, partial(_design, requirement)) if options.minimize == "cells" else None
    parts, miss = select(goal, options, search, sizer)
    design = _design(requirement, parts)
    if source:
        design = replace(design, name=source.name, source_arguments=command_words(source))
    if sizer and sizer.fault and not miss and math.isinf(sizer.cells(parts)):
        notes.append(f"This has the fewest adders, as its core can't be built. {sizer.fault}")
    remarks = [miss] if miss else _remarks(design, requirement, goal, search)
    return replace(design, notes=(*notes, *remarks))


def _design(requirement: FirRequirement, parts: Parts) -> Design:
    options = requirement.options
    stages = in_signal_order(parts, options.decimate > options.interpolate)
    is_cascade = (len(parts) > 1 or options.cic) and (len(stages) > 1 or stages[0].is_running_sum)
    coefficients, gain = cascaded(stages), 1 / unit_of(parts)
    if options.dc_gain and math.isclose(gain, sum(coefficients)):
        gain = float(sum(coefficients))  # to the last bit
    if is_cascade:
        word, scale = _word_and_scale(gain, options.scale or _unity_scale(options), None)
    else:
        is_trimmed = not (options.taps or requirement.reference)
        coefficients, word, scale = _in_word(coefficients, gain, is_trimmed, options)
    return Design(
        name=f"fir{len(coefficients)}",
        coefficients=coefficients,
        fraction_bits=word,
        scale=scale,
        stages=stages if is_cascade else (),
        requirement=requirement,
    )


class _Reporter:
    """Tells the watch of each design that is the best so far."""

    def __init__(self, watch: Watch) -> None:
        self.watch, self.best = watch, (math.inf, math.inf)

    def __call__(self, violation: float, price: float) -> None:
        if (violation, price) < self.best:
            self.best = violation, price
            self.watch.found(price, not violation)


def _goal(requirement: FirRequirement) -> Goal:
    options, ideal = requirement.options, requirement.pulse
    goal = Goal(
        tuple(requirement.bands),
        "symmetric" if ideal else options.symmetry,
        options.scale or _unity_scale(options),
        pulse=Pulse(ideal, requirement.limits["isi"]) if ideal else None,
        dc_gain=options.dc_gain,
    )
    advice.check_types(goal, options)
    if options.nyquist:
        advice.check_nyquist(goal.bands, options.nyquist)
        return as_nyquist(goal, options.nyquist)
    return goal


def _unity_scale(options: FirOptions) -> float | None:
    """A resampler's core has its filter's gain over L, so this scale leaves it a mere shift."""
    up = options.interpolate
    return (
        up / (1 << (up - 1).bit_length()) if options.is_rational and options.stages != 1 else None
    )


def _remarks(
    design: Design, requirement: FirRequirement, goal: Goal, search: FirSearch
) -> Iterator[str]:
    options = requirement.options
    if overshoot := requirement.overshoot(design.taps):
        yield _overshoot_note(*overshoot, options)
    is_open = options.stages == 1 and options.minimize == "adders" and not options.taps
    if is_open and not options.is_rational:
        hint = cascade_hint(goal, design.cost.total_adders, options, search)
        yield from filter(None, [hint])


def _overshoot_note(peak: float, frequency: float, options: FirOptions) -> str:
    rate = options.sample_rate
    where = f"{frequency * rate / 2:.6g} Hz" if rate else f"{frequency:.3g} pi"
    return (
        f"Between bands the gain rises to {peak:.5g}, at {where}, which is more than any band "
        "allows. To limit it, give a --band there with a gain of 0."
    )


def _word_and_scale(gain: float, scale: float | None, most: int | None) -> tuple[int, float]:
    """Fraction bits, and a scale in about (0.5, 1] unless it is fixed."""
    word = round(math.log2(gain / scale)) if scale else math.ceil(math.log2(gain / 1.01))
    word = max(min(word, most or word), 0)
    return word, scale or gain / 2.0**word


def _in_word(
    coefficients: Sequence[int], gain: float, is_trimmed: bool, options: FirOptions
) -> tuple[tuple[int, ...], int, float]:
    """One filter's taps in the word that was asked for, or else the shortest; and their scale."""
    taps = np.array(coefficients, dtype=float)
    taps = np.trim_zeros(taps) if is_trimmed else taps
    word, scale = _word_and_scale(
        gain, options.scale or _unity_scale(options), options.fraction_bits
    )
    if options.fraction_bits:
        taps, word = taps * 2.0 ** (options.fraction_bits - word), options.fraction_bits
    else:
        taps, word = without_common_twos(taps, word)
    return tuple(map(int, taps)), word, scale
