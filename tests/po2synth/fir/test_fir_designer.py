import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from po2synth import InputError, analyze, design_fir

LOW_PASS = {"passband": (0, 0.2), "stopband": (0.5, 1), "ripple": (0.01, 0.01)}


def worst_ratio(taps, passband, stopband, ripple):
    """The largest deviation over its ripple, by freqz."""
    ratios = []
    for bands, gain, allowed in zip((passband, stopband), (1, 0), ripple, strict=True):
        for low, high in np.reshape(bands, (-1, 2)):
            response = signal.freqz(taps, worN=np.linspace(low, high, 8001), fs=2)[1]
            ratios.append(abs(abs(response) - gain).max() / allowed)
    return max(ratios)


def checked(spec, **options):
    design = design_fir(**spec, **{"effort": 0.1, **options})
    assert design.meets_limits
    worst = worst_ratio(
        np.array(design.coefficients) / 2**design.fraction_bits / design.scale, **spec
    )
    assert worst == pytest.approx(max(design.ratios.values()), abs=1e-4) and worst <= 1
    return design


@pytest.mark.parametrize(
    ("passband", "stopband", "ripple", "published"),
    [(0.2, 0.8, 1e-4, 13), (0.2, 0.5, 0.01, 15), (0.3, 0.5, 0.00316, 29)],
)
def test_matches_the_adders_of_shi_and_yu(passband, stopband, ripple, published):
    spec = {"passband": (0, passband), "stopband": (stopband, 1), "ripple": (ripple, ripple)}
    assert checked(spec, effort=0.3).cost.total_adders <= published


@settings(max_examples=8)
@given(
    gains=st.sampled_from([(1, 0), (0, 1), (0, 1, 0), (1, 0, 1), (1, 0, 1, 0)]),
    shift=st.floats(-0.03, 0.03),
    transitions=st.lists(st.floats(0.12, 0.21), min_size=3, max_size=3),
    ripple=st.tuples(st.floats(0.005, 0.1), st.floats(0.002, 0.05)),
)
def test_generated_specs_are_met_at_no_more_than_rounded_remez(gains, shift, transitions, ripple):
    cuts = np.arange(1, len(gains)) / len(gains) + shift
    halves = np.array(transitions[: len(cuts)]) / 2
    bands = np.column_stack([[0, *(cuts + halves)], [*(cuts - halves), 1]])
    passing = np.array(gains, dtype=bool)
    spec = {"passband": bands[passing], "stopband": bands[~passing], "ripple": ripple}
    design = checked(spec, effort=0.01)
    assert abs(signal.freqz(design.taps, worN=2000)[1]).max() <= 1 + ripple[0]

    weights = 1 / np.where(passing, *ripple)
    usual = (signal.remez(n, bands.ravel(), gains, weight=weights, fs=2) for n in range(9, 80, 2))
    shortest = next(taps for taps in usual if worst_ratio(taps, **spec) < 0.95)
    words = ((np.round(shortest * 2**bits), 2**bits) for bits in range(4, 20))
    rounded = next(taps for taps, gain in words if worst_ratio(taps / gain, **spec) <= 1)
    assert design.cost.total_adders <= analyze(rounded.astype(int)).cost.total_adders


@pytest.mark.parametrize("bands", [((0, 0.4), (0.6, 1)), ((0.6, 1), (0, 0.4))])
def test_a_half_band_spec_gets_exact_zeros_and_a_centre_of_one_half(bands):
    design = checked({"passband": bands[0], "stopband": bands[1], "ripple": (0.002, 0.002)})
    centre = len(design.taps) // 2
    assert len(design.taps) % 4 == 3 and not any(design.coefficients[centre + 2 :: 2])
    assert design.taps[centre] == pytest.approx(0.5, abs=1e-15)


def test_a_looser_spec_costs_no_more_than_the_half_band_one_inside_it():
    half_band = checked({"passband": (0, 0.4), "stopband": (0.6, 1), "ripple": (0.002, 0.002)})
    looser = checked({"passband": (0, 0.39), "stopband": (0.6, 1), "ripple": (0.01, 0.002)})
    assert looser.cost.total_adders <= half_band.cost.total_adders


@pytest.mark.parametrize("taps", [24, 25])
def test_antisymmetric_types(taps):
    spec = {"passband": (0.4, 0.6), "stopband": [(0, 0.2), (0.8, 1)], "ripple": (0.03, 0.03)}
    design = checked(spec, taps=taps, symmetry="antisymmetric")
    assert design.coefficients == tuple(-tap for tap in reversed(design.coefficients))
    assert len(design.coefficients) == taps


def test_fixed_gain_word_and_terms():
    design = checked(LOW_PASS, scale=1, fraction_bits=10, bits=2)
    assert (design.scale, design.fraction_bits) == (1, 10) and design.cost.terms <= 2


