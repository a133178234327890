"""A filter's plots as one figure, for a notebook or a PNG or SVG file."""

import os
from pathlib import Path

from matplotlib.figure import Figure

from po2synth.base.atomic import check_writable, write_atomically
from po2synth.base.errors import InputError
from po2synth.base.paths import check_distinct, descriptor_of
from po2synth.report.plots.chart import Chart, chart_of
from po2synth.report.plots.drawing import draw_legend, draw_panel
from po2synth.report.plots.figures import (
    MUTED,
    ImageFormat,
    house_style,
    image_bytes,
    new_figure,
    title_text,
)
from po2synth.report.plots.panel import rows_of
from po2synth.sources import Source
from po2synth.sources.loading import FilterLike, as_source

_FORMATS: dict[str, ImageFormat] = {".png": "png", ".svg": "svg"}
_WIDTH, _HEADING, _OVERVIEW, _DETAIL = 10.0, 0.7, 3.5, 2.7  # inches


def plot(source: FilterLike, *, title: str | None = None) -> Figure:
    """Draw a filter's responses. A design is drawn over its reference and within its limits.

    Parameters
    ----------
    source
        A design, a catalog name, a file's path or an array of taps.
    title
        The heading; by default, the source's name.

    Returns
    -------
    matplotlib.figure.Figure
        pyplot does not know of it, so it needs no display and no closing.

    Raises
    ------
    InputError
        If the source can't be read.

    Examples
    --------
    >>> from po2synth.report import plot
    >>> figure = plot([-1, 0, 9, 16, 9, 0, -1], title="Half-band")
    >>> len(figure.axes) > 1
    True
    """
    source = as_source(source)
    chart = chart_of(source)
    rows = rows_of(chart.panels)
    heights = [_OVERVIEW] + [_DETAIL] * (len(rows) - 1)
    with house_style():
        figure = new_figure(_WIDTH, _HEADING + sum(heights))
        grid = figure.add_gridspec(len(rows), 2, height_ratios=heights, hspace=0.05, wspace=0.04)
        for number, row in enumerate(rows):
            for column, panel in enumerate(row):
                axes = figure.add_subplot(grid[number, column] if row[1:] else grid[number, :])
                draw_panel(axes, panel, chart.sample_rate)
        _draw_heading(figure, source.name if title is None else title, _summary(source, chart))
    return figure


def save_plot(
    source: FilterLike, path: str | os.PathLike[str], *, title: str | None = None
) -> None:
    """Write `plot`'s figure to a .png or .svg file, whole or not at all.

    Parameters
    ----------
    source
        A design, a catalog name, a file's path or an array of taps.
    path
        A .png or .svg file.
    title
        The heading; by default, the source's name.

    Raises
    ------
    InputError
        If the source can't be read, or `path` has another ending or is the source's own file.
    OSError
        If the file can't be written.
    """
    source, format = as_source(source), check_plot_path(path)
    check_distinct([source.origin], [("the plot", path)])
    write_atomically(path, image_bytes(plot(source, title=title), format))


def check_plot_path(path: str | os.PathLike[str]) -> ImageFormat:
    format = plot_format(path)
    check_writable(path)
    return format


def plot_format(path: str | os.PathLike[str]) -> ImageFormat:
    """The format that `path` asks for. Standard output has no extension, and gets SVG."""
    default: ImageFormat | None = None if descriptor_of(path) is None else "svg"
    format = _FORMATS.get(Path(path).suffix.lower(), default)
    if format is None:
        raise InputError(
            f"A plot is a PNG or an SVG, and {os.fspath(path)!r} names neither. "
            "End the name in .png or .svg."
        )
    return format


def _summary(source: Source, chart: Chart) -> str:
    noun, design = "lifting step" if source.lifting else "tap", source.design
    count = len(source.lifting or source.taps)
    parts = [f"{count} {noun}" + "s" * (count > 1), chart.gain_note]
    if design:
        cost = design.cost
        each = "a coefficient" if source.lifting else "each"
        parts.append(f"at most {cost.terms} power{'s' * (cost.terms > 1)} of two in {each}")
        parts.append(f"{cost.total_adders} adders")
        if design.limits:
            parts.append("meets all limits" if design.meets_limits else "does NOT meet its limits")
    return ", ".join(filter(None, parts))


def _draw_heading(figure: Figure, title: str, summary: str) -> None:
    inch = 1 / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0.005, 0.005, 0.985, 1 - _HEADING * inch))
    figure.text(0.012, 1 - 0.3 * inch, title_text(title), fontsize=13, fontweight="bold")
    figure.text(0.012, 1 - 0.53 * inch, summary, color=MUTED)
    draw_legend(figure, loc="center right", bbox_to_anchor=(0.995, 1 - 0.49 * inch))
