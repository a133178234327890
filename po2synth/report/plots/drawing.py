"""Draws panels on Matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from po2synth.base.arrays import Floats
from po2synth.report.plots.figures import AMBER, BLUE, GREY, MUTED, RED, SERIES
from po2synth.report.plots.panel import Curve, Panel, Range, Role

_LIMIT = {"color": RED, "linewidth": 1.1, "zorder": 3}
_LINES: dict[Role, dict[str, Any]] = {
    "main": {"color": BLUE, "linewidth": 1.3, "zorder": 5},
    "second": {"color": AMBER, "linewidth": 1.3, "zorder": 4},
    "reference": {"color": GREY, "linewidth": 2.4, "alpha": 0.75, "zorder": 2},
    "limit": _LIMIT,
    "ceiling": _LIMIT,
    "floor": _LIMIT,
    "series": {"linewidth": 1.1, "zorder": 4},
    "point": {"color": RED, "marker": "v", "linestyle": "none", "zorder": 6},
    "stems": {"color": BLUE, "marker": "o", "markersize": 3, "linestyle": "none", "zorder": 5},
}
_COLUMNS = 1500  # about a plot's width in pixels
_UNITS = (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3))


def draw_panel(axes: Axes, panel: Panel, sample_rate: float | None) -> None:
    x_label, stretch = panel.x_label, 1.0
    if not x_label:
        x_label, stretch = _frequency_axis(sample_rate, panel.x_range[1])
    axes.set_prop_cycle(color=SERIES)
    lines = [_draw_curve(axes, curve, panel, stretch) for curve in panel.curves]
    named = {
        c.label: line for c, line in zip(panel.curves, lines, strict=True) if c.role == "series"
    }
    if all(named) and named:
        axes.legend(named.values(), named.keys(), loc="upper left", bbox_to_anchor=(1, 1))
    axes.set_xlim(panel.x_range[0] * stretch, panel.x_range[1] * stretch)
    axes.set_ylim(panel.y_range)
    axes.set_xlabel(x_label)
    axes.set_ylabel(panel.y_label)
    axes.xaxis.set_major_locator(
        MaxNLocator("auto", steps=[1, 2, 5, 10], integer=bool(panel.x_label), min_n_ticks=1)
    )
    axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    axes.set_title(panel.title, loc="left", fontsize=10, fontweight="bold")
    axes.set_title(
        panel.remark.replace(" -", " \N{MINUS SIGN}"), loc="right", fontsize=9, color=MUTED
    )


def draw_legend(figure: Figure, **placement: Any) -> None:
    """One row, with an entry for each label in any of the figure's axes."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        figure.legend(entries.values(), entries.keys(), ncols=len(entries), **placement)


def _frequency_axis(sample_rate: float | None, highest: float) -> tuple[str, float]:
    """The label, and the Nyquist frequency in a unit that suits the `highest` frequency shown."""
    if sample_rate is None:
        return "Frequency (\N{MULTIPLICATION SIGN}\N{GREEK SMALL LETTER PI} rad/sample)", 1.0
    hertz = highest * sample_rate / 2
    unit, size = next((pair for pair in _UNITS if hertz >= pair[1]), ("Hz", 1))
    return f"Frequency ({unit})", sample_rate / 2 / size


def _draw_curve(axes: Axes, curve: Curve, panel: Panel, stretch: float) -> Artist:
    x, y = _thinned(curve.x, curve.y, panel.x_range)
    x = x * stretch
    (line,) = axes.plot(
        x, y, label="" if curve.role == "series" else curve.label, **_LINES[curve.role]
    )
    if curve.role == "stems":
        axes.vlines(x, 0, y, color=BLUE, linewidth=1)
    if curve.role in ("ceiling", "floor"):
        border = panel.y_range[curve.role == "ceiling"]
        shaded = np.clip(y, *panel.y_range)
        axes.fill_between(x, shaded, border, color=RED, alpha=0.08, linewidth=0)
    return line


def _thinned(x: Floats, y: Floats, shown: Range) -> tuple[Floats, Floats]:
    """Where many points fall in one column of pixels, only the highest and lowest matter."""
    first, last = np.searchsorted(x, shown)
    step = int(last - first) // _COLUMNS
    if step < 8:
        return x, y
    columns = y[: len(y) // step * step].reshape(-1, step)
    starts = np.arange(len(columns)) * step
    ends = [0, *range(columns.size, len(y)), len(y) - 1]
    kept = np.unique(np.r_[starts + columns.argmin(1), starts + columns.argmax(1), ends])
    return x[kept], y[kept]
