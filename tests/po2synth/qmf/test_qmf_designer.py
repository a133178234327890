import math

import numpy as np
import pytest
from scipy import signal

from po2synth import CATALOG, InputError, design_qmf
from po2synth.qmf.johnston import johnston_prototype

ERROR = "reconstruction_error"


def terms_of(value):
    return (3 * abs(value) ^ abs(value)).bit_count()


@pytest.fixture(scope="module")
def check(plain_metrics):
    """Verifies a design apart from the package, and gives its error ratio."""

    def verified(design, reference, bits):
        taps = np.array(design.coefficients) / 2**design.fraction_bits / design.scale
        ours, limits = plain_metrics(taps), plain_metrics(reference)
        assert design.meets_limits
        assert all(ours[name] <= limits[name] for name in limits)
        assert max(map(terms_of, design.coefficients)) <= bits
        return ours[ERROR] / limits[ERROR]

    return verified


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("name", "bits", "floor"),
    [("32e", 3, 0.722), ("16a", 3, 1), ("24d", 3, 0.783), ("g722", 3, 0.8), ("48d", 4, 0.948)],
)
def test_beats_the_thesis_with_fewer_terms(check, name, bits, floor, seed):
    design = design_qmf(name, bits=bits, fraction_bits=22, seed=seed)
    assert design.fraction_bits == 22
    assert check(design, CATALOG[name].taps, bits) <= floor


def test_the_default_word_is_short_and_costs_little(check):
    design = design_qmf("32e", bits=3)
    assert check(design, CATALOG["32e"].taps, 3) <= 0.73
    assert design.fraction_bits <= 15 and 0.5 < design.scale <= 1


def test_the_number_of_threads_changes_nothing():
    one, three = (design_qmf("32d", bits=3, seed=5, threads=count) for count in (1, 3))
    assert one.to_json() == three.to_json()


def test_without_bits_the_fewest_terms_are_found(check):
    assert check(design_qmf("24c"), CATALOG["24c"].taps, 3) < 1
    assert not design_qmf("24c", bits=2).meets_limits


def test_fewest_adders(check):
    design = design_qmf("32e", bits=4, minimize="adders", fraction_bits=16, effort=0.1)
    assert check(design, CATALOG["32e"].taps, 4) <= 1
    assert design.cost.block_adders <= 9 and design.fraction_bits == 16


@pytest.mark.parametrize("scale", [None, 1])
@pytest.mark.parametrize("fraction_bits", [28, 40])
def test_a_very_fine_grid_reaches_the_real_optimum(check, fraction_bits, scale):
    design = design_qmf("32e", bits=16, fraction_bits=fraction_bits, scale=scale, effort=0.1)
    assert check(design, CATALOG["32e"].taps, 16) == pytest.approx(0.7124, abs=2e-4)


def test_a_fixed_scale_is_kept_exactly(check):
    design = design_qmf("24c", bits=5, scale=1)
    assert design.scale == 1
    assert check(design, CATALOG["24c"].taps, 5) < 0.95


def test_more_taps_cut_the_error(check):
    design = design_qmf("32e", bits=3, taps=36)
    assert len(design.coefficients) == 36
    assert check(design, CATALOG["32e"].taps, 3) < 0.2


@pytest.mark.parametrize(
    "reference",
    [
        johnston_prototype(10, 0.75, 3.0),
        johnston_prototype(72, 0.545, 0.5),
        signal.firwin(20, 0.535, window=("kaiser", 4)),
        signal.remez(28, [0, 0.42, 0.632, 1], [1, 0], fs=2),
    ],
)
def test_own_prototypes(check, reference):
    assert check(design_qmf(reference, bits=5, effort=0.3), reference, 5) < 1


@pytest.mark.parametrize("gain", [math.sqrt(2), -1, 32768])
def test_a_prototype_of_another_gain_is_scaled_and_says_so(gain):
    design = design_qmf(CATALOG["16c"].taps * gain, bits=4)
    assert design.meets_limits and "divided by" in design.notes[0]
    assert design.taps.sum() == pytest.approx(1, abs=0.01)


def test_a_po2_reference_is_never_lost():
    first = design_qmf("16c", bits=3, fraction_bits=22)
    again = design_qmf(first, bits=3, effort=0.01)
    assert again.meets_limits and again.metrics[ERROR] <= first.metrics[ERROR]


