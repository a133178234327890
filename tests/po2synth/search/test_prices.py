import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth.base.digits import csd_terms
from po2synth.search.adder_estimate import FactorPrices
from po2synth.search.chain import Chain, unfolded
from po2synth.search.prices import Prices, Pricing

halves = st.lists(st.integers(-4000, 4000), min_size=2, max_size=9).filter(lambda half: half[-1])


def pairs(half):
    return np.array([half], dtype=float), np.full(len(half), 2.0)


@given(halves, st.integers(1, 4))
def test_a_chain_holds_each_partial_sum_without_its_zero_bits(half, phases):
    taps = [*half[::-1], *half]
    widths = Chain(8, phases).widths(unfolded(*pairs(half)))[0]
    for index, width in enumerate(widths):
        so_far = [abs(tap) for tap in taps[index % phases : index + 1 : phases]]
        while any(so_far) and all(tap % 2 == 0 for tap in so_far):
            so_far = [tap // 2 for tap in so_far]
        assert width == ((128 * sum(so_far) - 1).bit_length() + 1 if any(so_far) else 0)


def test_zeros_outside_the_filter_take_no_bits():
    assert Chain(8).widths(np.array([[0.0, 1, 0, 1, 0]])).tolist() == [[0, 8, 8, 9, 0]]


def test_a_narrowed_chain_does_not_grow_with_the_word():
    short, long = np.array([[101.0, 411, 411, 101]]), np.array([[1615.0, 6577, 6577, 1615]])
    exact, narrowed = Chain(16), Chain(16, output_width=16, narrowed=True, gain_per_norm=1.7)
    assert (exact.widths(long) - exact.widths(short)).tolist() == [[4, 4, 4, 4]]
    assert narrowed.widths(long).tolist() == narrowed.widths(short).tolist() == [[15, 17, 18, 18]]


def test_only_a_sum_that_can_overflow_is_saturated():
    chain = Chain(16, output_width=12, gain_per_norm=1.0)
    assert chain.saturated_bits(np.array([[40.0, 40], [70, 50]])).tolist() == [12, 0]


@given(halves)
def test_a_price_on_terms_counts_those_of_every_tap(half):
    price = Prices(tap=0, term=1, block=None).of(*pairs(half), np.zeros(1))[0]
    assert int(price) == 2 * sum(len(csd_terms(value)) for value in half)


def test_the_beam_and_the_judge_agree_on_a_finished_design():
    prices = Prices(tap=0, term=0.5, block=FactorPrices(factor=0.7, bit=0.1, term=0.2, helper=2))
    half, weights = pairs([88, -6, 0, 12])  # 3 = 4 - 1, and 11 = 8 + 3
    values = half.astype(np.int64)
    in_beam = Pricing(prices, weights).of(
        values[:, :-1], values[:, -1:].copy(), np.arange(4), np.ones((1, 1), dtype=bool)
    )
    assert in_beam[0, 0] == pytest.approx(7 + 2 * 0.7 + 0.1 * np.log2(33) + 0.2)
    assert 0 < prices.of(half, weights, np.zeros(1))[0] - in_beam[0, 0] < 0.5
