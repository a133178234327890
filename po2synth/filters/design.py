"""A finished design: integer taps, and the requirement that they were made for."""

from __future__ import annotations

import os
import shlex
from dataclasses import dataclass, field
from functools import cached_property
from importlib import metadata
from typing import TYPE_CHECKING

from po2synth.base.arrays import Floats, real_values
from po2synth.base.atomic import write_atomically
from po2synth.filters.cost import Cost, cost_of

if TYPE_CHECKING:
    from po2synth.filters.fir.requirement import FirRequirement
    from po2synth.filters.qmf.requirement import QmfRequirement


@dataclass(frozen=True, kw_only=True)
class Design:
    """What `design_qmf`, `design_fir` and `load_design` give.

    The real filter, `taps`, is ``coefficients / 2**fraction_bits / scale``. `metrics` and `limits`
    are always computed from the coefficients and the requirement. `notes` say what the designer
    had to assume or couldn't do. `requirement` and `source_arguments` are internal.
    """

    name: str
    coefficients: tuple[int, ...]
    fraction_bits: int
    scale: float
    notes: tuple[str, ...] = ()
    version: str = field(default_factory=lambda: metadata.version("po2synth"))
    requirement: QmfRequirement | FirRequirement | None = field(default=None, repr=False)
    source_arguments: tuple[str, ...] = field(default=(), repr=False)

    @property
    def taps(self) -> Floats:
        return real_values(self.coefficients, self.fraction_bits, self.scale)

    @cached_property
    def metrics(self) -> dict[str, float]:
        return self.requirement.measure(self.taps) if self.requirement else {}

    @property
    def limits(self) -> dict[str, float]:
        return dict(self.requirement.limits) if self.requirement else {}

    @property
    def ratios(self) -> dict[str, float]:
        """Each metric over its limit."""
        return {name: self.metrics[name] / limit for name, limit in self.limits.items()}

    @property
    def meets_limits(self) -> bool:
        """Whether every metric is within its limit, with no tolerance."""
        return all(self.metrics[name] <= limit for name, limit in self.limits.items())

    @cached_property
    def cost(self) -> Cost:
        return cost_of(self.coefficients)

    @property
    def command(self) -> str:
        """The shell command that makes this design again; empty if that isn't known."""
        if self.requirement is None:
            return ""
        options = self.requirement.options
        return shlex.join(
            ["po2synth", options.command, *self.source_arguments, *options.arguments()]
        )

    def to_json(self) -> str:
        """The text of the design file."""
        from po2synth.sources.design_file import design_to_json

        return design_to_json(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the design file, whole or not at all."""
        write_atomically(path, self.to_json())
