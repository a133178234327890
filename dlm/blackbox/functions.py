"""Calls the user's objective and constraints, by the conventions of `differential_evolution`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse import issparse

from po2synth.dlm.blackbox.spellings import extra_arguments
from po2synth.dlm.engine.problem import Array

_FLOATS = {float, np.float64}


class Functions:
    """The objective and the constraints as one function: column 0, then one for each component.

    `lower` and `upper` bound the components; `limits` has them in pairs. They are known after the
    first call, since only a nonlinear constraint's result tells how many components it has.
    """

    lower: Array
    upper: Array
    limits: list[tuple[float, float]]

    def __init__(
        self, fun: Callable[..., Any], args: Any, constraints: Any, size: int, vectorized: bool
    ) -> None:
        if not callable(fun):
            raise ValueError(f"fun must be callable, not {fun!r}")
        extra = extra_arguments(fun, args)
        self.vectorized = vectorized
        self._constraints = _as_list(constraints)
        self._names = ["fun", *(f"constraint {index}" for index in range(len(self._constraints)))]
        self._calls = [
            lambda x: fun(x, *extra),
            *map(_function_of, self._constraints, self._names[1:], [size] * len(self._names)),
        ]
        self._sizes: list[int] = []

    def at_point(self, point: Array) -> Array:
        """The row of one point, from functions that take one point."""
        row: list[float] = []
        sizes = []
        for call, name in zip(self._calls, self._names, strict=True):
            # Each function gets a copy, so one that writes to its argument does no harm.
            part = call(point.copy())
            if isinstance(part, float):
                part = [part]
            elif type(part) is not list or not _FLOATS.issuperset(map(type, part)):
                part = _numbers(part, name).ravel().tolist()
            row += part
            sizes.append(len(part))
        self._check_sizes(sizes)
        return np.array(row)

    def at_points(self, points: Array) -> Array:
        """The rows of many points, from vectorized functions, which take one point a column."""
        parts = [
            _columns(_numbers(call(points.T.copy()), name), len(points), name)
            for call, name in zip(self._calls, self._names, strict=True)
        ]
        self._check_sizes([len(part) for part in parts])
        return np.concatenate(parts).T

    def _check_sizes(self, sizes: list[int]) -> None:
        if sizes == self._sizes:
            return
        if sizes[0] != 1:
            raise ValueError(f"fun must return one number for a point, not {sizes[0]}")
        for name, before, now in zip(self._names, self._sizes, sizes, strict=False):
            if before != now:
                raise ValueError(f"{name} returned {before} values at one point, {now} at another")
        limits = map(_limits_of, self._constraints, self._names[1:], sizes[1:])
        self.lower, self.upper = np.hstack([np.empty((2, 0)), *limits])
        self.limits = list(zip(self.lower.tolist(), self.upper.tolist(), strict=True))
        self._sizes = sizes


def _as_list(constraints: Any) -> list[Any]:
    if constraints is None:
        return []
    several = hasattr(constraints, "__iter__") and not isinstance(constraints, dict)
    return list(constraints) if several else [constraints]


def _function_of(constraint: Any, name: str, size: int) -> Callable[[Array], Any]:
    if isinstance(constraint, NonlinearConstraint):
        function: Callable[[Array], Any] = constraint.fun
        return function
    if isinstance(constraint, Bounds):
        return lambda x: x
    if not isinstance(constraint, LinearConstraint):
        raise ValueError(
            f"{name} is a {type(constraint).__name__}; "
            "give a LinearConstraint, a NonlinearConstraint(fun, lb, ub) or a Bounds"
        )
    matrix = constraint.A if issparse(constraint.A) else np.atleast_2d(np.asarray(constraint.A))
    if matrix.shape[1] != size:
        raise ValueError(f"{name} has {matrix.shape[1]} columns, but there are {size} variables")
    return lambda x: matrix @ x


def _limits_of(constraint: Any, name: str, size: int) -> Array:
    try:
        limits = np.array([np.broadcast_to(end, size) for end in (constraint.lb, constraint.ub)])
        limits = limits.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} returns {size} values, so its lb and ub must be numbers or {size} of them"
        ) from error
    lower, upper = limits
    if not ((lower <= upper) & (lower < np.inf) & (upper > -np.inf)).all():
        raise ValueError(f"{name} needs lb <= ub, with -inf for no lb and inf for no ub")
    return limits


def _numbers(result: Any, name: str) -> Array:
    try:
        array = np.asarray(result)
        if result is not None and array.dtype.kind in "fiubO":
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must return real numbers, not {result!r}")


def _columns(result: Array, count: int, name: str) -> Array:
    """A vectorized function's result as (components, points)."""
    if result.ndim == 2 and result.shape[1] == count:
        return result
    if result.size == count or (count == 1 and result.ndim == 1):
        return result.reshape(-1, count)
    wanted = "(S,)" if name == "fun" else "(M, S)"
    raise ValueError(
        f"with vectorized=True, {name} gets an array of shape (N, S) and must return shape "
        f"{wanted}; for S = {count} it returned shape {result.shape}"
    )
