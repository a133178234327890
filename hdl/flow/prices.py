"""What a part of a circuit costs in cells, on each target."""

from typing import get_args

from po2synth.hdl.spec.choices import Target

BLOCK_RAM_PRICE = 40
"""In cells, where a structure with RAM is weighed against one without."""

BLOCK_RAM_SHAPES: dict[Target, list[tuple[int, int]]] = {
    "ice40": [(256, 16), (512, 8), (1024, 4), (2048, 2)],
    "ecp5": [(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)],
    "xilinx": [(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)],
}

# On iCE40, ECP5 and Xilinx, from `python benchmarks/area_model.py --fit TARGET`.
_CELLS = {
    "adder bit": (1, 1, 1),
    "adder": (0, 4.51, 0),
    "inverter": (1, 0, 0),
    "increment bit": (0.91, 1.4, 0.02),
    "multiplier bit": (2, 2, 2),
    "gate": (1.02, 0.4, 0.69),
    "multiplexer": (0.93, 0.96, 0.22),
    "flip-flop": (1, 0, 0),
    "LUT RAM": (0, 8.24, 1.29),
    "table bit": (0.83, 2.75, 0.56),
    "deep table bit": (1.86, 1.27, 0.61),
    "counter": (1.17, 2.3, 1.37),
    "enable": (1.4, 1.08, 0.85),
    "engine": (1.35, 0.27, 1.83),
    "tree of engines": (16.86, 7.57, 0),
    "section": (8.88, 4.68, 0),
}
PRICES: dict[Target, dict[str, float]] = {
    target: {part: cells[column] for part, cells in _CELLS.items()}
    for column, target in enumerate(get_args(Target))
}
