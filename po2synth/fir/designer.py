"""Designs the linear-phase FIR filter with the fewest adders that meets a spec."""

import math

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.filters.design import Design
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.fir.lengths import Lengths
from po2synth.fir.reference import reference_taps
from po2synth.fir.relax import Polytope
from po2synth.fir.search import FirSearch, Found
from po2synth.search.designer import designer
from po2synth.search.space import Leader, without_common_twos
from po2synth.search.watch import Watch
from po2synth.sources.source import Source, command_words


@designer(FirOptions)
def design_fir(source: Source | None, options: FirOptions, watch: Watch) -> Design:
    """Design the linear-phase FIR filter with the fewest adders that meets a spec.

    `passband` and `stopband` are each a pair of edges, or a list of pairs. `ripple` is the pair of
    their deviations. With a `reference` (a file's path, a design or an array of taps), deviations
    are from its response, and `tolerance` sets one for all frequencies. The other options are
    those of `po2synth fir`; `progress` is described under `Progress`.

    If no design meets the spec the nearest miss is returned, so check `meets_limits`.
    Raises `InputError` for a spec that contradicts itself.
    """
    given, notes = reference_taps(source, options) if source else ((), [])
    requirement = FirRequirement(given, options)
    watch.begin("real-valued filters")
    lengths = Lengths(requirement, watch)
    found = _search(lengths, watch)
    if found.violation:
        notes.append(_advice(found, lengths))
    coefficients, word, found_scale = _in_word(found, requirement)
    return Design(
        name=source.name if source else f"fir{len(coefficients)}",
        coefficients=tuple(int(tap) for tap in coefficients),
        fraction_bits=word,
        scale=found_scale,
        notes=tuple(notes),
        requirement=requirement,
        source_arguments=command_words(source) if source else (),
    )


def _search(lengths: Lengths, watch: Watch) -> Found:
    requirement = lengths.requirement
    options = requirement.options
    search = FirSearch(options, np.random.default_rng(options.seed), watch)
    if requirement.reference_symmetry:
        polytopes = [lengths.polytope(requirement.reference_symmetry)]
    else:
        polytopes = lengths.of_length(options.taps) if options.taps else lengths.shortest()
    leader = Leader(search.plain_rounding(polytopes[0]), watch)
    if options.taps or requirement.reference:
        if polytopes[0].has_room:
            search.race(polytopes, leader)
        return leader.best
    for candidates in _length_groups(lengths, polytopes):
        if not leader.feasible:
            leader.offer(search.plain_rounding(candidates[-1]))
        search.race(candidates, leader)
        if leader.feasible or watch.stopped():
            break
    return leader.best


def _length_groups(lengths: Lengths, shortest: list[Polytope]) -> list[list[Polytope]]:
    """A few taps more leave room for zeros and cheap values. Many more are a last resort."""
    least = shortest[0].symmetry.taps
    stride = 4 * math.ceil(least / 30)
    near = lengths.longer(shortest, range(9))
    near = near[:: math.ceil(len(near) / 10)] + lengths.as_half_band(least)
    far = lengths.longer(shortest[:1], range(8 + stride, 8 + 4 * stride, stride))
    return [group for group in (near, far) if group]


def _in_word(found: Found, requirement: FirRequirement) -> tuple[Floats, int, float]:
    """The taps, their fraction bits, and a scale in about (0.5, 1] unless it is fixed."""
    options, space = requirement.options, found.space
    taps = space.polytope.symmetry.unfold(space.halves(found.point[None])[0])
    if not taps.any():
        raise InputError("Every tap rounds to zero in that word; give more --fraction-bits.")
    if not (options.taps or requirement.reference):
        taps = np.trim_zeros(taps)
    gain = 1 / float(space.assess(found.point[None])[1][0])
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


def _advice(found: Found, lengths: Lengths) -> str:
    options, polytope = lengths.requirement.options, found.space.polytope
    if not polytope.has_room:
        ratio, bands = polytope.minimax[1], lengths.requirement.bands
        ripples = {band.gain: band.ripple for band in bands}
        try:
            mend = f"Give --taps {lengths.shortest()[0].symmetry.taps} or more, drop --taps,"
        except InputError:
            mend = "No length within the limit will do: widen the transitions,"
        return (
            f"Ripples of {ripples[1]:.3g} and {ripples[0]:.3g} were asked for, but even with real "
            f"coefficients {polytope.symmetry.taps} taps reach only {ratio * ripples[1]:.3g} and "
            f"{ratio * ripples[0]:.3g}. {mend} or allow more ripple."
        )
    held = {"bits": "more --bits", "fraction_bits": "more --fraction-bits", "taps": "more --taps"}
    held |= {"scale": "a free scale", "time_limit": "a longer --time-limit"}
    mends = [mend for name, mend in held.items() if getattr(options, name)]
    return f"Try {', '.join([*mends, 'more ripple'])}, or more --effort."
