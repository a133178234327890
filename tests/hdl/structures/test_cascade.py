import numpy as np
import pytest
from scipy.signal import upfirdn

from po2synth.base.errors import HardwareError
from po2synth.hdl import Core
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.flow.nodes import Accumulate, Integrate
from po2synth.hdl.structures.cascade import filter_operations

HALF_BAND = [-1, 0, 9, 16, 9, 0, -1]
LAST = [3, -7, -21, 45, 181, 181, 45, -21, -7, 3]
STAGES = [([1] * 8, 1)] * 3 + [(HALF_BAND, 8), (LAST, 16)]


def cascade(stages=STAGES, **options):
    taps = np.ones(1, dtype=np.int64)
    for each, spread in stages:
        spread_out = np.zeros((len(each) - 1) * spread + 1, dtype=np.int64)
        spread_out[::spread] = each
        taps = np.convolve(taps, spread_out)
    return Core(taps, stages=stages, effort="fast", **options)


def count(section, kind):
    return sum(isinstance(node, kind) for node in section.nodes)


def test_each_stage_runs_at_its_own_rate_and_the_slow_ones_share_an_adder():
    cic, *_, last = sections = cascade(
        decimate=32, clocks_per_sample=2, max_cells=720
    ).datapath.sections
    assert [each.schedule.takes for each in sections] == [8, 2, 2]
    assert (count(cic, Integrate), cic.adders) == (3, 6)
    assert count(last, Accumulate) == last.adders == 1


def test_an_interpolator_runs_the_same_stages_backwards():
    core = cascade(interpolate=32)
    *_, cic = core.datapath.sections
    assert [len(each.transfer.beats) for each in filter_operations(core.function, core)] == [
        2,
        2,
        8,
    ]
    assert count(cic, Integrate) == 3


def test_the_adders_are_those_of_the_stages():
    alone = sum(Core(taps, effort="fast").adders for taps in (HALF_BAND, LAST))
    assert cascade([(HALF_BAND, 1), (LAST, 4)]).adders == alone


def test_stages_that_are_not_the_taps_are_refused():
    with pytest.raises(HardwareError, match="convolution"):
        Core([1, 2, 2], stages=[([1, 1], 1)] * 2)


@pytest.mark.parametrize(
    ("up", "down", "spreads", "rates"),
    [
        (6, 5, (3, 1), [(2, 1), (3, 5)]),
        (5, 6, (3, 1), [(5, 3), (1, 2)]),
        (4, 9, (2, 3), [(4, 3), (1, 3)]),
        (4, 3, (5, 1), [(4, 3)]),
    ],
)
def test_a_rational_chain_is_built_as_stages_at_their_own_rates(up, down, spreads, rates):
    core = cascade(
        list(zip([HALF_BAND, LAST], spreads, strict=True)),
        interpolate=up,
        decimate=down,
        clocks_per_sample=60,
    )
    operations = filter_operations(core.function, core)
    assert [(len(each.transfer.beats), each.transfer.takes) for each in operations] == rates
    x = np.random.default_rng(0).integers(-1000, 1000, 90)
    wanted = upfirdn(core.taps, x, up)[: len(x) * up][down - 1 :: down]
    assert interpret(core.datapath.sections, x[:, None]).ravel().tolist() == wanted.tolist()
