"""Checks a user's request, and turns it into the requirement of a lossless bank."""

import math
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.filters.lossless.measure import mirrored, peak_gain
from po2synth.filters.lossless.requirement import LosslessRequirement, is_qmf_prototype
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.prototype import prototype_scale
from po2synth.lossless.lengths import estimated_pairs
from po2synth.lossless.pair import FilterPair, orthogonal_high_pass
from po2synth.sources import Source
from po2synth.sources.source import command_words, real_taps

MOST_WAVELET_TAPS = 64
_BAND_FLAGS = ("stopband", "attenuation", "ripple_db", "peak_db")


class LosslessRequest(NamedTuple):
    """`source_arguments` are the words that name the reference in the design's command."""

    requirement: LosslessRequirement
    name: str
    source_arguments: tuple[str, ...] = ()


def lossless_request(source: Source | None, options: QmfOptions) -> LosslessRequest:
    """What to design, from band limits, from a QMF to stand in for, or from a wavelet.

    Raises
    ------
    InputError
        If the request is incomplete or out of reach, or the filters do not reconstruct.
    """
    if source is None:
        return LosslessRequest(_from_bands((), options), "lossless")
    taps, words = real_taps(source), command_words(source)
    if source.high_pass or options.high_pass or not is_qmf_prototype(taps):
        return LosslessRequest(_from_wavelet(source, options), source.name, words)
    prototype = (taps + taps[::-1]) / 2 / prototype_scale(taps)
    return LosslessRequest(_from_bands(tuple(prototype.tolist()), options), source.name, words)


def wavelet_hint(source: Source) -> str:
    """A hint to try `--lossless`, for taps that are refused as a QMF prototype."""
    command = f"`po2synth design --lossless {' '.join(command_words(source))}"
    taps = real_taps(source)
    is_orthogonal = 1 < len(taps) <= MOST_WAVELET_TAPS and _orthogonal_error(taps) < 0.01
    if source.high_pass or is_orthogonal:
        return f"It is a wavelet's filter: {command}` builds its bank."
    return f"If it is one of a wavelet's two filters, use {command} --high-pass FILE`."


def _orthogonal_error(taps: Floats) -> float:
    is_usable = np.isfinite(taps).all() and taps.any()
    return FilterPair.of(taps, orthogonal_high_pass(taps)).error if is_usable else math.inf


def _from_bands(qmf: tuple[float, ...], options: QmfOptions) -> LosslessRequirement:
    requirement = LosslessRequirement(qmf, options)
    if options.high_pass:
        raise InputError("--high-pass goes with the file of a wavelet's low-pass filter. Add that.")
    if requirement.band_limits is None:
        raise InputError(
            "Say which lossless bank to design: --stopband with --attenuation, a wavelet's name "
            "such as db4 or bior2.2, a file of its low-pass taps, or a QMF from `po2synth list`."
        )
    if options.tolerance:
        raise InputError(
            "--tolerance is the distance from a wavelet, and band limits have none. Leave it out."
        )
    estimated_pairs(requirement.band_limits)
    return requirement


def _from_wavelet(source: Source, options: QmfOptions) -> LosslessRequirement:
    name = source.origin or source.name
    if given := [flag for flag in _BAND_FLAGS if getattr(options, flag) is not None]:
        raise InputError(
            f"{name} already sets the bands, so --{given[0].replace('_', '-')} can't. Drop it or "
            "the reference; --tolerance says how near to a wavelet to stay."
        )
    if source.high_pass and options.high_pass:
        raise InputError(f"{name} has a high-pass filter of its own. Leave out --high-pass.")
    low, own = real_taps(source), options.high_pass.taps if options.high_pass else source.high_pass
    high = np.array(own) if own else orthogonal_high_pass(low)
    if (length := max(len(low), len(high))) > MOST_WAVELET_TAPS:
        raise InputError(
            f"{name} has a filter of {length} taps, and a wavelet's may have {MOST_WAVELET_TAPS}. "
            "For a sharper bank, give --stopband and --attenuation instead."
        )
    if not (_passes_dc(low) and _passes_dc(mirrored(high))):
        raise InputError(
            f"{name} must be a low-pass filter{', and --high-pass a high-pass' * bool(own)}. "
            "Give the analysis filters, the low-pass one first."
        )
    requirement = LosslessRequirement(tuple(low.tolist()), options, tuple(high.tolist()))
    if (error := FilterPair.of(low, high).error) > requirement.tolerance:
        raise InputError(_why_refused(name, error, requirement.tolerance, is_pair=bool(own)))
    return requirement


def _passes_dc(taps: Floats) -> bool:
    at_dc = abs(taps.sum())
    return bool(at_dc > abs(mirrored(taps).sum()) and at_dc > peak_gain(taps) / 100)


def _why_refused(name: str, error: float, tolerance: float, *, is_pair: bool) -> str:
    if is_pair:
        what, fix = "its high-pass filter", "Check that both are analysis filters, with all digits."
    else:
        what = "the high-pass filter that an orthogonal wavelet would have"
        fix = "For a biorthogonal wavelet, add --high-pass FILE."
    return (
        f"{name} and {what} don't reconstruct: the round trip's error is up to {error:.3g} of the "
        f"signal, and --tolerance is {tolerance:g}. {fix} For a new bank with bands like these, "
        "give --stopband and --attenuation instead."
    )
