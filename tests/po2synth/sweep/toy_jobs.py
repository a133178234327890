"""Jobs that misbehave to order. Worker processes import this module, so it is no conftest."""

import os
import signal
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import numba

from po2synth.base.errors import InputError
from po2synth.base.tools import Deadline, run_tool


@dataclass(frozen=True)
class Toy:
    key: str
    action: str = "succeed"
    place: Path | None = None

    @property
    def file_name(self):
        return f"{self.key}.json"

    def run(self, threads, say):
        found = getattr(self, self.action)(say)
        return {"threads": threads, "pid": os.getpid(), "found": found}

    def succeed(self, say):
        print("a stray print", flush=True)
        return os.environ["OPENBLAS_NUM_THREADS"]

    def warn(self, say):
        warnings.warn("mind this", stacklevel=1)

    def refuse(self, say):
        raise InputError("Not that.")

    def divide(self, say):
        return 1 / 0

    def crash(self, say):
        os.kill(os.getpid(), signal.SIGKILL)

    def crash_the_dask_worker(self, say):
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(300)

    def look_at_standard_input(self, say):
        return os.path.samestat(os.fstat(0), os.stat(os.devnull))

    def crash_once(self, say):
        if not self.place.exists():
            self.place.touch()
            self.crash(say)

    def run_a_tool(self, say):
        script = "import sys, time; open(sys.argv[1], 'w').close(); time.sleep(300)"
        run_tool("tool", [sys.executable, "-c", script, self.place], deadline=Deadline(300))

    def compile(self, say):
        """Waits for the other worker, so that both find the cache empty."""
        (self.place / self.key).touch()
        while not all((self.place / key).exists() for key in "ab"):
            time.sleep(0.001)
        kernel = numba.njit(cache=True)(_sum_of_squares)
        kernel(3)
        return sum(kernel.stats.cache_misses.values())


def _sum_of_squares(count):
    return sum([n * n for n in range(count)])
