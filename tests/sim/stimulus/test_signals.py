import numpy as np
import pytest

from po2synth.hdl import Core
from po2synth.sim.stimulus.signals import Signals
from po2synth.sim.stimulus.streams import Streams

TAPS = [5, -12, 0, 31, 7, -3, 2, 1]


def outputs(core, beats):
    """A row for each stream."""
    words = Signals(core, 0).burst(beats).expected
    return Streams.of(core, output=True).separated(list(map(core.output.unpack, words)))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"decimate": 3, "channels": 5, "input_format": "unsigned"},
        {"interpolate": 3, "decimate": 2, "input_format": "offset-binary"},
        {"block": "analysis", "samples_per_clock": 4, "lanes": 2},
        {"block": "analysis", "levels": 3, "channels": 2},
        {"block": "synthesis", "levels": 2, "tree": "octave", "lanes": 3},
    ],
)
def test_the_extremes_reach_both_ends_of_the_range_in_every_lane(options):
    core = Core(TAPS, **options)
    lanes = outputs(core, Signals(core, 0).extremes()).reshape(core.channels, core.lanes, -1)
    spans = core.transfer.ranges([core.input.values] * core.transfer.words)
    for lane in lanes.swapaxes(0, 1):
        assert (lane.min(), lane.max()) == (min(s.least for s in spans), max(s.most for s in spans))


@pytest.mark.parametrize("input_format", ["signed", "unsigned", "offset-binary"])
def test_an_impulse_gives_the_taps(input_format):
    core = Core(TAPS, input_format=input_format)
    assert outputs(core, Signals(core, 0).impulses())[0, : len(TAPS)].tolist() == TAPS


def test_a_quiet_stream_must_stay_silent_beside_loud_ones():
    core = Core(TAPS, channels=3, lanes=2, samples_per_clock=2)
    first = outputs(core, Signals(core, 0).crosstalk())[:, : len(TAPS)]
    assert np.any(first != 0, axis=1).tolist() == [False, True, True, False, False, True]
