import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from po2synth.dlm import minimize
from po2synth.dlm.hybrid import descents


def test_a_problem_too_large_to_model_still_follows_an_equality(monkeypatch):
    monkeypatch.setattr(descents, "_MOST_MODELLED_VARIABLES", 10)
    aim = np.random.default_rng(0).random(20)
    balance = LinearConstraint(np.ones(20), 0, 0)
    options = {"constraints": balance, "rng": 0, "max_evaluations": 25_000}
    result = minimize(lambda x: ((x - aim) ** 2).sum(), [(-2, 2)] * 20, **options)
    assert result.success and result.fun == pytest.approx(aim.sum() ** 2 / 20, rel=1e-4)
