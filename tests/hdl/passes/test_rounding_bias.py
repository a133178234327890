import numpy as np
import pytest

from po2synth.hdl import Core
from po2synth.hdl.flow.nodes import Round
from po2synth.sim import simulate

TAPS = [21, -43, 75, 181, 181, 75, -43, 21]


def faithful(**options):
    widths = {"input_width": 10, "output_width": 8, "effort": "fast"}
    return Core(TAPS, rounding="faithful", **widths | options)


def adds_at_the_output(core):
    nodes = core.datapath.sections[-1].nodes
    rounders = [n for n in nodes if isinstance(n, Round) and n.low == core.scaling.shift]
    return any(rounder.added for rounder in rounders)


@pytest.mark.parametrize(
    "options",
    [{}, {"channels": 2}, {"decimate": 2}, {"clocks_per_sample": 40, "target": "xilinx"}],
    ids=str,
)
def test_the_bias_takes_no_adder_and_is_there_from_the_first_output(options):
    core = faithful(**options)
    assert not adds_at_the_output(core)
    for first_samples in np.random.default_rng(0).integers(-300, 300, (40, 8)):
        errors = core.compute(first_samples) - core.exact(first_samples) / 2**core.scaling.shift
        assert abs(errors).max() <= core.error_bound < 1


def test_the_hardware_starts_from_the_bias_after_each_reset():
    assert simulate(faithful(), simulator="amaranth", samples=12).failures == ()


def test_a_delay_line_in_ram_cannot_start_from_the_bias():
    assert adds_at_the_output(faithful(channels=9))


def test_only_a_free_latency_loses_the_rounders_clock():
    options = {"output_width": None, "output_shift": 11}
    exact_latency = Core(TAPS, input_width=10, effort="fast", output_shift=11).latency
    assert faithful(**options).latency == exact_latency
    assert faithful(**options, pipeline="auto").latency == exact_latency - 1
