"""The variables of a problem: real, on an evenly spaced grid, or from a set of values."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from po2synth.dlm.engine.problem import Array, Mask

# Beyond this, floats cannot tell neighbouring grid points apart.
_MOST_STEPS = 2.0**52


class Domain:
    """A box, in which each discrete variable also has a position: 0 for its least value, and up.

    A real variable's position is its value. `last` is the highest position of a discrete
    variable; `reals` and `discretes` list the variables of each kind that are free to move.
    """

    def __init__(
        self,
        bounds: Any,
        integrality: ArrayLike | None = None,
        steps: ArrayLike | None = None,
        values: Mapping[int, ArrayLike] | None = None,
    ) -> None:
        self.low, self.high = _read_bounds(bounds)
        self._bounds = np.array([self.low, self.high])
        self.size = len(self.low)
        integral = _per_variable("integrality", integrality, self.size) != 0
        spacing = _per_variable("steps", steps, self.size)
        self.sets = _read_sets(values, self.low, self.high)
        listed = np.isin(np.arange(self.size), list(self.sets))
        _check_kinds(integral, spacing, listed)
        self.discrete = integral | (spacing > 0) | listed
        self._lay_grids(integral, spacing)
        for variable, allowed in self.sets.items():
            self.low[variable], self.high[variable] = allowed[0], allowed[-1]
            self.last[variable] = len(allowed) - 1
        self.width = self.high - self.low
        self.reals = np.flatnonzero(~self.discrete & (self.width > 0))
        self.discretes = np.flatnonzero(self.discrete & (self.width > 0))
        self.free = np.flatnonzero(self.width > 0)
        # As Python's floats, with which one step takes a tenth of the time.
        grid = self._origin, self._step, self._units_at_origin, self._units_in_step, self._unit
        columns = np.array([self.low, self.high, self.discrete, *grid])
        self._scalars: list[list[float]] = columns.T.tolist()

    def _lay_grids(self, integral: Mask, spacing: Array) -> None:
        self.low = np.where(integral, np.ceil(self.low) + 0.0, self.low)  # + 0.0 clears -0.0
        self.high = np.where(integral, np.floor(self.high), self.high)
        _refuse(self.low > self.high, "is an integer, but no integer lies within its bounds")
        self._step = np.where(spacing > 0, spacing, 1.0)
        self._origin = np.where(self.discrete, self.low, 0.0)
        gridded = integral | (spacing > 0)
        too_fine = np.maximum(abs(self.low), abs(self.high)) > _MOST_STEPS * self._step
        _refuse(gridded & too_fine, "has bounds beyond 2**52 steps from 0; narrow them")
        count = (self.high - self.low) / self._step
        self.last = np.where(gridded, np.floor(count + np.minimum(1e-9 * count, 1e-3)), 0.0)
        # Counting in decimal units makes the third step of 0.1 come out as 0.3.
        self._unit = np.array(list(map(_decimal_unit, self._origin, self._step, self.high)))
        decimal = self._unit > 1
        self._units_at_origin = np.where(decimal, np.rint(self._origin * self._unit), self._origin)
        self._units_in_step = np.where(decimal, np.rint(self._step * self._unit), self._step)
        top = (self._units_at_origin + self.last * self._units_in_step) / self._unit
        self.high = np.where(gridded, np.minimum(top, self.high), self.high)

    @property
    def count(self) -> float:
        """How many points there are; inf with a real variable."""
        return math.inf if len(self.reals) else math.prod((self.last + 1).tolist())

    def fractional_positions(self, points: Array) -> Array:
        """Positions of points anywhere in the box; fractional between two allowed values."""
        positions: Array = (points - self._origin) / self._step
        for variable, allowed in self.sets.items():
            ranks = np.arange(len(allowed))
            positions[..., variable] = np.interp(points[..., variable], allowed, ranks)
        return positions

    def positions(self, points: Array) -> Array:
        """Positions of the nearest allowed points."""
        positions = self.fractional_positions(points)
        return np.where(self.discrete, np.rint(positions), positions)

    def at(self, positions: Array) -> Array:
        """The points at these whole positions, held within the bounds."""
        points: Array = (self._units_at_origin + positions * self._units_in_step) / self._unit
        for variable, allowed in self.sets.items():
            points[..., variable] = allowed.take(positions[..., variable].astype(int), mode="clip")
        return np.minimum(np.maximum(points, self.low), self.high)

    def snap(self, points: Array) -> Array:
        """The nearest allowed points."""
        return self.at(self.positions(points))

    def contains(self, points: Array) -> Any:
        """Whether each point is within the bounds as they were given, give or take rounding."""
        (low, high), margin = self._bounds, 1e-12 * np.minimum(self.width, self._step)
        return ((points >= low - margin) & (points <= high + margin)).all(axis=-1)

    def along(self, point: Array, variable: int, offsets: Array) -> Array:
        """`point` with one position shifted by each offset in turn, each new point once.

        A shift past a bound stops at the bound.
        """
        reached = dict.fromkeys(self._shifted(point[variable], variable, offsets).tolist())
        reached.pop(float(point[variable]), None)
        points = np.repeat(point[np.newaxis], len(reached), axis=0)
        points[:, variable] = list(reached)
        return points

    def step_from(self, value: float, variable: int, offset: float) -> float:
        """One variable's value after a shift of its position, which stops at a bound."""
        if variable in self.sets:
            return float(self._shifted(value, variable, np.array([round(offset)]))[0])
        low, high, discrete, origin, step, at_origin, in_step, unit = self._scalars[variable]
        reached: float = value + offset
        if discrete:
            position = round((value - origin) / step) + round(offset)
            reached = (at_origin + position * in_step) / unit
        return low if reached < low else high if reached > high else reached

    def _shifted(self, value: float, variable: int, offsets: Array) -> Array:
        """`at` for one variable alone, since moves spend their time here."""
        if variable in self.sets:
            allowed = self.sets[variable]
            values = allowed.take(allowed.searchsorted(value) + offsets.astype(int), mode="clip")
        elif self.discrete[variable]:
            position = round((value - self._origin[variable]) / self._step[variable])
            units = (position + offsets) * self._units_in_step[variable]
            values = (self._units_at_origin[variable] + units) / self._unit[variable]
        else:
            values = value + offsets
        inside: Array = np.minimum(np.maximum(values, self.low[variable]), self.high[variable])
        return inside

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """Uniformly random points."""
        share = rng.random((count, self.size))
        ranks = np.floor(share * (self.last + 1))
        return self.at(np.where(self.discrete, ranks, self.low + share * self.width))

    def every_point(self) -> Array:
        """All points of a space without real variables."""
        positions = np.repeat(self.positions(self.low)[np.newaxis], int(self.count), axis=0)
        if len(self.discretes):
            shape = self.last[self.discretes].astype(int) + 1
            positions[:, self.discretes] = np.indices(tuple(shape)).reshape(len(shape), -1).T
        return self.at(positions)


