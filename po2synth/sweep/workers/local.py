"""Runs jobs in processes on this machine.

Neither the standard library's pool nor loky's will do: there, one crash fails every waiting job.
Our workers also end with a killed parent, and don't import the user's script again.
"""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from functools import cache
from typing import Any

from po2synth.sweep.workers.job import JobResult, Say, SweepJob

_ATTEMPTS = 2
_FIRST_USE = threading.Lock()
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def run_locally(
    jobs: Sequence[SweepJob], cores: int, say: Say
) -> Generator[tuple[SweepJob, JobResult], None, None]:
    """Each job with its outcome, as it finishes. Closing the generator ends the workers."""
    workers = [Worker() for _ in range(min(cores, len(jobs)))]
    idle: queue.Queue[Worker] = queue.Queue()
    for worker in workers:
        idle.put(worker)

    def run(job: SweepJob) -> tuple[SweepJob, JobResult]:
        worker = idle.get()
        try:
            return job, worker.run(job, cores // len(workers), say)
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(len(workers))
    try:
        for future in as_completed([pool.submit(run, job) for job in jobs]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.stop()
        pool.shutdown()
        for worker in workers:
            worker.close()


def run_alone(job: SweepJob) -> JobResult:
    """Run one job on one core, in a process of its own."""
    with closing(Worker()) as worker:
        return worker.run(job, 1, lambda notice: None)


class Worker:
    """A process that runs one job at a time. It starts when needed, and again after a crash."""

    def __init__(self) -> None:
        self._process: _Process | None = None
        self._stopped = False
        self._starting = threading.Lock()

    def run(self, job: SweepJob, threads: int, say: Say) -> JobResult:
        cause = "it was stopped"
        for _ in range(_ATTEMPTS):
            with self._starting:
                if self._stopped:
                    break
                process = self._process = self._process or _Process()
            try:
                return process.ask(pickle.dumps((job, threads)), say)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                self._process, cause = None, process.close()
        error = f"The worker died {_ATTEMPTS} times on this point: {cause}."
        return JobResult(error=error, lost=True)

    def stop(self) -> None:
        """Tell the process to end. This may come from another thread, during `run`."""
        with self._starting:
            self._stopped = True
            if process := self._process:
                process.hang_up()

    def close(self) -> None:
        if self._process:
            self._process.close()
            self._process = None


class _Process:
    def __init__(self) -> None:
        with _FIRST_USE:
            shared = [_compiler_lock()] if os.name == "posix" else []
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - closed with the process
        self._child: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "po2synth.sweep.workers.worker", *map(str, shared)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            pass_fds=shared,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )

    def ask(self, request: bytes, say: Say) -> JobResult:
        self._child.stdin.write(pickle.dumps(request))
        self._child.stdin.flush()
        while not isinstance(reply := pickle.load(self._child.stdout), JobResult):
            say(reply)
        return reply

    def hang_up(self) -> None:
        with suppress(OSError):
            self._child.stdin.close()

    def close(self) -> str:
        """Wait for the end, and say how it came."""
        self.hang_up()
        self._child.stdout.close()
        status = self._child.wait()
        with self._log as log:
            log.seek(0)
            last_words = log.read().decode(errors="replace").strip().splitlines()[-1:]
        cause = f"signal {-status}" if status < 0 else f"exit status {status}"
        return ", ".join([cause, *last_words])


@cache
def _compiler_lock() -> int:
    """The descriptor of one nameless file for all the workers that this process starts."""
    descriptor, path = tempfile.mkstemp()
    os.unlink(path)
    return descriptor
