"""The options of the plain method."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from po2synth.dlm import Settings, Thesis, minimize


def one_start(fun, bounds, x0, *, constraints=(), integrality=False, **options):
    problem = {"constraints": constraints, "integrality": integrality, "x0": x0}
    return minimize(
        fun, bounds, **problem, method=Thesis(**options), max_starts=1, trace=True, rng=0
    )


@pytest.mark.parametrize("real_moves", ["steps", "digits"])
def test_exponential_probing_goes_beyond_the_neighbourhoods_precision(real_moves):
    def error(probe):
        options = {"real_moves": real_moves, "probe": probe}
        return one_start(lambda x: abs(x[0] - np.pi), [(0, 9)], [7], **options).fun

    assert 1e-4 < error(None) < 1e-2
    assert error(1e-10) < 1e-9


def test_digit_moves_keep_to_the_stated_digits():
    options = {"real_moves": "digits", "digits": 4, "probe": None}
    result = one_start(lambda x: abs(x[0] + np.pi), [(-9, 9)], [7], **options)
    assert result.x == pytest.approx([-3.142], abs=1e-12)


def test_unit_moves_stop_where_doubling_moves_leap():
    def end(moves):
        heights = [3, 9, 9, 9, 0]
        options = {"integrality": True, "discrete_moves": moves}
        return one_start(lambda x: heights[int(x[0])], [(0, 4)], [0], **options).x

    assert (end("unit"), end("doubling")) == ([0], [4])


@pytest.mark.parametrize(("transform", "first_update"), [("absolute", 3), ("square", 9)])
def test_the_transform_applies_to_equalities_alone(transform, first_update):
    result = one_start(
        lambda x: 100 * x[0],
        [(0, 5)],
        [0],
        constraints=LinearConstraint([[1], [1]], [3, 2], [3, np.inf]),
        integrality=True,
        settings=Settings(escape=False),
        transform=transform,
        tighten=None,
    )
    assert result.trace[0].multipliers.tolist() == [first_update, 2]
    assert result.x == [3]


@pytest.mark.parametrize(("tighten", "path"), [(2, [8, 4, 2, 1, 0]), (None, [0])])
def test_relax_and_tighten_narrows_an_equality_in_stages(tighten, path):
    result = one_start(
        lambda x: -x[0],
        [(0, 16)],
        [16],
        constraints=LinearConstraint([1], 0, 0),
        integrality=True,
        settings=Settings(descent="best"),
        tighten=tighten,
    )
    assert list(dict.fromkeys(step.x[0] for step in result.trace)) == path


def test_starts_do_not_all_collapse_onto_one_corner():
    budget = LinearConstraint(np.ones(4), ub=150)
    options = {"integrality": True, "method": "thesis", "rng": 0, "max_starts": 6, "trace": True}
    result = minimize(lambda x: -x.sum(), [(0, 100)] * 4, constraints=budget, **options)
    first_steps = {step.start: step.x[0] for step in reversed(result.trace)}
    assert len(set(first_steps.values())) > 2


def test_a_users_neighbourhood_is_the_only_way_to_move():
    distances = np.random.default_rng(0).random((6, 6))

    def length(x):
        assert sorted(x) == list(range(6))
        tour = np.array(x, int)
        return distances[tour, np.roll(tour, 1)].sum()

    def swaps(x):
        for pair in map(list, itertools.combinations(range(6), 2)):
            swapped = x.copy()
            swapped[pair] = x[pair[::-1]]
            yield swapped
        yield x + 6  # Out of bounds, so dropped.

    options = {"integrality": True, "neighbourhood": swaps, "x0": range(6), "rng": 0}
    result = minimize(length, [(0, 5)] * 6, **options)
    assert result.fun == pytest.approx(min(map(length, itertools.permutations(range(6)))))


@pytest.mark.parametrize("options", [{"transform": "cube"}, {"tighten": 1}, {"digits": 0}])
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        Thesis(**options)


@pytest.mark.parametrize("seed", range(3))
def test_bands_end_on_the_equalities_even_when_rounds_are_few(seed):
    circle = NonlinearConstraint(lambda x: x @ x, 1, 1)
    options = {"method": Thesis(max_rounds=30), "rng": seed, "max_starts": 1}
    assert minimize(sum, [(-50, 50)] * 3, constraints=circle, **options).success


@pytest.mark.parametrize("seed", range(3))
def test_one_start_follows_a_curved_equality_to_its_optimum(seed):
    circle = NonlinearConstraint(lambda x: x @ x, 1, 1)
    options = {"method": "thesis", "rng": seed, "max_starts": 1}
    result = minimize(sum, [(-2, 2)] * 3, constraints=circle, **options)
    assert result.success and result.fun == pytest.approx(-(3**0.5), abs=1e-4)


def test_the_multipliers_are_at_least_the_shadow_price():
    options = {"constraints": LinearConstraint([1, 1], ub=10), "rng": 0, "max_starts": 1}
    result = minimize(lambda x: ((x - 8) ** 2).sum(), [(0, 9)] * 2, method="thesis", **options)
    assert result.x == pytest.approx([5, 5], abs=1e-2)
    assert result.multipliers[0] >= 6


def test_a_start_on_a_grid_without_a_feasible_point_ends_soon():
    options = {"integrality": True, "method": "thesis", "rng": 0, "max_starts": 1, "trace": True}
    result = minimize(sum, [(0, 9)] * 2, constraints=LinearConstraint([2, 2], 7, 7), **options)
    assert (result.success, result.maxcv) == (False, 1)
    assert len(result.trace) < 200


@pytest.mark.parametrize("seed", range(3))
def test_a_near_miss_on_a_grid_lands_on_its_equalities(seed):
    rows, aim = np.array([[9, -4, 0, 6], [0, 2, -1, 0]]), np.array([55.5, 500, 1000, 250])
    options = {"integrality": True, "method": "thesis", "rng": seed, "max_starts": 4}
    balance = LinearConstraint(rows, 0, 0)
    result = minimize(
        lambda x: ((x - aim) ** 2).sum(), [(0, 1200)] * 4, constraints=balance, **options
    )
    assert not (rows @ result.x).any()
    assert abs(result.x - aim).max() < 30
