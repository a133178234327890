import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import polynomial

from po2synth.filters.qmf.catalog import CATALOG
from po2synth.hdl import Core
from po2synth.hdl.flow.nodes import Delay, Input, Product, Register, Sum

G722 = CATALOG["g722"].coefficients


def nodes_of(core):
    (section,) = core.datapath.sections
    return section.nodes


def impulse_responses(nodes):
    """Each wire of a full-precision FIR, as weights on the present and past samples."""
    weights = []
    for node in nodes:
        total = np.ones(1) * isinstance(node, Input)
        for source, shift, sign in node.operands:
            total = polynomial.polyadd(total, weights[source] * sign * 2**shift)
        match node:
            case Product(factors=(factor,)):
                total = total * factor
            case Delay(length=length):
                total = np.append([0] * length, total)
            case Sum(right_shift=right_shift):
                total = total / 2**right_shift
        weights.append(total)
    return weights


@given(
    st.lists(st.integers(-5000, 5000), min_size=1, max_size=12).filter(any),
    st.sampled_from(["transposed", "direct", "multiplier"]),
    st.sampled_from([("none", 99), ("balanced", 2), ("full", 1)]),
)
def test_every_wire_has_its_exact_range_and_no_low_zeros(taps, architecture, pipelining):
    pipeline, most = pipelining
    core = Core(taps, architecture=architecture, pipeline=pipeline, input_width=8, effort="fast")
    nodes, depths = nodes_of(core), []
    for node, response in zip(nodes, impulse_responses(nodes), strict=True):
        ends = np.outer(response, [-128, 127])
        least, highest = int(ends.min(1).sum()), int(ends.max(1).sum())
        assert node.bits == max(highest, ~least).bit_length() + 1
        assert (response % 2).any()
        is_logic = isinstance(node, Sum | Product)
        depths.append(1 + max(depths[term.node] for term in node.operands) if is_logic else 0)
    assert max(depths) <= most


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
        return sum(getattr(node, "length", isinstance(node, Register)) for node in nodes_of(core))

    taps = [1, 0, -2, 0, 8, 16, 8, 0, -2, 0, 1]
    assert Core(taps, decimate=2).adders == 6
    assert registers(Core(taps, decimate=2)) < registers(Core(taps))


@given(st.lists(st.integers(-5000, 5000), max_size=6), st.integers(1, 5000))
def test_one_positive_tap_is_enough_to_absorb_every_sign(others, positive):
    core = Core([*others, positive], effort="fast")
    assert core.adders == len(core.adder_graph) + np.count_nonzero(others)


def test_a_shallow_graph_is_chosen_where_it_saves_registers():
    chosen, fewest_adders = Core(G722), Core(G722, max_depth=64)
    assert chosen.latency < fewest_adders.latency
    assert chosen.area.flip_flops < fewest_adders.area.flip_flops
    assert Core(G722, pipeline="none").adder_graph == fewest_adders.adder_graph
