from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from po2synth.hdl import Core
from po2synth.hdl.flow.area import parts_of
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.passes.polarity import with_free_inversions
from po2synth.hdl.targets.ice40 import FAMILY as ICE40


def inverters(section):
    return parts_of(section, ICE40)["inverter"]


def before_and_after(taps):
    (section,) = Core(taps, target="ecp5", effort="fast").datapath.sections
    return section, with_free_inversions(section)


def test_a_chain_of_mixed_signs_needs_no_row_of_inverters_for_each_tap():
    plain, inverted = before_and_after([1, -3, 5, -9, 17, -33, 65, -129, 257])
    assert inverters(plain) > 4 * 16
    assert inverters(inverted) <= 2 * 16


@given(st.lists(st.integers(-3000, 3000), min_size=2, max_size=14).filter(any))
def test_it_changes_only_how_wires_are_held(taps):
    plain, inverted = before_and_after(taps)
    assert inverters(inverted) <= inverters(plain)
    for old, new in zip(plain.nodes, inverted.nodes, strict=True):
        flags = {name: False for name in ("inverted", "complemented") if hasattr(new, name)}
        assert replace(new, **flags) == old
    x = np.arange(-20, 20) * 1500
    assert (interpret([inverted], x[:, None])[:, 0] == np.convolve(x, taps)[:40]).all()
