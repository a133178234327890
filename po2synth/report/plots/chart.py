"""Chooses the plots that suit a filter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.filters.lossless.design import LosslessDesign
from po2synth.filters.qmf.measure import measure
from po2synth.filters.qmf.prototype import prototype_scale
from po2synth.report.plots.fir_panels import FirPanels, taps_panel
from po2synth.report.plots.lossless_panels import LosslessPanels
from po2synth.report.plots.panel import Panel
from po2synth.report.plots.qmf_panels import QmfPanels, reconstruction_db
from po2synth.report.plots.spectrum import Spectrum
from po2synth.report.plots.stage_panels import stages_panel, tree_panel
from po2synth.sources import Source
from po2synth.sources.source import real_taps

_LARGEST_TAP = 1e100  # far from where sums and squares overflow
_GAIN_AS_GIVEN = 0.1  # a pass band this near to 1 is drawn as it is
_WORST_BANK_DB = 1.0  # a low-pass that reconstructs worse than this was not meant for a bank


@dataclass(frozen=True)
class Chart:
    """The first panel is the overview. Responses are those of the real filter over `gain`."""

    panels: Sequence[Panel]
    gain: float
    sample_rate: float | None

    @property
    def gain_note(self) -> str:
        return "" if self.gain == 1 else f"0 dB is a gain of {self.gain:.7g}"


def chart_of(source: Source, levels: int = 1, tree: str = "uniform") -> Chart:
    """With several `levels`, the taps are also drawn as the prototype of a tree of banks."""
    taps, design = real_taps(source), source.design
    if not taps.any():
        raise InputError(f"Every tap of {source.name} is zero, so there is no response to draw.")
    if not 1 / _LARGEST_TAP < (largest := abs(taps).max()) < _LARGEST_TAP:
        raise InputError(f"The taps of {source.name} reach {largest:g}. Scale them nearer to 1.")
    requirement = design.requirement if design else None
    sample_rate = requirement.options.sample_rate if requirement else None
    if isinstance(design, LosslessDesign):
        bank = LosslessPanels(design)
        trees = [tree_panel(bank.filters[0], levels, tree, bank.filters[1])] if levels > 1 else []
        return Chart([*bank.all(), *trees], 1.0, sample_rate)
    if requirement:
        gain, is_bank = 1.0, requirement.is_bank
    else:
        bank_gain = _bank_gain(taps)
        gain, is_bank = bank_gain or _passband_gain(taps), bank_gain is not None
    if is_bank:
        panels = QmfPanels(taps / gain, measure(taps / gain), design).all()
    else:
        fir = FirPanels(taps / gain, design)
        panels = [*fir.all(), taps_panel(np.array(source.taps, dtype=float))]
        if design and design.stages:
            panels.append(stages_panel(design.stages, fir.spectrum, panels[0].y_range[0]))
    if levels > 1:
        panels.append(tree_panel(taps / gain, levels, tree))
    return Chart(panels, gain, sample_rate)


def _bank_gain(taps: Floats) -> float | None:
    try:
        gain = prototype_scale(taps)
    except InputError:
        return None
    return gain if abs(reconstruction_db(Spectrum(taps / gain))).max() < _WORST_BANK_DB else None


def _passband_gain(taps: Floats) -> float:
    """The gain at DC if that passes, else the peak gain: what a core calls its gain."""
    spectrum = Spectrum(taps)
    gain = float(spectrum.magnitude[0] if spectrum.passes[0] == 0 else spectrum.magnitude.max())
    return 1.0 if abs(gain - 1) <= _GAIN_AS_GIVEN else gain
