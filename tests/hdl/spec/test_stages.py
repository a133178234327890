"""Exact convolution, beside NumPy's on Python integers."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from po2synth.hdl.spec.stages import convolution
from po2synth.hdl.spec.transfer import Transfer

WEIGHTS = st.integers(-3, 3) | st.integers(-(2**70), 2**70)


def plain(first, second):
    return np.convolve(np.array(first, dtype=object), np.array(second, dtype=object)).tolist()


@given(st.lists(WEIGHTS, min_size=1, max_size=9), st.lists(WEIGHTS, min_size=1, max_size=9))
def test_a_convolution_is_exact_at_any_size(first, second):
    assert convolution(first, second) == plain(first, second)


def test_two_long_filters_in_series_are_their_convolution():
    first, second = np.random.default_rng(0).integers(-9, 9, (2, 40)).tolist()
    in_series = Transfer.of_filter(first).then(Transfer.of_filter(second, down=3))
    assert in_series == Transfer.of_filter(plain(first, second), down=3)
