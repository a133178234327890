"""What a part of a circuit costs in cells, on each target."""

from typing import get_args

from po2synth.hdl.spec.choices import Target

BLOCK_RAM_PRICE = 40
"""In cells, where a structure with RAM is weighed against one without."""

ROWS_IN_A_LUT: dict[Target, int] = {"ice40": 16, "ecp5": 16, "xilinx": 32}
"""Of one bit of a table, as Yosys maps it."""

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
    "adder": (0, 4.14, 0),
    "inverter": (1, 0, 0),
    "increment bit": (0.91, 1.99, 0),
    "multiplier bit": (2, 2, 2),
    "gate": (1.02, 0.97, 0.22),
    "saturation bit": (1.02, 1.26, 1.32),
    "multiplexer": (0.93, 1.3, 0.18),
    "flip-flop": (1, 0, 0),
    "LUT RAM": (0, 6.33, 4.4),
    "table bit": (0.83, 0.85, 1.13),
    "deep table bit": (1.86, 1.58, 2.81),
    "counter": (1.17, 2.03, 1.3),
    "enable": (1.4, 0.47, 0.63),
    "engine": (1.35, 0.61, 2.33),
    "tree of engines": (16.86, 4.34, 0),
    "section": (8.88, 4.2, 0),
}
PRICES: dict[Target, dict[str, float]] = {
    target: {part: cells[column] for part, cells in _CELLS.items()}
    for column, target in enumerate(get_args(Target))
}
