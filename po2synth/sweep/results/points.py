"""What a sweep found: its points, and which of them no other beats."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from po2synth.base.errors import InputError
from po2synth.filters.design import Design
from po2synth.sources.loading import load_design


@dataclass(frozen=True, kw_only=True)
class Point:
    """One design of a sweep.

    `settings` has the `bits`, `taps`, `fraction_bits` and `seed` asked for, with None where the
    designer chose; `reached` has the first three as the design came out. `quality` is a QMF's
    error ratio or a FIR's worst ripple ratio, and lower is better. `missed` names the metrics over
    their limits. `error` says why the design or its synthesis failed, and what is unknown then is
    None or empty. `reused` is True for a design that an earlier run had saved.
    """

    settings: Mapping[str, int | None]
    reached: Mapping[str, int] = field(default_factory=dict)
    meets_limits: bool = False
    quality: float | None = None
    adders: int | None = None
    logic_cells: int | None = None
    metrics: Mapping[str, float] = field(default_factory=dict)
    missed: tuple[str, ...] = ()
    error: str | None = None
    reused: bool = False
    path: Path | None = None

    def load(self) -> Design:
        """Read this point's design file."""
        if self.path is None:
            raise InputError(f"This point has no design. {self.error}")
        return load_design(self.path)


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """Points, and what each costs."""

    name: str
    kind: str
    target: str | None
    points: tuple[Point, ...]

    def cost(self, point: Point) -> int | None:
        return point.logic_cells if self.target else point.adders

    @cached_property
    def front(self) -> tuple[Point, ...]:
        """The Pareto front of the points that meet their limits, cheapest first.

        Quality counts to the four digits that the table shows, so that rounding noise decides
        nothing. Of points that are equal in both cost and quality, it has the first.
        """
        ranked = sorted(
            (cost, float(f"{point.quality:.4g}"), index)
            for index, point in enumerate(self.points)
            if point.meets_limits
            and point.quality is not None
            and (cost := self.cost(point)) is not None
        )
        front, best = [], math.inf
        for _, quality, index in ranked:
            if quality < best:
                front.append(self.points[index])
                best = quality
        return tuple(front)

    def is_on_front(self, point: Point) -> bool:
        return point.path in self._front_paths

    @cached_property
    def _front_paths(self) -> set[Path | None]:
        return {point.path for point in self.front}
