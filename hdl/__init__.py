"""Integer taps to hardware: adder graphs, bit-exact models, Amaranth, Verilog and synthesis."""

import lazy_loader

from po2synth.base.errors import HardwareError as HardwareError
from po2synth.base.errors import ToolError as ToolError

# The other names in __init__.pyi, each loaded on first use.
__getattr__, __dir__, _lazy = lazy_loader.attach_stub(__name__, __file__)
__all__ = [*_lazy, "HardwareError", "ToolError"]
