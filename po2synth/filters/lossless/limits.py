"""The limits on both analysis filters of a lossless bank, each against its own gain."""

from dataclasses import dataclass

from po2synth.filters import decibels
from po2synth.filters.qmf.options import DEFAULT_PEAK_DB, DEFAULT_RIPPLE_DB, QmfOptions


@dataclass(frozen=True)
class BandLimits:
    """The low band stops from `edge` on, in units of pi, and passes up to 1 - `edge`.

    The high band is the mirror image. `stopband` and `passband` are deviations, and `peak` is the
    most gain between the two edges.
    """

    edge: float
    stopband: float
    passband: float
    peak: float

    @classmethod
    def of(cls, options: QmfOptions) -> "BandLimits | None":
        """None unless the options give a stop band and its attenuation."""
        if options.stopband is None or options.attenuation is None:
            return None
        ripple_db = options.ripple_db or DEFAULT_RIPPLE_DB
        return cls(
            options.in_units_of_pi(options.stopband),
            decibels.stopband_ripple(options.attenuation),
            decibels.passband_ripple(ripple_db),
            10 ** ((options.peak_db or DEFAULT_PEAK_DB + ripple_db / 2) / 20),
        )
