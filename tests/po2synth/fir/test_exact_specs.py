"""An exact gain at DC, the least ripple of a length, any phase, and negative gains."""

import numpy as np
import pytest
from scipy import signal

from po2synth import InputError, analyze, design_fir, load_design
from po2synth.analysis.tables import facts

LOW_PASS = {"passband": (0, 0.2), "stopband": (0.5, 1), "ripple": (0.01, 0.01)}
HIGH_PASS = {"stopband": (0, 0.3), "passband": (0.6, 1), "ripple": (0.01, 0.01)}
HALF_BAND = {"passband": (0, 0.35), "stopband": (0.65, 1), "ripple": (0.003, 0.003)}


def response(taps, band):
    return signal.freqz(taps, worN=np.linspace(*band, 4001), fs=2)[1]


def worst_error(taps, spec):
    errors = abs(abs(response(taps, spec["passband"])) - 1), abs(response(taps, spec["stopband"]))
    return max(each.max() for each in errors)


def designed(*reference, **options):
    design = design_fir(*reference, **{"effort": 0.05, **options})
    assert design.meets_limits
    return design


@pytest.mark.parametrize(
    "options", [LOW_PASS, LOW_PASS | {"taps": 17}, HALF_BAND, LOW_PASS | {"bits": 3, "taps": 19}]
)
@pytest.mark.parametrize("scale", [1, None])
def test_the_taps_sum_exactly_to_the_gain(options, scale):
    design = designed(**options, dc_gain=1, scale=scale)
    assert sum(design.coefficients) == (scale or design.scale) * 2**design.fraction_bits
    assert response(design.taps, (0, 1))[0] == pytest.approx(1, abs=1e-15)
    assert worst_error(design.taps, options) <= options["ripple"][0]


@pytest.mark.parametrize("options", [{}, {"scale": 1}, {"taps": 16}])
def test_the_taps_sum_exactly_to_zero(options):
    design = designed(**HIGH_PASS, **options, dc_gain=0)
    assert sum(design.coefficients) == 0 and worst_error(design.taps, HIGH_PASS) <= 0.01


def test_an_exact_gain_costs_few_adders_and_is_checked_on_loading(tmp_path):
    exact, loose = designed(**LOW_PASS, scale=1, dc_gain=1), designed(**LOW_PASS, scale=1)
    assert exact.cost.total_adders <= loose.cost.total_adders + 2
    (path := tmp_path / "a.json").write_text(
        exact.to_json().replace('"scale": 1.0', '"scale": 1.0009765625')
    )
    with pytest.warns(UserWarning, match="--dc-gain is 1, but the coefficients sum to"):
        assert not load_design(path).meets_limits


@pytest.mark.parametrize("taps", [12, 21])
def test_a_length_alone_gets_within_a_decibel_of_remez(taps, tmp_path):
    bands = {"passband": (0, 0.25), "stopband": (0.45, 1)}
    design = designed(**bands, taps=taps)
    best = signal.remez(taps, [0, 0.25, 0.45, 1], [1, 0], fs=2, grid_density=64)
    assert 0 < 20 * np.log10(worst_error(design.taps, bands) / worst_error(best, bands)) <= 1
    assert len(design.taps) == taps and "No limits were given" in design.notes[0]
    design.save(tmp_path / "a.json")
    assert load_design(tmp_path / "a.json").limits == design.limits


FRACTIONAL_DELAY = np.sinc(np.arange(12) - 5.3) * np.hamming(14)[1:-1]
MINIMUM_PHASE = signal.minimum_phase(signal.firwin(31, 0.4))


@pytest.mark.parametrize("taps", [FRACTIONAL_DELAY, MINIMUM_PHASE])
def test_taps_of_any_phase_are_followed_more_cheaply_than_by_rounding(taps, tmp_path):
    design = designed(taps, tolerance=0.005)
    error = abs(response(design.taps - taps, (0, 1))).max()
    assert error <= 0.005 and error == pytest.approx(design.metrics["deviation"], rel=1e-4)
    words = (np.round(taps * 2**bits) for bits in range(4, 20))
    rounded = next(
        each
        for bits, each in enumerate(words, start=4)
        if abs(response(each / 2**bits - taps, (0, 1))).max() <= 0.005
    )
    assert design.cost.total_adders < analyze(rounded.astype(int)).cost.total_adders
    design.save(tmp_path / "a.json")
    assert load_design(tmp_path / "a.json").metrics == pytest.approx(design.metrics)


def test_any_phase_takes_a_limit_for_each_band_and_an_exact_sum():
    bands = {"passband": (0, 0.3), "stopband": (0.6, 1), "ripple": (0.02, 0.002)}
    design = designed(MINIMUM_PHASE, **bands, dc_gain=1, scale=1)
    assert abs(response(design.taps - MINIMUM_PHASE, (0, 0.3))).max() <= 0.02
    assert abs(response(design.taps - MINIMUM_PHASE, (0.6, 1))).max() <= 0.002
    assert sum(design.coefficients) == 2**design.fraction_bits


@pytest.mark.parametrize(("gain", "phase"), [(-1, "-90"), (1, "+90")])
def test_a_hilbert_transformer_has_the_sign_of_its_gain(gain, phase):
    design = designed(band=(0.15, 0.85, gain, 0.01), symmetry="antisymmetric")
    advance = np.exp(0.5j * np.pi * np.linspace(0.15, 0.85, 4001) * (len(design.taps) - 1))
    assert abs(response(design.taps, (0.15, 0.85)) * advance - 1j * gain).max() <= 0.01
    assert dict(facts(analyze(design)))["Phase"].startswith(f"{phase} degrees")


def test_an_inverting_half_band_spec_keeps_its_sign():
    design = designed(band=[(0, 0.35, -1, 0.01), (0.65, 1, 0, 0.01)])
    assert (
        abs(design.taps.sum() + 1) <= 0.01 and abs(response(design.taps, (0.65, 1))).max() <= 0.01
    )


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (LOW_PASS | {"dc_gain": 0}, "--dc-gain 0 contradicts the band that starts at 0"),
        (LOW_PASS | {"dc_gain": 1, "scale": 0.7}, "can't sum to 0.7 times a power of two"),
        ({"passband": (0, 0.2), "stopband": (0.5, 1)}, "give --taps and no limits"),
        ({"band": [(0, 1, 1, 0.1), (0.1, 0.9, -1, 0)]}, r"not 0 1 1 0\.1 and 0\.1 0\.9 -1 0\.$"),
    ],
)
def test_refusals(options, reason):
    with pytest.raises(InputError, match=reason):
        design_fir(**options)
