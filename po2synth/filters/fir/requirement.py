"""What a FIR design must meet: bounds on its amplitude, and conditions on its taps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.base.options import flag_of
from po2synth.filters import decibels
from po2synth.filters.amplitude import Symmetry, symmetry_of
from po2synth.filters.fir.aliasing import aliasing_warning
from po2synth.filters.fir.bands import Band, gaps_between
from po2synth.filters.fir.options import SHAPE_OPTIONS, FirOptions
from po2synth.filters.fir.response import AmplitudeResponse, power_response
from po2synth.filters.fir.shapes import RootRaisedCosine
from po2synth.filters.fir.spec import PULSE_LIMIT, bands_of, check_dc_gain
from po2synth.filters.recorded import Quantised, word_contradictions
from po2synth.filters.requirement import Requirement
from po2synth.hdl.spec.choices import MAX_TAPS


@dataclass(frozen=True)
class FirRequirement(Requirement):
    """With a `reference`, deviations are from its response, and not from 1 and 0."""

    options: FirOptions

    def __post_init__(self) -> None:
        if self.options.tolerance is not None and not self.reference:
            raise InputError("--tolerance is a deviation from a given filter: name its file too.")
        if len(self.reference) > MAX_TAPS:
            raise InputError(f"There are {len(self.reference)} taps, and the limit is {MAX_TAPS}.")
        if self.reference and self._shape_options:
            flag = flag_of(self._shape_options[0])
            raise InputError(f"The given taps set the shape; drop them, or drop {flag}.")
        bands = self.bands  # which may contradict each other
        if self.options.dc_gain is not None:
            check_dc_gain(bands, self.options.dc_gain)

    @cached_property
    def bands(self) -> list[Band]:
        return bands_of(self.options, self.reference)

    @cached_property
    def reference_symmetry(self) -> Symmetry | None:
        return symmetry_of(np.array(self.reference)) if self.reference else None

    @property
    def pulse(self) -> RootRaisedCosine | None:
        given = self.options.root_raised_cosine
        return RootRaisedCosine(*given) if given else None

    @property
    def limits(self) -> dict[str, float]:
        limits, isi = {band.name: band.ripple for band in self.bands}, self.options.isi
        if self.pulse:
            limits["isi"] = decibels.stopband_ripple(isi) if isi else PULSE_LIMIT
        return limits

    def measure(self, taps: Floats) -> dict[str, float]:
        response = AmplitudeResponse(taps)
        metrics = {band.name: band.deviation(response) for band in self.bands}
        if self.pulse:
            metrics["isi"] = float(self.pulse.interference(taps[None])[0])
        return metrics

    def overshoot(self, taps: Floats) -> tuple[float, float] | None:
        """The peak gain between bands and its frequency, if that is above all that bands allow."""
        response = power_response(taps)
        peaks = [
            response.peak(lambda _, power: np.sqrt(abs(power)), *gap)
            for gap in gaps_between(self.bands)
        ]
        peak = max(peaks, default=(0.0, 0.0))
        return peak if peak[0] > max(band.top for band in self.bands) else None

    def fault(self, coefficients: Sequence[int]) -> tuple[str, str] | None:
        if self.options.seeks_least_ripple:
            return "options", "a spec with limits"
        if self.reference and self.reference_symmetry is None:
            is_as_long = len(coefficients) == len(self.reference)
            return None if is_as_long else ("coefficients", "of the reference's length")
        symmetry = symmetry_of(np.array(coefficients, dtype=float), tolerance=0)
        if symmetry is None:
            return "coefficients", "symmetric or antisymmetric"
        if self.reference and self.reference_symmetry != symmetry:
            return "coefficients", "of the reference's length and symmetry"
        if self.needs_format_2 and self.options.symmetry == "antisymmetric":
            return None if symmetry.antisymmetric else ("coefficients", "antisymmetric")
        period = self.options.nyquist
        if period and (
            not symmetry.has_centre_tap or any(coefficients[symmetry.taps // 2 + period :: period])
        ):
            return "coefficients", f"zero at every multiple of {period} from a centre tap"
        return None

    def contradictions(self, design: Quantised) -> list[str]:
        options, taps = self.options, tuple(design.coefficients)
        found = list(word_contradictions(options, design))
        sign = -1 if options.symmetry == "antisymmetric" else 1
        if options.symmetry and taps != tuple(sign * tap for tap in reversed(taps)):
            found.append(f"--symmetry is {options.symmetry}, but the coefficients are not")
        if options.stages != 1 and len(design.stages) > options.most_stages:
            found.append(f"--stages is {options.stages}, but there are {len(design.stages)}")
        if options.cic and list(design.stages) != [((1,) * options.rate_change, 1)] * options.cic:
            found.append(f"--cic is {options.cic}, but the stages are not that many running sums")
        if options.dc_gain is not None:
            wanted = options.dc_gain * math.ldexp(design.scale, design.fraction_bits)
            if not math.isclose(sum(taps), wanted, rel_tol=1e-14):
                found.append(
                    f"--dc-gain is {options.dc_gain}, but the coefficients sum to {sum(taps)}, "
                    f"not {wanted:.15g}"
                )
        return found

    def aliasing(self, decimate: int, interpolate: int) -> str | None:
        if self.options.tolerance is not None or not self.bands:
            return None  # there are no bands to judge by
        # At one sample a symbol, a pulse's roll-off overlaps its own image by design.
        rates = (
            1 if self.pulse and r == self.pulse.samples else r for r in (decimate, interpolate)
        )
        down, up = rates
        return aliasing_warning(self.bands, down, up, self.options.sample_rate)

    @property
    def needs_format_2(self) -> bool:
        options = self.options
        per_band = isinstance(options.ripple_db, tuple) or isinstance(options.attenuation, tuple)
        no_stop_band = options.tolerance is None and not options.stopband
        is_any_phase = bool(self.reference) and self.reference_symmetry is None
        has_exact_dc = options.dc_gain is not None
        return bool(self._shape_options) or per_band or no_stop_band or is_any_phase or has_exact_dc

    @property
    def _shape_options(self) -> list[str]:
        return [name for name in SHAPE_OPTIONS if getattr(self.options, name)]
