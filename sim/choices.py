"""The simulators, in order of preference."""

from typing import Literal

Simulator = Literal["verilator", "icarus", "amaranth"]
