"""What a part of a circuit costs in cells, on each target."""

from typing import get_args

from po2synth.hdl.spec.choices import Target

BLOCK_RAM_PRICE = 40
"""In cells, where a structure with RAM is weighed against one without."""

ROWS_IN_A_LUT: dict[Target, int] = {"ice40": 16, "ecp5": 16, "xilinx": 32}
"""Of one bit of a table, as Yosys maps it."""

WIDEST_SUM_IN_LUTS: dict[Target, int] = {"ice40": 2, "ecp5": 4, "xilinx": 2}
"""Yosys gives only a wider one a carry chain."""

_18_KBIT = [(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)]
RAM_SHAPES: dict[Target, dict[str, list[tuple[int, int]]]] = {
    "ice40": {"block RAM": [(256, 16), (512, 8), (1024, 4), (2048, 2)]},
    "ecp5": {"block RAM": _18_KBIT, "LUT RAM": [(16, 4)]},
    "xilinx": {"block RAM": _18_KBIT, "LUT RAM": [(32, 6), (64, 3)]},
}
"""The depths and widths that one RAM can have."""

# On iCE40, ECP5 and Xilinx, from `python benchmarks/area_model.py --fit TARGET`.
_CELLS = {
    "adder bit": (1, 1, 1),
    "lone adder bit": (1, 1, 0),
    "narrow adder": (0.111, 0.344, 0.321),
    "flipped bit": (1.109, 0.258, 0),
    "digit gate": (1.056, 1.028, 0.849),
    "recalled bit": (1.067, 0.424, 0.684),
    "table stretch": (1.381, 1.853, 0.434),
    "adder": (0, 4.424, 0),
    "inverter": (1, 0, 0),
    "increment bit": (1, 1, 0),
    "multiplier bit": (3.09, 5.456, 2.247),
    "fixed multiplier bit": (1.263, 2.108, 0.772),
    "gate": (0.988, 1.047, 0.174),
    "saturation bit": (1, 1.25, 0.922),
    "multiplexer": (1.003, 1.155, 0.1),
    "flip-flop": (1, 0, 0),
    "LUT RAM": (0, 6.264, 4.502),
    "table bit": (0.865, 1.372, 1.043),
    "deep table row": (0.084, 0.007, 0.084),
    "counter": (1.313, 2.076, 1.094),
    "enable": (1.323, 0, 1.282),
    "section": (2.491, 1.913, 8.775),
}
PRICES: dict[Target, dict[str, float]] = {
    target: {part: cells[column] for part, cells in _CELLS.items()}
    for column, target in enumerate(get_args(Target))
}
