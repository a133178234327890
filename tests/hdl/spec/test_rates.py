"""--input-rate and --output-rate, as short ways to give a rate change and a sample rate."""

import pytest

from po2synth.base.errors import HardwareError
from po2synth.base.options import arguments_of
from po2synth.hdl.spec.options import CoreOptions


@pytest.mark.parametrize(
    ("given", "up", "down", "input_rate"),
    [
        ({"input_rate": "44.1k", "output_rate": "48k"}, 160, 147, 44100),
        ({"input_rate": 96000, "output_rate": 44100}, 147, 320, 96000),
        ({"input_rate": "3.072MHz", "output_rate": "48k"}, 1, 64, 3072000),
        ({"input_rate": 1e6, "output_rate": 1e6 / 3}, 1, 3, 1e6),
        ({"input_rate": 8000, "output_rate": 48000, "interpolate": 6}, 6, 1, 8000),
        ({"input_rate": 8000, "decimate": 2}, 1, 2, 8000),
        ({"output_rate": 8000, "decimate": 3, "interpolate": 2}, 2, 3, 12000),
    ],
)
def test_the_rates_give_the_factors_and_the_sample_rate(given, up, down, input_rate):
    core = CoreOptions(**given)
    assert (core.interpolate, core.decimate, core.sample_rate) == (up, down, input_rate)


def test_the_clock_is_shared_out_by_the_input_rate():
    core = CoreOptions(input_rate=44100, output_rate=48000, clock=24e6, channels=2)
    assert core.asked_clocks == 24_000_000 // (2 * 44100)


def test_a_command_does_not_repeat_what_the_rates_imply():
    core = CoreOptions(input_rate="32k", output_rate="48k")
    assert arguments_of(core) == ["--input-rate", "32000", "--output-rate", "48000"]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"decimate": 3}, "means --decimate 2, not 3"),
        ({"sample_rate": 48000}, "means --sample-rate 32000"),
        ({"output_rate": 16000, "interpolate": 2}, "means --interpolate 1, not 2"),
        ({"output_rate": 48001}, "The nearest that works is 3/2: --output-rate 48000"),
        ({"output_rate": 1}, "1/2048"),
        ({"block": "analysis"}, "Give --sample-rate"),
    ],
)
def test_what_the_rates_rule_out_is_refused(given, words):
    with pytest.raises(HardwareError, match=words):
        CoreOptions(**{"input_rate": 32000, "output_rate": 48000} | given)
