import numpy as np
import pytest
from scipy.optimize import linprog

from po2synth.search.minimax import Slabs


@pytest.mark.parametrize("width", [0.1, 5.0])
@pytest.mark.parametrize("seed", range(3))
def test_the_deepest_point_and_its_proof_agree_with_highs(seed, width):
    rng = np.random.default_rng(seed)
    rows, middles = rng.normal(size=(60, 8)), rng.normal(size=60)
    lower, upper = middles - width * rng.random(60), middles + width * rng.random(60)
    constraints = np.column_stack([np.vstack([rows, -rows]), -np.ones(120)])
    least = linprog(np.eye(9)[-1], constraints, np.append(upper, -lower), bounds=(None, None)).fun
    point, excess, proven = Slabs(rows, lower, upper).deepest()
    assert excess == pytest.approx(np.maximum(rows @ point - upper, lower - rows @ point).max())
    assert least - 1e-4 < proven <= least + 1e-7 and excess < least + 1e-4
