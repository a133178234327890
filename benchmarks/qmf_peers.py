"""SciPy's global optimisers on the QMF problem, with the designer's own compiled metrics."""

import time

import numpy as np
from scipy import optimize

from po2synth import CATALOG
from po2synth.base.threads import worker_threads
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.requirement import QmfRequirement
from po2synth.qmf.target import Target
from po2synth.search.space import excess
from po2synth.search.values import nearest_allowed

FRACTION_BITS = 22


class OutOfTime(Exception):
    pass


class Problem:
    """The variables are each coefficient's offset from the reference, and last the scale.

    With `terms`, coefficients are rounded to the nearest allowed value; without, they stay real.
    """

    def __init__(self, name, terms, seconds, penalty):
        taps = CATALOG[name].taps
        self.target = Target.of(QmfRequirement(tuple(taps), QmfOptions()))
        self.half, self.terms, self.penalty = taps[len(taps) // 2 :], terms, penalty
        reach = self.target.limits[3] / 16  # of the pass-band ripple: the best of four sizes tried
        self.bounds = [(-reach, reach)] * len(self.half) + [(0.5, 1)]
        self.start = np.append(np.zeros(len(self.half)), 0.75)
        self.deadline = time.monotonic() + seconds
        self.best_rank, self.best_ratios = (np.inf, np.inf), None
        self.least_sum, self.least_sum_ratios = np.inf, None

    def weighted_sum(self, variables):
        if time.monotonic() > self.deadline:
            raise OutOfTime
        points = np.atleast_2d(variables.T)
        halves = self.half + points[:, :-1]
        if self.terms:
            ideals = halves * points[:, -1:] * 2**FRACTION_BITS
            halves = nearest_allowed(ideals.ravel(), self.terms).reshape(ideals.shape)
        ratios = self.target.assess(halves, None)[0]
        violations = excess(ratios[:, 1:]).sum(axis=1)
        sums = ratios[:, 0] + self.penalty * violations
        best = np.lexsort((ratios[:, 0], violations))[0]
        if (violations[best], ratios[best, 0]) < self.best_rank:
            self.best_rank, self.best_ratios = (violations[best], ratios[best, 0]), ratios[best, :6]
        if sums.min() < self.least_sum:
            self.least_sum, self.least_sum_ratios = sums.min(), ratios[sums.argmin(), :6]
        return sums if variables.ndim > 1 else sums[0]


def evolution(name, terms, seconds, penalty=100):
    """`differential_evolution`, vectorised on all cores, restarted until its time is up."""
    problem = Problem(name, terms, seconds, penalty)
    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 1e-6}
    return _until_out_of_time(problem, optimize.differential_evolution, options)


def annealing(name, terms, seconds, penalty=10):
    problem = Problem(name, terms, seconds, penalty)
    return _until_out_of_time(problem, optimize.dual_annealing, {})


def _until_out_of_time(problem, optimiser, options):
    rng = np.random.default_rng(0)
    with worker_threads(None):
        try:
            while True:
                function, bounds = problem.weighted_sum, problem.bounds
                optimiser(function, bounds, x0=problem.start, maxiter=10**6, rng=rng, **options)
        except OutOfTime:
            return problem
