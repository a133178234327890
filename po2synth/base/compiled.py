"""How kernels are compiled, and kept on disk."""

import importlib
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.extending import lower_builtin, type_callable

from po2synth.base.arrays import Floats
from po2synth.base.digits import odd_part, term_count

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}

# Whatever a Numba release breaks there, its public interface still works, with a slower start.
try:
    _internals: ModuleType | None = importlib.import_module("po2synth.base.numba_internals")
except Exception:
    _internals = None


def kernel(function: Function) -> Function:
    """Compile `function` for Python to call, keep it on disk, and let threads share it."""
    if _internals:
        return cast(Function, _internals.cached(function, nogil=True, **_OPTIONS))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # with no folder to write to, every run compiles
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def subroutine(function: Function) -> Function:
    """Compile `function` as a part of the kernels that call it."""
    if _internals:
        return cast(Function, _internals.linked(function, **_OPTIONS))
    return cast(Function, numba.njit(**_OPTIONS)(function))


def _instructions_for(function: Callable[[int], int]) -> Callable[[Callable[..., Any]], None]:
    """Let kernels call a function of a magnitude, as the few instructions that `emit` gives."""

    def register(emit: Callable[..., Any]) -> None:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            value = context.cast(builder, arguments[0], signature.args[0], numba.int64)
            negative = builder.icmp_signed("<", value, value.type(0))
            return emit(builder, builder.select(negative, builder.neg(value), value))

        type_callable(function)(lambda _: lambda value: numba.int64)
        lower_builtin(function, numba.types.Integer)(lower)

    return register


@_instructions_for(odd_part)
def _emit_odd_part(builder: Any, magnitude: Any) -> Any:
    ones_below_the_lowest_one = builder.and_(
        builder.not_(magnitude), builder.sub(magnitude, magnitude.type(1))
    )
    zeros = builder.ctpop(ones_below_the_lowest_one)
    return builder.lshr(magnitude, builder.and_(zeros, magnitude.type(63)))


@_instructions_for(term_count)
def _emit_term_count(builder: Any, magnitude: Any) -> Any:
    return builder.ctpop(builder.xor(magnitude, builder.mul(magnitude, magnitude.type(3))))


@subroutine
def dot(left: Floats, right: Floats) -> float:
    """The sum of left[i] right[i], over the length of `left`."""
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total
