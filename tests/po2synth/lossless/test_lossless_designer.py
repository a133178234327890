"""Each design is measured through its core's model, on impulses so large that rounding is lost."""

import json
import shlex

import numpy as np
import pytest
import pywt
from click.testing import CliRunner
from scipy.signal import firwin, freqz

from po2synth import CATALOG, InputError, design_qmf, load_design
from po2synth.cli.main import main
from po2synth.sources.design_file import design_from_document

SPEC = {"stopband": 0.7, "attenuation": 40, "ripple_db": 0.3474}


def lossless(reference=None, **options):
    return design_qmf(reference, **{"lossless": True, "effort": 0.02} | options)


def impulse_responses(design, length=128):
    """h such that band[m] is the sum of h[k] x[2m + 1 - k], with the core's delay."""
    core, responses = design.core(input_width=50), np.zeros((length, 2))
    for parity in (0, 1):
        responses[1 - parity :: 2] = core.compute(np.eye(length, dtype=int)[parity] << 40) / 2**40
    return responses.T


@pytest.fixture(scope="module")
def from_spec():
    return lossless(**SPEC, effort=0.1)


def test_both_bands_meet_a_spec_with_linear_phase_in_21_adders(from_spec):
    stated = json.loads(from_spec.to_json())["bands"].values()
    passband = np.linspace(0, 0.3 * np.pi, 500)
    bands = (passband, np.pi - passband), (np.pi - passband, passband)
    for taps, facts, frequencies in zip(impulse_responses(from_spec), stated, bands, strict=True):
        passed, stopped = (abs(freqz(taps, worN=each)[1]) / facts["gain"] for each in frequencies)
        assert abs(passed - 1).max() <= 0.02 and stopped.max() <= 0.01
        peak = abs(freqz(taps, worN=4096, include_nyquist=True)[1]).max() / facts["gain"]
        assert 20 * np.log10(peak) == pytest.approx(facts["peak_db"], abs=1e-3)
        assert np.trim_zeros(taps) == pytest.approx(np.trim_zeros(taps)[::-1])
    assert from_spec.cost.total_adders <= 21


def test_a_saved_design_loads_equal_and_its_command_makes_it_again(tmp_path):
    design = lossless(stopband=6400, sample_rate=16000, attenuation=25, bits=2, fraction_bits=6)
    design.save(tmp_path / "bank.json")
    assert load_design(tmp_path / "bank.json") == design and design.meets_limits
    again = CliRunner().invoke(main, [*shlex.split(design.command)[1:], "--json"])
    assert again.stdout == design.to_json()
    assert max(step.fraction_bits for step in design.lifting) <= 6 and design.cost.terms <= 2


def test_bior22_is_the_reversible_5_3_transform():
    assert lossless("bior2.2").lifting == (("high", (-1, -1), 1, 0), ("low", (1, 1), 2, -1))


@pytest.mark.parametrize(("name", "tolerance"), [("haar", None), ("db3", None), ("bior4.4", 1e-4)])
def test_a_wavelet_agrees_with_pywavelets_at_its_stated_gain_and_delay(name, tolerance):
    design = lossless(name, tolerance=tolerance)
    document, core = json.loads(design.to_json()), design.core(input_width=40)
    x = np.random.default_rng(0).integers(-(1 << 30), 1 << 30, 4000)
    found = core.compute(x)[document["delay"]["analysis"] :].T
    for own, wanted, facts in zip(
        found, pywt.dwt(x, name, "zero"), document["bands"].values(), strict=True
    ):
        places = np.arange(20, 1900)
        wanted = wanted[places + (facts["reference_offset"] - 1) // 2]
        error = own[places] / facts["reference_gain"] - wanted
        assert error.std() <= (tolerance or 0.005) * 1.6 * x.std()  # no peak gain is over 1.6
    assert design.meets_limits


def test_a_users_unpadded_pair_at_any_gain_is_found_whichever_way_it_lines_up():
    design = lossless([-1, 2, 6, 2, -1], high_pass=[0.5, -1, 0.5])
    assert design.lifting == lossless("bior2.2").lifting


@pytest.mark.parametrize("request_", [{"stopband": 0.75, "attenuation": 30}, {"reference": "db2"}])
def test_zero_dc_gives_a_high_band_of_exactly_zero(request_):
    design = lossless(zero_dc=True, **request_)
    for level in (-32768, -77, 1, 12345):
        assert not design.core().compute([level] * 80)[-10:, 1].any()
    assert design.meets_limits


def test_a_catalog_qmf_sets_the_stop_band_and_the_ripple():
    design, own = lossless("12b"), abs(freqz(CATALOG["12b"].taps, worN=2000)[1])
    low = abs(freqz(design.taps, worN=2000)[1])
    assert low[1441:].max() <= own[1441:].max() * 1.01
    assert np.ptp(low[:559]) <= 2 * abs(own[:559] - 1).max()


def test_fewest_cells_is_no_larger_than_fewest_adders():
    spec = {"stopband": 0.78, "attenuation": 35, "input_width": 8}
    with pytest.warns(UserWarning, match="does not steer"):
        by_adders = lossless(**spec)
    by_cells = lossless(minimize="cells", **spec)
    assert by_cells.meets_limits and by_cells.estimated_area.cells <= by_adders.estimated_area.cells


def test_a_miss_says_what_to_try():
    design = lossless("db2", bits=1, tolerance=1e-3)
    assert not design.meets_limits and "more --bits" in design.notes[-1]


@pytest.mark.parametrize(
    ("reference", "options", "reason"),
    [
        (firwin(16, 0.5), {}, r"don't reconstruct.*error is up to 0\.\d+"),
        ([-1, 2, 6, 2, -1], {}, "--high-pass FILE"),
        ([-1, 2, 6, 2, -1], {"high_pass": [1, -1]}, "don't reconstruct"),
        ([1, -2, 1], {"high_pass": [-1, 2, 6, 2, -1]}, "low-pass one first"),
        ("db2", {"stopband": 0.7}, "already sets the bands"),
        ("db38", {}, "may have 64"),
        (None, {"stopband": 0.7}, "--stopband with --attenuation"),
        (None, {"stopband": 0.501, "attenuation": 90}, "Raise --stopband"),
        (None, SPEC | {"taps": 32}, "--taps is for a QMF"),
        (None, SPEC | {"lossless": False}, "Add --lossless"),
        (None, SPEC | {"output_width": 16, "rounding": "faithful"}, "no longer be lossless"),
        (pywt.Wavelet("db4").dec_lo, {"lossless": False}, "wavelet's filter.*design --lossless"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(reference, options, reason):
    with pytest.raises(InputError, match=reason):
        lossless(reference, **options)


def test_a_file_of_steps_alone_is_a_design_and_edited_steps_are_measured_afresh(from_spec):
    document = json.loads(from_spec.to_json())
    bare = design_from_document({"format": 3, "lifting": document["lifting"]}, "a.json")
    assert bare.lifting == from_spec.lifting and bare.limits == {}
    document["lifting"][0]["coefficients"][0] += 9
    with pytest.warns(UserWarning, match="has been edited.*does not meet.*linear phase"):
        design_from_document(document, "a.json")
    del document["lifting"][0]["first"]
    with pytest.raises(InputError, match=r"a\.json.*Lifting step 1 needs"):
        design_from_document(document, "a.json")
