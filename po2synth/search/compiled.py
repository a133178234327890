"""How kernels are compiled, and the threads that run them."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from threadpoolctl import threadpool_limits

from po2synth.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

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


_this_thread = threading.local()


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def worker_threads(count: int | None) -> Iterator[None]:
    """Give `parallel_map` its threads. BLAS keeps to one, so results don't depend on the count."""
    count = count or available_cores()
    pool = ThreadPoolExecutor(count)
    _this_thread.pool = pool if count > 1 else None
    try:
        with threadpool_limits(1):
            yield
    finally:
        _this_thread.pool = None
        pool.shutdown(cancel_futures=True)


def parallel_map(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`map` on the worker threads; a plain loop when there are none, or when called from one."""
    pool = getattr(_this_thread, "pool", None)
    items = list(items)
    return list((pool.map if pool and len(items) > 1 else map)(function, items))


def in_slices(function: Callable[[slice], None], start: int, stop: int, size: int) -> None:
    """Cover start..stop with parallel calls of `size` rows each."""
    parallel_map(function, (slice(at, min(at + size, stop)) for at in range(start, stop, size)))
