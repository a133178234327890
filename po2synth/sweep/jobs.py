"""The units of work. A job carries all its data, so it runs anywhere, and gives a JSON document."""

import dataclasses
import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import metadata
from typing import Any, NamedTuple, Protocol

from po2synth.filters.options import DesignOptions
from po2synth.hdl.core import Core
from po2synth.hdl.spec.choices import Target
from po2synth.sources import Source
from po2synth.sweep.axes import AXES
from po2synth.sweep.kinds import KINDS

Document = dict[str, Any]
Say = Callable[[str], None]


class Job(Protocol):
    @property
    def key(self) -> str:
        """A digest of everything that the result depends on."""

    @property
    def file_name(self) -> str:
        """Where in the sweep's folder the result goes. It holds none of the user's text."""

    def run(self, threads: int, say: Say) -> Document: ...


class Outcome(NamedTuple):
    """A job's document or, with `error`, why there is none. `refused` blames the request."""

    document: Document | None = None
    error: str | None = None
    refused: bool = False
    warnings: tuple[str, ...] = ()


@cache
def version() -> str:
    return metadata.version("po2synth")


def digest(*facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Reference:
    """The filter that every point starts from, and the words that name it in a command."""

    source: Source
    arguments: tuple[str, ...]

    @cached_property
    def key(self) -> str:
        source = self.source
        return digest(source.name, source.taps, source.fraction_bits, source.scale, self.arguments)


@dataclass(frozen=True)
class DesignJob:
    reference: Reference | None
    options: DesignOptions

    @property
    def settings(self) -> dict[str, Any]:
        return {name: getattr(self.options, name) for name in AXES}

    @cached_property
    def key(self) -> str:
        options, reference = self.options, self.reference and self.reference.key
        return digest(version(), options.command, dataclasses.asdict(options), reference)

    @property
    def file_name(self) -> str:
        settings = self.settings.items()
        words = [f"{name.split('_')[0]}{value}" for name, value in settings if value is not None]
        return "-".join([*words, self.key[:12]]) + ".json"

    def run(self, threads: int, say: Say) -> Document:
        designer = KINDS[self.options.kind].design
        source = self.reference.source if self.reference else None
        design = designer(source, threads=threads, **dataclasses.asdict(self.options))
        if self.reference:
            design = dataclasses.replace(design, source_arguments=self.reference.arguments)
        document: Document = json.loads(design.to_json())
        return document


@dataclass(frozen=True)
class SynthesisJob:
    """The area of one core."""

    core: Core
    target: Target

    @cached_property
    def key(self) -> str:
        return digest(version(), self.target, dataclasses.asdict(self.core))

    @property
    def file_name(self) -> str:
        return f"synthesis/{self.target}-{self.key[:12]}.json"

    def run(self, threads: int, say: Say) -> Document:
        from po2synth.hdl.synth.silicon import synthesize

        silicon = synthesize(self.core, target=self.target, seeds=0, progress=say)
        return {name: getattr(silicon, name) for name in ("device", "logic_cells", "flip_flops")}
