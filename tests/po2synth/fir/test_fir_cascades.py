"""Cascades, judged as a whole by freqz and stage by stage by plain convolution."""

import json
from functools import reduce

import numpy as np
import pytest
from scipy import signal

from po2synth import InputError, design_fir, load_design
from po2synth.filters.fir.options import FirOptions

NARROW = {"passband": (0, 0.042), "stopband": (0.14, 1), "ripple": (0.012, 0.001)}  # S2


def checked(spec, **options):
    design = design_fir(**spec, **{"effort": 0.01, "stages": "auto", **options})
    for kind, gain, ripple in zip(("passband", "stopband"), (1, 0), spec["ripple"], strict=True):
        for low, high in np.reshape(spec[kind], (-1, 2)):
            response = signal.freqz(design.taps, worN=np.linspace(low, high, 8001), fs=2)[1]
            assert abs(abs(response) - gain).max() <= ripple
    spread = [signal.upfirdn([1], taps, up=spread) for taps, spread in design.stages]
    assert design.meets_limits
    assert reduce(np.convolve, spread) == pytest.approx(design.coefficients, rel=1e-12, abs=0.4)
    return design


def test_running_sums_make_a_narrow_low_pass_cheap(tmp_path):
    design = checked(NARROW)
    assert design.cost.total_adders <= 18  # 72 as one stage
    assert any(stage.is_running_sum for stage in design.stages)
    design.save(tmp_path / "cascade.json")
    assert load_design(tmp_path / "cascade.json").stages == design.stages
    assert json.loads(design.to_json())["format"] == 2


def test_the_number_of_stages_and_a_fixed_gain_are_kept_to():
    design = checked(NARROW, stages=2, scale=1)
    assert len(design.stages) == 2 and design.cost.total_adders <= 45
    assert sum(design.coefficients) / 2**design.fraction_bits == pytest.approx(1, abs=0.012)


@pytest.mark.parametrize(
    "spec",
    [
        {"passband": (0.95, 1), "stopband": (0, 0.88)},
        {"passband": (0.3, 0.32), "stopband": [(0, 0.25), (0.37, 1)]},
    ],
    ids=["high-pass", "band-pass"],
)
def test_other_narrow_filters_take_fewer_adders_than_one_stage_has_taps(spec):
    kaiser, _ = signal.kaiserord(40, 0.07)
    assert checked(spec | {"ripple": (0.01, 0.01)}).cost.total_adders < 0.75 * kaiser


@pytest.mark.parametrize(("change", "rising"), [("decimate", True), ("interpolate", False)])
def test_a_rate_change_is_factored_with_the_fast_stages_on_its_fast_side(change, rising):
    spec = {"passband": (0, 0.05), "stopband": (0.11, 1), "ripple": (0.05, 0.01)}
    spreads = [stage.spread for stage in checked(spec, **{change: 12}).stages]
    assert spreads == sorted(spreads, reverse=not rising)
    assert all(12 % spread == 0 for spread in spreads) and max(spreads) >= 4


def test_a_wide_filter_stays_one_stage_in_format_1():
    spec = {"passband": (0, 0.45), "stopband": (0.75, 1), "ripple": (0.05, 0.05), "effort": 0.02}
    single, either = design_fir(**spec), design_fir(**spec, stages="auto")
    assert either.coefficients == single.coefficients and not single.notes
    assert json.loads(either.to_json())["format"] == 1


def test_a_single_stage_that_a_cascade_would_beat_by_far_says_so():
    assert (
        "give --stages auto"
        in design_fir(**NARROW | {"ripple": (0.05, 0.01)}, effort=0.01).notes[0]
    )


def test_a_time_limit_still_gives_a_cascade_where_one_stage_is_too_long():
    spec = {"passband": (0, 0.004), "stopband": (0.008, 1), "ripple": (0.05, 0.01)}
    assert len(checked(spec, time_limit=1e-9).taps) > 512


def test_a_nyquist_filter_is_not_cascaded_without_a_word():
    spec = {"passband": (0, 0.2), "stopband": (0.8, 1), "ripple": (0.01, 0.01), "effort": 0.01}
    with pytest.warns(UserWarning, match="--stages does nothing here"):
        assert not design_fir(**spec, nyquist=2, stages=2).stages


def test_a_spec_beyond_any_cascade_is_refused():
    with pytest.raises(InputError, match="no cascade of up to 16384 taps"):
        design_fir(passband=(0, 0.4), stopband=(0.4001, 1), ripple=(0.01, 0.01), stages="auto")


@pytest.mark.parametrize(("samples", "change"), [(8, "interpolate"), (32, "decimate")])
def test_a_pulse_shaper_that_changes_the_rate_is_a_cascade_held_to_its_limits(samples, change):
    design = design_fir(root_raised_cosine=(samples, 0.5), effort=0.01, **{change: samples})
    taps, stop_band = design.taps, np.linspace(1.5 / samples, 1, 8001)
    assert abs(signal.freqz(taps, worN=stop_band, fs=2)[1]).max() <= 0.01
    symbols = np.convolve(taps, taps)[len(taps) - 1 :: samples]
    assert 2 * (symbols[1:] ** 2).sum() <= (0.01 * symbols[0]) ** 2
    assert len(design.stages) > 1 and design.cost.total_adders < 36


@pytest.mark.parametrize(
    "change", [{"decimate": 16}, {"input_rate": "3k", "output_rate": "48k"}], ids=["down", "up"]
)
def test_a_cic_filter_is_running_sums_with_the_textbook_response(change, tmp_path):
    design, at = design_fir(cic=3, **change), np.linspace(0.001, 1, 99)
    textbook = abs(np.sin(8 * np.pi * at) / (16 * np.sin(np.pi * at / 2))) ** 3
    assert abs(signal.freqz(design.taps, worN=at, fs=2)[1]) == pytest.approx(textbook)
    assert design.cost.total_adders == 6 and design.scale == 1
    design.save(tmp_path / "cic.json")
    assert load_design(tmp_path / "cic.json").stages == (((1,) * 16, 1),) * 3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Give --decimate or --interpolate"),
        ({"decimate": 3, "interpolate": 2}, "a whole factor"),
        ({"decimate": 8, "passband": (0, 0.1)}, "drop --passband"),
        ({"decimate": 8, "scale": 1}, "drop --scale"),
        ({"decimate": 2048, "cic": 12}, "Lower its order"),
    ],
)
def test_a_cic_filter_refuses_what_it_cannot_honour(options, words):
    with pytest.raises(InputError, match=words):
        design_fir(**{"cic": 4} | options)


def test_end_is_the_highest_frequency_in_either_unit():
    spec = {"passband": (0, 0.2), "ripple": (0.1, 0.1)}
    assert FirOptions(**spec, stopband=(0.6, "end")).stopband == ((0.6, 1),)
    assert FirOptions(band=(1000, "end", 1, 0.1), sample_rate=8000).band == ((1000, 4000, 1, 0.1),)
