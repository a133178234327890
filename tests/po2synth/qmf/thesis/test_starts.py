import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth import CATALOG
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.requirement import QmfRequirement
from po2synth.qmf.target import Target
from po2synth.qmf.thesis.starts import booth_terms, truncated


def test_the_recoding_example_of_section_5_3_1():
    assert booth_terms(0b10011101100, 4).tolist() == [2**10, 2**8, -(2**5), 2**4]
    assert sum(booth_terms(0b10011101100, 2)) / 2**11 == 2**-1 + 2**-3


@given(st.integers(-(2**30), 2**30))
def test_all_the_terms_add_up_to_the_value(value):
    terms = booth_terms(value, 32)
    assert sum(terms) == value
    assert all(abs(term).bit_count() <= 1 for term in terms.tolist())


@pytest.mark.parametrize(("scale", "printed"), [(1.0, 6.93), (0.5565, 0.99)])
def test_truncation_comes_near_table_5_1(scale, printed):
    taps = CATALOG["32e"].taps
    target = Target.of(QmfRequirement(tuple(taps), QmfOptions()))
    values = truncated(taps[16:], 3, scale * 2**22).sum(axis=1)
    assert target.assess(values, 2**-22 / scale)[0][0, 0] == pytest.approx(printed, rel=0.04)
