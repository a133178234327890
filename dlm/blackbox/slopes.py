"""Derivatives by differences, taken only at allowed points."""

import numpy as np

from po2synth.dlm.blackbox.evaluator import Evaluator
from po2synth.dlm.engine.problem import Array, Indices

_ROOT_EPSILON = 1.5e-8


def real_steps(evaluator: Evaluator, point: Array) -> Array:
    """A small step for each real variable, towards the side with room for it."""
    domain, reals = evaluator.domain, evaluator.domain.reals
    value, width = point[reals], domain.width[reals]
    typical = np.maximum(np.minimum(width, 1.0), 1e-4 * width)
    size = np.minimum(_ROOT_EPSILON * np.maximum(abs(value), typical), width / 2)
    return np.where(value + size <= domain.high[reals], size, -size)


def _differences(evaluator: Evaluator, point: Array, variables: Indices, targets: Array) -> Array:
    """The slope of every value, as each variable in turn goes to its target."""
    points = np.repeat(point[np.newaxis], len(variables) + 1, axis=0)
    points[np.arange(1, len(points)), variables] = targets
    values = evaluator.values(points)
    slopes: Array = (values[1:] - values[0]).T / (targets - point[variables])
    return slopes


def real_slopes(evaluator: Evaluator, point: Array) -> Array:
    """The Jacobian in the real variables, one a column; 0 where neither side is defined."""
    domain, reals, steps = evaluator.domain, evaluator.domain.reals, real_steps(evaluator, point)
    slopes = _differences(evaluator, point, reals, point[reals] + steps)
    broken = ~np.isfinite(slopes).all(axis=0)
    if broken.any():
        other_side = np.clip(point[reals] - steps, domain.low[reals], domain.high[reals])
        slopes[:, broken] = _differences(evaluator, point, reals[broken], other_side[broken])
    return np.where(np.isfinite(slopes), slopes, 0.0)


def sensitivities(evaluator: Evaluator, point: Array) -> Array:
    """How much each value would change across the box at its slope here; 0 if that is unknown."""
    domain, discretes = evaluator.domain, evaluator.domain.discretes
    positions = domain.positions(point)
    beside = domain.at(positions + np.where(positions < domain.last, 1, -1))[discretes]
    changes = np.hstack(
        [
            real_slopes(evaluator, point) * domain.width[domain.reals],
            _differences(evaluator, point, discretes, beside) * domain.width[discretes],
        ]
    )
    norms: Array = np.linalg.norm(changes, axis=1)
    return np.where(np.isfinite(norms), norms, 0.0)
