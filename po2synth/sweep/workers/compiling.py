"""Lets the workers take turns at Numba's compiler, so that a kernel is compiled only once."""

import threading
from contextlib import suppress

import numba
from numba.core import event

from po2synth.sweep.workers.job import Say


def share_compiling(lock_file: int | None, say: Say) -> None:
    """`lock_file` is the descriptor of a file that all workers have open, where POSIX allows."""
    if lock_file is not None:
        numba.njit(lambda: 0)()  # Numba's slow first use needs no turn
        event.register("numba:compiler_lock", _Turns(lock_file))
    event.register("numba:compile", _Notice(say))


class _Turns(event.Listener):  # type: ignore[misc]
    """Extends Numba's own lock, under which it looks in its cache or fills it, to all workers."""

    def __init__(self, lock_file: int) -> None:
        self._file, self._threads, self._depth = lock_file, threading.RLock(), 0

    def on_start(self, _: object) -> None:
        self._threads.acquire()
        self._depth += 1
        if self._depth == 1:
            # Waiting for another's compiling stops a time limit's clock, as one's own does.
            with event.trigger_event("numba:compile"):
                self._lock(True)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._lock(False)
        self._threads.release()

    def _lock(self, held: bool) -> None:
        import fcntl

        with suppress(OSError):  # with no locks on this file system, each compiles for itself
            fcntl.lockf(self._file, fcntl.LOCK_EX if held else fcntl.LOCK_UN)


class _Notice(event.Listener):  # type: ignore[misc]
    def __init__(self, say: Say) -> None:
        self._say = say

    def on_start(self, compiling: event.Event) -> None:
        if compiling.data:  # a wait for a turn has none
            self._say("Compiling the search for this machine; only the first run takes this long.")

    def on_end(self, _: object) -> None:
        pass
