"""The Lagrangian without kinks, against the textbook's augmented Lagrangian."""

import numpy as np
import pytest

from po2synth.dlm.thesis.smoothed import SmoothedLagrangian


def test_it_differs_from_the_textbook_form_by_a_constant():
    lagrangian = SmoothedLagrangian(np.array([0, -np.inf]), np.zeros(2), np.ones(3), 4.0)
    lagrangian.ascend(np.array([0.0, -2.0, 3.0]))
    equality, inequality = lagrangian.multipliers
    assert equality < 0 < inequality
    values = np.random.default_rng(0).normal(size=(50, 3))
    f, h, g = values.T
    textbook = f + equality * h + 2 * h**2 + np.maximum(inequality + 4 * g, 0) ** 2 / 8
    assert np.ptp([lagrangian(row) for row in values] - textbook) < 1e-12


def test_slack_takes_a_multiplier_towards_zero_but_not_past_it():
    lagrangian = SmoothedLagrangian(np.array([-np.inf]), np.zeros(1), np.ones(2), 4.0)
    lagrangian.ascend(np.array([0.0, 1.0]))
    for _ in range(200):
        lagrangian.ascend(np.array([0.0, -100.0]))
    assert 0 <= lagrangian.multipliers[0] < 1e-9


@pytest.mark.parametrize("values", [[np.nan, 0], [-np.inf, 0], [0, np.nan], [0, np.inf]])
def test_an_undefined_point_is_never_lower(values):
    lagrangian = SmoothedLagrangian(np.zeros(1), np.zeros(1), np.ones(2), 1.0)
    assert lagrangian(np.array(values)) == np.inf
