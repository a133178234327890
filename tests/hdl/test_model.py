import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from po2synth.hdl import model


def integers(*widths):
    return st.sampled_from(widths).flatmap(
        lambda bits: st.lists(st.integers(-(2**bits), 2**bits), min_size=1, max_size=12)
    )


@given(taps=integers(3, 30, 52, 70), x=integers(8, 40, 62, 200))
@example(taps=[2**20 - 1], x=[2**42 - 1, -(2**42), 2**42])
def test_wide_samples_are_filtered_exactly(taps, x):
    sums = [sum(tap * x[n - k] for k, tap in enumerate(taps[: n + 1])) for n in range(len(x))]
    assert model.fir(np.array(taps, object), np.array(x, object)).tolist() == sums
