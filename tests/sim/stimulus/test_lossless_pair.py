import random

import numpy as np
import pytest

from po2synth.hdl import Core
from po2synth.hdl.spec.functions.lossless import lift
from po2synth.sim import simulate
from po2synth.sim.runner import Deadline, Simulation
from po2synth.sim.stimulus.lossless_pair import LosslessPair
from po2synth.sim.stimulus.step_ties import step_ties

STEPS = [("high", (-1021, -1021), 11, 0), ("low", (515, 515), 11, -1)]


def bank(block, lifting=STEPS, **options):
    return Core((), lifting=lifting, block=block, **options)


def test_both_banks_are_run_whichever_is_asked_for():
    core = bank(
        "synthesis", [("high", (-1,), 0, 0), ("low", (1,), 1, 0)], input_width=5, tlast=True
    )
    report = simulate(core, simulator="amaranth", samples=8)
    names = [check.name for check in report.checks]
    assert report.passed and names[-3:] == ["pair: identity", "pair: resets", "pair: analysis"]


def test_a_synthesis_bank_that_matches_its_own_model_but_is_no_inverse_fails():
    first = bank("analysis")
    other = bank(
        "synthesis", [STEPS[0], ("low", (516, 516), 11, -1)], input_width=first.output.width
    )
    scenario = LosslessPair(first, other).scenarios(other, 8, 0)[0]
    assert Simulation(other, [scenario], "amaranth").run(Deadline.of(60)).failures


@pytest.mark.parametrize("block", ["analysis", "synthesis"])
def test_ties_reach_every_step(block):
    """Noise would put one sum in 2048 on a tie."""
    core = bank(block)
    values = np.array(step_ties(core.function, core.input.values, random.Random(0)))
    bands, sign = [values[0::2], values[1::2]], 1 if block == "analysis" else -1
    for step in core.lifting[::sign]:
        sums = np.convolve(bands[1 - step.target], step.coefficients)
        assert np.count_nonzero(sums % 2048 == 1024) >= 5
        lift(bands, step, sign)
