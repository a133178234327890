from dataclasses import replace

import numpy as np
import pytest

from po2synth.hdl import Core
from po2synth.hdl.flow.analysis import GraphError
from po2synth.hdl.flow.check import check
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.flow.nodes import Accumulate, Delay, Digit, HistoryRead, Integrate, Round, Sum

TAPS = [3, -11, 53, 90, -21, 7]
CIC = {"taps": [1, 2, 3, 4, 3, 2, 1], "stages": [([1] * 4, 1)] * 2, "decimate": 4}
CORES = {
    "fir": Core(TAPS),
    "direct": Core(TAPS, architecture="direct"),
    "analysis": Core(TAPS, block="analysis"),
    "synthesis": Core(TAPS, block="synthesis", channels=3),
    "resampler": Core(TAPS, interpolate=3, decimate=2),
    "faithful": Core(TAPS, output_width=12, rounding="faithful"),
    "cic": Core(**CIC),
}


def last_operand(node, change):
    return replace(node, operands=(*node.operands[:-1], change(node.operands[-1])))


FAULTS = {
    "sign": (Sum, lambda node: last_operand(node, lambda term: term.scaled(-1))),
    "shift": (Sum, lambda node: last_operand(node, lambda term: term.scaled(1, 1))),
    "delay": (Delay, lambda node: replace(node, length=node.length + 1)),
    "width": (Sum | Delay | Integrate, lambda node: replace(node, bits=node.bits - 1)),
    "stage": (Sum, lambda node: replace(node, stage=node.stage + 1)),
}


def mutants(core, kind, change):
    (section,) = core.datapath.sections
    nodes = section.nodes
    found = [
        section.with_nodes([*nodes[:at], change(node), *nodes[at + 1 :]])
        for at, node in enumerate(nodes)
        if isinstance(node, kind)
    ]
    assert found
    return found


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", CORES)
def test_a_fault_in_any_node_is_rejected(name, fault):
    core = CORES[name]
    assert check(core, core.datapath.sections) < 1
    for mutant in mutants(core, *FAULTS[fault]):
        with pytest.raises(GraphError):
            check(core, (mutant,))


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        (HistoryRead, lambda node: replace(node, negate=frozenset())),
        (HistoryRead, lambda node: replace(node, positions=node.positions[::-1])),
        (Accumulate, lambda node: replace(node, carries=frozenset())),
        (Accumulate, lambda node: replace(node, adder_bits=node.adder_bits - 1)),
        (Accumulate, lambda node: replace(node, powers=(0, *node.powers[:-1]))),
    ],
)
def test_a_wrong_schedule_is_rejected(kind, change):
    core = Core(TAPS, clocks_per_sample=64, target="xilinx")  # on one term engine
    for mutant in mutants(core, kind, change):
        with pytest.raises(GraphError):
            check(core, (mutant,))


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        (Digit, lambda node: replace(node, position=node.position - 1)),
        (Digit, lambda node: replace(node, offset=0)),
        (Digit, lambda node: replace(node, width=node.width + 1)),
        (Digit, lambda node: replace(node, bits=node.bits - 1)),
        (Accumulate, lambda node: replace(node, rise=1)),
        (Accumulate, lambda node: replace(node, powers=(0, 1, 2, 3), rise=1)),
        FAULTS["sign"],
        FAULTS["shift"],
    ],
)
def test_a_wrong_digit_is_rejected(kind, change):
    core = Core(TAPS * 2, clocks_per_sample=4, target="xilinx")
    for mutant in mutants(core, kind, change):
        with pytest.raises(GraphError):
            check(core, (mutant,))


def test_a_wrong_start_is_rejected():
    core = Core(TAPS * 4, clocks_per_sample=40)
    for mutant in mutants(core, Accumulate, lambda node: replace(node, start=node.start - 1)):
        with pytest.raises(GraphError):
            check(core, (mutant,))


def test_an_error_of_a_step_is_rejected():
    core = CORES["faithful"]
    unbiased, _ = mutants(core, Round, lambda node: replace(node, bias=0))
    for mutant in [unbiased, *mutants(core, Delay, lambda node: replace(node, initial=0))]:
        with pytest.raises(GraphError, match="errs by"):
            check(core, (mutant,))


def test_integrators_wrap_and_the_outputs_are_still_exact():
    core = CORES["cic"]
    (section,) = core.datapath.sections
    assert [node.wraps for node in section.nodes if isinstance(node, Integrate)] == [True, True]
    x = np.full(400, 32767)
    assert np.cumsum(x).max() >= 1 << max(node.bits for node in section.nodes)
    wanted = np.convolve(x, CIC["taps"])[3:400:4]
    assert (interpret([section], x[:, None])[:, 0] == wanted).all()
