"""Lattice ECP5. Its cells are LUT4s, with those in carry chains and in distributed RAM."""

from po2synth.hdl.targets.family import (
    RAM_OF_18_KBIT,
    Delays,
    Device,
    FpgaTools,
    MemoryRules,
    SpeedGrade,
    TargetFamily,
)

# From `python benchmarks/area_model.py --fit ecp5`.
_PRICES = {
    "adder bit": 1,
    "lone adder bit": 1,
    "narrow adder": 0.344,
    "flipped bit": 0.258,
    "digit gate": 1.028,
    "recalled bit": 0.424,
    "table stretch": 1.853,
    "adder": 4.424,
    "inverter": 0,
    "increment bit": 1,
    "multiplier bit": 5.456,
    "fixed multiplier bit": 2.108,
    "gate": 1.047,
    "saturation bit": 1.25,
    "multiplexer": 1.155,
    "flip-flop": 0,
    "LUT RAM": 6.264,
    "table bit": 1.372,
    "table multiplexer": 0.6,
    "partial product bit": 1,
    "counter": 2.076,
    "enable": 0,
    "section": 1.913,
}
# Each slowness is the ratio of the periods of one core, placed in that grade and in grade 6.
_SPEED_GRADES = {6: SpeedGrade("6"), 7: SpeedGrade("7", 0.88), 8: SpeedGrade("8", 0.76)}


def _device(size: int, luts: int, rams: int) -> Device:
    return Device(
        f"ecp5-{size}f",
        f"ECP5 {size}F",
        luts,
        luts,
        rams,
        placer_options=f"--{size}k --speed {{grade}} --out-of-context",
        speed_grades=_SPEED_GRADES,
    )


FAMILY = TargetFamily(
    name="ecp5",
    title="ECP5",
    cell_name="ECP5 LUTs",
    prices=_PRICES,
    widest_sum_in_luts=4,
    memories=MemoryRules(
        block_shapes=RAM_OF_18_KBIT,
        lut_shapes=[(16, 4)],
        deepest_rom_in_logic=64,
        rom_rows_per_lut=16,
        # Yosys reads syn_ramstyle as Diamond does.
        ram_attributes={
            "block": {"syn_ramstyle": "block_ram", "no_rw_check": 1},
            "distributed": {"syn_ramstyle": "distributed", "no_rw_check": 1},
        },
        rom_attributes={"block": {"rom_block": "block"}, "logic": {"logic_block": 1}},
    ),
    devices=[
        _device(45, 43848, 108),
        _device(12, 12000, 32),
        _device(25, 24288, 56),
        _device(85, 83640, 208),
    ],
    # From `python benchmarks/delay_model.py --fit ecp5`, with those of the control and of RAMs
    # read off nextpnr's critical paths.
    delays=Delays(
        register=0.573,
        lut=0.954,
        gate=0.6,
        adder=1.573,
        carry=0.036,
        enable=0.6,
        ram_write=0.6,
        block_ram=4.703,
        reach=0.053,
        crowding=0.046,
    ),
    tools=FpgaTools(
        synthesis="synth_ecp5 -nodsp",
        flip_flops={"TRELLIS_FF": 1},
        rams={"DP16KD": 1, "PDPW16KD": 1},
        lut_rams={"TRELLIS_DPR16X4": 1},
        placer="nextpnr-ecp5",
        packed_cell="TRELLIS_COMB",
    ),
)
