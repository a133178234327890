import numpy as np
import pytest
from scipy import signal

from po2synth import InputError
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.filters.fir.spec import units_hint

BAND_PASS = {"passband": (0.4, 0.6), "stopband": [(0.8, 1), (0, 0.2)]}


def requirement(**options):
    return FirRequirement((), FirOptions(**options))


def test_limits_follow_their_bands_into_order_of_frequency():
    limits = requirement(**BAND_PASS, ripple_db=1, attenuation=[20, 60]).limits
    assert limits == pytest.approx(
        {"stopband_1_ripple": 0.001, "passband_ripple": 0.0575, "stopband_2_ripple": 0.1}, rel=1e-3
    )


@pytest.mark.parametrize("taps", [signal.firwin(31, 0.4), signal.firwin(200, 0.42)])
def test_deviations_are_the_true_peaks(taps):
    found = requirement(band=[(0, 0.3, "1:0.9", 0.1), (0.5, 1, 0, 0.1)]).measure(taps)
    slope, stop = (np.linspace(*edges, 100_001) for edges in ((0, 0.3), (0.5, 1)))
    sloped, stopped = (abs(signal.freqz(taps, worN=at, fs=2)[1]) for at in (slope, stop))
    expected = [abs(sloped - 1 + slope / 3).max(), stopped.max()]
    assert list(found.values()) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (BAND_PASS | {"ripple_db": 1, "attenuation": [20, 30, 40]}, "given 3 times, and --stopb"),
        (BAND_PASS | {"ripple_db": [1, 2], "attenuation": 40}, "--ripple-db is given 2 times"),
        ({"band": [(0, 0.5, 1, 0.1), (0.4, 1, 0, 0.1)]}, "--band 0 0.5 and --band 0.4 1 overlap"),
        ({"band": [(0, 0.5, 1, 0.1), (0.5, 1, 0, 0.1)]}, "touch"),
        ({"band": (0, 0.5, 0.1, 0.2)}, "A gain of zero meets --band 0 0.5"),
        ({"band": (0, 0.5, "1:x", 0.2)}, "a slope, such as 0:1"),
        ({"band": (0, 4000, 1, 0.1)}, "for hertz, give --sample-rate"),
        ({"passband": (0, 0.5), "ripple_db": 1}, "Hilbert transformer, give --symmetry"),
        ({"response": [(0, 1), (0.3, 1)], "passband": (0, 0.5), "ripple_db": 1}, "don't cover"),
        ({"response": [(0, 1), (0.3, 0)], "ripple_db": 1}, "falls to nothing"),
        ({"response": np.sqrt, "ripple_db": 1}, "Give a --passband"),
        ({"root_raised_cosine": (4, 0.3), "passband": (0, 0.1)}, "drop --passband"),
        (BAND_PASS | {"ripple": (0.1, 0.1), "nyquist": 2, "taps": 20}, "give --taps 19"),
        (BAND_PASS | {"ripple": (0.1, 0.1), "stages": 2, "taps": 20}, "drop --taps or --stages"),
    ],
)
def test_a_contradiction_is_named(options, reason):
    with pytest.raises(InputError, match=reason):
        requirement(**options)


@pytest.mark.parametrize(
    ("stopband", "rate", "hint"),
    [
        ((0.3, 0.5), None, "give --sample-rate 1"),
        ((0.3, 1), 48e3, "edges are in hertz"),
        ((0.3, 1), None, None),
        ((0.3, 0.5), 1, None),
    ],
)
def test_edges_in_the_wrong_units_get_a_hint(stopband, rate, hint):
    options = FirOptions(passband=(0, 0.2), stopband=stopband, ripple=(0.1, 0.1), sample_rate=rate)
    assert hint in units_hint(options) if hint else units_hint(options) is None
