"""The values that the hardware's options can take, and their limits."""

from typing import Literal

Block = Literal["fir", "analysis", "synthesis"]
Architecture = Literal["transposed", "direct", "multiplier", "shared-direct"]
Pipeline = Literal["none", "balanced", "full", "auto"]
Rounding = Literal["half-even", "half-up", "truncate", "faithful"]
Overflow = Literal["saturate", "wrap"]
Effort = Literal["fast", "default", "high"]
Target = str  # a key of FAMILIES, in hdl/targets/catalog.py
Tree = Literal["uniform", "octave"]
BandGains = Literal["raw", "equal"]
InputFormat = Literal["signed", "unsigned", "offset-binary", "pdm"]
ResetPolarity = Literal["high", "low"]

# Size limits, past which a core is refused at once. They are round numbers, and are not tuned.
MAX_TAPS = 4096
MAX_TAP_BITS = 64
MAX_WIDTH = 256
MAX_FACTOR = 256
MAX_CASCADE_TAPS = 1 << 17
MAX_CLOCKS = 1 << 30
MAX_CHANNELS = 256
MAX_LANES = 64
MAX_SAMPLES_PER_CLOCK = 32
MAX_LEVELS = 5
MAX_TAPS_A_CLOCK = 1 << 18  # an adder of 16 bits for each would take over 4 million LUTs
