"""Two filters' magnitude responses on the same axes."""

import os

from po2synth.base.atomic import write_atomically
from po2synth.report.plots.chart import chart_of
from po2synth.report.plots.drawing import draw_legend, draw_panel
from po2synth.report.plots.figures import house_style, image_bytes, new_figure, title_text
from po2synth.report.plots.fir_panels import FirPanels
from po2synth.report.plots.panel import Curve, Panel
from po2synth.report.plots.sheet import check_plot_path
from po2synth.sources import Source
from po2synth.sources.source import real_taps

_LIMITS = ("ceiling", "floor", "limit")


def save_overlay(
    old: Source, new: Source, names: tuple[str, str], path: str | os.PathLike[str]
) -> None:
    """Draw the whole band and the pass band, within the limits of `new`, to a PNG or SVG file."""
    format = check_plot_path(path)
    (before, old_rate), (after, rate) = _panels(old), _panels(new)
    # The axis is in the new filter's units, so that equal frequencies in hertz line up.
    stretch = old_rate / rate if old_rate and rate else 1.0
    old_name, new_name = map(title_text, names)
    responses = [
        Curve("second", old_name, before.spectrum.frequencies * stretch, before.spectrum.db),
        Curve("main", new_name, after.spectrum.frequencies, after.spectrum.db),
    ]
    pairs = [(before.magnitude(), after.magnitude()), (before.passband(), after.passband())]
    with house_style():
        figure = new_figure(10, 7)
        for row, (earlier, later) in enumerate(pairs, 1):
            panel = _joined(earlier, later, responses, stretch)
            draw_panel(figure.add_subplot(len(pairs), 1, row), panel, rate)
        draw_legend(figure, loc="outside upper center")
    write_atomically(path, image_bytes(figure, format))


def _panels(source: Source) -> tuple[FirPanels, float | None]:
    chart, design = chart_of(source), source.design
    has_mask = design and design.requirement and not design.requirement.is_bank
    return FirPanels(
        real_taps(source) / chart.gain, design if has_mask else None
    ), chart.sample_rate


def _joined(earlier: Panel, later: Panel, responses: list[Curve], stretch: float) -> Panel:
    limits = [curve for curve in later.curves if curve.role in _LIMITS]
    xs = [*(x * stretch for x in earlier.x_range), *later.x_range]
    ys = [*earlier.y_range, *later.y_range]
    return Panel(
        later.title, later.y_label, responses + limits, (min(xs), max(xs)), (min(ys), max(ys))
    )
