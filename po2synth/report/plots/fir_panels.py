"""The plots of a single filter: its magnitude in the spec's mask, its pass band and its taps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.amplitude import symmetry_of
from po2synth.filters.design import Design
from po2synth.filters.requirement import Bounded
from po2synth.report.plots.panel import Curve, Panel, Range, Role, level, range_around
from po2synth.report.plots.spectrum import Spectrum, in_db

_MOST_STEMS = 256
_MASK_POINTS = 2048
_NARROW = 0.05  # of the spectrum: such a pass band's edges are too close together in the overview
_SHADED: tuple[Role, Role] = "ceiling", "floor"
_UNSHADED: tuple[Role, Role] = "limit", "limit"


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
        self.mask = [curve for band in self.bands for curve in self._mask(band)]
        self.curves = self._responses() + [replace(c, y=in_db(c.y)) for c in self.mask]

    def all(self) -> list[Panel]:
        panels = [self.magnitude()]
        panels += [self.shape(), self.departure()] if self._is_shaped else [self.passband()]
        low, high = self._passing()
        if self.bands and high - low < _NARROW:
            low, high = range_around(low, high, margin=2, least=1e-3)
            nearby = max(low, 0), min(high, 1)
            panels.insert(1, replace(panels[0], title="Transition", x_range=nearby, remark=""))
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
            widest = min(max(ripple, *(band.ripple for band in passbands)), 0.9)
            y_range = range_around(in_db([1 - widest, 1 + widest]), margin=0.25)
            remark = f"\N{PLUS-MINUS SIGN}{float(in_db(1 + ripple)):.3g} dB"
        else:
            edges, y_range, remark = self._passing(), self._ripple_range(), ""
        return Panel("Pass band", "Magnitude (dB)", self.curves, _widened(edges), y_range, remark)

    def shape(self) -> Panel:
        """On a linear scale, which shows a slope as one."""
        curves = [Curve("main", "", self.spectrum.frequencies, self.spectrum.magnitude), *self.mask]
        y_range = 0, range_around(*(curve.y for curve in curves), margin=0.08)[1]
        return Panel("Gain", "Magnitude", curves, (0, 1), y_range)

    def departure(self) -> Panel:
        """Each band's limit counts as 1, so that bands with tight and loose limits all show."""
        curves, spectrum = [], self.spectrum
        for band in self.bands:
            inside, edges = spectrum.within((band.low, band.high)), (band.low, band.high)
            least, most = band.bounds(spectrum.frequencies[inside])
            share = (2 * spectrum.magnitude[inside] - abs(least + most)) / (most - least)
            curves.append(Curve("main", "", spectrum.frequencies[inside], share))
            curves += [level("ceiling", edges, 1), level("floor", edges, -1)]
        worst = max(self.metrics[band.name] / band.ripple for band in self.bands)
        y_range = range_around(-max(worst, 1), max(worst, 1))
        remark = f"at worst {worst:.3f}"
        return Panel("Error in each band", "Error / limit", curves, (0, 1), y_range, remark)

    def deviation(self, reference: Spectrum) -> Panel:
        odd = bool(self.symmetry and self.symmetry.antisymmetric)
        error = self.spectrum.amplitude(odd) - reference.amplitude(odd)
        if not self.symmetry:
            error = self.spectrum.distance(reference)
        curves = [Curve("main", "", reference.frequencies, error)]
        for band in self.bands:
            curves.append(level("ceiling", (band.low, band.high), band.ripple))
            curves.append(level("floor", (band.low, band.high), -band.ripple))
        widest = max(*self.metrics.values(), *(band.ripple for band in self.bands))
        y_range = range_around(-widest, widest, margin=0.25, least=0)
        label = "Amplitude" if self.symmetry else "Magnitude of the error"
        return Panel("Deviation from the reference", label, curves, (0, 1), y_range)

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

    @property
    def _is_shaped(self) -> bool:
        """Whether the spec asks for more than gains of 1 and 0."""
        is_plain = all(band.is_flat and band.gain in (0, 1) for band in self.bands)
        return not (is_plain or self.reference)

    def _mask(self, band: Bounded) -> list[Curve]:
        """The limits on the magnitude, which follow from those on the signed amplitude."""
        x = np.linspace(band.low, band.high, 2 if band.is_flat else _MASK_POINTS)
        least, most = band.bounds(x)
        ceiling, floor = np.maximum(most, -least), np.maximum(least, -most).clip(0)
        # A corridor round a reference is unshaded: it is so narrow that nothing would stay white.
        above, below = _UNSHADED if self.reference else _SHADED
        curves = [Curve(above, "Limit", x, ceiling), Curve(below, "Limit", x, floor)]
        return [curve for curve in curves if curve.y.any()]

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
