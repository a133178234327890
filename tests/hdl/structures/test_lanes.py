from dataclasses import replace

import pytest

from po2synth.hdl import Core
from po2synth.sim import simulate

HALF_BAND = [3, 0, -25, 0, 150, 256, 150, 0, -25, 0, 3]
DENSE = [21, -43, 75, 181, 311, 311, 181, 75, -43, 21]


@pytest.mark.parametrize(
    "options",
    [
        {"decimate": 2, "ready": False},
        {"clocks_per_sample": 80, "channels": 2, "tlast": True, "tuser_width": 2},
        {"clocks_per_sample": 80, "output_width": 8, "rounding": "faithful"},
    ],
    ids=str,
)
def test_lanes_with_time_to_spare_take_the_adders_of_one(options):
    core = Core(DENSE, lanes=2, input_width=12, pipeline="auto", effort="fast", **options)
    assert core.datapath.copies == 1
    assert core.area.price < 1.9 * replace(core, lanes=1).area.price
    assert simulate(core, simulator="amaranth", samples=8).failures == ()


def test_lanes_at_the_full_rate_cannot_share():
    assert Core(HALF_BAND, lanes=2, pipeline="auto").datapath.copies == 2
    assert Core(HALF_BAND, lanes=3, decimate=2, pipeline="auto").datapath.copies == 3


def test_a_promised_latency_keeps_the_lanes_apart():
    one = Core(DENSE, decimate=2)
    assert replace(one, lanes=2).latency == one.latency


@pytest.mark.parametrize("block", ["analysis", "synthesis"])
def test_lanes_of_an_octave_tree_pass_the_check(block):
    tree = {"block": block, "levels": 2, "tree": "octave", "clocks_per_sample": 40}
    assert Core([0, 0, -184, 59], lanes=2, target="ecp5", **tree).error_bound == 0
