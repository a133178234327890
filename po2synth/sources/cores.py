"""The hardware for a source's taps."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from po2synth.base.errors import HardwareError
from po2synth.base.options import arguments_of
from po2synth.filters.estimate import AreaEstimate
from po2synth.hdl.emit.identifiers import module_name
from po2synth.hdl.spec.options import CoreOptions
from po2synth.sources.source import Source, command_words

if TYPE_CHECKING:
    from po2synth.hdl.core import Core


def core_for(source: Source, **options: Any) -> Core:
    """A `Core` on the source's taps. A design knows its gain; that of other taps is measured."""
    from po2synth.hdl.core import Core

    if source.design:
        return source.design.core(**options)
    return Core(source.integer_taps(), **options)


def estimate_for(source: Source) -> AreaEstimate | None:
    """For the core that a design was made for, or the default one; None where there is none."""
    if source.design:
        return source.design.estimated_area
    try:
        return AreaEstimate.of(core_for(source)) if source.is_integer else None
    except HardwareError:
        return None


def command_for(source: Source, name: str, options: CoreOptions, command: str) -> list[str]:
    """The words of the `command` that writes this core. They name no folder of this machine."""
    file, *reading = command_words(source)
    flags = arguments_of(options)
    # A lossless synthesis bank works out its input width if it is not given, even the default.
    if source.lifting and options.block == "synthesis" and "--input-width" not in flags:
        flags += ["--input-width", str(options.input_width)]
    return ["po2synth", command, file, "--name", name, *flags, *reading]


def default_name(source: Source, core: Core) -> str:
    return module_name(core.block, source.name)
