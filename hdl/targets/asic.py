"""Standard cells. Its "cells" are transistors, and every figure is from before layout.

A flip-flop has no value at power-up, and its enable and its reset are gates like any others. There
is no RAM: memories are flip-flops, and ROMs are logic.
"""

import math

from po2synth.hdl.targets.family import AsicTools, Delays, MemoryRules, TargetFamily

# `synth` counts 2 in an inverter, 4 in a NAND or a NOR, and 16 in a flip-flop. Each price is a
# count of the part's gates. `python benchmarks/area_model.py --fit asic` would fit them.
_PRICES = {
    "adder bit": 37,
    "lone adder bit": 18,
    "narrow adder": 14,
    "flipped bit": 14,
    "digit gate": 12,
    "recalled bit": 12,
    "table stretch": 20,
    "adder": 10,
    "inverter": 1,
    "increment bit": 18,
    "multiplier bit": 42,
    "fixed multiplier bit": 36,
    "gate": 8,
    "saturation bit": 9,
    "multiplexer": 12,
    "flip-flop": 16,
    "packed flip-flop": 16,
    "enabled bit": 11,
    "cleared bit": 3,
    "LUT RAM": 0,
    "table bit": 20,
    "table multiplexer": 6,
    "partial product bit": 20,
    "counter": 50,
    "enable": 12,
    "section": 20,
}

FAMILY = TargetFamily(
    name="asic",
    title="standard cells",
    cell_name="transistors",
    prices=_PRICES,
    widest_sum_in_luts=1,
    has_initial_values=False,
    prefers_few_registers=True,
    memories=MemoryRules(deepest_rom_in_logic=math.inf, rom_rows_per_lut=16),
    # Set by hand, to come near OpenSTA with the OSU 0.18 um library.
    delays=Delays(
        register=0.45,
        lut=0.25,
        gate=0.1,
        adder=0.35,
        carry=0.135,
        enable=0.15,
        reach=0.012,
        crowding=0,
        is_fitted=False,
    ),
    # ABC's usual script takes many minutes on these cores.
    tools=AsicTools(
        synthesis="synth -flatten -noabc",
        mapping="strash;dc2;map,-a",
        buffering="topo;buffer,-p,-N,10;dnsize",
    ),
)
