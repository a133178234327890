"""Each kind of spec, designed and then judged by SciPy and plain NumPy."""

import json

import numpy as np
import pytest
from scipy import signal

from po2synth import design_fir, load_design

QUICK = {"effort": 0.02}


def magnitude(design, low, high):
    frequencies = np.linspace(low, high, 4001)
    return frequencies, abs(signal.freqz(design.taps, worN=frequencies, fs=2)[1])


def assert_reopens_as_format_2(design, folder):
    design.save(folder / "design.json")
    reopened = load_design(folder / "design.json")
    assert json.loads(design.to_json())["format"] == 2
    assert design.meets_limits and reopened.to_json() == design.to_json()


def test_each_stop_band_gets_its_own_attenuation(tmp_path):
    design = design_fir(
        stopband=[(0.8, 1), (0, 0.1)], attenuation=[20, 60], passband=(0.35, 0.55), ripple_db=1,
        **QUICK,
    )  # fmt: skip
    assert magnitude(design, 0, 0.1)[1].max() <= 0.001
    assert 0.01 < magnitude(design, 0.8, 1)[1].max() <= 0.1
    assert design.cost.total_adders <= 19  # rounded remez
    assert_reopens_as_format_2(design, tmp_path)


def test_a_hilbert_transformer_needs_no_stop_band_and_has_every_second_tap_zero(tmp_path):
    design = design_fir(passband=(0.1, 0.9), ripple_db=0.1, symmetry="antisymmetric", **QUICK)
    assert abs(magnitude(design, 0.1, 0.9)[1] - 1).max() <= 0.005757
    assert design.coefficients == tuple(-tap for tap in design.coefficients[::-1])
    assert not any(design.coefficients[1::2]) and design.cost.total_adders <= 19
    assert_reopens_as_format_2(design, tmp_path)


def test_a_shelf_mixes_with_a_stop_band():
    design = design_fir(
        band=[(0, 0.2, 1, 0.03), (0.4, 0.6, 0.5, 0.02)], stopband=(0.8, 1), attenuation=30, **QUICK
    )
    assert abs(magnitude(design, 0, 0.2)[1] - 1).max() <= 0.03
    assert abs(magnitude(design, 0.4, 0.6)[1] - 0.5).max() <= 0.02
    assert magnitude(design, 0.8, 1)[1].max() <= 10**-1.5


def test_a_slope_from_zero_gives_a_differentiator(tmp_path):
    design = design_fir(band=(0, 0.8, "0:0.8", 0.002), **QUICK)
    frequencies, gain = magnitude(design, 0, 0.8)
    assert abs(gain - frequencies).max() <= 0.002
    assert design.coefficients == tuple(-tap for tap in design.coefficients[::-1])
    assert "--band 0 0.8 0:0.8 0.002" in design.command
    assert_reopens_as_format_2(design, tmp_path)


def test_a_response_may_be_a_function_and_the_file_records_it(tmp_path):
    design = design_fir(
        response=lambda f: 1 / np.sinc(f / 2), passband=(0, 0.8), ripple_db=0.1, **QUICK
    )
    frequencies, gain = magnitude(design, 0, 0.8)
    assert np.ptp(20 * np.log10(gain * np.sinc(frequencies / 2))) <= 0.1
    assert_reopens_as_format_2(design, tmp_path)


def test_a_design_outlives_its_response_file(tmp_path):
    table = tmp_path / "tilt.csv"
    table.write_text("kHz,dB\n0,0\n8,-6\n")
    design = design_fir(response=table, sample_rate=48e3, ripple_db=1, **QUICK)
    table.unlink()
    frequencies, gain = magnitude(design, 0, 1 / 3)
    assert np.ptp(20 * np.log10(gain / (1 - 3 * frequencies * (1 - 10**-0.3)))) <= 1
    assert_reopens_as_format_2(design, tmp_path)


def test_a_compensator_flattens_the_cic_before_it(tmp_path):
    design = design_fir(
        compensate_cic=(8, 4), passband=(0, 0.4), stopband=(0.8, 1), ripple=(0.01, 0.03), **QUICK
    )
    frequencies, gain = magnitude(design, 0, 0.4)
    cic = abs(signal.freqz(np.ones(8) / 8, worN=frequencies / 8, fs=2)[1]) ** 4
    assert abs(gain * cic - 1).max() <= 0.01 and gain.max() > 1.2
    assert_reopens_as_format_2(design, tmp_path)


def test_two_pulse_shapers_in_a_row_leave_little_interference(tmp_path):
    design = design_fir(root_raised_cosine=(2, 0.5), attenuation=35, isi=35, **QUICK)
    received = np.convolve(design.taps, design.taps)
    others = received[len(design.taps) + 1 :: 2] / received.max()
    assert 10 * np.log10(2 * others @ others) <= -35
    assert magnitude(design, 0.75, 1)[1].max() <= 10**-1.75
    assert_reopens_as_format_2(design, tmp_path)


def test_a_nyquist_interpolator_keeps_its_input_samples(tmp_path):
    design = design_fir(
        nyquist=3, passband=(0, 0.2), stopband=(0.47, 1), ripple=(0.02, 0.01), **QUICK
    )
    samples = np.random.default_rng(0).normal(size=50)
    output = signal.upfirdn(3 * design.taps, samples, up=3)
    assert output[len(design.taps) // 2 :: 3][:50] == pytest.approx(samples, abs=1e-12)
    assert_reopens_as_format_2(design, tmp_path)


def test_half_band_zeros_are_found_when_the_ripples_differ_a_little():
    edges = {"passband": (0, 0.35), "stopband": (0.65, 1)}
    tighter, looser = (design_fir(**edges, ripple=(r, 9e-4), **QUICK) for r in (9e-4, 1e-3))
    assert looser.cost.total_adders <= tighter.cost.total_adders


def test_the_gain_in_a_wide_transition_stays_under_the_pass_band():
    spec = {"stopband": [(0, 0.1), (0.9, 1)], "passband": (0.25, 0.35), "ripple": (0.03, 0.03)}
    design = design_fir(**spec, **QUICK)
    assert design.meets_limits and not design.notes
    assert magnitude(design, 0, 1)[1].max() <= 1.03


def test_a_length_that_needs_an_overshoot_gets_a_note_of_it():
    spec = {"stopband": [(0, 0.1), (0.95, 1)], "passband": (0.2, 0.25), "ripple": (0.05, 0.05)}
    design = design_fir(**spec, taps=15, symmetry="symmetric", **QUICK)
    peak = magnitude(design, 0, 1)[1].max()
    assert design.meets_limits and peak > 1.05
    assert f"Between bands the gain rises to {peak:.5g}"[:-1] in design.notes[0]


def test_120_db_are_within_reach():
    design = design_fir(passband=(0, 0.1), stopband=(0.7, 1), ripple=(1e-6, 1e-6), **QUICK)
    assert abs(magnitude(design, 0, 0.1)[1] - 1).max() <= 1e-6
    assert magnitude(design, 0.7, 1)[1].max() <= 1e-6
