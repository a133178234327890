"""What a designer tells its `progress` callback, and when its clock starts."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

_command_start: ContextVar[float | None] = ContextVar("command_start", default=None)


@dataclass(frozen=True)
class Progress:
    """What a designer tells its `progress` callback: the stage, and the best design so far.

    The callback is called often, from any thread. By returning True it stops the search, which then
    gives its best design so far.

    Attributes
    ----------
    stage
        What the search is doing, in a few words.
    objective
        The best design's error ratio or adder count; None before there is one.
    meets_limits
        Whether that design meets its limits.
    compiling
        True as a kernel starts to compile, which happens on the first run only.
    """

    stage: str
    objective: float | None = None
    meets_limits: bool = False
    compiling: bool = False


@contextmanager
def counted_from_now() -> Iterator[None]:
    """Count the time limit of a search in this block from here, so that loading it counts too."""
    token = _command_start.set(time.monotonic())
    try:
        yield
    finally:
        _command_start.reset(token)


def start_of_clock() -> float:
    return _command_start.get() or time.monotonic()
