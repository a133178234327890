"""Mixed-integer problems that were written after the default method was tuned.

Optima come from an exact method that uses the problem's structure, or are model-recalled from
the literature that the problem names.
"""

import itertools

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint
from solver_cases import Case
from solver_mixed_cases import at_most_zero, equal_to_zero, linear_case


def wide_product(rng):
    """The cheapest two integers up to a billion with a product of at least about 1e12."""
    area, price = rng.integers(10**12, 2 * 10**12), rng.uniform(2, 9)
    first = np.arange(1, 5e6)
    best = (first + price * np.ceil(area / first)).min()
    covers = NonlinearConstraint(np.prod, area, np.inf)
    kinds = {"integrality": True}
    return Case("wide product", np.array([1, price]).dot, [(1, 1e9)] * 2, [covers], best, kinds)


def lot_sizing(rng):
    """Eight periods of set-up, production and stock, tied by balance equalities."""
    demand, eye, zero = rng.uniform(20, 120, 8), np.eye(8), np.zeros((8, 8))
    cost = np.concatenate([rng.uniform(100, 400, 8), rng.uniform(1, 3, 8), rng.uniform(0.5, 2, 8)])
    balance = LinearConstraint(np.hstack([zero, eye, np.eye(8, k=-1) - eye]), demand, demand)
    set_up = LinearConstraint(np.hstack([-1000 * eye, eye, zero]), ub=0)
    bounds = [(0, 1)] * 8 + [(0, 1000)] * 16
    return linear_case("lot sizing", cost, bounds, [balance, set_up], np.arange(24) < 8)


def assignment(rng):
    """Twelve jobs for three machines of limited capacity, as 36 binaries."""
    load = rng.integers(5, 25, (3, 12))
    cost = (111 - load + rng.integers(-10, 10, (3, 12))).ravel().astype(float)
    once = LinearConstraint(np.tile(np.eye(12), 3), 1, 1)
    loads = np.kron(np.eye(3), np.ones(12)) * load.ravel()
    fits = LinearConstraint(loads, ub=0.3 * load.sum(axis=1))
    return linear_case("assignment", cost, [(0, 1)] * 36, [once, fits], np.ones(36))


def spin_glass(rng):
    """A random quadratic form in 18 signs, half of them up."""
    coupling = rng.normal(size=(18, 18))
    ups = np.array(list(itertools.combinations(range(18), 9)))
    spins = -np.ones((len(ups), 18))
    np.put_along_axis(spins, ups, 1, axis=1)
    return Case(
        "spin glass",
        lambda x: (2 * x - 1) @ coupling @ (2 * x - 1),
        [(0, 1)] * 18,
        [LinearConstraint(np.ones(18), 9, 9)],
        ((spins @ coupling) * spins).sum(axis=1).min(),
        {"integrality": True},
    )


def scaled_switches(rng):
    """Each real equals a sum of switches, in units from 1e-7 to 1e7."""
    effect, target = rng.normal(size=(4, 14)), rng.normal(size=4)
    price, units = rng.uniform(0, 0.3, 14), np.logspace(-7, 7, 4)
    switches = np.array(list(itertools.product([0, 1], repeat=14)))
    best = (switches @ price + ((switches @ effect.T - target) ** 2).sum(axis=1)).min()
    return Case(
        "scaled switches",
        lambda x: price @ x[:14] + ((x[14:] - target) ** 2).sum(),
        [(0, 1)] * 14 + [(-20, 20)] * 4,
        [equal_to_zero(lambda x: units * (effect @ x[:14] - x[14:]))],
        best,
        {"integrality": np.arange(18) < 14},
    )


def redundancy(rng):
    """Spares for six stages in series: the least chance of failure within two budgets."""
    failure, cost, weight = rng.uniform(0.1, 0.4, 6), rng.uniform(1, 9, 6), rng.uniform(1, 9, 6)

    def fun(x):
        return 1 - np.prod(1 - failure**x, axis=-1)

    def budgets(x):
        spent = [x**2 @ cost - 11 * cost.sum(), x * np.exp(x / 4) @ weight - 7.5 * weight.sum()]
        return np.array(spent)

    every = np.indices([9] * 6).reshape(6, -1).T + 1.0
    best = fun(every[(budgets(every) <= 0).all(axis=0)]).min()
    kinds = {"integrality": True}
    return Case("redundancy", fun, [(1, 9)] * 6, [at_most_zero(budgets)], best, kinds)


def speed_reducer(rng):
    """Golinski (1970): a gearbox with a whole number of teeth."""

    def weight(x):
        face, module, teeth, span1, span2, shaft1, shaft2 = x
        gears = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
        hubs = 7.4777 * (shaft1**3 + shaft2**3) - 1.508 * face * (shaft1**2 + shaft2**2)
        return gears + hubs + 0.7854 * (span1 * shaft1**2 + span2 * shaft2**2)

    def limits(x):
        face, module, teeth, span1, span2, shaft1, shaft2 = x
        pitch = module * teeth
        return [
            27 - face * module * pitch,
            397.5 - face * pitch**2,
            1.93 * span1**3 - pitch * shaft1**4,
            1.93 * span2**3 - pitch * shaft2**4,
            np.sqrt((745 * span1 / pitch) ** 2 + 16.9e6) - 110 * shaft1**3,
            np.sqrt((745 * span2 / pitch) ** 2 + 157.5e6) - 85 * shaft2**3,
            pitch - 40,
            5 * module - face,
            face - 12 * module,
            1.5 * shaft1 + 1.9 - span1,
            1.1 * shaft2 + 1.9 - span2,
        ]

    bounds = [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)]
    kinds = {"integrality": np.arange(7) == 2}
    return Case("speed reducer", weight, bounds, [at_most_zero(limits)], 2994.4711, kinds)


def held_out_cases(seed=0):
    makers = [wide_product, lot_sizing, assignment, spin_glass]
    makers += [scaled_switches, redundancy, speed_reducer]
    return [make(np.random.default_rng(seed)) for make in makers]
