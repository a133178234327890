"""The given filter that a FIR design follows."""

import numpy as np

from po2synth.base.errors import InputError
from po2synth.filters.fir.options import LEAST_RIPPLE, FirOptions
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.filters.fir.spec import bands_of
from po2synth.sources import Source
from po2synth.sources.source import real_taps


def check_request(source: Source | None, options: FirOptions) -> None:
    """Raise now what the designer would at any length and word."""
    FirRequirement(reference_taps(source, options)[0] if source else (), options)


def reference_taps(source: Source, options: FirOptions) -> tuple[tuple[float, ...], list[str]]:
    """The real taps that deviations are measured from, and a note if they had to be scaled."""
    if options.taps or options.symmetry:
        raise InputError(f"{source.name} sets the length and symmetry; drop --taps and --symmetry.")
    taps, notes = real_taps(source), []
    peak = float(abs(np.fft.rfft(taps, 16 * len(taps))).max())
    if source.is_integer and source.fraction_bits == 0 and peak:
        taps, notes = (
            taps / peak,
            [f"The integer taps were divided by their peak gain, {peak:.8g}."],
        )
        peak = 1.0
    for band in bands_of(options, tuple(taps)):
        if not LEAST_RIPPLE * peak <= band.ripple < peak / 2:
            raise InputError(
                f"A deviation of {band.ripple:g} doesn't suit {source.name}, whose peak gain is "
                f"{peak:.3g}. Give one from {LEAST_RIPPLE:g} to 0.5 times that."
            )
    return tuple(taps.tolist()), notes
