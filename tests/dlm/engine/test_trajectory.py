import subprocess
import sys

import numpy as np
import pytest

from po2synth.dlm import Adaptation, Settings, is_saddle_point, search


@pytest.fixture
def bowl(table):
    """(x - 8)^2 + (y - 8)^2 with x + y <= 9 and x <= 3: the optimum is 29, at (3, 6)."""
    return table(
        {
            (x, y): ((x - 8) ** 2 + (y - 8) ** 2, max(x + y - 9, 0), max(x - 3, 0))
            for x in range(10)
            for y in range(10)
        }
    )


@pytest.mark.parametrize(
    "settings",
    [
        Settings(),
        Settings(descent="best"),
        Settings(descent="best_in_group", escape=False),
        Settings(batch_size=1, update_every=1),
        Settings(
            update_every=3, speed=0.6818, rescale_threshold=250, adaptation=Adaptation(window=10)
        ),
    ],
)
def test_a_search_ends_at_a_saddle_point(bowl, settings):
    outcome = search(bowl, [0, 0], settings, max_rounds=1000, trace=True)
    assert outcome.reason == "saddle_point"
    assert outcome.evaluations == len(bowl.evaluated)
    feasible = [
        bowl.entries[point][0] for point in bowl.evaluated if not any(bowl.entries[point][1:])
    ]
    assert outcome.feasible and outcome.objective == min(feasible)
    assert is_saddle_point(
        bowl, outcome.trace[-1].point, outcome.multipliers, weight=outcome.weight
    )


@pytest.mark.parametrize(
    ("descent", "end"), [("first", (1, 0)), ("best_in_group", (-1, 0)), ("best", (0, 1))]
)
def test_each_descent_picks_its_neighbour(table, descent, end):
    problem = table({(0, 0): [0], (1, 0): [-1], (-1, 0): [-2], (0, 1): [-3]})
    outcome = search(problem, [0, 0], Settings(descent=descent), trace=True)
    assert tuple(outcome.trace[-1].point) == end


def test_first_improvement_skips_the_rest_of_a_group(table):
    problem = table({0: [0], 1: [-1], -1: [-2]})
    search(problem, [0], Settings(batch_size=1))
    assert (-1,) not in problem.evaluated


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"step": 0.5}, [1, 2]),
        ({"speed": 0.6818}, [0.3409, 0.6818]),
        # The penalty, 1 * 2 + 2 * 4, is 5 times the objective's magnitude.
        ({"step": 0.5, "rescale_threshold": 4.9}, [1 / 1.3, 2 / 1.3]),
        ({"step": 0.5, "rescale_threshold": 5.1}, [1, 2]),
    ],
)
def test_multiplier_updates_follow_their_formulas(table, options, expected):
    problem = table({0: [-2, 2, 4], 1: [100, 0, 0]})
    outcome = search(problem, [0], Settings(escape=False, **options), max_rounds=1)
    assert outcome.multipliers == pytest.approx(expected)


def test_updates_come_at_the_stated_interval(table):
    downhill = table({x: [-x, 1] for x in range(10)})
    trace = search(downhill, [0], Settings(update_every=3), max_rounds=7, trace=True).trace
    assert [step.multipliers[0] for step in trace] == [0, 0, 0, 1, 1, 1, 2, 2]


def test_the_escape_step_is_the_least_that_frees_one_move(table):
    problem = table({0: [0, 1e-5], 1: [3, 0], -1: [1, 0.5e-5]})
    first = search(problem, [0], max_rounds=1, trace=True).trace[-1]
    assert first.point == [-1]
    assert first.multipliers == pytest.approx([1.01 * 1 / 0.5e-5])


def test_one_multiplier_grows_alone_where_joint_growth_frees_nothing(table):
    problem = table({0: [0, 1, 1], 1: [0, 0, 3], 2: [5, 0, 0]})
    outcome = search(problem, [0], max_rounds=100)
    assert (outcome.reason, outcome.point) == ("saddle_point", [2])


