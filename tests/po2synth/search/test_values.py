import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth.search.values import allowed_between, nearest_allowed


def sums_of(terms):
    powers = [0, *(sign << shift for sign in (1, -1) for shift in range(14))]
    return np.unique([sum(c) for c in itertools.combinations_with_replacement(powers, terms)])


ALLOWED = {terms: sums_of(terms) for terms in (1, 2, 3, 4)}


@given(target=st.floats(-1000, 1000), terms=st.integers(1, 4))
def test_nearest_values_are_those_of_plain_enumeration(target, terms):
    found = nearest_allowed([target], terms, 3)[0]
    assert np.isin(found, ALLOWED[terms]).all() and len(set(found)) == 3
    assert abs(found - target) == pytest.approx(np.sort(abs(ALLOWED[terms] - target))[:3])


def test_gaps_thin_out_a_cluster():
    assert sorted(nearest_allowed([1024.2], 2, 4, gaps=10)[0]) == [1008, 1024, 1025, 1040]


@pytest.mark.parametrize("terms", ALLOWED)
def test_an_octave_is_complete_or_else_sampled(terms):
    octave = ALLOWED[terms][(ALLOWED[terms] > 950) & (ALLOWED[terms] <= 1900)]
    rng = np.random.default_rng(0)
    assert allowed_between(950, 1900, terms, 2000, rng).tolist() == octave.tolist()
    sample = allowed_between(950, 1900, terms, 10, rng)
    assert 0 < len(sample) <= 11 and np.isin(sample, octave).all()
