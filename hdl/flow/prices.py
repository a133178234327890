"""What a part of a circuit costs in cells, on each target."""

from po2synth.hdl.spec.choices import Target

BLOCK_RAM_PRICE = 40
"""In cells, where a structure with RAM is weighed against one without."""

BLOCK_RAM_SHAPES: dict[Target, list[tuple[int, int]]] = {
    "ice40": [(256, 16), (512, 8), (1024, 4), (2048, 2)],
    "ecp5": [(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)],
    "xilinx": [(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)],
}

_LOGIC = {
    "adder bit": 1,
    "increment bit": 1,
    "gate": 1,
    "multiplexer": 0.8,
    "multiplier bit": 2,
    "counter": 1.5,
    "enable": 1,
    "table": 0.4,
    "section": 4,
}
PRICES: dict[Target, dict[str, float]] = {
    "ice40": _LOGIC | {"inverter": 1, "flip-flop": 1},
    "ecp5": _LOGIC | {"LUT RAM": 6, "adder": 4},
    "xilinx": _LOGIC | {"LUT RAM": 1},
}