def test_limits_as_ratio_value_and_decibels():
    limits = {"stopband-ripple": "40 dB", "transition_width": "1.6x", "passband_ripple": 0.002}
    design = design_qmf("32e", bits=4, limits=limits, effort=0.3)
    assert design.meets_limits
    assert design.limits["stopband_ripple"] == pytest.approx(0.01)
    assert design.limits["transition_width"] == pytest.approx(1.6 * 0.3154032)
    assert design.limits["passband_ripple"] == 0.002


@pytest.mark.parametrize(("edge", "attenuation"), [(14_400, 40), (19_200, 20)])
def test_attenuation_holds_from_the_edge_that_was_asked_for(edge, attenuation):
    design = design_qmf(stopband=edge, sample_rate=48_000, attenuation=attenuation, effort=0.3)
    response = signal.freqz(design.taps, worN=np.linspace(edge, 24_000, 4000), fs=48_000)[1]
    assert design.meets_limits and abs(response).max() <= 10 ** (-attenuation / 20)


def test_a_stopband_weight_that_was_left_open_rises_until_the_terms_suffice(check):
    request = {"taps": 40, "stopband": 0.6, "bits": 3}
    assert not design_qmf(**request, stopband_weight=1).meets_limits
    design = design_qmf(**request)
    weight = float(design.notes[0].split()[-1].rstrip("."))
    assert check(design, johnston_prototype(40, 0.6, weight), 3) <= 1


def test_limits_that_real_coefficients_miss_are_named_as_such():
    design = design_qmf("32e", bits=4, limits={"stopband_ripple": "0.9x"}, effort=0.1)
    assert not design.meets_limits and "Not even real coefficients" in design.notes[-1]


def test_the_callback_can_stop_the_search():
    design = design_qmf("48d", bits=4, progress=lambda progress: progress.meets_limits)
    assert design.meets_limits and "cut short" in design.notes[0]


def test_a_time_limit_that_is_already_over_still_gives_taps():
    design = design_qmf(taps=320, stopband=0.51, bits=4, time_limit=1e-9)
    assert len(design.coefficients) == 320 and "cut short" in design.notes[0]


def test_a_ratio_without_its_x_draws_a_warning():
    with pytest.warns(UserWarning, match=r"write 0\.9x"):
        design_qmf("16c", bits=4, limits={"stopband_ripple": 0.9}, effort=0.01)


TAPS = CATALOG["16c"].taps


@pytest.mark.parametrize(
    ("reference", "reason"),
    [
        (signal.firwin(15, 0.5), "15 taps, and a QMF prototype has an even number"),
        (TAPS + np.eye(16)[2] * 1e-3, "not symmetric: tap 3"),
        (TAPS * (-1) ** np.arange(16), "antisymmetric, so not low-pass"),
        (signal.firwin(32, [0.3, 0.6], pass_zero=False), "not low-pass"),
        (signal.firwin(32, 0.15), "cut-off at half"),
        ([1, 3, 3, 1], "no stop-band ripple"),
        (np.where(np.arange(16) == 4, np.nan, TAPS), "Tap 5 is nan"),
        (TAPS[:8], "one half of a prototype: give all 16"),
        (TAPS[8:], "one half of a prototype"),
        (np.ones(514), "limit is 512"),
        (np.zeros(8), "not low-pass"),
        ([], "one list of numbers"),
        (["a", "b"], "real numbers"),
        (TAPS * 1j, "real numbers"),
    ],
)
def test_what_is_no_prototype_is_refused_with_the_reason(reference, reason):
    with pytest.raises(InputError, match=reason):
        design_qmf(reference, bits=4)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"bits": 0}, "signed powers of two.*--fraction-bits"),
        ({"bits": 2.5}, "whole number"),
        ({"taps": 33}, "even length"),
        ({"taps": 514}, "to 512"),
        ({"seed": -1}, "--seed"),
        ({"time_limit": math.nan}, "--time-limit"),
        ({"minimize": "area"}, "one of error, adders"),
        ({"method": "thesis"}, "Give --bits"),
        ({"weight": 3}, "belong to --method thesis"),
        ({"stopband": 0.6}, "already sets the bands"),
        ({"stopband": 0.4}, "starts above 0.5"),
        ({"limits": {"stopband_riple": 1}}, "Did you mean stopband_ripple"),
        ({"limits": {"transition_width": "3dB"}}, "radians"),
        ({"limits": {"transition_width": "300Hz"}}, "--sample-rate"),
        ({"limits": {"stopband_energy": "-1"}}, "above zero"),
    ],
)
def test_bad_options_are_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        design_qmf("16c", **options)
