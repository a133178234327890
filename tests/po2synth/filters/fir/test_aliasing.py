import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth import design_fir
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.requirement import FirRequirement

WIDE = {"passband": (0, 0.3), "stopband": (0.6, 1), "ripple": (0.03, 0.03)}


def warning(spec, decimate=1, interpolate=1):
    return FirRequirement((), FirOptions(**spec)).aliasing(decimate, interpolate)


def test_the_designer_warns():
    with pytest.warns(UserWarning) as caught:
        design_fir(**WIDE, decimate=8, effort=0.01)
    assert any("alias into the pass band" in str(each.message) for each in caught)


def test_the_warning_names_the_frequencies_and_the_flag():
    spec = WIDE | {"passband": (0, 4800), "stopband": (14400, 24000), "sample_rate": 48000}
    assert "--decimate 4, frequencies from 7200 to 12000 Hz alias" in warning(spec, decimate=4)
    assert "--interpolate 3, frequencies from 11200 to 14400 Hz hold" in warning(spec, 2, 3)
    assert warning(spec, decimate=2) is None


def test_a_pulse_shaper_may_overlap_its_own_image():
    spec = {"root_raised_cosine": (4, 0.35)}
    assert warning(spec, interpolate=4) is None and warning(spec, interpolate=8)


@given(
    edges=st.lists(st.integers(1, 39), min_size=4, max_size=4, unique=True).map(sorted),
    is_low_pass=st.booleans(),
    rate=st.integers(1, 7),
)
def test_it_warns_just_when_a_tone_outside_the_stop_bands_folds_onto_another(
    edges, is_low_pass, rate
):
    a, b, c, d = np.array(edges) / 40
    passing, stopping = ((0, c), [(d, 1)]) if is_low_pass else ((b, c), [(0, a), (d, 1)])
    tones = (np.arange(40 * rate) + 0.5) / (40 * rate)
    seen_as = np.cos(np.pi * tones * rate).round(9)
    is_stopped = np.any([(low < tones) & (tones < high) for low, high in stopping], axis=0)
    wanted = seen_as[(passing[0] < tones) & (tones < passing[1])]
    collides = np.isin(seen_as[~is_stopped], wanted).sum() > len(set(wanted))
    spec = {"passband": passing, "stopband": stopping, "ripple": (0.1, 0.1)}
    assert bool(warning(spec, decimate=rate)) == collides
