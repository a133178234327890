"""The numerical parts of the default method, each against an independent statement."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, approx_fprime, milp

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.blackbox.evaluator import Evaluator
from po2synth.dlm.blackbox.functions import Functions
from po2synth.dlm.hybrid.integer_program import BranchAndBound, IntegerProgram
from po2synth.dlm.hybrid.lattice import reduce_basis
from po2synth.dlm.hybrid.models import Relaxation

SEEDS = st.integers(0, 10**6)


@given(seed=SEEDS)
def test_branch_and_bound_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    cost, matrix = rng.normal(size=7), rng.integers(-5, 6, (3, 7)).astype(float)
    low, high = rng.integers(-3, 1, 7).astype(float), rng.integers(1, 4, 7).astype(float)
    upper, integral = rng.integers(-20, 20, 3).astype(float), rng.random(7) < 0.7
    lower = upper - [0, 3, np.inf]
    rows = LinearConstraint(matrix, lower, upper)
    exact = milp(cost, constraints=rows, integrality=integral, bounds=Bounds(low, high))
    program = IntegerProgram(cost, matrix, lower, upper, low, high, integral)
    found = BranchAndBound(program, np.inf, 10**5).solve()
    assert (found is None) == (exact.x is None)
    if found is not None:
        assert cost @ found == pytest.approx(exact.fun, rel=1e-4, abs=1e-5)


def test_lattice_reduction_finds_a_planted_short_relation():
    coefficients = [104729, 224737, 350377, 2 * 104729 - 3 * 224737 + 350377]
    transform = reduce_basis(np.vstack([np.eye(4), 1e3 * np.array(coefficients)]))
    assert abs(np.linalg.det(transform)) == pytest.approx(1)
    assert abs(transform[:, 0]).tolist() == [2, 3, 1, 1]


def relaxation_of(fun):
    domain = Domain([(0, 5), (0, 9), (-1, 1)], [1, 0, 0], values={1: [0, 1, 4, 9]})
    evaluator = Evaluator(domain, Functions(fun, (), (), 3, False), 0.0)
    return Relaxation(evaluator, domain.discretes)


@given(seed=SEEDS)
def test_the_relaxation_is_exact_for_linear_functions_and_has_its_own_slopes(seed):
    point = np.random.default_rng(seed).uniform([0, 0, -1], [5, 9, 1])
    linear = relaxation_of(lambda x: x @ [2, -3, 5])
    assert linear.values(point) == pytest.approx(point @ [2, -3, 5], abs=1e-7)
    curved = relaxation_of(lambda x: x[0] ** 2 * x[1] + np.exp(x[0] + x[1] / 3) * x[2])
    expected = approx_fprime(point, lambda x: curved.values(x)[0], 1e-4)
    assert curved.slopes(point)[0] == pytest.approx(expected, rel=1e-3, abs=0.02)
