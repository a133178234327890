from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from po2synth.hdl import Core
from po2synth.hdl.flow.analysis import GraphError
from po2synth.hdl.flow.check import check
from po2synth.hdl.flow.nodes import Delay, Integrate, Sum
from po2synth.hdl.flow.pruning import IntegratorInputs
from po2synth.sim import simulate

FAITHFUL = {"rounding": "faithful", "output_width": 16}


def boxcars(length, order):
    return (np.poly1d([1] * length) ** order).coeffs.astype(int)


def cic(length, order, **options):
    return Core(boxcars(length, order), stages=[([1] * length, 1)] * order, **options)


def integrators(core):
    nodes = core.datapath.sections[0].nodes
    return {index: node for index, node in enumerate(nodes) if isinstance(node, Integrate)}


def stored_bits(core):
    nodes = core.datapath.sections[0].nodes
    return sum(n.bits * getattr(n, "length", 1) for n in nodes if isinstance(n, Delay | Integrate))


def errors(core, x):
    return core.compute(x) - core.exact(x) / 2.0**core.scaling.shift


@pytest.mark.parametrize("rate", [{"decimate": 16}, {"interpolate": 16}], ids=str)
def test_no_comb_feeds_another_in_the_same_clock(rate):
    (section,) = cic(16, 4, **rate).datapath.sections
    combs = [node for node in section.nodes if isinstance(node, Sum)]
    assert len({comb.stage for comb in combs}) == len(combs) == 4


def test_the_gains_of_the_pruning_errors_are_hogenauers():
    core = cic(8, 3, decimate=8)
    (section,) = core.datapath.sections
    gains = IntegratorInputs(section).gains_to(section.outputs[0].node, 7)
    comb = [1, *[0] * 7, -1]
    for passed, index in enumerate(integrators(core)):
        response = np.poly1d([1] * 8) ** (3 - passed) * np.poly1d(comb) ** passed
        assert gains[index].magnitude == abs(response.coeffs).sum()


@pytest.mark.parametrize("rate", [{"decimate": 16}, {"decimate": 8}, {}], ids=str)
def test_pruning_saves_bits_within_the_bound(rate):
    core = cic(16, 4, **FAITHFUL, **rate)
    *_, last = integrators(core).values()
    assert last.low >= 4
    assert stored_bits(core) < 0.87 * stored_bits(cic(16, 4, output_width=16, **rate))
    noise = np.random.default_rng(0).integers(-(2**15), 2**15, 16000)
    found = errors(core, np.concatenate([noise, np.zeros(1600, int)]))
    assert abs(found).max() <= core.error_bound < 1
    assert abs(found.mean()) < 0.1
    assert not found[-50:].any()  # although the integrators never come to rest


@settings(max_examples=8)
@given(st.integers(4, 9), st.integers(2, 4), st.booleans(), st.integers(0, 2**16))
def test_the_bound_holds_on_full_scale_steps(length, order, decimates, seed):
    options = {"input_width": 8, "rounding": "faithful"}
    options["output_shift"] = (length**order).bit_length()
    core = cic(length, order, decimate=length if decimates else 1, **options)
    x = np.random.default_rng(seed).choice([-128, -1, 1, 127], 600).repeat(1 + seed % 5)
    assert abs(errors(core, x)).max() <= core.error_bound < 1


def with_a_higher_lsb(core, index, bits):
    (section,) = core.datapath.sections
    nodes = list(section.nodes)
    nodes[index] = replace(nodes[index], low=nodes[index].low + bits, bits=nodes[index].bits - bits)
    return (section.with_nodes(nodes),)


def test_the_check_stops_too_much_pruning():
    core = cic(16, 4, decimate=16, **FAITHFUL)
    for index in integrators(core):
        with pytest.raises(GraphError, match=r"errs by|overflows"):
            check(core, with_a_higher_lsb(core, index, 4))


def test_the_check_stops_any_pruning_of_an_interpolators_integrators():
    core = cic(4, 2, interpolate=4, rounding="faithful", output_width=6)
    for index in integrators(core):
        with pytest.raises(GraphError, match="piles up an error"):
            check(core, with_a_higher_lsb(core, index, 1))


@pytest.mark.parametrize("rate", [{"decimate": 8, "channels": 2}, {}], ids=str)
def test_pruned_hardware_equals_its_model(rate):
    core = cic(8, 3, input_width=8, output_width=7, rounding="faithful", **rate)
    assert simulate(core, simulator="amaranth", samples=12).failures == ()
