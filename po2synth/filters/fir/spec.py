"""The bands that a FIR's options describe, and the ways in which they can contradict each other."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from po2synth.base.errors import InputError
from po2synth.filters.fir.bands import Band
from po2synth.filters.fir.options import LEAST_RIPPLE, FirOptions
from po2synth.filters.fir.shapes import (
    CicDroop,
    GainShape,
    GivenFilter,
    Lines,
    RootRaisedCosine,
    flat,
)

PULSE_LIMIT = 0.01  # 40 dB, for a pulse shaper's stop band and interference
_PULSE_RIPPLE = 0.05  # loose, since it is the interference that shapes the pulse

_Given = tuple[Band, str]  # and the words that asked for it


def bands_of(options: FirOptions, reference: tuple[float, ...]) -> list[Band]:
    """In order of frequency. With `reference` taps, every band follows their response."""
    if options.cic:
        return []
    if options.tolerance is not None:
        return [Band("deviation", 0, 1, GivenFilter(reference), options.tolerance)]
    given = [*_of_kind(options, "passband"), *_of_kind(options, "stopband"), *_own_gains(options)]
    given = sorted([*given, *_of_pulse(options)], key=lambda pair: (pair[0].low, pair[0].high))
    _check_neighbours(given, options)
    bands = [band for band, _ in given]
    if reference:
        return [replace(band, shape=GivenFilter(reference)) for band in bands]
    _check_gains(given)
    if options.compensate_cic:
        droop = CicDroop(*options.compensate_cic)
        return [replace(band, droop=droop) if band.gain else band for band in bands]
    return bands


def check_dc_gain(bands: Sequence[Band], dc_gain: int) -> None:
    """Refuse an exact gain at DC that the band there does not allow."""
    lower, upper = (float(bound[0]) for bound in bands[0].bounds(np.zeros(1)))
    if bands[0].low == 0 and not lower < dc_gain < upper:
        raise InputError(
            f"--dc-gain {dc_gain} contradicts the band that starts at 0, which holds the gain "
            f"there between {lower:.6g} and {upper:.6g}. Change one of them."
        )


def units_hint(options: FirOptions) -> str | None:
    """Why the edges may be in other units than they are taken in."""
    edges = [band[1] for band in (*options.passband, *options.stopband, *options.band)]
    if options.sample_rate and options.sample_rate > 100 and 0 < max(edges, default=0) <= 1:
        return (
            "Every edge is 1 Hz or less: with --sample-rate, edges are in hertz. For units of pi, "
            "drop it."
        )
    if not options.sample_rate and len(edges) > 1 and max(edges) == 0.5:
        return (
            "The last edge is 0.5, so the upper half of the spectrum is left free: edges are in "
            "units of pi, and end at 1. For fractions of the sample rate, give --sample-rate 1."
        )
    return None


def _named(kind: str, number: int, count: int) -> str:
    return f"{kind}_{number + 1}_ripple" if count > 1 else f"{kind}_ripple"


def _of_kind(options: FirOptions, kind: Literal["passband", "stopband"]) -> Iterator[_Given]:
    edges, ripples = getattr(options, kind), options.ripples(kind) or (PULSE_LIMIT,)
    for number, (start, end) in enumerate(edges):
        words = f"--{kind} {start:g} {end:g}"
        low, high = map(options.in_units_of_pi, (start, end))
        name, ripple = _named(kind, number, len(edges)), ripples[number % len(ripples)]
        band = Band(name, low, high, flat(kind == "passband"), ripple)
        if kind == "passband" and options.response:
            shape = _response_over(start, end, words, options)
            band = replace(band, shape=shape, relative=not options.ripple)
            if band.relative and shape(band.samples).min() < LEAST_RIPPLE / ripple:
                raise options.response.refusal(
                    f"its gain falls to nothing within {words}, where no ripple in dB can hold. "
                    "End the band sooner, or give --ripple."
                )
        yield band, words


def _response_over(start: float, end: float, words: str, options: FirOptions) -> GainShape:
    options.response.check_units(options.sample_rate)
    frequencies, gains = zip(*options.response.rows, strict=True)
    if start < frequencies[0] * (1 - 1e-6) or end > frequencies[-1] * (1 + 1e-6):
        raise options.response.refusal(
            f"its rows run from {frequencies[0]:g} to {frequencies[-1]:g}, and don't cover "
            f"{words}. Frequencies are in the units of the edges."
        )
    return Lines(tuple(map(options.in_units_of_pi, frequencies)), gains)


def _own_gains(options: FirOptions) -> Iterator[_Given]:
    for number, (start, end, gain, deviation) in enumerate(options.band):
        low, high = map(options.in_units_of_pi, (start, end))
        shape = Lines((low, high), gain) if isinstance(gain, tuple) else flat(gain)
        name = _named("band", number, len(options.band))
        yield Band(name, low, high, shape, deviation), f"--band {start:g} {end:g}"


def _of_pulse(options: FirOptions) -> Iterator[_Given]:
    if not options.root_raised_cosine:
        return
    ideal = RootRaisedCosine(*options.root_raised_cosine)
    words = f"--root-raised-cosine {ideal.samples} {ideal.rolloff:g}"
    ripple = (*options.ripples("passband"), _PULSE_RIPPLE)[0]
    yield Band("passband_ripple", 0, 1 / ideal.samples, ideal, ripple), words
    if not options.stopband and ideal.corners[1] < 1:
        ripple = (*options.ripples("stopband"), PULSE_LIMIT)[0]
        yield Band("stopband_ripple", ideal.corners[1], 1, flat(0), ripple), words


def _check_neighbours(given: Sequence[_Given], options: FirOptions) -> None:
    """Bands may touch only where some gain suits them both."""
    nyquist = (options.sample_rate or 2) / 2
    for (first, first_words), (second, second_words) in itertools.pairwise(given):
        lowers, uppers = zip(
            *(b.bounds(np.array([second.low])) for b in (first, second)), strict=True
        )
        if second.low < first.high or (second.low == first.high and max(lowers) >= min(uppers)):
            raise InputError(
                f"{first_words} and {second_words} "
                f"{'overlap' if second.low < first.high else 'touch'}. A filter needs a transition "
                f"between bands: end the first below {second.low * nyquist:g}, or start the "
                f"second above {first.high * nyquist:g}."
            )


def _check_gains(given: Sequence[_Given]) -> None:
    if all((abs(b.wanted(b.samples)) <= b.tolerance(b.samples)).all() for b, _ in given):
        raise InputError(
            f"A gain of zero meets {' and '.join(words for _, words in given)}. Give a band whose "
            "gain is above its deviation."
        )
