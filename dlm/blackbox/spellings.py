"""The ways in which SciPy's optimisers spell their arguments, which differ among themselves."""

import functools
import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_OUR_NAMES = {"func": "fun", "maxiter": "max_starts", "maxfun": "max_evaluations"}
_EVOLUTION_ONLY = (
    "strategy popsize tol atol mutation recombination disp polish init updating workers"
)


def with_scipys_keywords(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Rename SciPy's keywords, and drop with a warning those that tune `differential_evolution`."""

    @functools.wraps(function)
    def respelled(*args: Parameters.args, **keywords: Parameters.kwargs) -> Result:
        if idle := [name for name in _EVOLUTION_ONLY.split() if name in keywords]:
            message = f"differential_evolution's options have no effect here: {', '.join(idle)}"
            warnings.warn(message, stacklevel=2)
        for name in idle:
            del keywords[name]
        for theirs in _OUR_NAMES.keys() & keywords.keys():
            ours, value = _OUR_NAMES[theirs], keywords.pop(theirs)
            if ours in keywords:
                raise TypeError(f"{theirs} is another name for {ours}; give one of them")
            keywords[ours] = int(value) if isinstance(value, float) and value % 1 == 0 else value
        return function(*args, **keywords)

    return respelled


def generator(rng: Any, seed: Any) -> np.random.Generator:
    """The random numbers that `rng` or its older name `seed` stands for."""
    if rng is not None and seed is not None:
        raise TypeError("seed is another name for rng; give one of them")
    source = seed if rng is None else rng
    if source is np.random or isinstance(source, np.random.RandomState):
        source = source.randint(2**31, size=4)
    return np.random.default_rng(source)


def takes(function: Callable[..., Any], count: int) -> bool:
    """Whether `count` positional arguments suit `function`; True if it has no signature."""
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:
        pass
    return True


def extra_arguments(fun: Callable[..., Any], args: Any) -> tuple[Any, ...]:
    """What follows x in a call of `fun`.

    `differential_evolution` unpacks `args` and reads None as none, while `scipy.optimize.minimize`
    passes anything but a tuple whole. The signature of `fun` tells which is meant.
    """
    if isinstance(args, tuple):
        return args
    atomic = isinstance(args, str | bytes | Mapping) or getattr(args, "ndim", 1) == 0
    if args is not None and (atomic or not isinstance(args, Iterable)):
        return (args,)
    wants_one = takes(fun, 2) and not takes(fun, 99)
    if wants_one and not (args is None or isinstance(args, list)):
        return (args,)
    unpacked = () if args is None else tuple(args)
    return (args,) if wants_one and not takes(fun, 1 + len(unpacked)) else unpacked
