from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from po2synth.hdl.targets.ice40 import merge_repeated_inputs


def truth_table(cell):
    table = int(cell["parameters"]["LUT_INIT"], 2)
    nets = [cell["connections"][f"I{pin}"][0] for pin in range(4)]
    levels = ({"0": 0, "1": 1, 7: a, 8: b} for a, b in product([0, 1], repeat=2))
    return [table >> sum(level[net] << pin for pin, net in enumerate(nets)) & 1 for level in levels]


@given(st.integers(0, 0xFFFF), st.lists(st.sampled_from(["0", "1", 7, 8]), min_size=4, max_size=4))
def test_a_lut_keeps_its_function_and_reads_each_net_once(table, nets):
    connections = {f"I{pin}": [net] for pin, net in enumerate(nets)}
    cell = {
        "type": "SB_LUT4",
        "connections": connections,
        "parameters": {"LUT_INIT": f"{table:016b}"},
    }
    before = truth_table(cell)
    merge_repeated_inputs({"modules": {"top": {"cells": {"lut": cell}}}})
    assert truth_table(cell) == before
    assert all(list(connections.values()).count([net]) <= 1 for net in (7, 8))
