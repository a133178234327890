"""Cheap neighbourhoods. A move maps a point to one group of its neighbours."""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from po2synth.dlm.blackbox.domain import Domain
from po2synth.dlm.engine.problem import Array

Move = Callable[[Array, np.random.Generator], Array]
Neighbourhood = Callable[[Array], Iterable[ArrayLike]]


def both_ways(sizes: ArrayLike) -> Array:
    """+a, -a, +b, -b, ..."""
    return np.outer(np.asarray(sizes), [1.0, -1.0]).ravel()


def doublings(least: float, most: float) -> Array:
    """`least` times the powers of two, from the first that reaches `most` down to 1."""
    return least * 2.0 ** np.arange(max(math.ceil(math.log2(most / least)), 0), -1, -1)


def shift_move(domain: Domain, variable: int, offsets: Array) -> Move:
    """Shift one variable by each of a fixed set of offsets."""
    return lambda point, _: domain.along(point, variable, offsets)


def shuffled_move(domain: Domain, variable: int, offsets: Array, then: Array) -> Move:
    """Shift one variable by `offsets` in a random order, or else by one of the offsets `then`.

    In a fixed order, the first long moves would take every start to the same corner.
    """
    return lambda point, rng: domain.along(
        point, variable, np.append(rng.permutation(offsets), then)
    )


def unit_moves(domain: Domain) -> list[Move]:
    """One place up or down for a discrete variable; 1e-4 of its range for a real one."""
    sizes = np.where(domain.discrete, 1.0, 1e-4 * domain.width)
    return [shift_move(domain, v, both_ways(sizes[v])) for v in domain.free.tolist()]


def digit_offsets(value: float, leading: int, digits: int) -> Array:
    """Offsets that change one decimal digit of `value` modulo 10, with no carry (Definition 9).

    The digits are those of 10**leading and downward. The first goes up or down by one, and the
    others take every value. The sign counts as a further digit.
    """
    places = 10.0 ** np.arange(leading, leading - digits, -1)
    present = np.floor(abs(value) / places + 1e-9) % 10
    first = ((present[0] + np.array([1, -1])) % 10 - present[0]) * places[0]
    others = (np.arange(10) - present[1:, np.newaxis]) * places[1:, np.newaxis]
    offsets = np.concatenate([first, others.ravel(), [-2 * abs(value)]])
    offsets = offsets[offsets != 0]
    return math.copysign(1.0, value) * offsets if value else both_ways(offsets)


def digit_move(domain: Domain, variable: int, digits: int, then: Array) -> Move:
    """Change one digit of a real variable, or else shift it by one of the offsets `then`."""
    leading = math.floor(math.log10(max(abs(domain.low[variable]), abs(domain.high[variable]))))

    def move(point: Array, _: np.random.Generator) -> Array:
        offsets = digit_offsets(point[variable], leading, digits)
        return domain.along(point, variable, np.concatenate([offsets, then]))

    return move


def random_shifts(domain: Domain, variable: int, point: Array, rng: np.random.Generator) -> Array:
    """Shift one variable by a few random distances, spread over all scales."""
    if not domain.discrete[variable]:
        sizes = domain.width[variable] * 10.0 ** -(rng.random(6) * [0.5, 1, 1.5, 1.5, 3, 7])
    elif domain.last[variable] <= 8:
        sizes = np.arange(1.0, domain.last[variable] + 1)
    else:
        far = domain.last[variable] ** (1 - rng.random(5) * [0.25, 0.5, 0.75, 1, 1])
        sizes = np.append(np.rint(far), 1.0)
    return domain.along(point, variable, both_ways(sizes))


def random_pairs(domain: Domain, count: int, point: Array, rng: np.random.Generator) -> Array:
    """Change two variables at once, as following a constraint or a valley takes.

    A third of the pairs swap their values. The others each take a step, mostly a short one.
    """
    rows, free = np.arange(count)[:, np.newaxis], domain.free
    first = rng.integers(len(free), size=count)
    second = (first + rng.integers(1, max(len(free), 2), size=count)) % len(free)
    pairs = np.column_stack([free[first], free[second]])
    length = rng.random((count, 1))
    places = np.ceil(domain.last[pairs] ** length**2 * rng.random((count, 2)))
    distances = domain.width[pairs] * 1e-5 ** (1 - length) * rng.random((count, 2))
    # A variable on a bound can only step inward.
    signs = np.where(point[pairs] == domain.low[pairs], 1, rng.choice([-1, 1], (count, 2)))
    signs[point[pairs] == domain.high[pairs]] = -1
    positions = np.repeat(domain.positions(point)[np.newaxis], count, axis=0)
    positions[rows, pairs] += signs * np.where(domain.discrete[pairs], places, distances)
    points, swapped = domain.at(positions), count // 3
    points[rows[:swapped], pairs[:swapped]] = point[pairs[:swapped, ::-1]]
    points = domain.snap(points)
    changed: Array = points[(points != point).any(axis=1)]
    return changed


def random_moves(domain: Domain) -> list[Move]:
    """A group for each variable, and a group of pairs for every four."""
    singles = [partial(random_shifts, domain, variable) for variable in domain.free.tolist()]
    return [*singles, *[partial(random_pairs, domain, 18)] * ((len(domain.free) + 2) // 4)]


def users_move(domain: Domain, neighbourhood: Neighbourhood) -> Move:
    """The user's own neighbourhood, less its points that are outside the bounds."""
    if not callable(neighbourhood):
        raise ValueError(f"neighbourhood must be callable, not {neighbourhood!r}")

    def move(point: Array, _: np.random.Generator) -> Array:
        rows = [np.array(row, float, ndmin=1) for row in neighbourhood(point.copy())]
        if any(row.shape != point.shape for row in rows):
            raise ValueError(f"neighbourhood must return points of shape {point.shape}, one a row")
        points = np.array(rows).reshape(-1, domain.size)
        points = points[domain.contains(points)]
        snapped = domain.snap(points)
        astray = ~np.isclose(points, snapped, rtol=1e-12, atol=1e-9).all(axis=1)
        if astray.any():
            raise ValueError(
                f"neighbourhood returned {points[astray][0]}, in which a discrete variable "
                "has a value that it may not take"
            )
        return snapped

    return move
