"""The simulators, what drives them, and the languages of an exported testbench."""

from typing import Literal

Simulator = Literal["verilator", "icarus", "ghdl", "amaranth"]
Language = Literal["verilog", "vhdl"]
Bench = Literal["cocotb", "compiled"]
