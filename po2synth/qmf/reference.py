"""The reference of a QMF design: a given prototype, or one made from the requested bands."""

from dataclasses import dataclass

import numpy as np

from po2synth.base.arrays import Floats, real_values
from po2synth.base.errors import InputError
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.prototype import prototype_scale
from po2synth.lossless.request import lossless_request, wavelet_hint
from po2synth.qmf import johnston
from po2synth.sources import Source
from po2synth.sources.source import command_words, real_taps

_LONGEST_GIVEN_WORD = 40


@dataclass(frozen=True)
class Prototype:
    """The real filter is ``values / 2**fraction_bits / scale``."""

    name: str
    values: Floats
    fraction_bits: int = 0
    scale: float = 1.0
    source_arguments: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def taps(self) -> Floats:
        return real_values(self.values, self.fraction_bits, self.scale)

    def as_integers(self) -> tuple[Floats, int, float] | None:
        """Integer taps, fraction bits and a scale in (0.5, 1], if the taps are short in binary."""
        for shift in range(_LONGEST_GIVEN_WORD):
            values = self.values * 2.0**shift
            if not (values % 1).any() and abs(values).max() < 2.0**_LONGEST_GIVEN_WORD:
                octaves = int(np.ceil(np.log2(self.scale)))
                return values, self.fraction_bits + shift + octaves, self.scale / 2.0**octaves
        return None


def check_request(source: Source | None, options: QmfOptions) -> None:
    """Raise now what the designer would at any length and word."""
    if options.lossless:
        lossless_request(source, options)
    elif source:
        given_prototype(source, options)
    elif options.stopband is None or not (options.taps or options.attenuation):
        designed_prototype(options)


def given_prototype(source: Source, options: QmfOptions) -> Prototype:
    if options.stopband or options.attenuation or options.stopband_weight:
        raise InputError(
            f"{source.name} already sets the bands, so --stopband, --attenuation and "
            "--stopband-weight can't. Drop them or the reference; --limit adjusts a reference."
        )
    refusal = f"{source.origin or source.name} can't be a QMF prototype."
    if source.high_pass:
        raise InputError(f"{refusal} {wavelet_hint(source)}")
    try:
        gain = prototype_scale(real_taps(source))
    except InputError as error:
        raise InputError(f"{refusal} {error} {wavelet_hint(source)}") from error
    values = np.array(source.taps, dtype=float) * np.sign(gain)
    scaled = f"The reference's taps were divided by {gain:.8g}, the gain of least error."
    return Prototype(
        source.name,
        (values + values[::-1]) / 2,
        source.fraction_bits,
        source.scale * abs(gain),
        command_words(source),
        () if gain == 1 else (scaled,),
    )


def designed_prototype(options: QmfOptions) -> Prototype:
    if options.stopband is None or not (options.taps or options.attenuation):
        raise InputError(
            "Say what to design: a reference (a name from `po2synth list`, or a file of taps), "
            "or --stopband with --taps or --attenuation."
        )
    taps = _johnston_taps(options, options.in_units_of_pi(options.stopband))
    try:
        prototype_scale(taps)
    except InputError as error:
        raise InputError(
            f"{len(taps)} taps with --stopband {options.stopband:g} give no usable prototype: "
            "add --taps, or move the edge down."
        ) from error
    return Prototype("", taps)


def _johnston_taps(options: QmfOptions, edge: float) -> Floats:
    weight, attenuation = options.stopband_weight or 1.0, options.attenuation
    if attenuation is None:
        return johnston.johnston_prototype(options.taps or 0, edge, weight)
    if options.taps is None:
        return johnston.shortest_prototype(edge, attenuation, weight)
    taps = johnston.prototype_with_edge(options.taps, edge, weight)
    if (reached := johnston.attenuation_from(taps, edge)) < attenuation:
        needed = len(johnston.shortest_prototype(edge, attenuation, weight))
        raise InputError(
            f"--attenuation {attenuation:g} is out of reach: {options.taps} taps give "
            f"{reached:.1f} dB from that edge on. "
            f"It takes {needed} taps; drop --taps, or raise --stopband-weight."
        )
    return taps
