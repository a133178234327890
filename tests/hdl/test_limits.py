"""Requests that are very large end quickly, with a core or with a refusal."""

import tracemalloc

import numpy as np
import pytest

from po2synth.hdl import Core, HardwareError


def test_more_adders_than_any_device_holds_are_refused():
    taps = range(1, 411)
    with pytest.raises(HardwareError, match=r"839680 taps in every clock.*fewer lanes"):
        Core(taps, lanes=64, samples_per_clock=32)
    assert Core(taps, lanes=64, samples_per_clock=32, clocks_per_sample=1000).lanes == 64


@pytest.mark.parametrize("shape", [{}, {"interpolate": 3, "channels": 2}], ids=str)
def test_more_clocks_than_can_be_counted_give_the_slowest_core(shape):
    taps = [21, -43, 75, 181, 181, 75, -43, 21]
    ample = Core(taps, clocks_per_sample=1000, **shape)
    assert Core(taps, clock=1e19, sample_rate=1, **shape).area == ample.area


def test_running_sums_at_a_large_spread_take_little_memory():
    first, spread = [1, -2] * 200, 2000
    taps = np.convolve(first, np.kron([1] * 4, [1] + [0] * (spread - 1))[: 1 - spread])
    core = Core(taps, stages=[(first, 1), ([1] * 4, spread)], effort="fast")
    tracemalloc.start()
    assert core.latency > 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6  # a row of weights for each of the 2000 phases would take 250 MB
