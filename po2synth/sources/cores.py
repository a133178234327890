"""The hardware for a source's taps."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from po2synth.hdl.emit.identifiers import module_name
from po2synth.sources.source import Source

if TYPE_CHECKING:
    from po2synth.hdl.core import Core


def core_for(source: Source, **options: Any) -> Core:
    """A `Core` on the source's taps. A design knows its gain; that of other taps is measured."""
    from po2synth.hdl.core import Core

    gain = math.ldexp(abs(source.scale), source.fraction_bits) if source.design else None
    return Core(source.integer_taps(), filter_gain=gain, **options)


def default_name(source: Source, core: Core) -> str:
    return module_name(core.block, source.name)
