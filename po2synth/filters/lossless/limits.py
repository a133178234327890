"""The limits on both analysis filters of a lossless bank, each against its own gain."""

from dataclasses import dataclass

from po2synth.filters import decibels
from po2synth.filters.qmf.metrics import Metrics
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
    def of(cls, options: QmfOptions, qmf: Metrics | None = None) -> "BandLimits | None":
        """Those of the options, and of a `qmf` where they are silent. None with no stop band."""
        edge = options.stopband and options.in_units_of_pi(options.stopband)
        attenuation, ripple_db = options.attenuation, options.ripple_db
        if qmf:
            edge = edge or qmf.stopband_edge
            attenuation = attenuation or decibels.attenuation_db(qmf.stopband_ripple)
            ripple_db = ripple_db or decibels.ripple_db(qmf.passband_ripple)
        if not (edge and attenuation):
            return None
        ripple_db = ripple_db or DEFAULT_RIPPLE_DB
        return cls(
            edge,
            decibels.stopband_ripple(attenuation),
            decibels.passband_ripple(ripple_db),
            10 ** ((options.peak_db or DEFAULT_PEAK_DB + ripple_db / 2) / 20),
        )
