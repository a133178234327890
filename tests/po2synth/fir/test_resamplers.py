"""Rational changes of rate, judged by freqz and by tones that pass through `upfirdn`."""

import json
import shlex

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import signal

from po2synth import InputError, design_fir, load_design
from po2synth.cli.main import main
from po2synth.fir.cascade.dense import DenseStage, GridMask

TELEPHONE = {"passband": (0, 3000), "stopband": (5000, "end"), "ripple_db": 0.5, "attenuation": 50}


def resampler(input_rate, output_rate, **options):
    asked = TELEPHONE | {"clocks_per_sample": 256} | options
    return design_fir(input_rate=input_rate, output_rate=output_rate, **asked)


@pytest.fixture(scope="module")
def chain():
    return resampler(8000, 11025, stopband=(4400, "end"), passband=(0, 3600))


def unwanted_power(design, up, frequency, input_rate):
    """Of a tone's images together, over the tone's, at the filter's own rate."""
    images = abs(frequency + input_rate * np.arange(-(up // 2), up - up // 2))
    response = signal.freqz(design.taps, worN=images, fs=up * input_rate)[1]
    return (abs(response[images != frequency]) ** 2).sum()


@pytest.mark.parametrize(
    ("input_rate", "output_rate", "up"),
    [(8000, 12000, 3), (10000, 8000, 4), (8000, 8400, 21), (24000, 11000, 11)],
)
def test_the_whole_response_meets_the_spec_with_unity_gain(input_rate, output_rate, up):
    design, rate = resampler(input_rate, output_rate), up * input_rate
    frequencies, response = signal.freqz(design.taps, worN=1 << 18, fs=rate)
    passed = 20 * np.log10(abs(response[frequencies <= 3000]))
    assert np.ptp(passed) <= 0.5 and abs(passed).max() < 0.26
    assert abs(response[frequencies >= 5000]).max() <= 10 ** (-50 / 20)
    assert np.log2(sum(design.coefficients) / up / design.taps.sum()) % 1 == pytest.approx(0)


def test_the_sharp_transition_is_made_at_a_low_rate(chain):
    sharp, polyphase = chain.stages
    assert polyphase.spread == 1 and 441 % sharp.spread == 0 and sharp.spread >= 49
    one_stage, _ = signal.kaiserord(50, 800 / (441 * 4000))
    assert len(sharp.coefficients) + len(polyphase.coefficients) < one_stage / 10
    assert len(polyphase.coefficients) % sharp.spread == 0  # as many taps for every output


def test_the_images_of_a_tone_meet_the_attenuation_together(chain):
    worst = max(unwanted_power(chain, 441, tone, 8000) for tone in range(50, 3600, 355))
    assert worst <= 10 ** (-50 / 10)


def test_the_stated_adders_are_those_of_the_core(chain, tmp_path):
    chain.save(tmp_path / "chain.json")
    line = f"verilog {tmp_path}/chain.json --as-designed -o {tmp_path}/chain.v --json"
    built = json.loads(CliRunner().invoke(main, line, catch_exceptions=False).stdout)
    assert json.loads(chain.to_json())["adders"]["total"] == built["adders"] < 40
    assert load_design(tmp_path / "chain.json").stages == chain.stages


def test_the_recorded_command_says_no_more_about_rates_than_was_given(chain):
    words = shlex.split(chain.command)
    assert {"--input-rate", "--output-rate"} <= {*words}
    assert not {"--interpolate", "--decimate", "--sample-rate", "--stages"} & {*words}


def test_one_stage_can_still_be_asked_for():
    design = resampler(8000, 8400, stages=1)
    assert not design.stages and "--stages 1" in design.command


def test_a_chain_too_long_to_build_is_refused():
    with pytest.raises(InputError, match="Widen"):
        resampler(10100, 9700, passband=(0, 4800), stopband=(4801, "end"))


def test_a_dense_stage_is_as_good_as_remez_and_its_noise_goes_where_it_is_allowed():
    at = np.linspace(0, 1, 2001)
    tolerance = np.select([at <= 0.2, at >= 0.3], [0.05, 0.001], 2.0)
    stage = DenseStage(GridMask(1.0 * (at <= 0.2), tolerance, np.arange(len(at))), 45, False)
    remez = signal.remez(45, [0, 0.2, 0.3, 1], [1, 0], weight=[1, 50], fs=2)
    least = abs(signal.freqz(remez, worN=at[at >= 0.3], fs=2)[1]).max() / 0.001
    assert stage.errors(stage.best).max() == pytest.approx(least, rel=0.05)

    def noise(rows):
        errors = [
            stage.taps(row * unit - stage.best) for row, unit in zip(rows, units, strict=True)
        ]
        return (abs(np.fft.rfft(errors, 4000))[:, at >= 0.3] ** 2).mean()

    units = np.linspace(1e-4, 2e-4, 20)
    assert noise(stage.rounded(units, 16)) < 0.5 * noise(np.rint(np.outer(1 / units, stage.best)))
