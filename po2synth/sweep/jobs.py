"""The jobs of a sweep: to make a design, and to size its core."""

import dataclasses
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from po2synth.base.options import spelled
from po2synth.filters.options import DesignOptions
from po2synth.hdl.synth.silicon import synthesize
from po2synth.sources import Source
from po2synth.sources.cores import core_for
from po2synth.sweep.axes import AXES
from po2synth.sweep.kinds import KINDS
from po2synth.sweep.workers.job import Document, Say, digest, version


@dataclass(frozen=True)
class StartingFilter:
    """The filter that every point starts from, and the words that name it in a command."""

    source: Source
    arguments: tuple[str, ...]

    @cached_property
    def key(self) -> str:
        source = self.source
        taps = source.taps, source.high_pass
        return digest(source.name, taps, source.fraction_bits, source.scale, self.arguments)


@dataclass(frozen=True)
class DesignJob:
    """`swept_limits` names the limits of the spec that differ between the sweep's jobs."""

    reference: StartingFilter | None
    options: DesignOptions
    swept_limits: tuple[str, ...] = ()

    @property
    def settings(self) -> dict[str, Any]:
        return {name: getattr(self.options, name) for name in (*AXES, *self.swept_limits)}

    @cached_property
    def key(self) -> str:
        options, reference = self.options, self.reference and self.reference.key
        return digest(version(), options.command, dataclasses.asdict(options), reference)

    @property
    def file_name(self) -> str:
        settings = self.settings.items()
        words = [
            name.split("_")[0] + spelled(value) for name, value in settings if value is not None
        ]
        return "-".join([*words, self.key[:12]]) + ".json"

    def run(self, threads: int, say: Say) -> Document:
        designer = KINDS[self.options.kind].design
        source = self.reference.source if self.reference else None
        design = designer(source, threads=threads, **dataclasses.asdict(self.options))
        if self.reference:
            design = dataclasses.replace(design, source_arguments=self.reference.arguments)
        document: Document = json.loads(design.to_json())
        return document


class Synthesis(NamedTuple):
    """How the tools are run: as `synthesize` takes it."""

    seeds: int
    native: bool


@dataclass(frozen=True)
class CoreJob:
    """The size of one core: the estimate, and with a `synthesis` what the tools find."""

    source: Source
    keywords: Mapping[str, Any]
    synthesis: Synthesis | None

    @cached_property
    def key(self) -> str:
        source = self.source
        taps = source.taps, source.stages, source.fraction_bits, source.scale, bool(source.design)
        return digest(version(), taps, source.lifting, self.keywords, self.synthesis)

    @property
    def file_name(self) -> str:
        return f"{'synthesis' if self.synthesis else 'estimates'}/{self.key[:12]}.json"

    def run(self, threads: int, say: Say) -> Document:
        core = core_for(self.source, **self.keywords)
        found: Document = {"estimated_cells": core.area.cells, "rams": core.area.rams}
        if self.synthesis:
            silicon = synthesize(core, target=core.target, progress=say, **self.synthesis._asdict())
            measured = ("device", "tools", "logic_cells", "flip_flops", "rams", "fmax_mhz")
            found |= {name: getattr(silicon, name) for name in measured}
        return found
