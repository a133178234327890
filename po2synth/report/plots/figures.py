"""Matplotlib figures in the house style, and their bytes: the same on every run."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure

ImageFormat = Literal["png", "svg"]

BLUE, AMBER, GREY, RED, INK, MUTED = (
    "#1565c0",
    "#e08a00",
    "#aab2bb",
    "#c62828",
    "#1c2430",
    "#5b6673",
)
SERIES = (BLUE, AMBER, "#2e8b57", "#8e44ad", "#00838f", "#795548", "#d81b60", MUTED)

_FONT = "DejaVu Sans"  # ships with Matplotlib
_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": MUTED,
    "font.sans-serif": [_FONT, "Verdana", "Arial"],
    "font.size": 9,
    "grid.color": "#e6e9ed",
    "legend.columnspacing": 1.2,
    "legend.frameon": False,
    "legend.handlelength": 1.4,
    "svg.fonttype": "none",
    "svg.hashsalt": "po2synth",  # else the ids in an SVG are random
    "text.color": INK,
    "text.parse_math": False,  # a `$` in a name is a dollar sign
    "xtick.color": GREY,
    "xtick.labelcolor": MUTED,
    "ytick.color": GREY,
    "ytick.labelcolor": MUTED,
}
_DOTS_PER_INCH = 160
_LONGEST_TITLE = 70
_STYLE_LOCK = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    """Matplotlib takes these only from its global settings, so they are swapped in and back."""
    with _STYLE_LOCK, matplotlib.style.context(["default", _STYLE]):
        yield


class NotebookFigure(Figure):
    """Shows itself in a notebook even if pyplot, which normally arranges that, is never used."""

    def _repr_png_(self) -> bytes:
        return image_bytes(self, "png", dots_per_inch=100)


def new_figure(width: float, height: float) -> Figure:
    """A figure of this many inches. Make it, and draw on it, within `house_style`."""
    return NotebookFigure(figsize=(width, height), layout="constrained")


def image_bytes(figure: Figure, format: ImageFormat, dots_per_inch: int = _DOTS_PER_INCH) -> bytes:
    undated = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
    stream = io.BytesIO()
    with house_style():
        figure.savefig(stream, format=format, dpi=dots_per_inch, metadata=undated)
    return stream.getvalue()


def title_text(text: str) -> str:
    """A user's text on one short line, with escapes for what the font has no glyph for."""
    font = font_manager.get_font(font_manager.findfont(_FONT))
    line = "".join(
        c if c.isprintable() and font.get_char_index(ord(c)) else ascii(c)[1:-1] for c in text
    )
    return line if len(line) <= _LONGEST_TITLE else line[: _LONGEST_TITLE - 1] + "\u2026"
