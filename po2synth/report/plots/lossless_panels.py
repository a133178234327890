"""The plots of a lossless bank: both bands, and how near each is to its limits."""

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.lossless.design import LosslessDesign
from po2synth.filters.lossless.limits import BandLimits
from po2synth.filters.lossless.measure import mirrored
from po2synth.filters.lossless.requirement import LosslessRequirement
from po2synth.report.plots.panel import Curve, Panel, Role, level, range_around
from po2synth.report.plots.spectrum import Spectrum, in_db

_BANDS: tuple[tuple[Role, str], ...] = (("main", "Low band"), ("second", "High band"))
_WAVELET_FLOOR_DB = -80.0  # a wavelet's stop band falls for ever, and has no lobes to go by


class LosslessPanels:
    """Each band is drawn against its own gain."""

    def __init__(self, design: LosslessDesign) -> None:
        self.design, gains = design, [band.gain for band in design.bands.values()]
        self.filters = [taps / gain for taps, gain in zip(design.filters, gains, strict=True)]
        self._grid = Spectrum(max(self.filters, key=len))
        self.spectra = [Spectrum(taps, self._grid) for taps in self.filters]

    def all(self) -> list[Panel]:
        requirement = self.design.requirement
        if requirement is None:
            return [self._both([], _WAVELET_FLOOR_DB)]
        if requirement.band_limits:
            return self._with_limits(requirement.band_limits)
        return self._with_wavelet(requirement)

    def _with_limits(self, limits: BandLimits) -> list[Panel]:
        edge, limit = limits.edge, float(in_db(limits.stopband))
        mask = [level("limit", (edge, 1), limit), level("limit", (0, 1 - edge), limit)]
        panels = [self._both(mask, self.spectra[0].floor_db(limit))]
        bottom, top = map(float, in_db([1 - limits.passband, 1 + limits.passband]))
        y_range = range_around(bottom, top, margin=0.25)
        bands = zip(self._curves(), self.design.bands, ((0, 1 - edge), (edge, 1)), strict=True)
        for curve, name, band in bands:
            ripple = float(in_db(1 + self.design.metrics[f"{name}_passband_ripple"]))
            curves = [curve, level("ceiling", band, top), level("floor", band, bottom)]
            x_range = (max(band[0] - 0.03, 0), min(band[1] + 0.03, 1))
            title, remark = f"{curve.label}'s ripple", f"\N{PLUS-MINUS SIGN}{ripple:.3g} dB"
            panels.append(Panel(title, "Magnitude (dB)", curves, x_range, y_range, remark))
        return panels

    def _with_wavelet(self, requirement: LosslessRequirement) -> list[Panel]:
        low, high = np.array(requirement.reference), np.array(requirement.high_pass)
        wanted = [
            Spectrum(taps, self._grid) for taps in (low / low.sum(), high / mirrored(high).sum())
        ]
        frequencies, tolerance = self._grid.frequencies, requirement.tolerance
        references = [Curve("reference", "Wavelet", frequencies, each.db) for each in wanted]
        errors = [
            (own.magnitude - other.magnitude) / other.magnitude.max()
            for own, other in zip(self.spectra, wanted, strict=True)
        ]
        curves = [*self._curves(errors), level("ceiling", (0, 1), tolerance)]
        curves.append(level("floor", (0, 1), -tolerance))
        remark = f"with phase, up to {max(self.design.metrics.values()):.3g}"
        y_range = range_around(-tolerance, tolerance, *errors, margin=0.25)
        error = Panel("Error in magnitude", "Share of the peak", curves, (0, 1), y_range, remark)
        return [self._both(references, _WAVELET_FLOOR_DB), error]

    def _both(self, others: list[Curve], floor: float) -> Panel:
        peak = max(band.peak_db for band in self.design.bands.values())
        y_range, remark = (floor, peak - floor / 20), f"peak {peak:+.2f} dB"
        curves = [*self._curves(), *others]
        return Panel("Both bands", "Magnitude (dB)", curves, (0, 1), y_range, remark)

    def _curves(self, values: list[Floats] | None = None) -> list[Curve]:
        pairs = zip(_BANDS, values or [each.db for each in self.spectra], strict=True)
        return [Curve(role, label, self._grid.frequencies, y) for (role, label), y in pairs]
