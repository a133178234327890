"""The clock of a search, and its reports to whoever is waiting."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from numba.core import event

from po2synth.base.threads import worker_threads
from po2synth.filters.design import Design
from po2synth.search.progress import Progress, start_of_clock


class Watch(event.Listener):  # type: ignore[misc]
    """Says when to stop: at the time limit, or once the progress callback returns True.

    The clock stands still while Numba compiles, so that a first run finds what later ones do.
    """

    def __init__(
        self, time_limit: float | None = None, callback: Callable[[Progress], object] | None = None
    ) -> None:
        self.cut_short = False
        self._callback = callback
        self._deadline = start_of_clock() + (math.inf if time_limit is None else time_limit)
        self._progress = Progress("starting")
        self._compiling = 0
        self._compiling_since = 0.0

    def stopped(self) -> bool:
        if not self._compiling and time.monotonic() > self._deadline:
            self.cut_short = True
        self._send(self._progress)
        return self.cut_short

    def begin(self, stage: str) -> None:
        self._progress = replace(self._progress, stage=stage)
        self._send(self._progress)

    def found(self, objective: float, meets_limits: bool) -> None:
        self._progress = replace(self._progress, objective=objective, meets_limits=meets_limits)
        self._send(self._progress)

    def finish(self, design: Design) -> Design:
        """Count the design's adders while compiling is still reported, and note an early end."""
        if self.cut_short:
            note = "The search was cut short, so the same command may give another design."
            design = replace(design, notes=(note, *design.notes))
        self.begin("adder graph")
        _ = design.cost
        return design

    def _send(self, progress: Progress) -> None:
        if self._callback and self._callback(progress):
            self.cut_short = True

    def on_start(self, _: object) -> None:
        if not self._compiling:
            self._compiling_since = time.monotonic()
            self._send(replace(self._progress, compiling=True))
        self._compiling += 1

    def on_end(self, _: object) -> None:
        self._compiling -= 1
        if not self._compiling:
            self._deadline += time.monotonic() - self._compiling_since


@contextmanager
def watched(
    time_limit: float | None, callback: Callable[[Progress], object] | None, threads: int | None
) -> Iterator[Watch]:
    """Everything that a search runs under: its clock and its threads."""
    watch = Watch(time_limit, callback)
    with event.install_listener("numba:compile", watch), worker_threads(threads):
        yield watch
