"""The plots of a two-band bank: both bands, the pass band's ripple and the reconstruction."""

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.design import Design
from po2synth.filters.qmf.metrics import Metrics
from po2synth.report.plots.panel import Curve, Panel, level, range_around
from po2synth.report.plots.spectrum import Spectrum, in_db


def reconstruction_db(spectrum: Spectrum) -> Floats:
    """The gain of analysis followed by synthesis: A(w)^2 + A(pi - w)^2."""
    return in_db(spectrum.magnitude**2 + spectrum.magnitude[::-1] ** 2)


class QmfPanels:
    """A prototype with its own `metrics`, and the reference and limits of its `design`, if any."""

    def __init__(self, taps: Floats, metrics: Metrics, design: Design | None) -> None:
        self.requirement = design.requirement if design else None
        self.spectrum, self.metrics = Spectrum(taps), metrics
        self.limits = design.limits if design else {}
        self.references = (
            [Spectrum(self.requirement.reference, self.spectrum)] if self.requirement else []
        )

    def all(self) -> list[Panel]:
        return [self.bands(), self.passband(), self.reconstruction()]

    def bands(self) -> Panel:
        spectrum, mask = self.spectrum, self._stopband_mask()
        curves = [
            Curve("main", "Low band", spectrum.frequencies, spectrum.db),
            Curve("second", "High band", spectrum.frequencies, spectrum.db[::-1]),
            *(self._reference(other.db[::step]) for other in self.references for step in (1, -1)),
            *mask,
        ]
        floor = spectrum.floor_db(*(float(limit.y[0]) for limit in mask))
        remark = f"stop band {float(in_db(self.metrics.stopband_ripple)):.2f} dB"
        return Panel("Both bands", "Magnitude (dB)", curves, (0, 1), (floor, -floor / 20), remark)

    def passband(self) -> Panel:
        spectrum, band = self.spectrum, (0, self.metrics.passband_edge)
        curves = [Curve("main", "Low band", spectrum.frequencies, spectrum.db)]
        curves += [self._reference(other.db) for other in self.references]
        ripples = [self.metrics.passband_ripple]
        if self.requirement:
            limit = self.limits["passband_ripple"]
            curves.append(level("ceiling", band, float(in_db(1 + limit))))
            curves.append(level("floor", band, float(in_db(1 - limit))))
            ripples += [min(limit, 0.5), self.requirement.reference_values["passband_ripple"]]
        y_range = range_around(in_db([1 - max(ripples), 1 + max(ripples)]), margin=0.25)
        x_range = (0, min(band[1] + 0.05, 0.5))
        remark = f"\N{PLUS-MINUS SIGN}{float(in_db(1 + ripples[0])):.3g} dB"
        return Panel("Pass-band ripple", "Magnitude (dB)", curves, x_range, y_range, remark)

    def reconstruction(self) -> Panel:
        """Its limit is on an integral, which no mask can show, so the remark gives the ratio."""
        gain = reconstruction_db(self.spectrum)
        curves = [Curve("main", "", self.spectrum.frequencies, gain)]
        curves += [self._reference(reconstruction_db(other)) for other in self.references]
        remark = f"peak {abs(gain).max():.3g} dB"
        if self.limits:
            ratio = self.metrics.reconstruction_error / self.limits["reconstruction_error"]
            remark = f"energy {ratio:.3f} of its limit"
        y_range = range_around(0, *(curve.y for curve in curves))
        return Panel("Reconstruction error", "Overall gain (dB)", curves, (0, 1), y_range, remark)

    def _stopband_mask(self) -> list[Curve]:
        """The ripple limit holds from the design's own edge, and mirrored for the high band."""
        if not self.requirement:
            return []
        edge, limit = self.metrics.stopband_edge, float(in_db(self.limits["stopband_ripple"]))
        # Unshaded, since each band passes where the other stops.
        mask = [level("limit", (edge, 1), limit), level("limit", (0, 1 - edge), limit)]
        for name, (frequency, _) in self.requirement.spans.items():
            mask.append(Curve("point", "Limit", np.array([frequency]), in_db([self.limits[name]])))
        return mask

    def _reference(self, db: Floats) -> Curve:
        return Curve("reference", "Reference", self.spectrum.frequencies, db)
