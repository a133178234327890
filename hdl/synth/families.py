"""For each FPGA family: how the tools are called, and what their cells count as."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from po2synth.hdl.spec.choices import Target

Weights = Mapping[str, int]  # by the start of a cell type's name


@dataclass(frozen=True)
class Family:
    """Logic cells are nextpnr's count of `packed_cell`, or else Yosys's of `luts`."""

    device: str
    synthesis: str
    flip_flops: Weights
    rams: Weights
    lut_rams: Weights = field(default_factory=dict)
    luts: Weights = field(default_factory=dict)
    placer_options: str = ""
    packed_cell: str | None = None
    pins: int | None = None


# The LUTs in each of the distributed RAMs of AMD's 7 series.
_XILINX_LUT_RAMS = {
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

FAMILIES: dict[Target, Family] = {
    "ice40": Family(
        "iCE40 HX8K",
        "synth_ice40",
        flip_flops={"SB_DFF": 1},
        rams={"SB_RAM40_4K": 1},
        placer_options="--hx8k --package ct256",
        packed_cell="ICESTORM_LC",
        pins=206,
    ),
    "ecp5": Family(
        "ECP5 45F",
        "synth_ecp5 -nodsp",
        flip_flops={"TRELLIS_FF": 1},
        rams={"DP16KD": 1, "PDPW16KD": 1},
        lut_rams={"TRELLIS_DPR16X4": 1},
        placer_options="--45k --out-of-context",
        packed_cell="TRELLIS_COMB",
    ),
    "xilinx": Family(
        "Xilinx 7 series",
        "synth_xilinx -flatten -nodsp -noiopad",
        flip_flops={"FD": 1},
        rams={"RAMB18": 1, "RAMB36": 2},
        lut_rams=dict.fromkeys(_XILINX_LUT_RAMS, 1),
        luts={"LUT": 1, "INV": 1, "SRL": 1, **_XILINX_LUT_RAMS},
    ),
}


def count(cells: Mapping[str, int], weights: Weights) -> int:
    return sum(
        number * weight
        for cell, number in cells.items()
        for start, weight in weights.items()
        if cell.startswith(start)
    )
