"""The default method on problems whose optimum is known by other means."""

import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, milp

from po2synth.dlm import minimize

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def check(capfd):
    def check(best, fun, bounds, *, gap=1e-6, **problem):
        def done(intermediate_result):
            result = intermediate_result
            return result.success and result.fun <= best + gap * abs(best)

        result = minimize(fun, bounds, **problem, rng=0, max_evaluations=40_000, callback=done)
        assert result.success and result.fun == pytest.approx(best, rel=gap)
        assert capfd.readouterr() == ("", "")

    return check


def test_haverlys_pooling_problem(check):
    def balances(x):
        a, b, sulphur, pool_x, pool_y = x[:5]
        return [a + b - pool_x - pool_y, 3 * a + b - sulphur * (pool_x + pool_y)]

    def products(x):
        sulphur, pooled, direct = x[2], x[3:5], x[5:]
        total = pooled + direct
        return [*(total - [100, 200]), *(sulphur * pooled + 2 * direct - [2.5, 1.5] * total)]

    constraints = [NonlinearConstraint(balances, 0, 0), NonlinearConstraint(products, -np.inf, 0)]
    check(-400, np.array([6, 16, 0, -9, -15, 1, -5]).dot, [(0, 500)] * 7, constraints=constraints)


def test_redundant_equalities(check):
    totals = [3, 7, 4, 6]
    margins = LinearConstraint(
        [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]], totals, totals
    )
    # x = (t, 3 - t, 4 - t, 3 + t), and the sum of squares is least at t = 1.
    check(30, lambda x: x @ x, [(0, 9)] * 4, constraints=margins)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("upper", [1, np.inf])
def test_the_units_of_a_constraint_do_not_matter(check, unit, upper):
    hyperbola = NonlinearConstraint(lambda x: unit * x[0] * x[1], unit, unit * upper)
    check(4, lambda x: x[0] + 4 * x[1], [(0, 10)] * 2, constraints=hyperbola, gap=1e-5)


def test_wide_integer_ranges(check):
    centre = np.array([123456789.3, -987654321.4, 5.2, 77777.1])
    total = np.rint(centre).sum() + 1
    on_plane = LinearConstraint(np.ones(4), total, total)
    best = 0.7**2 + 0.4**2 + 0.2**2 + 0.1**2

    def fun(x):
        return ((x - centre) ** 2).sum()

    check(best, fun, [(-1e9, 1e9)] * 4, constraints=on_plane, integrality=True)


def test_an_equality_with_large_coefficients(check):
    coins, total = np.array([1223, 1789, 1951, 457]), 98765
    counts = np.indices([81, 56, 51]).reshape(3, -1).T
    rest = total - counts @ coins[:3]
    best = (counts.sum(axis=1) + rest / coins[3])[(rest >= 0) & (rest % coins[3] == 0)].min()
    pays = LinearConstraint(coins, total, total)
    check(best, np.sum, [(0, 1e4)] * 4, constraints=pays, integrality=True)


def test_a_knapsack_behind_functions(check):
    rng = np.random.default_rng(0)
    value, sizes = rng.uniform(1, 9, 25), rng.uniform(1, 9, (2, 25))
    exact = milp(
        -value, constraints=LinearConstraint(sizes, ub=50), integrality=1, bounds=Bounds(0, 1)
    )
    fits = NonlinearConstraint(sizes.dot, -np.inf, 50)
    check(exact.fun, lambda x: -value @ x, [(0, 1)] * 25, constraints=fits, integrality=True)


def test_binaries_tied_to_reals_by_an_equality(check):
    fixed, square = np.array([9, 4, 7, 2, 12, 5]), np.array([0.1, 0.5, 0.2, 0.9, 0.05, 0.3])
    switches = np.array(list(itertools.product([0, 1], repeat=6))[1:])
    # Those that are on share the demand of 12 in inverse proportion to their squares' factors.
    best = (switches @ fixed + 12**2 / (switches @ (1 / square))).min()
    check(
        best,
        lambda x: x[:6] @ (fixed + square * x[6:] ** 2),
        [(0, 1)] * 6 + [(0, 20)] * 6,
        constraints=NonlinearConstraint(lambda x: x[:6] @ x[6:], 12, 12),
        integrality=[1] * 6 + [0] * 6,
    )


def test_an_objective_with_plateaus(check):
    check(1, lambda x: 1 + np.floor(abs(x - [3, -41, 17])).sum(), [(-100, 100)] * 3)


def test_a_small_answer_within_huge_bounds(check):
    check(1, lambda x: 1 + 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, [(-1e6, 1e6)] * 2)


def test_more_variables_than_the_dense_steps_take():
    result = minimize(np.sum, [(0, 1)] * 600, integrality=True, rng=0, max_evaluations=3000)
    assert result.fun == 0
