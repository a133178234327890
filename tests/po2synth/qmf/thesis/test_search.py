import pytest

from po2synth import design_qmf


def error_of(name, **options):
    design = design_qmf(name, method="thesis", **options)
    assert design.meets_limits
    return design.ratios["reconstruction_error"]


@pytest.mark.parametrize("weighting", ["static", "adaptive"])
def test_the_procedure_beats_the_reference_but_not_the_fast_method(weighting):
    thesis = design_qmf("32d", bits=6, method="thesis", weighting=weighting, effort=0.1)
    fast = design_qmf("32d", bits=6, fraction_bits=22)
    assert thesis.meets_limits and thesis.cost.terms <= 6
    assert fast.ratios["reconstruction_error"] < thesis.ratios["reconstruction_error"] < 1


def test_three_terms_reach_table_5_4():
    assert error_of("32e", bits=3, effort=0.3) <= 0.83


def test_adaptation_rescues_a_weight_that_is_far_too_large():
    options = {"bits": 6, "weight": 1e4, "effort": 0.2, "scale": 0.9474}
    static = design_qmf("32d", method="thesis", weighting="static", **options)
    assert not static.meets_limits or static.ratios["reconstruction_error"] > 0.99
    assert error_of("32d", **options) < 0.9


def test_the_threads_do_not_change_the_design():
    options = {"bits": 4, "method": "thesis", "effort": 0.02}
    one, two = (design_qmf("16b", threads=count, **options) for count in (1, 2))
    assert one.coefficients == two.coefficients
