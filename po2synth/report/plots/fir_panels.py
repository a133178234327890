"""The plots of a single filter: its magnitude in the spec's mask, its pass band and its taps."""

from collections.abc import Sequence

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.amplitude import symmetry_of
from po2synth.filters.design import Design
from po2synth.filters.requirement import Bounded
from po2synth.report.plots.panel import Curve, Panel, Range, level, range_around
from po2synth.report.plots.spectrum import Spectrum, in_db

_MOST_STEMS = 256
_MASK_POINTS = 2048


def taps_panel(taps: Floats) -> Panel:
    positions = np.arange(len(taps), dtype=float)
    curve = Curve("stems" if len(taps) <= _MOST_STEMS else "main", "", positions, taps)
    zeros = int(np.count_nonzero(taps == 0))
    return Panel(
        "Impulse response",
        "Coefficient",
        [curve],
        range_around(positions, margin=0.02, least=0.7),
        range_around(0, taps, margin=0.08, least=0),
        remark=f"{zeros} of {len(taps)} taps zero" if zeros else "",
        x_label="Tap",
    )


class FirPanels:
    """Taps at a gain near 1, with the bands and reference of their `design`, if any."""

    def __init__(self, taps: Floats, design: Design | None) -> None:
        requirement = design.requirement if design else None
        self.spectrum, self.symmetry = Spectrum(taps), symmetry_of(taps)
        self.bands: Sequence[Bounded] = []
        self.metrics = design.metrics if design else {}
        self.reference: Spectrum | None = None
        if requirement:
            self.bands = requirement.bands
            if requirement.reference:
                self.reference = Spectrum(requirement.reference, self.spectrum)
        self.curves = self._responses() + [c for band in self.bands for c in self._mask(band)]

    def all(self) -> list[Panel]:
        panels = [self.magnitude(), self.passband()]
        if self.reference:
            panels.append(self.deviation(self.reference))
        if not self.symmetry:
            panels.append(self.group_delay())
        return panels

    def magnitude(self) -> Panel:
        top = max(float(curve.y.max()) for curve in self.curves)
        floor = self.spectrum.floor_db(*(float(in_db(band.ripple)) for band in self.bands))
        leaks = [self.metrics[band.name] for band in self.bands if not band.gain]
        remark = (
            f"stop band {float(in_db(max(leaks))):.2f} dB" if leaks and not self.reference else ""
        )
        y_range = (floor, top + (top - floor) / 15)
        return Panel("Magnitude response", "Magnitude (dB)", self.curves, (0, 1), y_range, remark)

    def passband(self) -> Panel:
        passbands = [band for band in self.bands if band.gain]
        if passbands and not self.reference:
            edges = passbands[0].low, passbands[-1].high
            ripple = max(self.metrics[band.name] for band in passbands)
            widest = min(max(ripple, passbands[0].ripple), 0.9)
            y_range = range_around(in_db([1 - widest, 1 + widest]), margin=0.25)
            remark = f"\N{PLUS-MINUS SIGN}{float(in_db(1 + ripple)):.3g} dB"
        else:
            edges, y_range, remark = self._passing(), self._ripple_range(), ""
        return Panel("Pass band", "Magnitude (dB)", self.curves, _widened(edges), y_range, remark)

    def deviation(self, reference: Spectrum) -> Panel:
        odd = bool(self.symmetry and self.symmetry.antisymmetric)
        error = self.spectrum.amplitude(odd) - reference.amplitude(odd)
        curves = [Curve("main", "", reference.frequencies, error)]
        for band in self.bands:
            curves.append(level("ceiling", (band.low, band.high), band.ripple))
            curves.append(level("floor", (band.low, band.high), -band.ripple))
        widest = max(*self.metrics.values(), *(band.ripple for band in self.bands))
        y_range = range_around(-widest, widest, margin=0.25, least=0)
        return Panel("Deviation from the reference", "Amplitude", curves, (0, 1), y_range)

    def group_delay(self) -> Panel:
        delay = self.spectrum.group_delay()
        curve = Curve("main", "", self.spectrum.frequencies, delay)
        y_range = range_around(delay, least=0.5)
        return Panel("Group delay", "Samples", [curve], _widened(self._passing()), y_range)

    def _responses(self) -> list[Curve]:
        frequencies, label = self.spectrum.frequencies, "Design" if self.bands else ""
        curves = [Curve("main", label, frequencies, self.spectrum.db)]
        if self.reference:
            curves.append(Curve("reference", "Reference", frequencies, self.reference.db))
        return curves

    def _mask(self, band: Bounded) -> list[Curve]:
        if self.reference:
            # Unshaded: a corridor this narrow would leave nothing white.
            x = np.linspace(band.low, band.high, _MASK_POINTS)
            wanted = np.interp(x, self.reference.frequencies, self.reference.magnitude)
            return [Curve("limit", "Limit", x, in_db(wanted + s * band.ripple)) for s in (1, -1)]
        edges = band.low, band.high
        mask = [level("ceiling", edges, float(in_db(band.gain + band.ripple)))]
        if band.gain:
            mask.append(level("floor", edges, float(in_db(band.gain - band.ripple))))
        return mask

    def _passing(self) -> Range:
        low, high = self.spectrum.frequencies[self.spectrum.passes[[0, -1]]]
        return float(low), float(high)

    def _ripple_range(self) -> Range:
        """With no spec to say where the pass band ends, the turning points near the top do."""
        top = float(self.spectrum.db.max())
        turns = np.append(self.spectrum.peaks_db(), self.spectrum.dips_db())
        ripples = turns[turns > top - 3]
        if np.ptp(ripples) < 1e-9:
            return top - 3, top + 0.5
        gains = 10 ** (ripples / 20)
        slack = max((band.ripple for band in self.bands), default=0)
        least = max(gains.min() - slack, gains.min() / 2)
        return range_around(in_db([least, gains.max() + slack]), margin=0.25)


def _widened(band: Range) -> Range:
    low, high = range_around(band, margin=0.08, least=1e-4)
    return max(low, 0), min(high, 1)
