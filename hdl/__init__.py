"""Integer taps to hardware: adder graphs, bit-exact models, Amaranth, Verilog and synthesis."""

from typing import TYPE_CHECKING

from po2synth.base.errors import HardwareError, ToolError
from po2synth.base.lazy import lazy_exports

if TYPE_CHECKING:
    from po2synth.hdl.component import Filter
    from po2synth.hdl.core import Core
    from po2synth.hdl.mcm import find_adder_graph
    from po2synth.hdl.mcm.graph import AdderGraph
    from po2synth.hdl.synth.silicon import Silicon, synthesize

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
    "Silicon": "synth.silicon",
    "find_adder_graph": "mcm",
    "synthesize": "synth.silicon",
}
__getattr__ = lazy_exports(__name__, _HOMES)
