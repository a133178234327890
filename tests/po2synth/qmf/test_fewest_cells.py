import pytest

from po2synth import CATALOG, InputError, design_qmf, load_design
from po2synth.base.digits import term_count

FAITHFUL = {"output_width": 16, "rounding": "faithful"}
QUICK = {"bits": 4, "effort": 0.05}


def cells(design, **options):
    return design.core(**options).area.cells


def terms(design):
    return sum(map(term_count, design.coefficients))


@pytest.fixture(scope="module")
def fewest_adders():
    return design_qmf("16c", minimize="adders", **QUICK)


@pytest.mark.parametrize(
    "core", [{}, FAITHFUL, {"block": "analysis", "input_width": 8}, {"target": "xilinx"}]
)
def test_it_is_within_the_limits_and_no_larger_than_the_fewest_adders(
    fewest_adders, plain_metrics, core
):
    design = design_qmf("16c", minimize="cells", **QUICK, **core)
    limits = plain_metrics(CATALOG["16c"].taps)
    assert all(value <= limits[name] for name, value in plain_metrics(design.taps).items())
    assert max(map(term_count, design.coefficients)) <= 4
    assert cells(design, **core) <= cells(fewest_adders, **core)


def test_it_saves_the_terms_that_would_need_a_second_adder():
    design = design_qmf("24c", minimize="cells", clocks_per_sample=64, **QUICK)
    assert design.meets_limits
    assert terms(design) <= 64 < terms(design_qmf("24c", minimize="adders", **QUICK))


def test_loose_limits_give_a_shorter_filter_unless_the_length_is_given(tmp_path):
    limits = dict.fromkeys(design_qmf("24c", **QUICK).limits, "30x") | {"transition_width": "1.6x"}
    design = design_qmf("24c", minimize="cells", limits=limits, **QUICK)
    assert design.meets_limits and len(design.coefficients) <= 16
    design.save(tmp_path / "short.json")
    assert load_design(tmp_path / "short.json").command == design.command
    pinned = design_qmf("24c", minimize="cells", limits=limits, taps=24, **QUICK)
    assert pinned.meets_limits and len(pinned.coefficients) == 24


def test_a_given_word_and_scale_are_kept():
    design = design_qmf("16c", minimize="cells", bits=6, fraction_bits=18, scale=1, effort=0.05)
    assert (design.fraction_bits, design.scale, design.meets_limits) == (18, 1, True)


@pytest.mark.parametrize(
    ("core", "mend"),
    [({"rounding": "faithful"}, "--output-width"), ({"block": "analysis", "decimate": 3}, "fir")],
)
def test_a_core_that_cannot_be_built_is_refused_before_the_search(core, mend):
    stages = []
    with pytest.raises(InputError, match=mend):
        design_qmf("32e", minimize="cells", progress=stages.append, **core)
    assert not stages


def test_the_thread_count_makes_no_difference():
    one, two = (design_qmf("12a", minimize="cells", threads=n, **QUICK) for n in (1, 2))
    assert one.coefficients == two.coefficients
