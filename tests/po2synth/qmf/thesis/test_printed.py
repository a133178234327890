"""The printed updates, against the thesis's formulas in plain NumPy."""

import numpy as np
import pytest

from po2synth import InputError, design_qmf, load_design
from po2synth.qmf.thesis import printed
from po2synth.qmf.thesis.state import Lagrangian

LIMITS = np.array([2.0, 1.0, 4.0, 0.5, 1.0, 3.0, np.inf])
HERE = np.array([0.8, 1.2, 0.9, 1.05, 1.0, 0.7, 0.0])  # ratios to the limits
THERE = np.array([0.9, 1.1, 1.02, 1.0, 0.9, 0.7, 0.0])


def metrics(ratios):
    return tuple(ratios * np.minimum(LIMITS, 9))


def violations(ratios):
    return np.append(0, np.maximum(ratios[1:] - 1, 0))


def level(multipliers, weight, ratios):
    return weight * (ratios[0] - 1) + multipliers @ violations(ratios)


@pytest.fixture(autouse=True)
def interpreted(request, monkeypatch):
    """Subroutines can't be called from Python, so the formulas' tests run their source."""
    if "design" not in request.node.name:
        for name, function in list(vars(printed).items()):
            if hasattr(function, "py_func"):
                monkeypatch.setattr(printed, name, function.py_func)


def lagrangian_with(multipliers):
    return Lagrangian(1 / LIMITS, np.zeros(7), np.array(multipliers, float))


def test_the_step_of_5_12_is_the_one_at_which_a_neighbour_draws_level():
    lagrangian = lagrangian_with([0, 0.1, 3, 0.2, 0, 0, 0])
    before = lagrangian.multipliers.copy()
    assert printed.level(lagrangian, 2, metrics(HERE)) == pytest.approx(level(before, 2, HERE))
    c = printed.freeing_step(lagrangian, 2, metrics(HERE), metrics(THERE))
    after = before + c * violations(HERE)
    assert c > 0
    assert level(after, 2, THERE) == pytest.approx(level(after, 2, HERE))
    assert printed.freeing_step(lagrangian, 2, metrics(HERE), metrics(HERE)) == np.inf


@pytest.mark.parametrize(("first", "divisor"), [(248, 1), (250, 1.3)])
def test_multipliers_grow_with_the_violations_and_shrink_by_5_13(first, divisor):
    lagrangian = lagrangian_with([0, first, 1, 0, 0, 0, 0])
    wanted = (lagrangian.multipliers + 5 * violations(HERE)) / divisor
    printed.ascend(lagrangian, metrics(HERE), 5)
    assert lagrangian.multipliers == pytest.approx(wanted, abs=1e-7)


def test_a_printed_design_beats_its_reference_and_records_the_option(tmp_path):
    options = {"bits": 6, "method": "thesis", "effort": 0.05}
    design = design_qmf("32d", lagrangian="printed", **options)
    assert design.meets_limits and design.cost.terms <= 6
    assert design.ratios["reconstruction_error"] < 0.95
    assert design.coefficients != design_qmf("32d", **options).coefficients
    design.save(tmp_path / "printed.json")
    assert load_design(tmp_path / "printed.json").requirement.options.lagrangian == "printed"


def test_the_fast_method_refuses_a_lagrangian():
    with pytest.raises(InputError, match="--lagrangian belongs to --method thesis"):
        design_qmf("16c", bits=3, lagrangian="printed")
