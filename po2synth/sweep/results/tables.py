"""A sweep as text: rows for the terminal, and CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from po2synth.base.options import spelled
from po2synth.base.text import printable
from po2synth.sweep.axes import AXES
from po2synth.sweep.results.points import Point, TradeOff

QUALITY_NAMES = {"qmf": "Error ratio", "fir": "Ripple ratio", "lossless": "Worst ratio"}
_REACHED = AXES[:-1]
_SIZE_TITLES = {
    "logic_cells": "Logic cells",
    "estimated_cells": "Estimated cells",
    "rams": "RAMs",
    "fmax_mhz": "Fmax, MHz",
}


def varying(settings: Sequence[Mapping[str, Any]]) -> list[str]:
    """The axes that tell the points apart."""
    return [
        name for name in (settings or [{}])[0] if len({setting[name] for setting in settings}) > 1
    ]


def label(setting: Mapping[str, Any], axes: Sequence[str]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {_or(setting[name], 'auto')}" for name in axes)


def verdict(point: Point) -> str:
    if point.error:
        return "failed"
    if len(point.missed) > 1:
        return f"misses {len(point.missed)} limits"
    return f"misses {point.missed[0]}" if point.missed else "ok"


def table(sweep: TradeOff) -> tuple[list[str], list[list[str]]]:
    """The header and a row for each point. What the designer chose is in brackets."""
    names = [name.replace("_", " ").capitalize() for name in _axes(sweep)]
    sizes = _sizes(sweep)
    header = [
        *names,
        QUALITY_NAMES[sweep.kind],
        "Adders",
        *map(_SIZE_TITLES.__getitem__, sizes),
        "Result",
        "File",
    ]
    return header, [_row(sweep, point, sizes) for point in sweep.points]


def _axes(sweep: TradeOff) -> list[str]:
    return [*AXES, *(sweep.points[0].variant if sweep.points else ())]


def _sizes(sweep: TradeOff) -> list[str]:
    cells = ["logic_cells"] if sweep.target else ["estimated_cells"] * sweep.estimated
    return cells + [n for n in ("rams", "fmax_mhz") if any(getattr(p, n) for p in sweep.points)]


def _row(sweep: TradeOff, point: Point, sizes: Sequence[str]) -> list[str]:
    chosen = {name: f"({value})" for name, value in point.reached.items()}
    return [
        *(_or(point.settings[name], chosen.get(name, "-")) for name in _axes(sweep)),
        "-" if point.quality is None else f"{point.quality:#.4g}",
        _or(point.adders, "-"),
        *(_size(getattr(point, name)) for name in sizes),
        "front" if sweep.is_on_front(point) else verdict(point),
        point.path.name if point.path else "-",
    ]


def csv_text(sweep: TradeOff) -> str:
    metrics = list(dict.fromkeys(name for point in sweep.points for name in point.metrics))
    records = [
        {
            "name": _text_cell(sweep.name),
            **point.settings,
            **{f"reached_{name}": point.reached.get(name) for name in _REACHED},
            "meets_limits": int(point.meets_limits),
            "on_front": int(sweep.is_on_front(point)),
            "quality": point.quality,
            "adders": point.adders,
            "logic_cells": point.logic_cells,
            **{name: point.metrics.get(name) for name in metrics},
            "file": point.path.name if point.path else None,
            "error": _text_cell(point.error or ""),
            **{name: getattr(point, name) for name in ("estimated_cells", "rams", "fmax_mhz")},
        }
        for point in sweep.points
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(records[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def _text_cell(text: str) -> str:
    """Nothing that a spreadsheet would run, also one that splits its lines at semicolons."""
    parts = printable(text).split(";")
    risky = ("=", "+", "-", "@")
    return ";".join(f"'{part}" if part.lstrip(' "').startswith(risky) else part for part in parts)


def _size(value: float | None) -> str:
    return f"{value:.1f}" if isinstance(value, float) else _or(value, "-")


def _or(value: object, otherwise: str) -> str:
    return otherwise if value is None else spelled(value)
