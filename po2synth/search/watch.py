"""A search's time limit, and its reports of progress."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from numba.core import event

from po2synth.base.threads import worker_threads
from po2synth.filters.design import Design
from po2synth.search.progress import Progress, start_of_clock

# After its search, a filter of 450 taps takes about 2.5 s of CPU for its adder graph and its area.
# The graph's own search is capped, so one of 4000 takes about 4 s. Measured on a 2.6 GHz Xeon.
_TAPS_A_SECOND, _LONGEST_FINISH = 160, 4.5
_OVERRUN = 0.5  # seconds past the limit that finishing is planned to take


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
        self._time_limit, self._finishing_work = time_limit, 0.0
        self._started, self._work_at_start = time.monotonic(), time.process_time()
        self._progress = Progress("starting")
        self._compiling = 0
        self._compiling_since = 0.0

    def expect_taps(self, taps: int) -> None:
        """Stop early enough to count the adders and the area of a result this long."""
        self._finishing_work = min(taps / _TAPS_A_SECOND, _LONGEST_FINISH)

    def stopped(self) -> bool:
        """Whether to stop. It also calls the callback, so a search should ask often."""
        if not self._compiling and time.monotonic() > self._deadline - self._reserve():
            self.cut_short = True
        self._send(self._progress)
        return self.cut_short

    def begin(self, stage: str) -> None:
        """Report that the search has reached this stage."""
        self._progress = replace(self._progress, stage=stage)
        self._send(self._progress)

    def found(self, objective: float, meets_limits: bool) -> None:
        """Report a new best design."""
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

    def _reserve(self) -> float:
        """Seconds to keep for finishing. A busy machine will be as slow then as it has been."""
        if self._time_limit is None:
            return 0.0
        work = max(time.process_time() - self._work_at_start, 0.1)
        slowness = max((time.monotonic() - self._started) / work, 1)
        return min(max(self._finishing_work * slowness - _OVERRUN, 0), self._time_limit / 2)

    def _send(self, progress: Progress) -> None:
        if self._callback and self._callback(progress):
            self.cut_short = True

    def on_start(self, _: object) -> None:
        """Numba calls this and `on_end` around each compilation, and those may nest."""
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
    """Run a search with a `Watch` and with worker threads."""
    watch = Watch(time_limit, callback)
    with event.install_listener("numba:compile", watch), worker_threads(threads):
        yield watch
