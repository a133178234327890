import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth.hdl import Core
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.flow.nodes import Integrate
from po2synth.hdl.hints import smaller_with_auto
from po2synth.hdl.spec.stages import Stage
from po2synth.hdl.structures.running_sums import factored
from po2synth.sim import simulate

NOISE = np.random.default_rng(0).integers(-30000, 30000, 960)


def convolved(*stages):
    whole = np.ones(1, dtype=np.int64)
    for taps, spread in stages:
        whole = np.convolve(whole, np.kron(taps, [1] + [0] * (spread - 1)))
    return np.trim_zeros(whole, "b").tolist()


def sums(length, order):
    return [([1] * length, 1)] * order


def integrators(core):
    return sum(
        isinstance(node, Integrate) for each in core.datapath.sections for node in each.nodes
    )


@given(
    st.lists(st.integers(-9, 9), min_size=1, max_size=4).filter(any),
    st.integers(1, 5),
    st.lists(st.integers(3, 9), min_size=1, max_size=3),
    st.integers(1, 9),
)
def test_the_factors_multiply_back_to_the_taps(rest, spread, lengths, preferred):
    taps = convolved((rest, spread), *(([1] * length, 1) for length in lengths))
    factors = factored(Stage(tuple(taps)), preferred)
    assert convolved(*factors) == taps
    assert any(each.is_running_sum for each in factors)


def test_a_filter_with_no_running_sum_is_left_whole():
    stage = Stage((3, -11, 53, 53, -11, 3, 0))
    assert factored(stage) == [stage]


@pytest.mark.parametrize(
    ("stages", "options"),
    [
        (sums(16, 3), {"decimate": 16}),
        (sums(16, 3), {"interpolate": 16}),
        (sums(12, 3), {}),
        (sums(16, 3), {"decimate": 8}),
        (sums(10, 3), {"decimate": 4}),
        (sums(10, 3), {"interpolate": 4}),
        ([*sums(8, 3), ([-5], 1)], {"decimate": 8}),
        ([*sums(8, 3), ([-1, 6, -1], 8)], {"decimate": 8}),
        ([*sums(8, 3), ([-1, 7, 7, -1], 8)], {"decimate": 16}),
        ([*sums(8, 3), ([0, 2, -1], 1)], {"interpolate": 8}),
    ],
    ids=str,
)
def test_flat_taps_become_a_cic_filter(stages, options):
    taps = convolved(*stages)
    core = Core(taps, pipeline="auto", effort="fast", **options)
    assert integrators(core) == 3
    up, down = options.get("interpolate", 1), options.get("decimate", 1)
    stuffed = np.kron(NOISE, [1] + [0] * (up - 1))
    wanted = np.convolve(stuffed, taps)[down - 1 : len(stuffed) : down]
    assert (interpret(core.datapath.sections, NOISE[:, None])[:, 0] == wanted).all()


@pytest.mark.parametrize("rate", ["decimate", "interpolate"])
def test_combs_that_run_faster_than_the_slow_side(rate):
    core = Core(convolved(*sums(6, 3)), channels=2, input_width=3, effort="fast", **{rate: 4})
    assert integrators(core) == 3
    assert simulate(core, simulator="amaranth", samples=12).failures == ()


def test_a_stage_of_a_cascade_is_searched_too():
    stages = [(convolved(*sums(8, 3)), 1), ([-1, 6, -1], 8)]
    assert integrators(Core(convolved(*stages), stages=stages, decimate=8, effort="fast")) == 3


@pytest.mark.parametrize("options", [{"decimate": 16}, {"channels": 2}], ids=str)
def test_a_promised_latency_keeps_the_flat_filter_and_gives_a_hint(options):
    core = Core(convolved(*sums(16, 3)), effort="fast", **options)
    free = Core(core.taps, effort="fast", pipeline="auto", **options)
    assert (integrators(core), integrators(free)) == (0, 3)
    assert f"about {free.area.cells} iCE40 logic cells" in smaller_with_auto(core)
    assert smaller_with_auto(free) is None


def test_an_ordinary_filter_gets_no_hint():
    assert smaller_with_auto(Core([3, -11, 53, 53, -11, 3])) is None
