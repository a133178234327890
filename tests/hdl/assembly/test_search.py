"""The choice between cells and block RAMs, for a whole chain."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from po2synth.hdl import Core
from po2synth.hdl.flow.nodes import Accumulate
from po2synth.hdl.spec.stages import cascaded

TAPS = np.rint(signal.firwin(40, 0.3) * 2**14).astype(int).tolist()


def test_a_ram_is_worth_its_share_of_the_part():
    prices = [Core(TAPS, device=part).ram_price for part in (None, "ice40-hx1k", "ice40-hx8k")]
    assert prices == [5280 / 30, 1280 / 16, 7680 / 32]


@pytest.mark.parametrize("options", [{"clocks_per_sample": 24}, {"channels": 24}], ids=str)
def test_a_budget_of_rams_is_met_with_cells(options):
    free = Core(TAPS[10:30], effort="fast", **options)
    held = replace(free, max_rams=free.area.rams - 1)
    assert held.area.rams < free.area.rams and held.area.cells > free.area.cells


def test_a_budget_of_cells_is_met_with_rams():
    free = Core(TAPS, clocks_per_sample=60)
    held = replace(free, max_cells=free.area.cells - 20)
    assert held.area.cells <= held.max_cells and held.area.rams > free.area.rams


def test_a_budget_that_is_met_changes_nothing():
    free = Core(TAPS, clocks_per_sample=60)
    assert replace(free, max_cells=10**5, max_rams=30).datapath.sections == free.datapath.sections


def test_slow_stages_share_one_engine():
    stages = [([-1, 0, 9, 16, 9, 0, -1], 1), ([3, 0, -25, 0, 150, 256, 150, 0, -25, 0, 3], 2)]
    core = Core(cascaded(stages), stages=stages, decimate=4, clocks_per_sample=200)
    (section,) = core.datapath.sections
    assert sum(isinstance(node, Accumulate) for node in section.nodes) == 1


def test_delay_lines_that_move_together_share_their_rams():
    core = Core([1, 1, 1, 1, 1], channels=64, input_width=6)
    (line,) = core.memories
    assert line.width == 6 + 7 + 8 + 8
    assert core.area.rams == 2


def test_a_rational_chain_with_no_time_for_its_stages_is_one_filter():
    stages = [([-1, 0, 9, 16, 9, 0, -1], 3), ([1, 3, 5, 3, 1], 1)]
    core = Core(cascaded(stages), stages=stages, interpolate=5, decimate=6)
    assert (len(core.datapath.sections), core.clocks_per_beat) == (1, 1)
