"""The public names of an adder graph and its parts."""

from po2synth.hdl.mcm.graph import Adder, AdderGraph, Operand, structural_adders

__all__ = ["Adder", "AdderGraph", "Operand", "structural_adders"]
