"""Lattice iCE40. A logic cell is a LUT4, a carry and a flip-flop. There is no RAM in LUTs."""

from itertools import combinations
from typing import Any

from po2synth.hdl.targets.family import (
    Delays,
    Device,
    FpgaTools,
    HdlAttributes,
    MemoryRules,
    TargetFamily,
)

_LUT_INPUTS = ("I0", "I1", "I2", "I3")
# No word is read as it is written. In the words of Yosys, Quartus, and Synplify or LSE:
_NO_BYPASS: HdlAttributes = {
    "no_rw_check": 1,
    "ramstyle": "no_rw_check",
    "syn_ramstyle": "no_rw_check",
}

# From `python benchmarks/area_model.py --fit ice40`.
_PRICES = {
    "adder bit": 1,
    "lone adder bit": 1,
    "narrow adder": 0.111,
    "flipped bit": 1.109,
    "digit gate": 1.056,
    "recalled bit": 1.067,
    "table stretch": 1.381,
    "adder": 0,
    "inverter": 1,
    "increment bit": 1,
    "multiplier bit": 3.09,
    "fixed multiplier bit": 1.263,
    "gate": 0.988,
    "saturation bit": 1,
    "multiplexer": 1.003,
    "flip-flop": 1,
    "LUT RAM": 0,
    "table bit": 0.865,
    "table multiplexer": 0.6,
    "partial product bit": 1,
    "counter": 1.313,
    "enable": 1.323,
    "section": 2.491,
}


def _device(name: str, cells: int, rams: int, package: str, pins: int, slowness: float) -> Device:
    return Device(
        f"ice40-{name}",
        f"iCE40 {name.upper()}",
        cells,
        cells,
        rams,
        placer_options=f"--{name} --package {package}",
        pins=pins,
        slowness=slowness,
    )


def merge_repeated_inputs(netlist: Any) -> None:
    """Rewrite each LUT that has one net on two inputs, to read it once. Its function stays.

    Yosys leaves such a LUT where an adder adds a bit to itself, and for some seeds nextpnr never
    finishes routing it.
    """
    for module in netlist["modules"].values():
        for cell in module["cells"].values():
            if cell["type"] == "SB_LUT4":
                _merge(cell["connections"], cell["parameters"])


def _merge(connections: dict[str, list[int | str]], parameters: dict[str, str]) -> None:
    for kept, freed in combinations(range(len(_LUT_INPUTS)), 2):
        (net,) = connections[_LUT_INPUTS[kept]]
        if isinstance(net, int) and connections[_LUT_INPUTS[freed]] == [net]:
            table = parameters["LUT_INIT"][::-1]
            rows = (row & ~(1 << freed) | (row >> kept & 1) << freed for row in range(len(table)))
            parameters["LUT_INIT"] = "".join(table[row] for row in rows)[::-1]
            connections[_LUT_INPUTS[freed]] = ["0"]


FAMILY = TargetFamily(
    name="ice40",
    title="iCE40",
    cell_name="iCE40 logic cells",
    prices=_PRICES,
    widest_sum_in_luts=2,
    subtract_for_free=False,
    memories=MemoryRules(
        block_shapes=[(256, 16), (512, 8), (1024, 4), (2048, 2)],
        deepest_rom_in_logic=32,
        rom_rows_per_lut=16,
        # This is the default target, so its text meets other vendors' tools. It therefore forces
        # no kind of memory on them: ram_block, rom_block and logic_block are words of Yosys alone.
        ram_attributes={
            "block": {"ram_block": 1, **_NO_BYPASS},
            "registers": {"logic_block": 1, **_NO_BYPASS},
        },
        rom_attributes={"block": {"rom_block": 1}, "logic": {"logic_block": 1}},
    ),
    # Each slowness is the ratio of the same cores' periods, placed on that part and on an HX8K.
    devices=[
        _device("hx8k", 7680, 32, "ct256", pins=206, slowness=1),
        _device("hx1k", 1280, 16, "tq144", pins=96, slowness=1),
        _device("hx4k", 3520, 20, "tq144", pins=107, slowness=1),
        _device("lp1k", 1280, 16, "qn84", pins=67, slowness=1.47),
        _device("lp8k", 7680, 32, "cm81", pins=63, slowness=1.47),
        _device("up5k", 5280, 30, "sg48", pins=39, slowness=2.39),
    ],
    # From `python benchmarks/delay_model.py --fit ice40`, with those of the control and of RAMs
    # read off nextpnr's critical paths.
    delays=Delays(
        register=0.66,
        lut=0.9,
        gate=0.7,
        adder=0.93,
        carry=0.15,
        inverter=0.95,
        enable=1.4,
        ram_write=1.2,
        block_ram=1.9,
        reach=0.071,
        crowding=0.051,
    ),
    tools=FpgaTools(
        synthesis="synth_ice40",
        flip_flops={"SB_DFF": 1},
        rams={"SB_RAM40_4K": 1},
        placer="nextpnr-ice40",
        packed_cell="ICESTORM_LC",
        repair=merge_repeated_inputs,
    ),
)
