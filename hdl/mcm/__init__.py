"""Multiple constant multiplication: one graph of shifts and adds for a set of constants."""

from po2synth.hdl.mcm.optimiser import Effort, count_adders, find_adder_graph

__all__ = ["Effort", "count_adders", "find_adder_graph"]
