"""What a lossless bank must meet: limits on both bands, or a wavelet's two responses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.digits import term_count
from po2synth.base.errors import InputError
from po2synth.filters.lossless.limits import BandLimits
from po2synth.filters.lossless.measure import Match, band_shape, best_match, mirrored
from po2synth.filters.qmf.measure import measure
from po2synth.filters.qmf.options import DEFAULT_TOLERANCE, QmfOptions
from po2synth.filters.qmf.prototype import prototype_scale
from po2synth.filters.recorded import Quantised
from po2synth.filters.requirement import Requirement
from po2synth.hdl.spec.functions.qmf import LEAST_SNR_DB, round_trip_snr_db
from po2synth.hdl.spec.lifting import BANDS, LiftingStep, cancels_constants

KIND = "lossless"


@dataclass(frozen=True)
class LosslessRequirement(Requirement):
    """For a wavelet, `reference` and `high_pass` are its analysis filters.

    With no `high_pass`, any `reference` is a QMF prototype, whose stop band and ripple are limits.
    """

    is_bank = True

    options: QmfOptions
    high_pass: tuple[float, ...] = ()

    @property
    def kind(self) -> str:
        return KIND

    @cached_property
    def band_limits(self) -> BandLimits | None:
        if self.high_pass:
            return None
        return BandLimits.of(self.options, measure(self.reference) if self.reference else None)

    @property
    def tolerance(self) -> float:
        return self.options.tolerance or DEFAULT_TOLERANCE

    @property
    def limits(self) -> dict[str, float]:
        if (limits := self.band_limits) is None:
            return {f"{band}_deviation": self.tolerance for band in BANDS}
        values = limits.passband, limits.stopband, limits.peak
        return dict(zip(_SHAPE_METRICS, values * 2, strict=True))

    def measure(self, taps: Floats) -> dict[str, float]:
        """`taps` has a row for the low-pass filter and one for the high-pass, padded with zeros."""
        if (limits := self.band_limits) is None:
            values = [self.match(band, row).deviation for band, row in enumerate(taps)]
        else:
            shapes = (band_shape(row, limits.edge) for row in (taps[0], mirrored(taps[1])))
            values = [value for shape in shapes for value in shape[1:]]
        return dict(zip(self.limits, values, strict=True))

    def match(self, band: int, taps: Floats) -> Match:
        """How the impulse response of a band, 0 or 1, compares with the wavelet's."""
        if band == 0:
            return best_match(taps, np.array(self.reference))
        factor, lag, deviation = best_match(mirrored(taps), mirrored(np.array(self.high_pass)))
        return Match(-factor if lag % 2 else factor, lag, deviation)

    def fault(self, coefficients: Sequence[int]) -> tuple[str, str] | None:
        if self.reference and not self.high_pass and not is_qmf_prototype(np.array(self.reference)):
            return "reference", "a QMF prototype, or a wavelet with its 'high_pass'"
        if not self.high_pass:
            return None if self.band_limits else ("options", "a stop band and its attenuation")
        if not (sum(self.reference) and mirrored(np.array(self.high_pass)).sum()):
            return "reference", "the 'taps' of a low-pass filter, and a 'high_pass'"
        return None

    def contradictions(self, design: Quantised) -> list[str]:
        return list(self._broken_by(design.lifting))

    def _broken_by(self, steps: Sequence[LiftingStep]) -> Iterator[str]:
        options = self.options
        terms = max(term_count(tap) for step in steps for tap in step.coefficients)
        if options.bits and terms > options.bits:
            yield f"--bits is {options.bits}, but a coefficient has {terms} powers of two"
        word = max(step.fraction_bits for step in steps)
        if options.fraction_bits and word > options.fraction_bits:
            yield f"--fraction-bits is {options.fraction_bits}, but a step has {word}"
        if options.zero_dc and not cancels_constants(steps):
            yield "--zero-dc is given, but a constant input reaches the high band"
        if self.band_limits and not all(step.is_linear_phase for step in steps):
            yield "a step is not symmetric, so the bands lack linear phase"

    @property
    def given_high_pass(self) -> tuple[float, ...]:
        return () if self.options.high_pass else self.high_pass

    @property
    def reference_keys(self) -> dict[str, Any]:
        return super().reference_keys | {"high_pass": self.high_pass}


def is_qmf_prototype(taps: Floats) -> bool:
    """Whether these are the taps of a QMF bank that nearly reconstructs."""
    try:
        prototype_scale(taps)
    except InputError:
        return False
    return round_trip_snr_db(taps.tolist()) >= LEAST_SNR_DB


_SHAPE_METRICS = [
    f"{band}_{name}" for band in BANDS for name in ("passband_ripple", "stopband_ripple", "peak")
]
