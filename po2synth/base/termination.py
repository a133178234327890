"""Cleans up when the process is told to end, as a CI runner or `kill` does."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SECONDS_TO_CLEAN_UP = 5.0  # Docker and GitHub's runners kill a process 7 to 10 s after asking

# The signal that has asked this process to end, once one has.
_received: list[int] = []


class Terminated(BaseException):
    """Unwinds a thread's stack, so that its programs are stopped and its folders removed."""


@contextmanager
def clean_termination() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into `Terminated`; once the block has unwound, die of the signal.

    A signal that is ignored, as under `nohup`, or that has another handler, is left alone.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    ours = [s for s in _SIGNALS if in_main_thread and signal.getsignal(s) == signal.SIG_DFL]
    try:
        for number in ours:
            signal.signal(number, _unwind)
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if ours and _received:
            signal.raise_signal(_received[0])
            os._exit(128 + _received[0])  # a container's first process is spared by the kernel


def raise_if_terminated() -> None:
    """For threads that wait, since a signal interrupts only the main one."""
    if _received:
        raise Terminated


def _unwind(number: int, _frame: object) -> None:
    if _received:  # `timeout` sends its signal twice, and the second must not cut the cleaning
        return
    _received.append(number)
    last_resort = threading.Timer(_SECONDS_TO_CLEAN_UP, os._exit, [128 + number])
    last_resort.daemon = True
    last_resort.start()
    raise Terminated
