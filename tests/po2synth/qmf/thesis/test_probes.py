"""The incremental metrics against the filter measured anew, and the moves against their meaning."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from po2synth import CATALOG
from po2synth.base.compiled import kernel
from po2synth.base.digits import term_count
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.requirement import QmfRequirement
from po2synth.qmf.target import Target
from po2synth.qmf.thesis.augmented import term_changes
from po2synth.qmf.thesis.probes import empty_probes, integrals_along, metrics_after, place


@kernel
def predicted(probes, series, k, change):
    place(probes, series)
    return metrics_after(probes, integrals_along(probes, k), k, change)


@pytest.mark.parametrize("name", ["16b", "32e", "64d"])
@pytest.mark.parametrize(("share_of_ripple", "error"), [(0, 1e-6), (0.02, 1e-3)])
def test_the_metrics_after_a_change_are_those_measured(name, share_of_ripple, error):
    taps = CATALOG[name].taps
    target = Target.of(QmfRequirement(tuple(taps), QmfOptions()))
    half, change = taps[len(taps) // 2 :], share_of_ripple * target.limits[3:5].min()
    probes = empty_probes(len(half), target.leakage_frequency)
    for k in range(len(half)):
        measured = target.assess(half + change / 2 * (np.arange(len(half)) == k), 1.0)[0][0]
        ratios = predicted(probes, 2 * half, k, change) / target.limits
        assert ratios[:6] == pytest.approx(measured[:6], rel=error)


@settings(max_examples=50, derandomize=True)
@given(st.lists(st.sampled_from([s << e for s in (1, -1) for e in range(8)]), max_size=3))
def test_a_move_keeps_to_the_terms_allowed(terms):
    value, changes = sum(terms), np.zeros(100, int)
    count = term_changes.py_func(value, 3, 10, np.inf, changes)
    assert count >= 20
    assert all(change and term_count(value + change) <= 3 for change in changes[:count].tolist())