def _refuse(wrong: Mask | np.bool_, reason: str) -> None:
    if wrong.any():
        raise ValueError(f"variable {int(wrong.argmax())} {reason}")


def _read_bounds(bounds: Any) -> tuple[Array, Array]:
    shape = "bounds must be a Bounds or a sequence of (low, high) pairs, one for each variable"
    try:
        if hasattr(bounds, "lb"):
            bounds = np.transpose(np.broadcast_arrays(np.atleast_1d(bounds.lb), bounds.ub))
        pairs = np.array(list(bounds), float)
    except (TypeError, ValueError) as error:
        raise ValueError(shape) from error
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError(f"{shape}; got an array of shape {pairs.shape}")
    low, high = pairs.T.copy()
    _refuse(
        ~(abs(pairs) < 1e300).all(axis=1), "needs finite bounds; give ones that are wide enough"
    )
    _refuse(low > high, "has its lower bound above its upper bound")
    return low, high


def _per_variable(name: str, given: ArrayLike | None, size: int) -> Array:
    try:
        return np.broadcast_to(np.asarray(0 if given is None else given, float), (size,))
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must have one entry for each of the {size} variables, or one for all"
        ) from error


def _read_sets(values: Mapping[int, ArrayLike] | None, low: Array, high: Array) -> dict[int, Array]:
    if values is not None and not isinstance(values, Mapping):
        raise ValueError("values must map a variable's index to its values, as in {0: [1, 2, 5]}")
    sets: dict[int, Array] = {}
    for variable, given in (values or {}).items():
        if not (isinstance(variable, Integral) and 0 <= variable < len(low)):
            raise ValueError(f"values has the key {variable!r}; use 0 to {len(low) - 1}")
        allowed = np.unique(np.asarray(list(given) if isinstance(given, set) else given, float))
        if not np.isfinite(allowed).all():
            raise ValueError(f"variable {variable} has a NaN or an infinity among its values")
        sets[int(variable)] = allowed[(allowed >= low[variable]) & (allowed <= high[variable])]
        if not len(sets[variable]):
            raise ValueError(f"variable {variable} has no value within its bounds")
    return sets


def _check_kinds(integral: Mask, spacing: Array, listed: Mask) -> None:
    _refuse(~(np.isfinite(spacing) & (spacing >= 0)), "needs a finite step above 0, or 0 for none")
    kinds = np.sum([integral, spacing > 0, listed], axis=0)
    _refuse(kinds > 1, "is in more than one of integrality, steps and values; choose one")


def _decimal_unit(origin: float, step: float, high: float) -> float:
    """The least power of ten that makes a grid whole numbers, or 1 if there is none."""
    for digits in range(13):
        exact = round(origin, digits) == origin and round(step, digits) == step
        if exact and max(abs(origin), abs(high)) * 10.0**digits < _MOST_STEPS:
            return 10.0**digits
    return 1.0