def test_an_infeasible_problem_gives_its_least_violation(table):
    outcome = search(table({x: [x, 1 + abs(x - 3)] for x in range(7)}), [0])
    assert (outcome.reason, outcome.feasible, outcome.point) == ("stuck", False, [3])


def test_constraints_that_undo_each_other_stop_before_overflow(table):
    outcome = search(table({0: [0, 1, 0], 1: [0, 0, 1]}), [0], Settings(overshoot=1.0))
    assert outcome.reason == "stuck" and np.isfinite(outcome.multipliers).all()


@pytest.mark.parametrize("bad", [[np.nan, 0], [-np.inf, 0], [-9, np.nan], [-9, np.inf]])
def test_undefined_points_are_left_and_never_entered(table, bad):
    outcome = search(table({0: bad, 1: [5, 0], 2: [4, 0], 3: bad}), [0], trace=True)
    assert [step.point[0] for step in outcome.trace] == [0, 1, 2, 2]
    assert outcome.objective == 4
    assert not search(table({0: bad, 1: bad}), [0]).feasible


def test_divergence_restarts_with_a_tenth_of_the_weight(table):
    problem = table({0: [0, 0], 1: [-50, 20]})
    settings = Settings(weight=10, adaptation=Adaptation(divergence=15))
    outcome = search(problem, [0], settings, multipliers=[1])
    assert (outcome.reason, outcome.point) == ("saddle_point", [0])
    assert outcome.weight == pytest.approx(0.1)


def test_adaptation_rescues_a_weight_that_is_far_too_large(bowl):
    def reason(adaptation):
        settings = Settings(weight=1e5, adaptation=adaptation, escape=False)
        return search(bowl, [0, 0], settings, max_rounds=300).reason

    assert reason(None) == "max_rounds"
    assert reason(Adaptation(window=10)) == "saddle_point"


@pytest.mark.parametrize("limit", range(1, 12))
def test_the_limit_on_evaluations_is_exact(bowl, limit):
    outcome = search(bowl, [2, 2], max_evaluations=limit)
    assert (outcome.reason, len(bowl.evaluated)) == ("max_evaluations", limit)


def test_a_group_cut_short_does_not_pass_for_a_saddle_point(table):
    outcome = search(table({0: [0], 1: [1], -1: [-1]}), [0], max_evaluations=2)
    assert outcome.reason == "max_evaluations"


def test_time_rounds_and_the_callback_stop_a_search(bowl):
    assert search(bowl, [0, 0], max_time=0).reason == "max_time"
    assert search(bowl, [0, 0], max_rounds=2).rounds == 2
    outcome = search(bowl, [0, 0], callback=lambda progress: progress.iteration == 3, trace=True)
    assert (outcome.reason, len(outcome.trace)) == ("callback", 4)


def test_the_seed_decides_random_neighbourhoods():
    class Jitter:
        groups = 1

        def neighbours(self, point, group, rng):
            return point + rng.normal(size=(20, 2))

        def evaluate(self, points):
            return (points**2).sum(axis=1), np.empty((len(points), 0))

    ends = [search(Jitter(), [5, 5], rng=seed).objective for seed in (1, 1, 2)]
    assert ends[0] == ends[1] != ends[2]


@pytest.mark.parametrize(
    "options",
    [
        {"descent": "steepest"},
        {"weight": 0},
        {"speed": np.nan},
        {"update_every": 1.5},
        {"tolerance": -1},
    ],
)
def test_bad_settings_are_refused_by_name(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        Settings(**options)


def test_bad_multipliers_are_refused(bowl):
    with pytest.raises(ValueError, match="2 finite numbers of at least 0"):
        search(bowl, [0, 0], multipliers=[1, -1])


def test_the_engine_loads_without_scipy():
    code = "import sys; from po2synth.dlm import search; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
