"""The picture of a sweep: quality against cost, with the Pareto front."""

import io
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from po2synth.errors import InputError
from po2synth.hdl.atomic import write_atomically
from po2synth.sweep.results import Point, Sweep
from po2synth.sweep.tables import label, one_line, varying

_QUALITY = {"qmf": "Reconstruction error / limit", "fir": "Worst ripple / limit"}
_FRONT, _BEATEN, _MISSED = "#0072b2", "#8a8a8a", "#d55e00"
_LONGEST_NAME = 40
_MOST_LABELS = 20
_WORST_MISS_SHOWN = 2.0  # far misses would squash the front into a line


def plot_format(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (".png", ".svg"):
        raise InputError(f"A plot is a .png or .svg file, and {os.fspath(path)!r} is neither.")
    return suffix[1:]


def save_plot(sweep: Sweep, path: str | os.PathLike[str]) -> None:
    image = io.BytesIO()
    repeatable: Any = {"svg.hashsalt": "po2synth", "text.usetex": False}
    with matplotlib.rc_context(repeatable), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        draw(sweep).savefig(image, format=plot_format(path), dpi=150, metadata={"Date": None})
    write_atomically(path, image.getvalue())


def draw(sweep: Sweep) -> Figure:
    figure = Figure(figsize=(8.5, 5), layout="constrained")
    axes = figure.add_subplot()
    drawable = [point for point in sweep.points if sweep.cost(point) is not None]
    beaten = [point for point in drawable if point.meets_limits and not sweep.is_on_front(point)]
    missed = [point for point in drawable if not point.meets_limits]
    if sweep.front:
        missed = [point for point in missed if (point.quality or 0) <= _WORST_MISS_SHOWN]
    _mark(axes, sweep, sweep.front, "Pareto front", "o-", _FRONT, drawstyle="steps-post", zorder=3)
    _mark(axes, sweep, beaten, "Meets its limits", "o", _BEATEN, markersize=4)
    _mark(axes, sweep, missed, "Misses a limit", "x", _MISSED)
    _frame(axes, sweep, [point.quality or 0 for point in (*sweep.front, *beaten, *missed)])
    if axes.lines:
        hidden = len(sweep.points) - len(sweep.front) - len(beaten) - len(missed)
        title = f"Misses and failures not shown: {hidden}" if hidden else None
        figure.legend(loc="outside lower center", ncols=3, frameon=False, title=title)
    _label_front(axes, sweep)
    return figure


def _mark(
    axes: Axes, sweep: Sweep, points: Sequence[Point], name: str, form: str, color: str, **more: Any
) -> None:
    if points:
        places: Any = [(sweep.cost(point), point.quality) for point in points]
        axes.plot(*zip(*places, strict=True), form, color=color, label=name, **more)


def _frame(axes: Axes, sweep: Sweep, qualities: Sequence[float]) -> None:
    name = one_line(sweep.name)
    name = name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME] + "..."
    met = sum(point.meets_limits for point in sweep.points)
    title = f"{name}: {met} of {len(sweep.points)} designs meet their limits"
    axes.set_title(title, loc="left", parse_math=False)
    axes.set_xlabel(f"Logic cells ({sweep.target})" if sweep.target else "Total adders")
    axes.set_ylabel(f"{_QUALITY[sweep.kind]} (lower is better)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if qualities and 0 < 8 * min(qualities) < max(qualities):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.margins(0.08)
    axes.grid(color="#e8e8e8")
    axes.spines[["top", "right"]].set_visible(False)


def _label_front(axes: Axes, sweep: Sweep) -> None:
    """Number the front's points, and list their settings at the side, where none can overlap."""
    axes_varied = varying([point.settings for point in sweep.points])
    lines = []
    for number, point in enumerate(sweep.front[:_MOST_LABELS] if axes_varied else (), 1):
        place: Any = sweep.cost(point), point.quality
        offset: Any = {"xytext": (-4, -4), "textcoords": "offset points", "ha": "right"}
        axes.annotate(str(number), place, va="top", color=_FRONT, fontsize=9, **offset)
        lines.append(f"{number}: {label(point.settings, axes_varied)}")
    beside: Any = {"transform": axes.transAxes, "va": "top", "linespacing": 1.6}
    axes.text(1.02, 1, "\n".join(lines), color=_FRONT, fontsize=9, **beside)
