"""Mixed-integer problems of other kinds than the thesis's.

The generated ones get their optimum from an exact method that uses their structure. The classic
ones and their optima are model-recalled from the literature that each names.
"""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, brentq, milp
from solver_cases import Case


def at_most_zero(function):
    return NonlinearConstraint(function, -np.inf, 0)


def equal_to_zero(function):
    return NonlinearConstraint(function, 0, 0)


def linear_case(name, cost, bounds, constraints, integrality):
    """A linear problem, hidden behind functions; `milp` on its matrices gives the optimum."""
    exact = milp(
        cost,
        constraints=constraints,
        integrality=integrality,
        bounds=Bounds(*np.transpose(bounds)),
        options={"mip_rel_gap": 0},
    )
    hidden = [NonlinearConstraint(c.A.dot, c.lb, c.ub) for c in constraints]
    return Case(name, cost.dot, bounds, hidden, exact.fun, {"integrality": integrality})


def wide_allocation(rng):
    """Eight integers within a million of zero, with a fixed sum."""
    centre, weight = rng.uniform(-9e5, 9e5, 8), rng.uniform(1, 20, 8)
    best = np.rint(centre)
    total = best.sum() + 37

    def fun(x):
        return weight @ (x - centre) ** 2

    for _ in range(37):  # Greedy is exact for a separable convex cost.
        best = min(best + np.eye(8), key=fun)
    constraint = LinearConstraint(np.ones(8), total, total)
    kinds = {"integrality": True}
    return Case("wide allocation", fun, [(-1e6, 1e6)] * 8, [constraint], fun(best), kinds)


def wide_valley(rng):
    """Rosenbrock's valley on integers up to 100,000."""

    def fun(x):
        z = x / 1000
        return 1 + (100 * (z[1:] - z[:-1] ** 2) ** 2 + (1 - z[:-1]) ** 2).sum()

    return Case("wide valley", fun, [(-1e5, 1e5)] * 5, [], 1.0, {"integrality": True})


def exact_change(rng):
    """The fewest coins of five odd values that make a sum of about 100,000."""
    coins = rng.choice(np.arange(101, 2000, 2), 5, replace=False).astype(float)
    total = coins @ rng.integers(5, 40, 5)
    pays = LinearConstraint(coins, total, total)
    return linear_case("exact change", np.ones(5), [(0, 1e4)] * 5, [pays], np.ones(5))


def unit_commitment(rng):
    """Ten generators, each on or off; the output of those that are on meets the demand."""
    least, most = rng.uniform(10, 50, 10), rng.uniform(80, 300, 10)
    fixed, linear = rng.uniform(100, 900, 10), rng.uniform(15, 30, 10)
    square, demand = rng.uniform(0.002, 0.03, 10), 0.45 * most.sum()

    def fun(x):
        return x[:10] @ (fixed + linear * x[10:] + square * x[10:] ** 2)

    def output(price):
        return np.clip((price - linear) / (2 * square), least, most)

    def least_cost(on):
        if not on @ least <= demand <= on @ most:
            return np.inf
        return fun(np.append(on, output(brentq(lambda p: on @ output(p) - demand, 0, 100))))

    best = min(least_cost(np.array(on)) for on in itertools.product([0, 1], repeat=10))
    bounds = [(0, 1)] * 10 + list(zip(least, most, strict=True))
    balance = equal_to_zero(lambda x: x[:10] @ x[10:] - demand)
    return Case(
        "unit commitment", fun, bounds, [balance], best, {"integrality": np.arange(20) < 10}
    )


def best_subset(rng):
    """Least squares with 4 of 12 columns; an equality zeroes each unused weight."""
    columns = rng.normal(size=(30, 12)) + rng.normal(size=(30, 1))
    target = columns @ rng.normal(size=12) * 0.5
    subsets = itertools.combinations(range(12), 4)
    best = min(np.linalg.lstsq(columns[:, subset], target)[1][0] for subset in subsets)
    constraints = [
        equal_to_zero(lambda x: (1 - x[:12]) * x[12:]),
        NonlinearConstraint(lambda x: x[:12].sum(), 4, 4),
    ]
    return Case(
        "best subset",
        lambda x: ((columns @ x[12:] - target) ** 2).sum(),
        [(0, 1)] * 12 + [(-5, 5)] * 12,
        constraints,
        best,
        {"integrality": np.arange(24) < 12},
    )


def facility_location(rng):
    """Six sites to open or not, and the shares in which they serve eight customers."""
    demand, capacity = rng.uniform(5, 30, 8), rng.uniform(40, 80, 6)
    cost = np.append(rng.uniform(80, 200, 6), rng.uniform(1, 10, (6, 8)) * demand)
    served = LinearConstraint(np.hstack([np.zeros((8, 6)), np.tile(np.eye(8), 6)]), 1, 1)
    loaded = LinearConstraint(np.hstack([-np.diag(capacity), np.kron(np.eye(6), demand)]), ub=0)
    return linear_case(
        "facility location", cost, [(0, 1)] * 54, [served, loaded], np.arange(54) < 6
    )


