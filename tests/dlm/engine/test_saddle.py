"""The theory of the thesis's sections 1.2 and 3.1 to 3.3."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import NonlinearConstraint

from po2synth.dlm import (
    discrete_gradient,
    is_saddle_point,
    make_problem,
    minimize,
    saddle_multipliers,
    search,
)

EXAMPLE_1 = {
    "fun": lambda x: np.polyval([-0.15, 0.4, 0.75, -2, -0.4, 2], x[0]) + np.sin(5 * x[0]),
    "bounds": [(-6, 6)],
    "constraints": NonlinearConstraint(
        lambda x: np.sin(np.pi * x[0]) if -2 <= x[0] <= 3 else 1, 0, 0
    ),
    "integrality": True,
}


def test_example_1_has_three_local_minima():
    problem = make_problem(**EXAMPLE_1)
    assert [x for x in range(-6, 7) if is_saddle_point(problem, [x], [1e4])] == [-2, 1, 3]


@pytest.mark.parametrize("method", ["hybrid", "thesis"])
def test_example_1_has_its_global_minimum_at_one(method):
    result = minimize(**EXAMPLE_1, method=method, rng=0, max_starts=10)
    assert result.success and result.x == [1]
    assert result.fun == pytest.approx(-0.359, abs=5e-4)


def test_lemma_7_gradients_do_not_add(table):
    points = [(0, 0), (0, 1), (1, 0), (-1, 0), (0, -1)]
    first, second = np.array([0, -3, 0, -2, 0]), np.array([0, 0, -3, -2, 0])

    def gradient(values):
        problem = table(dict(zip(points, values[:, None], strict=True)))
        return discrete_gradient(problem, [0, 0], []).tolist()

    assert [gradient(f) for f in (first, second, first + second)] == [[0, 1], [1, 0], [-1, 0]]


def test_lemma_8_a_signed_constraint_can_hide_a_local_minimum(table):
    signed = {(0, 0): (0, 0), (0, 1): (1, 0), (1, 0): (0, 0), (-1, 0): (-1, -1), (0, -1): (0, 1)}
    multipliers = [-1e6, *np.arange(-3, 3.1, 0.25), 1e6]
    assert not any(is_saddle_point(table(signed), [0, 0], [each]) for each in multipliers)
    for transform in (abs, np.square):
        problem = table({point: (f, transform(h)) for point, (f, h) in signed.items()})
        assert is_saddle_point(problem, [0, 0], [1])
        assert not is_saddle_point(problem, [0, 0], [0.99])


POINTS = list(itertools.product(range(3), range(4)))
VIOLATION = st.sampled_from([0, 0, 0, 0.1, 1, 7])
TABLES = st.fixed_dictionaries(
    dict.fromkeys(POINTS, st.tuples(st.integers(-9, 9), VIOLATION, VIOLATION))
)


def constrained_local_minima(entries):
    """Definition 2, by brute force."""
    feasible = {point: row[0] for point, row in entries.items() if not any(row[1:])}
    return {
        point
        for point, value in feasible.items()
        if all(
            value <= other_value
            for other, other_value in feasible.items()
            if abs(np.subtract(point, other)).sum() == 1
        )
    }


@given(entries=TABLES, any_multipliers=st.tuples(st.floats(0, 300), st.floats(0, 300)))
def test_theorem_5_saddle_points_are_the_constrained_local_minima(table, entries, any_multipliers):
    problem, minima = table(entries), constrained_local_minima(entries)
    for point in POINTS:
        least = saddle_multipliers(problem, point)
        assert is_saddle_point(problem, point, least) == (point in minima)
        assert is_saddle_point(problem, point, least + any_multipliers) == (point in minima)
        assert point in minima or not is_saddle_point(problem, point, any_multipliers)


@given(entries=TABLES, start=st.sampled_from(POINTS))
def test_theorem_4_the_search_stops_only_at_a_local_minimum(table, entries, start):
    outcome = search(table(entries), start, max_rounds=40, trace=True)
    if outcome.reason == "saddle_point":
        assert tuple(outcome.trace[-1].point) in constrained_local_minima(entries)
    elif outcome.reason == "stuck":
        assert outcome.trace[-1].violation > 0
