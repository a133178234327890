import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from po2synth.base.threads import worker_threads
from po2synth.hdl.mcm import count_adders
from po2synth.search.adder_estimate import FactorPrices, block_prices
from po2synth.search.beam import Beam, Partial, beam_search
from po2synth.search.model import Curvature, Model
from po2synth.search.nodes import model_optimum
from po2synth.search.prices import Prices, Pricing

seeds = st.integers(0, 2**32)


def random_model(seed, size, constraints):
    rng = np.random.default_rng(seed)
    return Model(
        centre=rng.normal(size=size) * 20,
        value=1.0,
        gradient=rng.normal(size=size),
        spread=np.eye(size) + rng.uniform(-0.2, 0.2, (size, size)),
        jacobian=rng.normal(size=(constraints, size)),
        slack=rng.uniform(0.8, 2, constraints),
        multipliers=np.zeros(constraints),
    )


def objective(model, points):
    steps = np.atleast_2d(points) - model.centre
    return steps @ model.gradient + (np.linalg.solve(model.spread, steps.T) ** 2).sum(axis=0) / 2


def feasible(model, points):
    return ((np.atleast_2d(points) - model.centre) @ model.jacobian.T <= model.slack).all(axis=1)


@given(seeds, st.integers(1, 6), st.integers(1, 30))
def test_the_node_solver_agrees_with_slsqp(seed, size, constraints):
    model = random_model(seed, size, constraints)
    limits = optimize.LinearConstraint(
        model.jacobian, ub=model.slack + model.jacobian @ model.centre
    )
    peer = optimize.minimize(
        lambda x: objective(model, x)[0], model.centre, constraints=limits, tol=1e-12
    )
    assert model_optimum(model)[0] == pytest.approx(peer.x, abs=1e-4)


def test_curvature_bends_a_linear_bound_into_a_parabola():
    # Maximise x + y / 5 with x + y^2 / 2 <= 0: the multiplier is 1, and y = 1 / 5.
    model = Model(
        centre=np.zeros(2),
        value=0.0,
        gradient=np.array([-1, -0.2]),
        spread=np.diag([100.0, 1.0]),
        jacobian=np.array([[1.0, 0.0]]),
        slack=np.zeros(1),
        multipliers=np.ones(1),
        curvature=Curvature(np.array([[0.0, 1.0]]), np.array([0.5]), np.array([0])),
    )
    assert model_optimum(model)[0] == pytest.approx([-0.02, 0.2], abs=1e-4)


def leaves_of(model, beam):
    root = Partial(np.empty((1, 0), dtype=np.int64), np.ones(1))
    return beam_search(model, np.array([2, 0, 3, 1]), root, beam, lambda: False).values


def box_around(model):
    points = np.round(model.centre) + np.array(list(itertools.product(range(-6, 7), repeat=4)))
    return points[feasible(model, points)]


@pytest.mark.parametrize("seed", range(10))
def test_a_wide_beam_finds_the_integer_optimum(seed):
    model = random_model(seed, 4, 5)
    best = leaves_of(model, Beam(200, 64, 0.0, 6))[0]
    assert feasible(model, best)
    assert objective(model, best)[0] == pytest.approx(objective(model, box_around(model)).min())


@pytest.mark.parametrize("seed", range(5))
def test_with_prices_it_finds_the_least_sum_of_score_and_adders(seed):
    model = random_model(seed, 4, 5)

    def total(points):
        return (
            objective(model, points) + count_adders(points.astype(int)) + 2 * (points != 0).sum(1)
        )

    leaves = leaves_of(model, Beam(2000, 64, 0.0, 10, Pricing(Prices(), np.full(4, 2.0))))
    assert total(leaves[:1])[0] == pytest.approx(total(box_around(model)).min())


@pytest.mark.parametrize("seed", range(5))
def test_the_compiled_prices_are_those_of_the_plain_statement(seed):
    model = random_model(seed, 4, 5)
    pricing = Pricing(Prices(term=0.3, block=FactorPrices(0.8, 0.1, 0.1, 0.7, 0.3)), np.arange(4.0))
    plain = SimpleNamespace(of=pricing.of, of_scales=pricing.of_scales)
    leaves = [leaves_of(model, Beam(500, 64, 0.0, 8, each))[:20] for each in (pricing, plain)]
    assert len(leaves[0]) and (leaves[0] == leaves[1]).all()


def test_a_beam_that_threads_share_keeps_the_best_of_all():
    model = replace(random_model(3, 4, 5), spread=6 * np.eye(4), slack=np.full(5, 1e3))
    model = replace(model, gradient=np.zeros(4))
    with worker_threads(2):
        leaves = leaves_of(model, Beam(5000, 64, 0.0, 15))
    assert (leaves == leaves_of(model, Beam(5000, 64, 0.0, 15))).all()
    best = np.sort(objective(model, box_around(model)))[:5000]
    assert objective(model, leaves) == pytest.approx(best)


def test_a_ceiling_below_the_optimum_leaves_nothing():
    assert leaves_of(random_model(0, 4, 5), Beam(50, 64, 0.0, ceiling=-100)).shape == (0, 4)


@pytest.mark.parametrize(
    ("values", "adders"),
    [([0, 1, -8], 0), ([3, 6, -12], 1), ([11], 2), ([45], 2), ([43], 3), ([3, 11, 43], 3)],
)
def test_the_adder_estimate_on_known_sets(values, adders):
    assert block_prices(np.array([values]), FactorPrices())[0] == adders