@pytest.mark.parametrize("limits", [{"ripple": (0.01, 1e-7)}, {"ripple_db": 1, "attenuation": 140}])
def test_the_least_documented_ripple_is_met(limits):
    design = design_fir(passband=(0, 0.1), stopband=(0.8, 1), effort=0.01, **limits)
    assert abs(signal.freqz(design.taps, worN=np.linspace(0.8, 1, 999), fs=2)[1]).max() <= 1e-7


def test_hertz_and_decibels():
    design = design_fir(
        passband=(0, 4800),
        stopband=(12e3, 24e3),
        ripple_db=0.2,
        attenuation=40,
        sample_rate=48e3,
        effort=0.1,
    )
    passing = abs(signal.freqz(design.taps, worN=np.linspace(0, 4800, 999), fs=48e3)[1])
    stopping = abs(signal.freqz(design.taps, worN=np.linspace(12e3, 24e3, 999), fs=48e3)[1])
    assert 20 * np.log10(passing.max() / passing.min()) <= 0.2 and stopping.max() <= 0.01
    assert design.limits["passband_ripple"] == pytest.approx(0.0115124, rel=1e-4)


@pytest.mark.parametrize(
    "taps",
    [
        signal.firwin(21, 0.3),
        4 * signal.firwin(19, 0.5),
        signal.remez(16, [0.1, 1], [1], type="hilbert", fs=2),
    ],
)
def test_given_taps_are_followed_more_cheaply_than_by_rounding(taps):
    design = design_fir(taps, tolerance=0.003, effort=0.1)
    assert abs(signal.freqz(design.taps - taps, worN=8000)[1]).max() <= 0.003
    rounded = design_fir(taps, tolerance=0.003, time_limit=1e-9)
    assert rounded.meets_limits and design.cost.total_adders < rounded.cost.total_adders


def test_given_taps_with_a_tolerance_in_each_band():
    taps = signal.firwin(25, 0.35)
    design = design_fir(
        taps, passband=(0, 0.2), stopband=(0.5, 1), ripple=(0.02, 0.001), effort=0.1
    )
    frequencies, difference = signal.freqz(design.taps - taps, worN=8000, fs=2)
    assert abs(difference[frequencies <= 0.2]).max() <= 0.02
    assert abs(difference[frequencies >= 0.5]).max() <= 0.001


def test_the_number_of_threads_changes_nothing():
    assert checked(LOW_PASS, threads=1).to_json() == checked(LOW_PASS, threads=3).to_json()


def test_too_few_taps_are_answered_with_what_they_reach_and_how_many_it_takes():
    design = design_fir(**LOW_PASS, taps=10)
    remez = signal.remez(10, [0, 0.2, 0.5, 1], [1, 0], fs=2, grid_density=64)
    reached = abs(signal.freqz(remez, worN=np.linspace(0.5, 1, 999), fs=2)[1]).max()
    assert not design.meets_limits
    said = re.search(r"10 taps reach only (\S+) and", design.notes[0])
    assert float(said[1]) == pytest.approx(reached, rel=0.02)
    assert "Ripples of 0.01 and 0.01 were asked for" in design.notes[0]
    assert "The linear program proves that no design exists." in design.notes[0]
    assert "Give --taps 15 or more" in design.notes[0]


def test_a_word_too_short_is_the_searchs_failure_and_no_proof():
    design = design_fir(**LOW_PASS, taps=16, fraction_bits=4, effort=0.01)
    assert not design.meets_limits and "the search merely failed" in design.notes[0]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"stopband": (0.1, 1)}, "--passband 0 0.2 and --stopband 0.1 1 overlap"),
        ({"stopband": (0.2, 1)}, "touch"),
        ({"stopband": (0.5, 1.2)}, "past 1, the Nyquist frequency"),
        ({"sample_rate": 1}, "past the Nyquist frequency, 0.5 Hz"),
        ({"passband": (0.2, 0)}, "edges rise"),
        ({"passband": (0, np.nan)}, "two finite numbers"),
        ({"stopband": ()}, "Give a --stopband"),
        ({"ripple": (0, 0.1)}, "--ripple must be a number of at least 1e-07"),
        ({"ripple": None, "attenuation": 40}, "both --ripple-db and"),
        ({"attenuation": 40}, "not both"),
        ({"stopband": (0.2001, 1)}, "limit is 4096 taps, and this spec needs about"),
        ({"symmetry": "antisymmetric"}, "no gain at frequency 0"),
        ({"tolerance": 0.1}, "takes no bands"),
        ({"passband": [(0, 0.2), (0.9, 1)], "stopband": (0.4, 0.7), "taps": 20}, "--taps 21"),
    ],
)
def test_contradictions_are_refused_with_a_mend(change, reason):
    with pytest.raises(InputError, match=reason):
        design_fir(**LOW_PASS | change)
