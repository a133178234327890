"""The contract of `minimize`: SciPy's conventions, limits, and honest results."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult
from scipy.sparse import csr_array

from po2synth.dlm import is_saddle_point, make_problem, minimize
from po2synth.dlm.blackbox import evaluator

both_methods = pytest.mark.parametrize("method", ["hybrid", "thesis"])
BOX = [(-5, 5)] * 2


def sphere(x):
    return x[0] ** 2 + x[1] ** 2


def test_the_examples_in_the_manual_print_what_it_says(capsys):
    page = (Path(__file__).parents[2] / "docs" / "solver.md").read_text()
    examples = re.findall(r"```python\n(.*?)```\s+```text\n(.*?)```", page, re.DOTALL)
    assert len(examples) == page.count("```python") > 0
    for code, printed in examples:
        exec(code, {})
        assert capsys.readouterr().out == printed


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint([1, 1], 2, 2),
        [LinearConstraint(csr_array([[1.0, 1.0]]), lb=2)],
        (NonlinearConstraint(lambda x: [x[0] + x[1], x[0]], [2, -9], np.inf),),
        Bounds(1, 4),
    ],
)
@pytest.mark.parametrize("vectorized", [False, True])
def test_scipys_kinds_of_constraint(constraints, vectorized):
    result = minimize(
        sphere,
        Bounds([-5, -5], 5),
        constraints=constraints,
        vectorized=vectorized,
        rng=0,
        max_starts=2,
    )
    assert isinstance(result, OptimizeResult) and result.success
    assert result.x == pytest.approx([1, 1], abs=1e-5)


def test_vectorized_functions_get_a_point_a_column_and_args_go_to_fun_alone():
    shapes = []

    def fun(x, centre, floor):
        shapes.append(x.shape)
        return ((x - centre) ** 2).sum(axis=0) + floor

    below = NonlinearConstraint(lambda x: x[0], -np.inf, 1)
    result = minimize(
        fun, [(0, 5)] * 3, (2, 7), constraints=below, vectorized=True, rng=0, max_starts=2
    )
    assert result.fun == pytest.approx(8)
    assert {shape[0] for shape in shapes} == {3}
    assert sum(shape[1] for shape in shapes) == result.nfev > len(shapes)


@both_methods
def test_functions_see_only_allowed_points_and_may_spoil_them(method):
    seen = []

    def fun(x):
        seen.append(x.copy())
        value = ((x - [40.3, 0.33, 3, 9, 1]) ** 2).sum()
        x[:] = np.nan
        return value

    bounds = [(-99.5, 99.5), (0.1, 0.95), (0, 10), (1e-3, 2), (7, 7)]
    result = minimize(
        fun,
        bounds,
        constraints=NonlinearConstraint(lambda x: x[0] * x[3] + x[1], 60, 60),
        integrality=[1, 0, 0, 0, 0],
        steps=[0, 0.1, 0, 0, 0],
        values={2: [1, 2.2, 4.7]},
        method=method,
        rng=0,
        max_evaluations=5000,
    )
    points, (low, high) = np.array(seen), np.transpose(bounds)
    assert ((points >= low) & (points <= high)).all()
    assert (points[:, 0] % 1 == 0).all()
    assert set(points[:, 1]) <= {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}
    assert set(points[:, 2]) <= {1, 2.2, 4.7}
    assert result.nfev == len(seen) <= 5000
    assert result.fun == fun(result.x.copy())


@both_methods
def test_a_seed_fixes_the_run_whether_or_not_it_is_traced(method):
    def run(**options):
        seen = []
        minimize(
            lambda x: seen.append(x) or np.sin(x).sum(),
            [(0, 40)] * 3,
            constraints=LinearConstraint([1, 2, 3], ub=50),
            integrality=[1, 1, 0],
            method=method,
            max_evaluations=2500,
            **options,
        )
        return np.array(seen).tolist()

    assert run(rng=3) == run(rng=np.random.default_rng(3), trace=True) != run(rng=4)


@both_methods
def test_x0_is_tried_first_and_never_lost(method):
    def needle(x):
        return -1.0 if x.tolist() == [3, 0.123] else 0.0

    options = {"integrality": [1, 0], "method": method, "x0": [3.2, 0.123], "rng": 0}
    for limit in (1, 500):
        assert minimize(needle, BOX, max_evaluations=limit, **options).fun == -1


def test_x0_between_a_bound_and_the_first_integer_is_rounded():
    result = minimize(np.sum, [(0.2, 9)], integrality=True, x0=[0.3], max_evaluations=1)
    assert result.x == [1]


def test_a_small_space_is_searched_in_full_only_if_the_budget_allows():
    def run(**limit):
        return minimize(lambda x: sphere(x - 50), [(0, 59)] * 2, integrality=True, rng=0, **limit)

    assert (run().reason, run().nfev) == ("exhausted", 3600)
    assert run(max_evaluations=150).fun == 0


@both_methods
def test_a_run_without_limits_stops_by_itself(method):
    result = minimize(sphere, [(-90, 90)] * 2, integrality=True, method=method, rng=0)
    assert (result.reason, result.fun, result.success) == ("patience", 0, True)


@both_methods
def test_the_clock_is_read_after_every_call(method, monkeypatch):
    calls = []
    monkeypatch.setattr(evaluator.time, "monotonic", lambda: float(len(calls)))
    result = minimize(
        lambda x: calls.append(x) or sphere(x), BOX, method=method, max_time=30, rng=0
    )
    assert (result.reason, result.nfev) == ("max_time", 30)


def test_both_of_scipys_callback_signatures():
    values, shares = [], []

    def new_style(intermediate_result):
        values.append(intermediate_result.fun)
        if len(values) == 3:
            raise StopIteration

    def old_style(xk, convergence):
        shares.append(convergence)
        return xk.shape == (2,) and convergence >= 0.5

    result = minimize(sphere, BOX, callback=new_style, rng=0)
    assert (result.reason, result.nit, result.fun) == ("callback", 3, values[-1])
    assert minimize(sphere, BOX, callback=old_style, patience=4, rng=0).reason == "callback"
    assert shares[-3:] == [0, 0.25, 0.5]


@both_methods
def test_the_trace_is_in_the_users_units(method):
    above = NonlinearConstraint(lambda x: 1e3 * x[0], 2e3, np.inf)
    result = minimize(
        sphere, BOX, constraints=above, method=method, rng=0, max_starts=2, trace=True
    )
    assert len(result.trace) > 1
    for step in result.trace:
        assert (step.fun, step.maxcv) == (sphere(step.x), max(2e3 - 1e3 * step.x[0], 0))


def test_multipliers_are_the_shadow_prices_and_make_a_saddle_point():
    problem = {"constraints": LinearConstraint([[1, 1], [1, -1]], [2, -3], np.inf)}
    result = minimize(sphere, BOX, **problem, rng=0, max_starts=2)
    assert result.multipliers == pytest.approx([2, 0], abs=1e-2)
    assert is_saddle_point(make_problem(sphere, BOX, **problem), result.x, result.multipliers)


@both_methods
@pytest.mark.parametrize("integrality", [False, [1, 0]])
def test_an_infeasible_problem_is_no_success(method, integrality):
    never = NonlinearConstraint(lambda x: sphere(x - 1), -np.inf, -1e-5)
    result = minimize(
        sphere, BOX, constraints=never, integrality=integrality, method=method, rng=0, max_starts=3
    )
    assert not result.success and "no feasible point" in result.message
    assert 1e-5 <= result.maxcv == result.constr_violation == result.violations[0] < 1e-3


@pytest.mark.parametrize(("tolerance", "success"), [(1e-6, False), (1e-3, True)])
def test_success_follows_the_stated_tolerance(tolerance, success):
    off_grid = LinearConstraint([1, 1], 2.0001, 2.0001)
    result = minimize(sphere, BOX, constraints=off_grid, integrality=True, tolerance=tolerance)
    assert (result.success, result.reason) == (success, "exhausted")


@both_methods
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_undefined_regions_are_avoided(method, bad):
    options = {"method": method, "rng": 0, "integrality": [0, 1], "max_evaluations": 3000}
    partly = NonlinearConstraint(lambda x: x[1] if x[1] >= 2 else bad, 0, 9)
    result = minimize(lambda x: sphere(x) if x[0] >= 1 else bad, BOX, constraints=partly, **options)
    assert result.success and result.fun == pytest.approx(5, abs=0.05)
    result = minimize(lambda x: bad, BOX, **options)
    assert not result.success and "finite" in result.message


@both_methods
@pytest.mark.parametrize("kind", [ValueError, StopIteration, np.linalg.LinAlgError])
@pytest.mark.parametrize("at_call", [0, 16, 150])
def test_the_users_exception_reaches_the_user(method, kind, at_call):
    calls, error = itertools.count(), kind("mine")

    def fun(x):
        if next(calls) == at_call:
            raise error
        return sphere(x)

    on_circle = NonlinearConstraint(lambda x: sphere(x - 1), 4, 4)
    with pytest.raises(kind) as raised:
        minimize(fun, BOX, constraints=on_circle, method=method, rng=0)
    assert raised.value is error


@both_methods
def test_a_problem_with_nothing_free(method):
    result = minimize(sphere, [(1, 1), (2, 2)], method=method)
    assert (result.fun, result.nfev, result.success) == (5, 1, True)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"fun": lambda x: x}, "one number"),
        ({"fun": lambda x: None}, "real numbers, not None"),
        ({"fun": lambda x: 1j}, "real numbers"),
        ({"fun": np.sum, "vectorized": True}, r"must return shape \(S,\)"),
        ({"x0": [0]}, r"shape \(2,\)"),
        ({"x0": [0, 6]}, "within the bounds"),
        ({"x0": [0, np.nan]}, "within the bounds"),
        ({"constraints": {"type": "eq", "fun": sphere}}, "NonlinearConstraint"),
        ({"constraints": LinearConstraint([1, 1, 1], 0, 1)}, "3 columns"),
        ({"constraints": NonlinearConstraint(sphere, [0, 0], 1)}, "returns 1 values"),
        ({"constraints": NonlinearConstraint(sphere, 2, 1)}, "lb <= ub"),
        ({"constraints": NonlinearConstraint(lambda x: x[x > 0], 0, 1)}, "at another"),
        ({"neighbourhood": lambda x: [[0, 0, 0]]}, r"shape \(2,\)"),
        ({"neighbourhood": lambda x: [x / 2 + 0.1], "integrality": True}, "may not take"),
        ({"method": "annealing"}, "'hybrid', 'thesis'"),
        ({"max_time": -1}, "max_time"),
        ({"max_evaluations": 0}, "max_evaluations"),
        ({"tolerance": np.nan}, "tolerance"),
    ],
)
def test_bad_arguments_are_refused_with_the_reason(arguments, reason):
    with pytest.raises(ValueError, match=reason):
        minimize(**{"fun": sphere, "bounds": BOX, "rng": 0} | arguments)
