"""From a near miss on a grid to a feasible point close by.

Few points of a grid meet an equality, and a smoothed trajectory circles between them. Multipliers
that only grow, as in (3.7), push a trajectory on until it lands on one.
"""

from functools import partial

import numpy as np

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.blackbox.run import FunctionProblem, Minimization
from po2synth.dlm.blackbox.slopes import sensitivities
from po2synth.dlm.engine.problem import Array
from po2synth.dlm.engine.settings import Settings

_NEIGHBOURS = 48
_ROUNDS = 30
_SETTINGS = Settings(descent="best_in_group", weight=1e-6, update_every=1, speed=0.3)


def is_near_miss(run: Minimization, point: Array) -> bool:
    """Whether `point` is infeasible on a grid, but would be the best so far otherwise."""
    best, found = run.evaluator.best, run.evaluator.record_of(point)
    promising = best.rank.tier >= 2 or found.values[0] < best.values[0]
    return bool(found.rank.tier == 2 and promising and not len(run.domain.reals))


def land(run: Minimization, point: Array) -> Array:
    """The first feasible point of a trajectory that all but ignores the objective, or its best."""
    evaluator = run.evaluator
    scales = sensitivities(evaluator, point)
    scales[scales == 0] = 1.0
    moves = [partial(_short_moves, run.domain)]
    return run.follow(
        FunctionProblem(evaluator, moves, scales, evaluator.tolerance),
        point,
        _SETTINGS,
        max_rounds=_ROUNDS,
        multipliers=np.ones(len(scales) - 1),
        until=lambda progress: progress.violation == 0,
    ).point


def _short_moves(domain: Domain, point: Array, rng: np.random.Generator) -> Array:
    """Each shifts about three variables, by a place or two."""
    shape = _NEIGHBOURS, domain.size
    shifts = rng.choice([-2, -1, -1, 1, 1, 2], shape) * (rng.random(shape) < 3 / domain.size)
    points = domain.at(domain.positions(point) + shifts)
    changed: Array = points[(points != point).any(axis=1)]
    return changed
