"""Integer taps to hardware: adder graphs, bit-exact models, Amaranth, Verilog and synthesis."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from po2synth.hdl.errors import HardwareError, ToolError

if TYPE_CHECKING:
    from po2synth.hdl.adder_graph import AdderGraph
    from po2synth.hdl.component import Filter
    from po2synth.hdl.core import Core
    from po2synth.hdl.mcm import find_adder_graph
    from po2synth.hdl.silicon import Silicon, synthesize

__all__ = [
    "AdderGraph",
    "Core",
    "Filter",
    "HardwareError",
    "Silicon",
    "ToolError",
    "find_adder_graph",
    "synthesize",
]

# Loaded on first use, so that `po2synth --help` waits for neither Amaranth nor Numba.
_HOMES = {
    "AdderGraph": "adder_graph",
    "Core": "core",
    "Filter": "component",
    "Silicon": "silicon",
    "find_adder_graph": "mcm",
    "synthesize": "silicon",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
