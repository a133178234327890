"""The plots of several filters in a row: a cascade's stages, and a tree's bands."""

from collections.abc import Sequence

import numpy as np

from po2synth.analysis.stage_runs import runs_of
from po2synth.base.arrays import Floats
from po2synth.hdl.spec.stages import Stage
from po2synth.report.plots.panel import Curve, Panel
from po2synth.report.plots.spectrum import Spectrum, in_db

_MOST_NAMED = 8


def stages_panel(stages: Sequence[Stage], whole: Spectrum, floor: float) -> Panel:
    """Each stage at the full rate, with its peak at 0 dB. Equal neighbours are drawn together."""
    curves = []
    for name, stage, repeats in runs_of(stages):
        gain = Spectrum(stage.coefficients, whole).spread(stage.spread) ** repeats
        label = f"{name.capitalize()}: {len(stage.coefficients)} taps, spread {stage.spread}"
        curves.append(Curve("series", label, whole.frequencies, in_db(gain / gain.max())))
    return Panel("Stages", "Magnitude (dB)", curves, (0, 1), (floor, -floor / 20), is_wide=True)


def tree_panel(prototype: Floats, levels: int, tree: str, high_pass: Floats | None = None) -> Panel:
    """From the tree's input to each of its bands, which are numbered in order of frequency.

    With no `high_pass`, the high band is the prototype's mirror image.
    """
    other = prototype if high_pass is None else high_pass
    grid = Spectrum(np.ones(max(len(prototype), len(other)) << (levels - 1)))
    spectrum, upper = Spectrum(prototype, grid), Spectrum(other, grid)
    bands, kept = [np.ones_like(spectrum.frequencies)], []
    for level in range(levels):
        low, high = spectrum.spread(2**level), upper.spread(2**level, mirrored=high_pass is None)
        bands = [band * half for band in bands for half in (low, high)]
        if tree == "octave":
            kept.append(bands.pop())
    bands = sorted(bands + kept, key=lambda band: int(band.argmax()))
    curves = [
        Curve(
            "series", f"Band {n}" * (len(bands) <= _MOST_NAMED), spectrum.frequencies, in_db(band)
        )
        for n, band in enumerate(bands)
    ]
    floor, remark = spectrum.floor_db(), f"{tree}, {levels} levels, {len(bands)} bands"
    y_range = (floor, -floor / 20)
    return Panel(
        "Bands of the tree", "Magnitude (dB)", curves, (0, 1), y_range, remark, is_wide=True
    )
