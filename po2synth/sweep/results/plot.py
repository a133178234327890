"""The picture of a sweep: quality against cost, with the Pareto front."""

import os
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from po2synth.base.atomic import write_atomically
from po2synth.base.options import spelled
from po2synth.report.plots.figures import (
    BLUE,
    MUTED,
    RED,
    SERIES,
    house_style,
    image_bytes,
    new_figure,
    title_text,
)
from po2synth.report.plots.sheet import check_plot_path
from po2synth.sweep.results.points import Point, TradeOff
from po2synth.sweep.results.tables import label, varying

_QUALITY = {
    "qmf": "Reconstruction error / limit",
    "fir": "Worst ripple / limit",
    "lossless": "Worst metric / limit",
}
_MOST_LABELS = 20
_WORST_MISS_SHOWN = 2.0  # far misses would squash the front into a line


def save_plot(sweep: TradeOff, path: str | os.PathLike[str]) -> None:
    format = check_plot_path(path)
    write_atomically(path, image_bytes(draw(sweep), format))


@house_style()
def draw(sweep: TradeOff) -> Figure:
    figure = new_figure(8.5, 5)
    axes = figure.add_subplot()
    varied = varying([point.settings for point in sweep.points])
    is_one_design = len({point.path for point in sweep.points}) == 1
    variant = list(sweep.front[0].variant) if sweep.front else []
    if variant and set(varied) <= set(variant) and (is_one_design or len(varied) == 1):
        _draw_against(axes, sweep, varied or variant)
        return figure
    drawable = [point for point in sweep.points if sweep.cost(point) is not None]
    beaten = [point for point in drawable if point.meets_limits and not sweep.is_on_front(point)]
    missed = [point for point in drawable if not point.meets_limits]
    if sweep.front:
        missed = [point for point in missed if (point.quality or 0) <= _WORST_MISS_SHOWN]
    _mark_fronts(axes, sweep)
    _mark(axes, sweep, beaten, "Meets its limits", "o", MUTED, markersize=4)
    _mark(axes, sweep, missed, "Misses a limit", "x", RED)
    _frame(axes, sweep, [point.quality or 0 for point in (*sweep.front, *beaten, *missed)])
    if axes.lines:
        hidden = len(sweep.points) - len(sweep.front) - len(beaten) - len(missed)
        title = f"Misses and failures not shown: {hidden}" if hidden else None
        figure.legend(loc="outside lower center", ncols=3, title=title)
    _label_front(axes, sweep)
    return figure


def _draw_against(axes: Axes, sweep: TradeOff, names: Sequence[str]) -> None:
    """Where only the variant differs, quality hardly does. The axis has the most values."""
    name = max(names, key=lambda name: len({point.settings[name] for point in sweep.points}))
    values = list(dict.fromkeys(point.settings[name] for point in sweep.points))
    lines: dict[str, list[Point]] = {}
    for point in filter(sweep.is_on_front, sweep.points):
        lines.setdefault(label(point.settings, [n for n in names if n != name]), []).append(point)
    for number, (title, points) in enumerate(lines.items()):
        places: Any = [(values.index(each.settings[name]), sweep.cost(each)) for each in points]
        color, title = SERIES[number % len(SERIES)], title * (number < _MOST_LABELS)
        axes.plot(*zip(*places, strict=True), "o-", color=color, label=title)
        for point, place in zip(points, places, strict=True):
            if len(lines) == 1 and len(points) <= _MOST_LABELS:
                fmax = f"\n{point.fmax_mhz:.0f} MHz" if point.fmax_mhz else ""
                axes.annotate(f"{place[1]}{fmax}", place, (5, 5), textcoords="offset points")
    _frame(axes, sweep, [])
    axes.set_xticks(range(len(values)), ["auto" if v is None else spelled(v) for v in values])
    axes.set(xlabel=name.replace("_", " ").capitalize(), ylabel=_cost_name(sweep))
    axes.set_ylim(0, 1.15 * max(sweep.cost(point) or 0 for point in sweep.front))
    if names[1:]:
        axes.legend()


def _mark_fronts(axes: Axes, sweep: TradeOff) -> None:
    fronts: dict[str, list[Point]] = {}
    for point in sweep.front:
        fronts.setdefault(label(point.variant, list(point.variant)), []).append(point)
    for number, (name, front) in enumerate(fronts.items()):
        shown = (name or "Pareto front") if number < _MOST_LABELS else ""
        color = SERIES[number % len(SERIES)]
        _mark(axes, sweep, front, shown, "o-", color, drawstyle="steps-post", zorder=3)


def _cost_name(sweep: TradeOff) -> str:
    if sweep.target:
        return f"Logic cells ({sweep.target})"
    return "Logic cells (an estimate)" if sweep.estimated else "Total adders"


def _mark(
    axes: Axes,
    sweep: TradeOff,
    points: Sequence[Point],
    name: str,
    form: str,
    color: str,
    **more: Any,
) -> None:
    if points:
        places: Any = [(sweep.cost(point), point.quality) for point in points]
        axes.plot(*zip(*places, strict=True), form, color=color, label=name, **more)


def _frame(axes: Axes, sweep: TradeOff, qualities: Sequence[float]) -> None:
    met = sum(point.meets_limits for point in sweep.points)
    axes.set_title(title_text(sweep.name), loc="left", fontweight="bold", pad=20)
    summary = f"Designs within their limits: {met} of {len(sweep.points)}"
    if any(point.metrics or point.error for point in sweep.points):
        axes.text(0, 1.015, summary, transform=axes.transAxes, color=MUTED)
    axes.set_xlabel(_cost_name(sweep))
    axes.set_ylabel(f"{_QUALITY[sweep.kind]} (lower is better)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if qualities and 0 < 8 * min(qualities) < max(qualities):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.margins(0.08)
    axes.spines[["top", "right"]].set_visible(False)


def _label_front(axes: Axes, sweep: TradeOff) -> None:
    """Number the front's points, and list their settings at the side, where none can overlap."""
    axes_varied = varying([point.settings for point in sweep.points])
    lines = []
    for number, point in enumerate(sweep.front[:_MOST_LABELS] if axes_varied else (), 1):
        place: Any = sweep.cost(point), point.quality
        offset: Any = {"xytext": (-4, -4), "textcoords": "offset points", "ha": "right"}
        axes.annotate(str(number), place, va="top", color=BLUE, **offset)
        lines.append(f"{number}: {label(point.settings, axes_varied)}")
    beside: Any = {"transform": axes.transAxes, "va": "top", "linespacing": 1.6}
    axes.text(1.02, 1, "\n".join(lines), color=BLUE, **beside)
