import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import polynomial

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core
from po2synth.hdl.datapath import Input, Product, Register, Sum

G722 = CATALOG["g722"].coefficients


def impulse_responses(path):
    """Each wire of a full-precision FIR, as weights on the present and past samples."""
    weights = {None: np.zeros(1)}
    for wire in path.wires:
        match wire.driver:
            case Input():
                weights[wire] = np.ones(1)
            case Product(source, constant):
                weights[wire] = weights[source] * constant
            case Register(source, _, is_state):
                weights[wire] = np.append([0] * is_state, weights[source])
            case Sum(left, left_shift, right, right_shift, subtract, zeros):
                combine = polynomial.polysub if subtract else polynomial.polyadd
                total = combine(weights[left] * 2**left_shift, weights[right] * 2**right_shift)
                weights[wire] = total / 2**zeros
    return weights


@given(
    st.lists(st.integers(-5000, 5000), min_size=1, max_size=12).filter(any),
    st.sampled_from(["transposed", "direct", "multiplier"]),
    st.sampled_from([("none", 99), ("balanced", 2), ("full", 1)]),
)
def test_every_wire_has_its_exact_range_and_no_low_zeros(taps, architecture, pipelining):
    pipeline, depth = pipelining
    core = Core(taps, architecture=architecture, pipeline=pipeline, input_width=8, effort="fast")
    responses = impulse_responses(core.datapath)
    for wire in core.datapath.wires:
        ends = np.outer(responses[wire], [-128, 127])
        assert (wire.span.least, wire.span.most) == (ends.min(1).sum(), ends.max(1).sum())
        assert (responses[wire] % 2).any()
        assert wire.depth <= depth


@pytest.mark.parametrize(
    ("options", "structural"),
    [
        ({}, 23),
        ({"decimate": 3}, 23),
        ({"decimate": 24}, 23),
        ({"interpolate": 2}, 22),
        ({"block": "analysis"}, 24),
        ({"block": "synthesis"}, 24),
    ],
)
def test_every_block_has_one_graph_and_no_negator(options, structural):
    core = Core(G722, **options)
    assert core.adders == len(core.adder_graph) + structural


def test_only_taps_that_are_all_negative_need_a_negator():
    assert Core([-1, -2, 4, -8]).adders == 3
    assert Core([-1, -2, -4, -8]).adders == 4


def test_a_half_band_decimator_spends_nothing_on_zero_taps():
    def registers(core):
        return sum(isinstance(wire.driver, Register) for wire in core.datapath.wires)

    taps = [1, 0, -2, 0, 8, 16, 8, 0, -2, 0, 1]
    assert Core(taps, decimate=2).adders == 6
    assert registers(Core(taps, decimate=2)) < registers(Core(taps))


@given(st.lists(st.integers(-5000, 5000), max_size=6), st.integers(1, 5000))
def test_one_positive_tap_is_enough_to_absorb_every_sign(others, positive):
    core = Core([*others, positive], effort="fast")
    assert core.adders == len(core.adder_graph) + np.count_nonzero(others)


def test_a_shallow_graph_is_chosen_where_it_saves_registers():
    def register_bits(core):
        return sum(w.span.width for w in core.datapath.wires if isinstance(w.driver, Register))

    chosen, fewest_adders = Core(G722), Core(G722, max_depth=64)
    assert chosen.latency < fewest_adders.latency
    assert register_bits(chosen) < register_bits(fewest_adders)
    assert Core(G722, pipeline="none").adder_graph == fewest_adders.adder_graph
