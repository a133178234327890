import numpy as np

from po2synth.hdl import Core
from po2synth.hdl.flow.area import Area, parts_of
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.passes.duplication import with_inverted_duplicates
from po2synth.hdl.passes.polarity import with_free_inversions
from po2synth.hdl.targets.ice40 import FAMILY as ICE40

TAPS = [63, 5, 127]


def test_a_sample_that_is_subtracted_from_itself_is_registered_in_both_polarities():
    (section,) = Core(TAPS, target="ecp5").datapath.sections
    before = with_free_inversions(section)
    after = with_inverted_duplicates(before)
    old, new = parts_of(before, ICE40), parts_of(after, ICE40)
    assert (old["inverter"], new["inverter"]) == (16, 0)
    assert Area.of(new, ICE40).cells == Area.of(old, ICE40).cells
    x = np.arange(-20, 20) * 1500
    assert (interpret([after], x[:, None])[:, 0] == np.convolve(x, TAPS)[:40]).all()
