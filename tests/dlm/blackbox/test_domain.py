import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.blackbox.moves import digit_offsets


def test_each_kind_of_variable_takes_its_values():
    domain = Domain(
        [(-0.5, 1.9), (0, 0.35), (2, 9)], [1, 0, 0], [0, 0.1, 0], {2: {10, 4.7, 1, 2.2}}
    )
    columns = [sorted(set(column)) for column in domain.every_point().T.tolist()]
    assert columns == [[0, 1], [0, 0.1, 0.2, 0.3], [2.2, 4.7]]
    assert domain.count == 16


@given(
    low=st.floats(-1e6, 1e6),
    width=st.floats(1e-3, 1e6),
    count=st.integers(1, 2000),
    seed=st.integers(0, 99),
)
def test_a_grid_spans_its_bounds_and_moves_stay_on_it(low, width, count, seed):
    high = low + width
    step = (high - low) / count
    domain, rng = Domain([(low, high)], steps=step), np.random.default_rng(seed)
    assert domain.last == [count]
    point = domain.sample(rng, 1)[0]
    moved = domain.along(point, 0, rng.integers(-count, count + 1, 9).astype(float))
    assert ((moved >= low) & (moved <= high) & (moved != point)).all()
    assert (domain.snap(moved) == moved).all()
    assert (moved - low) / step == pytest.approx(np.rint((moved - low) / step), abs=1e-3)


def test_bounds_objects_and_pairs_agree():
    domain = Domain(Bounds([0, 1], 5))
    assert (domain.low.tolist(), domain.high.tolist()) == ([0, 1], [5, 5])


def test_example_2_digit_neighbours():
    reached = 2.3 + digit_offsets(2.3, leading=0, digits=2)
    printed = [1.3, 3.3, 2.0, 2.1, 2.2, 2.4, 2.5, 2.6, 2.7, 2.8, 2.9]
    assert sorted(reached) == pytest.approx(sorted([*printed, -2.3]))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"bounds": []}, "pairs"),
        ({"bounds": (0, 1)}, "pairs"),
        ({"bounds": [(0, 1), (0, 1, 2)]}, "pairs"),
        ({"bounds": [(0, 1), (2, 1)]}, "variable 1 has its lower bound above"),
        ({"bounds": [(0, None)]}, "finite bounds"),
        ({"bounds": Bounds(0, np.inf)}, "finite bounds"),
        ({"bounds": [(0.2, 0.8)], "integrality": [1]}, "no integer lies"),
        ({"bounds": [(0, 1e17)], "integrality": [1]}, "narrow them"),
        ({"bounds": [(0, 1)] * 3, "integrality": [1, 0]}, "each of the 3 variables"),
        ({"bounds": [(0, 1)], "steps": [-1]}, "step above 0"),
        ({"bounds": [(0, 1)], "steps": 0.5, "integrality": True}, "choose one"),
        ({"bounds": [(0, 1)], "values": {1: [0]}}, "use 0 to 0"),
        ({"bounds": [(0, 1)], "values": {0: [2]}}, "no value within"),
        ({"bounds": [(0, 1)], "values": {0: [np.nan]}}, "NaN"),
        ({"bounds": [(0, 1)], "values": [[0, 1]]}, "must map"),
    ],
)
def test_bad_variables_are_refused_with_the_reason(arguments, reason):
    with pytest.raises(ValueError, match=reason):
        Domain(**arguments)


@pytest.mark.parametrize("offset", [-1000, -3, -1, 1, 2, 1000])
def test_one_step_lands_where_a_batch_of_steps_does(offset):
    bounds = [(0.1, 9.35), (-4.5, 7), (0, 9), (-2, 9)]
    domain = Domain(bounds, [0, 1, 0, 0], [0.1, 0, 0, 0], {2: [1, 2.2, 4.7, 6.8]})
    for point in domain.sample(np.random.default_rng(0), 20):
        for variable in range(4):
            moved = np.vstack([point, domain.along(point, variable, np.array([offset], float))])
            assert domain.step_from(point[variable], variable, offset) == moved[-1, variable]
