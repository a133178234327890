from itertools import combinations, count, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from po2synth.base.digits import odd_part, term_count
from po2synth.search.adder_estimate import FactorPrices, block_prices

ONLY_FEEDERS = FactorPrices(factor=0.0, helper=0.0, feeder=1.0)
ONE_ADDER = sorted({2**k + sign for k in range(2, 10) for sign in (1, -1)})


def estimate(values):
    return block_prices(np.array([values]), ONLY_FEEDERS)[0]


def fewest_feeders(values):
    for size in count():
        for feeders in combinations(ONE_ADDER, size):
            pairs = product((1, *feeders), (1, *feeders), range(10), (1, -1))
            if set(values) <= {odd_part((a << shift) + sign * b) for a, b, shift, sign in pairs}:
                return size
    return None


@pytest.mark.parametrize(
    ("values", "feeders"),
    [([0, 8, -3, 34], 0), ([11, 19, -42, 37], 1), ([45], 1), ([683], 0), ([2**40 + 5], 0)],
)
def test_known_sets_and_those_beyond_depth_2(values, feeders):
    assert estimate(values) == feeders


@settings(max_examples=25)
@given(
    st.lists(
        st.sampled_from([v for v in range(1, 256, 2) if term_count(v) < 5]), min_size=1, max_size=4
    )
)
def test_the_estimate_is_near_an_exhaustive_search(values):
    assert 0 <= estimate(values) - fewest_feeders(values) <= 2
