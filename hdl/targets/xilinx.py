"""AMD (Xilinx) 7 series. Yosys counts its LUTs, and nextpnr has no placer for it."""

from po2synth.hdl.targets.family import (
    RAM_OF_18_KBIT,
    Delays,
    Device,
    FpgaTools,
    MemoryRules,
    TargetFamily,
)

# From `python benchmarks/area_model.py --fit xilinx`.
_PRICES = {
    "adder bit": 1,
    "three-input adder bit": 1,
    "lone adder bit": 0,
    "narrow adder": 0.321,
    "flipped bit": 0,
    "digit gate": 0.849,
    "recalled bit": 0.684,
    "table stretch": 0.434,
    "adder": 0,
    "inverter": 0,
    "increment bit": 0,
    "multiplier bit": 2.247,
    "fixed multiplier bit": 0.772,
    "gate": 0.174,
    "saturation bit": 0.922,
    "multiplexer": 0.1,
    "flip-flop": 0,
    "LUT RAM": 4.502,
    "table bit": 1.043,
    "table multiplexer": 0.3,
    "partial product bit": 1,
    "counter": 1.094,
    "enable": 1.282,
    "section": 8.775,
}
# The LUTs in each distributed RAM.
_LUT_RAMS = {
    "RAM32M": 4,
    "RAM64M": 4,
    "RAM32X1S": 1,
    "RAM32X1D": 2,
    "RAM64X1S": 1,
    "RAM64X1D": 2,
    "RAM128X1S": 2,
    "RAM128X1D": 4,
    "RAM256X1S": 4,
}


def _device(name: str, luts: int, rams: int) -> Device:
    """`rams` counts 18-kbit halves."""
    return Device(name, f"Xilinx {name.upper()}", luts, 2 * luts, rams)


FAMILY = TargetFamily(
    name="xilinx",
    title="Xilinx 7 series",
    cell_name="Xilinx LUTs",
    prices=_PRICES,
    widest_sum_in_luts=2,
    adds_three_inputs=True,
    primitives=("LUT6_2", "CARRY4"),
    memories=MemoryRules(
        block_shapes=RAM_OF_18_KBIT,
        lut_shapes=[(32, 6), (64, 3)],
        deepest_rom_in_logic=128,
        rom_rows_per_lut=32,
        ram_attributes={
            "block": {"ram_style": "block", "no_rw_check": 1},
            "distributed": {"ram_style": "distributed", "no_rw_check": 1},
        },
        # Vivado calls a ROM in LUTs "distributed". Yosys would take that for a RAM, but it reads
        # rom_block first.
        rom_attributes={
            "block": {"rom_style": "block"},
            "logic": {"rom_block": "logic", "rom_style": "distributed"},
        },
    ),
    devices=[
        _device("xc7a35t", 20800, 100),
        _device("xc7a15t", 10400, 50),
        _device("xc7a50t", 32600, 150),
        _device("xc7a100t", 63400, 270),
        _device("xc7a200t", 134600, 730),
        _device("xc7k325t", 203800, 890),
        _device("xc7s25", 14600, 90),
        _device("xc7s50", 32600, 150),
        _device("xc7z010", 17600, 120),
        _device("xc7z020", 53200, 280),
    ],
    # Not fitted, for want of a placer. The cells' delays are those of Yosys's models of the slowest
    # Artix-7, and the routing is a guess: two thirds of ECP5's.
    delays=Delays(
        register=0.7,
        lut=0.8,
        gate=0.25,
        adder=1.3,
        carry=0.029,
        enable=0.5,
        ram_write=0.4,
        block_ram=2.0,
        reach=0.04,
        crowding=0.04,
        is_fitted=False,
    ),
    tools=FpgaTools(
        synthesis="synth_xilinx -flatten -nodsp",
        no_pads="-noiopad",
        flip_flops={"FD": 1},
        rams={"RAMB18": 1, "RAMB36": 2},
        lut_rams=dict.fromkeys(_LUT_RAMS, 1),
        luts={"LUT": 1, "INV": 1, "SRL": 1, **_LUT_RAMS},
    ),
)
