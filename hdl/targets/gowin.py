"""Gowin LittleBee and Arora, through Yosys and nextpnr with Project Apicula's chip data.

Its cells are LUT4s, with those that a carry chain or a distributed RAM takes.
"""

from po2synth.hdl.targets import ecp5
from po2synth.hdl.targets.family import (
    RAM_OF_18_KBIT,
    Delays,
    Device,
    FpgaTools,
    MemoryRules,
    SpeedGrade,
    TargetFamily,
)

# ECP5's prices, but for the ends of a carry chain, which were fitted to nine cores by `synth`.
# `python benchmarks/area_model.py --fit gowin` fits them all.
_PRICES = {**ecp5.FAMILY.prices, "adder": 1.5}


def _device(
    name: str,
    capacities: tuple[int, int, int],
    part_number: str,
    die: str,
    pins: tuple[int, int, int],
    speed_grades: dict[int, SpeedGrade],
    slowness: float = 1,
) -> Device:
    """nextpnr needs every pin fixed, so a core is always in a harness, on these `pins`."""
    places = zip(("clk", "serial_in", "serial_out"), pins, strict=True)
    return Device(
        name,
        f"Gowin {name.upper()}",
        *capacities,
        placer_options=f"--device {part_number}{{grade}} --vopt family={die}",
        synthesis_options=f"-family {name[:4]}",
        pin_constraints="".join(f'IO_LOC "{port}" {pin};\n' for port, pin in places),
        slowness=slowness,
        speed_grades=speed_grades,
    )


FAMILY = TargetFamily(
    name="gowin",
    title="Gowin",
    cell_name="Gowin LUTs",
    prices=_PRICES,
    widest_sum_in_luts=2,
    memories=MemoryRules(
        block_shapes=RAM_OF_18_KBIT,
        lut_shapes=[(16, 4)],
        deepest_rom_in_logic=64,
        rom_rows_per_lut=16,
        # Yosys reads ram_block and rom_block first, and Gowin's own tools read the others.
        ram_attributes={
            "block": {"ram_block": "block", "no_rw_check": 1, "syn_ramstyle": "block_ram"},
            "distributed": {
                "ram_block": "distributed",
                "no_rw_check": 1,
                "syn_ramstyle": "distributed_ram",
            },
        },
        rom_attributes={
            "block": {"rom_block": "block", "syn_romstyle": "block_rom"},
            "logic": {"rom_block": "logic", "syn_romstyle": "logic"},
        },
    ),
    # Those of the Tang Nano 9K, 1K and 20K boards. Each slowness is the ratio of the periods of
    # one core, rounded up.
    devices=[
        _device(
            "gw1n-9",
            (8640, 6480, 26),
            "GW1NR-LV9QN88P",
            "GW1N-9C",
            (52, 25, 26),
            {6: SpeedGrade("C6/I5"), 7: SpeedGrade("C7/I6", 0.8)},
        ),
        _device(
            "gw1nz-1",
            (1152, 864, 4),
            "GW1NZ-LV1QN48",
            "GW1NZ-1",
            (47, 13, 9),
            {6: SpeedGrade("C6/I5")},
        ),
        _device(
            "gw2a-18",
            (20736, 15552, 46),
            "GW2AR-LV18QN88",
            "GW2A-18C",
            (4, 15, 16),
            {8: SpeedGrade("C8/I7")},
            slowness=0.55,
        ),
    ],
    # From `python benchmarks/delay_model.py --fit gowin`.
    delays=Delays(
        register=0.423,
        lut=1.15,
        gate=0.85,
        adder=2.225,
        carry=0.057,
        enable=0.754,
        ram_write=0.8,
        block_ram=3.0,
        reach=0.093,
        crowding=0.035,
    ),
    tools=FpgaTools(
        synthesis="synth_gowin -nodsp",
        no_pads="-noiopads",
        flip_flops={"DFF": 1},
        rams={"SP": 1, "DP": 1, "SDP": 1, "pROM": 1},
        lut_rams={"RAM16S": 1},
        luts={"LUT": 1},
        placer="nextpnr-himbaechel-gowin",
        packed_cell="LUT4",
        constraints_option="--vopt cst={file}",
    ),
)
