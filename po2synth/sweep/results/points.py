"""What a sweep found: its points, and which of them no other beats."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from po2synth.base.errors import InputError
from po2synth.filters.design import Design
from po2synth.sources.loading import load_design
from po2synth.sweep.axes import AXES, LIMIT_AXES


@dataclass(frozen=True, kw_only=True)
class Point:
    """One design of a sweep. After a failure, what is unknown is None or empty.

    Attributes
    ----------
    settings
        The `bits`, `taps`, `fraction_bits` and `seed` asked for, with None where the designer
        chose, and any limits and hardware options that vary.
    reached
        The `bits`, `taps` and `fraction_bits` of the design as it came out.
    meets_limits
        Whether the design is within all its limits.
    quality
        A QMF's error ratio, or a FIR's worst ripple ratio. Lower is better.
    adders
        The design's total adders.
    logic_cells, fmax_mhz
        As synthesis measured them.
    estimated_cells
        The area model's figure.
    rams
        The core's block RAMs.
    metrics, missed
        The value of each metric, and the names of those over their limits.
    error
        Why the design or its core failed.
    reused
        Whether an earlier run had saved the design.
    path
        Its design file.
    """

    settings: Mapping[str, Any]
    reached: Mapping[str, int] = field(default_factory=dict)
    meets_limits: bool = False
    quality: float | None = None
    adders: int | None = None
    logic_cells: int | None = None
    estimated_cells: int | None = None
    rams: int | None = None
    fmax_mhz: float | None = None
    metrics: Mapping[str, float] = field(default_factory=dict)
    missed: tuple[str, ...] = ()
    error: str | None = None
    reused: bool = False
    path: Path | None = None

    @property
    def hardware(self) -> dict[str, Any]:
        """Its values of the hardware options that vary."""
        return {name: value for name, value in self.variant.items() if name not in LIMIT_AXES}

    @property
    def variant(self) -> dict[str, Any]:
        """Its limits and hardware options that vary. Each variant has a front of its own."""
        return {name: value for name, value in self.settings.items() if name not in AXES}

    def load(self) -> Design:
        """Read this point's design file.

        Returns
        -------
        Design
            The design, whether or not it meets its limits.

        Raises
        ------
        InputError
            If the point has no design file, or the file can't be read.
        """
        if self.path is None:
            raise InputError(f"This point has no design file. {self.error or ''}".strip())
        return load_design(self.path)


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """Points, and what each costs."""

    name: str
    kind: str
    target: str | None
    points: tuple[Point, ...]
    estimated: bool = False

    def cost(self, point: Point) -> int | None:
        """What a point costs in this sweep: logic cells, their estimate, or adders.

        Parameters
        ----------
        point
            One of `points`.

        Returns
        -------
        int or None
            None if that cost is unknown.
        """
        if self.target:
            return point.logic_cells
        return point.estimated_cells if self.estimated else point.adders

    @cached_property
    def front(self) -> tuple[Point, ...]:
        """The Pareto front of the points that meet their limits, cheapest first.

        Quality counts to the four digits that the table shows, so that rounding noise decides
        nothing. Of points that are equal in both cost and quality, it has the first. Cores with
        other hardware options do other jobs, so they don't beat each other.
        """
        ranked = sorted(
            (cost, float(f"{point.quality or 0:.4g}"), index)
            for index, point in enumerate(self.points)
            if point.meets_limits and (cost := self.cost(point)) is not None
        )
        front: list[Point] = []
        best: dict[tuple[Any, ...], float] = {}
        for _, quality, index in ranked:
            variant = tuple(self.points[index].variant.values())
            if quality < best.get(variant, math.inf):
                front.append(self.points[index])
                best[variant] = quality
        return tuple(front)

    def is_on_front(self, point: Point) -> bool:
        """Whether a point is on the Pareto front.

        Parameters
        ----------
        point
            One of `points`.

        Returns
        -------
        bool
            True if `front` has it.
        """
        return _identity(point) in self._on_front

    @cached_property
    def _on_front(self) -> set[tuple[Any, ...]]:
        return set(map(_identity, self.front))


def _identity(point: Point) -> tuple[Any, ...]:
    return point.path, *point.variant.values()
