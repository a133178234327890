import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth import CATALOG
from po2synth.filters.qmf.measure import measure
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.requirement import QmfRequirement
from po2synth.qmf.target import Target

# Computed apart from this package, from the same definitions.
EXPECTED = json.loads(Path(__file__).with_name("catalog_metrics.json").read_text())


def test_every_catalog_filter_has_expected_metrics():
    assert list(EXPECTED) == list(CATALOG)


@pytest.mark.parametrize("name", EXPECTED)
def test_catalog_metrics(name):
    expected = dict(EXPECTED[name])
    metrics = measure(CATALOG[name].taps)
    edges = [metrics.passband_edge, metrics.stopband_edge]
    assert edges == pytest.approx(expected.pop("edges"), abs=1e-7)
    assert metrics.by_name() == pytest.approx(expected, rel=1e-7, abs=0)


def test_24d_has_the_error_that_the_thesis_prints():
    assert 2 * measure(CATALOG["24d"].taps).reconstruction_error == pytest.approx(4.86e-5, abs=5e-8)


@given(name=st.sampled_from(["12b", "16c", "24c", "32e", "48e"]), seed=st.integers(0, 2**32))
def test_perturbed_prototypes_agree_with_plain_definitions(plain_metrics, name, seed):
    taps = CATALOG[name].taps
    noise = np.random.default_rng(seed).normal(size=len(taps)) * 1e-4
    taps = taps + noise + noise[::-1]
    assert measure(taps).by_name() == pytest.approx(plain_metrics(taps), rel=1e-7, abs=0)


def test_a_monotonic_pass_band_below_one_has_its_edge_at_zero():
    metrics = measure(np.array([-1, 3, 20, 20, 3, -1]) / 45)
    assert metrics.passband_ripple == pytest.approx(1 / 45)
    assert (metrics.passband_edge, metrics.passband_energy) == (0, 0)


@pytest.mark.parametrize("seed", range(8))
def test_no_gain_on_a_fine_grid_beats_the_chosen_one(seed):
    reference = CATALOG["24c"].taps
    looser = dict.fromkeys(["stopband_energy", "stopband_ripple", "passband_ripple"], "1.2x")
    looser |= {"transition_width": "1.002x", "passband_energy": f"{0.95 + seed / 50}x"}
    target = Target.of(QmfRequirement(tuple(reference), QmfOptions(limits=looser)))
    half = 1000 * (reference[12:] + np.random.default_rng(seed).normal(size=12) * 3e-6)
    (chosen,), _ = target.assess(half, None)
    gains = np.linspace(0.9995e-3, 1.0005e-3, 2001)
    scanned, _ = target.assess(np.outer(gains, half), 1.0)
    feasible = scanned[(scanned[:, 1:] <= 1).all(axis=1)]
    assert (chosen[1:] <= 1).all() == bool(len(feasible))
    assert chosen[0] <= feasible[:, 0].min(initial=np.inf) + 1e-6
