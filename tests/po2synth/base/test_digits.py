from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth.base.digits import csd_terms, odd_part, term_count

integers = st.integers(-(2**12), 2**12) | st.integers(-(2**200), 2**200)


@pytest.mark.parametrize(
    ("value", "terms"),
    [
        (0, ()),
        (1, ((1, 0),)),
        (-8, ((-1, 3),)),
        (7, ((1, 3), (-1, 0))),
        (-22, ((-1, 5), (1, 3), (1, 1))),
    ],
)
def test_known_forms(value, terms):
    assert csd_terms(value) == terms


@given(integers)
def test_terms_add_up_and_are_never_adjacent(value):
    terms = csd_terms(value)
    assert sum(sign << shift for sign, shift in terms) == value
    assert all(high - low >= 2 for (_, high), (_, low) in pairwise(terms))
    assert term_count(value) == len(terms)


def test_no_sum_of_signed_powers_is_shorter():
    powers = [sign << shift for sign in (1, -1) for shift in range(9)]
    fewest = {}
    for count in range(6):
        for terms in combinations_with_replacement(powers, count):
            fewest.setdefault(sum(terms), count)
    assert all(term_count(value) == fewest[value] for value in range(-255, 256))


@given(integers, st.integers(0, 100))
def test_odd_part_drops_sign_and_twos(half, shift):
    odd = 2 * half + 1
    assert odd_part(odd << shift) == abs(odd)


def test_odd_part_of_zero():
    assert odd_part(0) == 0


def test_numpy_integers_do_not_overflow():
    extremes = np.iinfo(np.int64)
    assert csd_terms(np.int64(extremes.max)) == ((1, 63), (-1, 0))
    assert term_count(np.int64(extremes.max)) == 2
    assert odd_part(np.int64(extremes.min)) == 1
