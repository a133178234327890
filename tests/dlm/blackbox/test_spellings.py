import numpy as np
import pytest
from scipy.optimize import differential_evolution

from po2synth.dlm import minimize

BOX = [(-9, 9)]


def first_points(**options):
    seen = []
    minimize(lambda x: seen.append(x[0]) or 0.0, BOX, max_evaluations=5, **options)
    return seen


@pytest.mark.parametrize(
    ("fun", "args"),
    [
        (lambda x, a, b: (x[0] - a + b) ** 2, np.array([5.0, 2.0])),
        (lambda x, *ab: (x[0] - ab[0] + ab[1]) ** 2, np.array([5.0, 2.0])),
        (lambda x, a, b: (x[0] - a - b) ** 2, range(1, 3)),
        (lambda x, a, b=0: (x[0] - a - b) ** 2, [1, 2]),
        (lambda x: (x[0] - 3) ** 2, None),
        (lambda x, a=3: (x[0] - a) ** 2, None),
        (lambda x: (x[0] - 3) ** 2, np.array([])),
    ],
)
def test_args_are_unpacked_as_differential_evolution_does(fun, args):
    theirs = differential_evolution(fun, BOX, args, seed=0, maxiter=5)
    assert minimize(fun, BOX, args, seed=0, maxiter=1).x == pytest.approx(theirs.x, abs=1e-4)


@pytest.mark.parametrize("args", [3, np.array(3.0), np.ones(3), [1, 2], None, "abc", {"a": 1}])
def test_args_go_whole_to_a_function_that_wants_one(args):
    seen = []
    minimize(lambda x, given: seen.append(given) or 0.0, BOX, args, max_evaluations=1)
    assert seen[0] is args


def test_seed_is_rng_and_takes_legacy_generators():
    assert first_points(seed=3) == first_points(rng=3) != first_points(seed=4)
    legacy = [first_points(seed=np.random.RandomState(seed)) for seed in (3, 3, 4)]
    assert legacy[0] == legacy[1] != legacy[2]


def test_scipys_names_for_the_function_and_the_limits():
    assert minimize(func=np.sum, bounds=BOX, maxiter=3, rng=0).nit == 3
    assert minimize(np.sum, BOX, maxfun=1e1, rng=0).reason == "max_evaluations"


@pytest.mark.parametrize("twice", [{"seed": 1, "rng": 1}, {"maxiter": 1, "max_starts": 1}])
def test_two_names_for_one_option_are_refused(twice):
    with pytest.raises(TypeError, match="another name"):
        minimize(np.sum, BOX, **twice)


def test_options_of_evolution_draw_a_warning_and_unknown_ones_an_error():
    with pytest.warns(UserWarning, match="no effect here: popsize, polish"):
        assert minimize(np.sum, BOX, popsize=30, polish=False, max_starts=1, rng=0).success
    with pytest.raises(TypeError, match="popsiz"):
        minimize(np.sum, BOX, popsiz=30)


@pytest.mark.parametrize("builtin", [False, True])
def test_a_callback_may_take_x_alone(builtin):
    seen = []
    callback = seen.append if builtin else lambda xk: seen.append(xk)
    result = minimize(np.sum, BOX, callback=callback, max_starts=2, rng=0)
    assert len(seen) == 2 and seen[-1] == result.x
