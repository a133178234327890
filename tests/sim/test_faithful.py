"""Faithful rounding's bound, against the worst inputs that a search finds, on the real Verilog."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.signal import upfirdn

from po2synth.base.tools import Deadline
from po2synth.hdl import Core
from po2synth.hdl.flow.interpreter import interpret
from po2synth.hdl.flow.nodes import Register, Round
from po2synth.sim import simulate
from po2synth.sim.bench.scenario import Scenario
from po2synth.sim.runner import Simulation
from po2synth.sim.simulators import icarus
from po2synth.sim.stimulus.answers import burst_of

pytestmark = pytest.mark.skipif(not icarus.is_installed(), reason="Icarus Verilog is not installed")

LEAN = [32, -64, -8, 88, -7, -128, 37, 168, -82, -224, 148, 328, -296, -572, 800, 2688]
BLOCKS = [
    {},
    {"architecture": "direct"},
    {"decimate": 2},
    {"interpolate": 2},
    {"block": "analysis"},
    {"block": "synthesis"},
    {"target_gain": 0.4},
    {"clocks_per_sample": 6},
]


def exact(core, x):
    """The documented formulas, in output steps. `x` has a column for each field."""
    taps, fields = np.array(core.taps), x.T
    mirrored = taps * (-1) ** np.arange(len(taps))
    up, down = core.outputs_per_input, core.inputs_per_output

    def filtered(weights, samples):
        return np.pad(upfirdn(weights, samples, up), (0, up))[down - 1 : len(x) * up : down]

    if core.block == "synthesis":
        sums = [filtered(taps, fields[0]) - filtered(mirrored, fields[1])]
    else:
        sums = [filtered(each, fields[0]) for each in (taps, mirrored)[: len(core.output.fields)]]
    return np.column_stack(sums) * core.scaling.multiplier / 2**core.scaling.shift


def before_rounding(core, x):
    """What the last rounding is given, in output steps. Its errors add up sample by sample."""
    *earlier, last = core.datapath.sections
    terms = []
    for term in last.outputs:
        while not isinstance(node := last.nodes[term.node], Round) and len(node.operands) == 1:
            term = node.operands[0]
        term = node.operands[0] if isinstance(node, Round) else term
        # A register before a rounder that adds nothing has lost the low bits already.
        while isinstance(node := last.nodes[term.node], Register) and node.phases is None:
            term = node.operands[0].scaled(1, term.shift)
        terms.append(term)
    sums = interpret([*earlier, replace(last, outputs=tuple(terms))], x)
    return sums / 2**core.scaling.shift


def worst_input(core, direction, generator):
    """Climbs a sample at a time: on the dropped bits alone, and then on the output's error."""
    fields, half = len(core.input.fields), core.input.span.most // 2
    length = core.memory + -core.memory % core.timing.inputs
    best = generator.integers(-half, half, (length, fields))

    def climb(compute, tries):
        trials = np.repeat(best[None], tries, axis=0)
        places = generator.integers(0, best.size, tries - 1)
        trials.reshape(tries, -1)[np.arange(1, tries), places] = generator.integers(
            -half, half, tries - 1
        )
        x = trials.reshape(-1, fields)
        errors = (
            direction * (compute(x).reshape(tries, -1) - exact(core, x).reshape(tries, -1))[:, -1]
        )
        return trials, places, errors

    for _ in range(2):
        trials, places, errors = climb(lambda x: before_rounding(core, x), 40 * best.size)
        for trial in np.argsort(errors[1:]):
            if errors[1 + trial] > errors[0]:
                best.flat[places[trial]] = trials[1 + trial].flat[places[trial]]
    trials, _, errors = climb(lambda x: core.compute(x if fields > 1 else x[:, 0]), 600)
    return trials[errors.argmax()]


def errors_of_the_verilog(core, x):
    burst = burst_of(core, list(map(tuple, x.tolist())), random.Random(0))
    (check,) = (
        Simulation(core, [Scenario("worst case", [burst])], "icarus").run(Deadline(600)).checks
    )
    assert check.failure is None
    return np.array(list(map(core.output.unpack, check.outputs))) - exact(core, x)


@settings(max_examples=10)
@example(half=LEAN, block={}, shift=13, seed=0)
@given(
    half=st.lists(st.integers(-2000, 2000).filter(bool), min_size=2, max_size=8),
    block=st.sampled_from(BLOCKS),
    shift=st.integers(6, 13),
    seed=st.integers(0, 99),
)
def test_the_worst_inputs_stay_within_the_bound(half, block, shift, seed):
    scale = {"output_width": 40} if "target_gain" in block else {"output_shift": shift}
    core = Core(half + half[::-1], rounding="faithful", **block, **scale)
    generator = np.random.default_rng(seed)
    x = np.vstack([worst_input(core, direction, generator) for direction in (1, -1)])
    worst = np.abs(errors_of_the_verilog(core, x)).max()
    assert Fraction(worst) <= core.error_bound < 1
    if half == LEAN and not block:
        noise = generator.integers(-(2**14), 2**14, (100_000, 1))
        assert worst > np.abs(core.compute(noise[:, 0]) - exact(core, noise)[:, 0]).max()


def test_a_model_that_is_as_wrong_as_its_hardware_is_caught(monkeypatch):
    core = Core(LEAN[-4:], rounding="faithful", output_width=12)
    true_sums = Core.exact
    monkeypatch.setattr(
        Core, "exact", lambda self, x: true_sums(self, x) + (2 << self.scaling.shift)
    )
    report = simulate(core, simulator="icarus", samples=1)
    assert "too far from the exact sum" in report.failures[0].failure
