"""A finished design: integer taps, and the requirement that they were made for."""

from __future__ import annotations

import json
import math
import os
import shlex
from dataclasses import asdict, dataclass, field
from functools import cached_property
from importlib import metadata
from typing import TYPE_CHECKING, Any

from po2synth.base.arrays import Floats, real_values
from po2synth.base.atomic import write_atomically
from po2synth.base.errors import HardwareError
from po2synth.base.options import arguments_of, values_of
from po2synth.filters.cost import Cost, cost_of, cost_of_cascade, cost_of_core
from po2synth.filters.estimate import AreaEstimate
from po2synth.filters.options import DesignOptions
from po2synth.filters.requirement import Requirement
from po2synth.hdl.spec.lifting import LiftingStep
from po2synth.hdl.spec.stages import Stage

if TYPE_CHECKING:
    from po2synth.hdl.core import Core


@dataclass(frozen=True, kw_only=True)
class Design:
    """A filter with integer taps, as `design_qmf`, `design_fir` and `load_design` give it.

    `metrics` and `limits` are always computed from the coefficients and the requirement, never
    read from a file. `requirement` and `source_arguments` are internal.

    Attributes
    ----------
    name
        The reference's name, or one such as "fir31".
    coefficients
        The integer taps. The real filter, `taps`, is ``coefficients / 2**fraction_bits / scale``.
    fraction_bits
        The bits after the binary point of a coefficient.
    scale
        The gain of ``coefficients / 2**fraction_bits`` over that of the real filter.
    stages
        A cascade's stages, in the order of the signal. `coefficients` is their convolution.
    lifting
        A lossless bank's steps. `coefficients` is the low-pass filter that they amount to.
    notes
        What the designer had to assume or couldn't do.
    version
        The version of po2synth that made the design.
    """

    name: str
    coefficients: tuple[int, ...]
    fraction_bits: int
    scale: float
    stages: tuple[Stage, ...] = ()
    lifting: tuple[LiftingStep, ...] = ()
    notes: tuple[str, ...] = ()
    version: str = field(default_factory=lambda: metadata.version("po2synth"))
    requirement: Requirement | None = field(default=None, repr=False)
    source_arguments: tuple[str, ...] = field(default=(), repr=False)

    @property
    def taps(self) -> Floats:
        """The real filter that the coefficients stand for."""
        return real_values(self.coefficients, self.fraction_bits, self.scale)

    @cached_property
    def metrics(self) -> dict[str, float]:
        """What the taps achieve, by the name of each metric."""
        return self.requirement.measure(self.taps) if self.requirement else {}

    @property
    def limits(self) -> dict[str, float]:
        """The most that each limited metric may be."""
        return dict(self.requirement.limits) if self.requirement else {}

    @property
    def ratios(self) -> dict[str, float]:
        """Each metric over its limit."""
        return {name: self.metrics[name] / limit for name, limit in self.limits.items()}

    @property
    def meets_limits(self) -> bool:
        """Whether every metric is within its limit, with no tolerance, and every option holds."""
        if self.requirement and self.requirement.contradictions(self):
            return False
        return all(self.metrics[name] <= limit for name, limit in self.limits.items())

    @cached_property
    def cost(self) -> Cost:
        """The adders that the taps need; `total_adders` is their sum."""
        is_resampler = self.requirement and self.requirement.options.is_rational
        if is_resampler and self._intended_core:
            return cost_of_core(self._intended_core)
        return cost_of_cascade(self.stages) if self.stages else cost_of(self.coefficients)

    def core(self, **options: Any) -> Core:
        """Describe a core with these taps, which knows the design's gain and stages.

        Parameters
        ----------
        **options
            Any keyword of `po2synth.hdl.Core`.

        Returns
        -------
        Core
            The core's model, figures and hardware.

        Raises
        ------
        HardwareError
            If no core can be built with these options.
        """
        from po2synth.hdl.core import Core

        gain = math.ldexp(abs(self.scale), self.fraction_bits)
        return Core(self.coefficients, **{"filter_gain": gain, "stages": self.stages, **options})

    @cached_property
    def estimated_area(self) -> AreaEstimate | None:
        """That of the core that the design was made for; None if no such core can be built."""
        return AreaEstimate.of(self._intended_core) if self._intended_core else None

    @cached_property
    def _intended_core(self) -> Core | None:
        try:
            options = self.requirement.options if self.requirement else None
            asked = options.core_options() if options else {}
            if options and options.assumed_clocks:
                asked["clocks_per_sample"] = options.assumed_clocks
            core = self.core(**asked)
            _ = core.datapath
        except HardwareError:
            return None
        return core

    @property
    def command(self) -> str:
        """The shell command that makes this design again; empty if that isn't known."""
        if self.requirement is None:
            return ""
        options = self.requirement.options
        return shlex.join(
            ["po2synth", options.command, *self.source_arguments, *arguments_of(options)]
        )

    @property
    def _format(self) -> int:
        return 2 if self.stages or (self.requirement and self.requirement.needs_format_2) else 1

    @property
    def _structure_keys(self) -> dict[str, Any]:
        return {"stages": [stage._asdict() for stage in self.stages]} if self.stages else {}

    def to_json(self) -> str:
        """The text of the design file, in the earliest format that holds it.

        Returns
        -------
        str
            The JSON document.
        """
        requirement, format = self.requirement, self._format
        document: dict[str, Any] = {
            "format": format,
            "name": self.name,
            "coefficients": self.coefficients,
            "fraction_bits": self.fraction_bits,
            "scale": self.scale,
            **self._structure_keys,
            "meets_limits": self.meets_limits,
            "metrics": self.metrics,
            "limits": self.limits,
            "adders": self.cost.counts(),
            "estimated_area": asdict(self.estimated_area) if self.estimated_area else None,
        }
        if requirement:
            document |= requirement.file_keys(self.taps) | {
                "kind": requirement.kind,
                "command": self.command,
                **_recorded(requirement.options, format),
                "reference": {"source": self.source_arguments, **requirement.reference_keys},
            }
        document |= {"notes": self.notes, "version": self.version}
        return json.dumps(document, indent=2) + "\n"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the design file, whole or not at all.

        Parameters
        ----------
        path
            The file, which is replaced if it exists.
        """
        write_atomically(path, self.to_json())


def _recorded(options: DesignOptions, format: int) -> dict[str, Any]:
    """A reader of format 1 refuses options that it doesn't know, but skips keys that it doesn't."""
    values = {name: value for name, value in asdict(options).items() if value is not None}
    if format > 2:
        return {
            "seed": options.seed,
            "options": {n: values[n] for n in values_of(options) if n != "seed"},
        }
    known = {n: v for n, v in values.items() if n in options.in_format_1 and v != "cells"}
    newer = {name: values[name] for name in values_of(options) if name not in known}
    keys = {"seed": known.pop("seed"), "options": known | newer if format > 1 else known}
    return keys | ({"search_options": newer} if newer and format == 1 else {})
