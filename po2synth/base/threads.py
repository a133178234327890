"""The threads that run compiled kernels side by side."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from threadpoolctl import threadpool_limits

Item = TypeVar("Item")
Result = TypeVar("Result")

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
