"""How kernels are compiled, and kept on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from po2synth.base.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without Numba's reference counts, whose atomic updates
# make threads that share an array wait for each other.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile `function`, keep it on disk, and let it run beside other threads."""
    compiled = numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile `function` for kernels alone to call, which is quicker."""
    compiled = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    return cast(Function, compiled)


@subroutine
def dot(left: Floats, right: Floats) -> float:
    """The sum of left[i] right[i], over the length of `left`."""
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total
