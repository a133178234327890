"""Steers an iCE40 netlist round a fault of nextpnr's router.

For some seeds it never finishes routing a LUT that has one net on two inputs, which Yosys leaves
where an adder adds a bit to itself. Such a LUT is rewritten to read the net once.
"""

from itertools import combinations
from typing import Any

_INPUTS = ("I0", "I1", "I2", "I3")


def merge_repeated_inputs(netlist: Any) -> None:
    """Edits Yosys's JSON in place. Every LUT keeps its function."""
    for module in netlist["modules"].values():
        for cell in module["cells"].values():
            if cell["type"] == "SB_LUT4":
                _merge(cell["connections"], cell["parameters"])


def _merge(connections: dict[str, list[int | str]], parameters: dict[str, str]) -> None:
    for kept, freed in combinations(range(len(_INPUTS)), 2):
        (net,) = connections[_INPUTS[kept]]
        if isinstance(net, int) and connections[_INPUTS[freed]] == [net]:
            table = parameters["LUT_INIT"][::-1]
            rows = (row & ~(1 << freed) | (row >> kept & 1) << freed for row in range(len(table)))
            parameters["LUT_INIT"] = "".join(table[row] for row in rows)[::-1]
            connections[_INPUTS[freed]] = ["0"]
