"""What a plot shows, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.arrays import Floats

Range = tuple[float, float]

# A reference is drawn under the filter; a ceiling or floor is a limit with its far side shaded.
# Each curve of a series has a colour of its own.
Role = Literal[
    "main", "second", "reference", "limit", "ceiling", "floor", "point", "stems", "series"
]


@dataclass(frozen=True)
class Curve:
    """Curves with the same `label` share an entry in the legend."""

    role: Role
    label: str
    x: Floats
    y: Floats


@dataclass(frozen=True)
class Panel:
    """One pair of axes. With no `x_label`, x is frequency in units of pi."""

    title: str
    y_label: str
    curves: Sequence[Curve]
    x_range: Range
    y_range: Range
    remark: str = ""
    x_label: str = ""
    is_wide: bool = False


def level(role: Role, band: Range, y: float) -> Curve:
    """A limit that is constant over a band."""
    return Curve(role, "Limit", np.array(band), np.full(2, y))


def rows_of(panels: Sequence[Panel]) -> list[Sequence[Panel]]:
    """The first panel, an overview, and the wide ones have a row each. The others go in pairs."""
    narrow = [panel for panel in panels[1:] if not panel.is_wide]
    pairs = (narrow[start : start + 2] for start in range(0, len(narrow), 2))
    return [panels[:1], *pairs, *([panel] for panel in panels[1:] if panel.is_wide)]


def range_around(*values: ArrayLike, margin: float = 0.15, least: float = 1e-6) -> Range:
    """A range that holds all the finite values with room to spare, and is never empty."""
    every = np.concatenate([np.ravel(value) for value in values])
    low, high = float(np.nanmin(every)), float(np.nanmax(every))
    room = max(margin * (high - low), least)
    return low - room, high + room
