"""The values that the hardware's options can take, and their limits."""

from typing import Literal

Block = Literal["fir", "analysis", "synthesis"]
Architecture = Literal["transposed", "direct", "multiplier"]
Pipeline = Literal["none", "balanced", "full"]
Rounding = Literal["half-even", "half-up", "truncate"]
Overflow = Literal["saturate", "wrap"]
Effort = Literal["fast", "default", "high"]
Target = Literal["ice40", "ecp5", "xilinx"]

MAX_TAPS = 4096
MAX_TAP_BITS = 64
MAX_WIDTH = 256
MAX_FACTOR = 256
