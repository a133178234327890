import numpy as np
import pytest
from scipy import optimize, signal

from po2synth import CATALOG
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.requirement import QmfRequirement
from po2synth.qmf.expansion import Expansion, power_residuals
from po2synth.qmf.relax import real_optima
from po2synth.qmf.target import Target


def problem(taps):
    return taps[len(taps) // 2 :], Target.of(QmfRequirement(tuple(taps), QmfOptions()))


def optimal_ratios(taps):
    half, target = problem(taps)
    return target.assess([o.expansion.half for o in real_optima([half], target)], 1.0)[0]


def test_32e_reaches_the_novel_column_of_table_5_4():
    best = optimal_ratios(CATALOG["32e"].taps)[0]
    assert best[:6] == pytest.approx([0.7124, 0.8957, 1, 1, 1, 1], abs=1e-4)


def test_24d_has_both_optima_of_section_5_4_2():
    assert optimal_ratios(CATALOG["24d"].taps)[:2, 0] == pytest.approx([0.7528, 0.7887], abs=1e-4)


def test_a_window_design_whose_first_step_overshoots_still_descends():
    taps = signal.firwin(80, 0.5115, window=("kaiser", 6.5))
    best = optimal_ratios(taps)[0]
    assert best[0] < 0.95 and best.max() < 1 + 1e-4


def test_slsqp_on_the_plain_metrics_does_no_better(plain_metrics):
    taps = CATALOG["8a"].taps
    limits = np.array(list(plain_metrics(taps).values()))

    def ratios(step):
        half = taps[4:] + 1e-3 * step
        return np.array(list(plain_metrics(np.append(half[::-1], half)).values())) / limits

    constraint = {"type": "ineq", "fun": lambda step: 1 - ratios(step)[1:]}
    peer = optimize.minimize(lambda step: ratios(step)[0], np.zeros(4), constraints=constraint)
    assert peer.fun < 0.99
    assert optimal_ratios(taps)[0, 0] <= peer.fun + 1e-4


@pytest.mark.parametrize("name", ["16c", "32e", "48c"])
def test_expansion_predicts_the_constraints_to_second_order(name):
    half, target = problem(CATALOG[name].taps)
    point = Expansion(half, target)
    model = point.model(np.zeros(len(point.constraints)), floor=1)
    step = model.spread @ np.random.default_rng(0).normal(size=len(half)) * 1e-3
    forth, back = (Expansion(half + s, target, point.anchor) for s in (step, -step))
    curvature = model.curvature
    squares = curvature.weights * (curvature.directions @ step) ** 2
    bends = np.bincount(curvature.owners, squares, len(point.constraints))
    slopes = (forth.constraints - back.constraints) / 2
    assert slopes == pytest.approx(model.jacobian @ step, rel=1e-3, abs=1e-8)
    measured = (forth.constraints + back.constraints) / 2 - point.constraints
    assert measured[:3] == pytest.approx(bends[:3], rel=0.05)
    assert (forth.error - back.error) / 2 == pytest.approx(model.gradient @ step, rel=1e-3)


def test_power_residuals_and_their_derivatives(plain_metrics):
    taps = CATALOG["16c"].taps
    residuals, jacobian, curvature = power_residuals(taps[8:])
    assert residuals @ residuals == pytest.approx(plain_metrics(taps)["reconstruction_error"])
    step = np.random.default_rng(0).normal(size=8)
    remainder = power_residuals(taps[8:] + step)[0] - residuals - jacobian @ step
    assert residuals @ remainder == pytest.approx(step @ curvature @ step / 2)