def scaled_knapsack(rng):
    """Forty items and five capacities, whose units run from 1e-4 to 1e8."""
    sizes = rng.uniform(1, 100, (5, 40))
    value = sizes.mean(axis=0) + rng.uniform(0, 50, 40)
    sizes *= np.logspace(-4, 8, 5)[:, np.newaxis]
    fits = LinearConstraint(sizes, ub=0.4 * sizes.sum(axis=1))
    return linear_case("scaled knapsack", -value, [(0, 1)] * 40, [fits], np.ones(40))


def rugged(rng):
    """Rastrigin's function of five integers and five reals, shifted."""
    centre = np.append(rng.integers(-40, 40, 5) / 10, rng.uniform(-4, 4, 5))

    def fun(x):
        z = np.append(x[:5] / 10, x[5:]) - centre
        return 101 + (z**2 - 10 * np.cos(2 * np.pi * z)).sum()

    bounds = [(-51, 51)] * 5 + [(-5.12, 5.12)] * 5
    return Case("rugged", fun, bounds, [], 1.0, {"integrality": np.arange(10) < 5})


def kinked(rng):
    """The largest of eight absolute residuals, which are all zero at one mixed point."""
    matrix, best = rng.normal(size=(8, 6)), np.append(rng.integers(-50, 50, 3), rng.normal(size=3))
    return Case(
        "kinked",
        lambda x: 1 + abs(matrix @ (x - best)).max(),
        [(-100, 100)] * 6,
        [],
        1.0,
        {"integrality": np.arange(6) < 3},
    )


def pressure_vessel(rng):
    """Sandgren (1990): plate comes in sixteenths of an inch."""

    def cost(x):
        shell, head, radius, length = x
        material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
        return material + 3.1661 * shell**2 * length + 19.84 * shell**2 * radius

    def limits(x):
        shell, head, radius, length = x
        volume = np.pi * radius**2 * (length + 4 / 3 * radius)
        return [0.0193 * radius - shell, 0.00954 * radius - head, 1296000 - volume]

    bounds = [(0.0625, 6.1875)] * 2 + [(10, 200)] * 2
    kinds = {"steps": [0.0625, 0.0625, 0, 0]}
    return Case("pressure vessel", cost, bounds, [at_most_zero(limits)], 6059.714335, kinds)


def coil_spring(rng):
    """Sandgren (1990): a whole number of coils, of a wire from a catalogue."""
    wires = [0.009, 0.0095, 0.0104, 0.0118, 0.0128, 0.0132, 0.014, 0.015, 0.0162, 0.0173, 0.018]
    wires += [0.02, 0.023, 0.025, 0.028, 0.032, 0.035, 0.041, 0.047, 0.054, 0.063, 0.072, 0.08]
    wires += [0.092, 0.105, 0.12, 0.135, 0.148, 0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263]
    wires += [0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]

    def limits(x):
        coils, diameter, wire = x
        index = diameter / wire
        stiffness = 11.5e6 * wire**4 / (8 * coils * diameter**3)
        wahl = (4 * index - 1) / (4 * index - 4) + 0.615 / index
        return [
            8000 * wahl * diameter / (np.pi * wire**3) - 189000,
            1000 / stiffness + 1.05 * (coils + 2) * wire - 14,
            0.2 - wire,
            3 - index,
            300 / stiffness - 6,
            1.25 - 700 / stiffness,
        ]

    return Case(
        "coil spring",
        lambda x: np.pi**2 * x[1] * x[2] ** 2 * (x[0] + 2) / 4,
        [(1, 70), (0.6, 3), (0.009, 0.5)],
        [at_most_zero(limits)],
        2.658559,
        {"integrality": [1, 0, 0], "values": {2: wires}},
    )


def gear_train(rng):
    """Sandgren (1990): four numbers of teeth for a ratio of 6.931."""

    def fun(x):
        return (1 / 6.931 - x[0] * x[1] / (x[2] * x[3])) ** 2

    return Case("gear train", fun, [(12, 60)] * 4, [], fun([16, 19, 43, 49]), {"integrality": True})


def process_synthesis(rng):
    """Kocis and Grossmann (1988): binaries tied to reals by non-convex equalities."""
    return Case(
        "process synthesis",
        np.array([2, 3, 1.5, 2, -0.5]).dot,
        [(0, 10)] * 2 + [(0, 1)] * 3,
        [
            equal_to_zero(lambda x: [x[0] ** 2 + x[2] - 1.25, x[1] ** 1.5 + 1.5 * x[3] - 3]),
            at_most_zero(
                lambda x: [x[0] + x[2] - 1.6, 1.333 * x[1] + x[3] - 3, x[4] - x[2] - x[3]]
            ),
        ],
        7.66718,
        {"integrality": [0, 0, 1, 1, 1]},
    )


def development_cases(seed=0):
    """The problems that were at hand while the default method was tuned."""
    makers = [wide_allocation, wide_valley, unit_commitment, best_subset, facility_location]
    makers += [exact_change, scaled_knapsack, rugged, kinked]
    makers += [pressure_vessel, coil_spring, gear_train, process_synthesis]
    return [make(np.random.default_rng(seed)) for make in makers]
