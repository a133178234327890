"""The first-order conditions in discrete space: sections 3.1 to 3.3 of the thesis."""

import numpy as np
from numpy.typing import ArrayLike

from po2synth.dlm.engine.problem import Array, Batch, Problem, Sample
from po2synth.dlm.engine.trajectory import Seed


def discrete_gradient(
    problem: Problem,
    point: ArrayLike,
    multipliers: ArrayLike,
    *,
    weight: float = 1.0,
    rng: Seed = None,
) -> Array:
    """The vector to the neighbour of least Lagrangian (Definition 7).

    Parameters
    ----------
    problem
        The problem, such as one from `make_problem`.
    point
        The point to examine, of shape (n,).
    multipliers
        One for each constraint.
    weight
        The weight of the objective in the Lagrangian.
    rng
        A seed or generator, for a problem whose neighbourhoods are random.

    Returns
    -------
    numpy.ndarray
        That neighbour less `point`, or zeros if no neighbour beats `point`.

    Raises
    ------
    ValueError
        If there is not one multiplier for each constraint.
    """
    origin, neighbours = _surroundings(problem, point, rng)
    change = origin.change_to(neighbours, weight, _checked(multipliers, origin))
    if not (change < 0).any():
        return np.zeros_like(origin.point)
    gradient: Array = neighbours.points[change.argmin()] - origin.point
    return gradient


def is_saddle_point(
    problem: Problem,
    point: ArrayLike,
    multipliers: ArrayLike,
    *,
    weight: float = 1.0,
    tolerance: float = 1e-6,
    rng: Seed = None,
) -> bool:
    """Whether `point` is feasible and has a discrete gradient of zero (Theorem 3).

    Unlike the engine, this also takes constraints and multipliers of either sign.

    Parameters
    ----------
    problem
        The problem, such as one from `make_problem`.
    point
        The point to examine, of shape (n,).
    multipliers
        One for each constraint.
    weight
        The weight of the objective in the Lagrangian.
    tolerance
        The largest violation of a feasible point.
    rng
        A seed or generator, for a problem whose neighbourhoods are random.

    Returns
    -------
    bool
        True for a saddle point of the Lagrangian with these multipliers.

    Raises
    ------
    ValueError
        If there is not one multiplier for each constraint.

    Examples
    --------
    Maximise 3 x for an integer x of at most 2. A multiplier below 3 lets x = 3 look better.

    >>> from po2synth.dlm import make_problem, is_saddle_point
    >>> from scipy.optimize import LinearConstraint
    >>> limit = LinearConstraint([[1]], ub=2)
    >>> problem = make_problem(lambda x: -3 * x[0], [(0, 5)], constraints=limit, integrality=[1])
    >>> is_saddle_point(problem, [2], [1]), is_saddle_point(problem, [2], [4])
    (False, True)
    """
    gradient = discrete_gradient(problem, point, multipliers, weight=weight, rng=rng)
    origin = Sample.evaluate(problem, np.array(point, float))
    feasible = origin.violation < np.inf and (abs(origin.violations) <= tolerance).all()
    return bool(feasible and not gradient.any())


def saddle_multipliers(problem: Problem, point: ArrayLike, *, rng: Seed = None) -> Array:
    """Multipliers that make a constrained local minimum a saddle point (Lemma 9).

    Each is the most objective that a neighbour gains for one unit of violating that constraint.
    Any larger ones do as well. For any other point, none do.

    Parameters
    ----------
    problem
        The problem, such as one from `make_problem`.
    point
        The point to examine, of shape (n,).
    rng
        A seed or generator, for a problem whose neighbourhoods are random.

    Returns
    -------
    numpy.ndarray
        One multiplier for each constraint.
    """
    origin, neighbours = _surroundings(problem, point, rng)
    gain = origin.objective - neighbours.objective
    added = neighbours.violations - origin.violations
    rates = np.divide(gain[:, np.newaxis], added, out=np.zeros_like(added), where=added > 0)
    # (3.10) leaves a neighbour exactly tied, and rounding could tip it.
    multipliers: Array = rates.max(axis=0, initial=0.0) * (1 + 1e-9)
    return multipliers


def _surroundings(problem: Problem, point: ArrayLike, rng: Seed) -> tuple[Sample, Batch]:
    """The point, and a batch of it and its defined neighbours."""
    origin = Sample.evaluate(problem, np.array(point, float))
    generator = np.random.default_rng(rng)
    batches = [Batch(origin.point[None], np.array([origin.objective]), origin.violations[None])]
    for group in range(problem.groups):
        points = np.asarray(problem.neighbours(origin.point, group, generator), float)
        if len(points):
            batches.append(Batch.evaluate(problem, points))
    return origin, Batch.join(batches).defined()


def _checked(multipliers: ArrayLike, origin: Sample) -> Array:
    values = np.atleast_1d(np.asarray(multipliers, float))
    if values.shape != origin.violations.shape or not np.isfinite(values).all():
        raise ValueError(
            f"multipliers must be {len(origin.violations)} finite numbers, one for each "
            f"constraint, not {multipliers!r}"
        )
    return values
