"""Runs jobs on a Dask cluster.

Each task starts a worker process of ours. A crash then costs no Dask worker, and tasks in one
Dask worker's threads share neither the interpreter's lock nor BLAS's settings.
"""

import logging
import operator
import pickle
import pkgutil
import time
import uuid
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib import metadata
from typing import Any

from po2synth.base.errors import InputError, ToolError
from po2synth.sweep.workers.job import JobResult, Say, SweepJob, version
from po2synth.sweep.workers.local import run_alone

_SECONDS_TO_CONNECT = 5
_SUBMISSIONS = 3
_SECONDS_BETWEEN_LOOKS = 1.0
_SECONDS_TO_REPLACE_A_WORKER = 20.0  # Dask's nanny restarts one in a few
_REPLACEMENTS_LOST_TO_GIVE_UP = 3
_TASK = f"{__name__}:run_task"
_RESUME = "Finished points are saved; run the same sweep again for the rest."


def run_on_cluster(
    jobs: Sequence[SweepJob], address: str, say: Say
) -> Generator[tuple[SweepJob, JobResult], None, None]:
    """Each job with its outcome, as it finishes. Closing the generator cancels the rest."""
    distributed = _import_distributed()
    with _quiet("distributed.client"), _connect(distributed, address) as client:
        _check_versions(client)
        health = _ClusterHealth(client, say)
        health.check()
        pending = dict(zip(_submit(client, jobs, health.prefix), jobs, strict=True))
        finished = distributed.as_completed(pending, loop=client.loop)
        losses: Counter[str] = Counter()
        while pending:
            while not finished.has_ready():
                health.check()
                time.sleep(0.02)
            job = pending.pop(future := next(finished))
            try:
                outcome = JobResult(*future.result())
                health.has_answered = True
            except distributed.KilledWorker:
                # Dask blames a lost machine on every task that was waiting there.
                health.check()
                losses[job.key] += 1
                if losses[job.key] < _SUBMISSIONS:
                    (again,) = _submit(client, [job], health.prefix)
                    pending[again] = job
                    finished.add(again)
                    continue
                cause = "Every Dask worker that took this point was lost."
                outcome = JobResult(error=cause, lost=True)
            except CancelledError as error:
                raise ToolError(
                    f"The Dask scheduler at {address} was lost, or cancelled the work. {_RESUME}"
                ) from error
            except Exception as error:  # a job's own errors are in its outcome
                _check_versions(client)
                raise ToolError(
                    f"A Dask worker can't run this sweep's tasks ({type(error).__name__}: "
                    f"{error}). Install this same build of po2synth on every worker, and restart "
                    f"them. {_RESUME}"
                ) from error
            yield job, outcome


class _ClusterHealth:
    """Tells a cluster that is waiting for workers from one whose workers die on every task."""

    def __init__(self, client: Any, say: Say) -> None:
        self.prefix = f"po2synth{uuid.uuid4().hex}"  # of the keys of this run's tasks
        self.has_answered = False
        self._client, self._say = client, say
        self._most_workers = 0
        self._had_workers_at = self._next_look = time.monotonic()

    def check(self) -> None:
        if time.monotonic() >= self._next_look:
            with suppress(OSError, CancelledError):  # a lost scheduler cancels the tasks too
                self._look()
            self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS

    def _look(self) -> None:
        if self._client.status != "running":
            return
        workers, now = len(self._client.nthreads()), time.monotonic()
        self._most_workers = max(self._most_workers, workers)
        deaths = 0 if self.has_answered else self._deaths()
        if workers or not deaths:
            self._had_workers_at = now
        if (
            deaths >= self._most_workers + _REPLACEMENTS_LOST_TO_GIVE_UP
            or now - self._had_workers_at > _SECONDS_TO_REPLACE_A_WORKER
        ):
            raise ToolError(
                f"The Dask workers can't run this sweep: {deaths} died on its tasks, and none "
                "finished one. Their logs say why; check their memory limit and installation."
            )
        if not workers:
            self._say("The cluster has no workers yet; waiting for one to join.")

    def _deaths(self) -> int:
        """Workers that left with one of our tasks. The scheduler's log has even the briefest."""
        return sum(
            any(str(key).startswith(self.prefix) for key in event.get("processing-tasks", ()))
            for _, event in self._client.get_events("all")
            if isinstance(event, dict) and event.get("action") == "remove-worker"
        )


def _import_distributed() -> Any:
    try:
        import distributed
    except ImportError as error:
        raise ToolError(
            "--scheduler needs Dask, which is not installed. "
            "Install po2synth with its cluster extra: pip install '.[cluster]' in its checkout."
        ) from error
    return distributed


def _connect(distributed: Any, address: str) -> Any:
    try:
        _, place = distributed.comm.parse_address(address)
        host, port = distributed.comm.parse_host_port(place)
        if not (host and 0 < port < 2**16):
            raise ValueError(place)
        return distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address!r} is not a usable address; write tcp://HOST:PORT."
        ) from error
    except (OSError, RuntimeError) as error:
        raise ToolError(
            f"No Dask scheduler answered at {address} within {_SECONDS_TO_CONNECT} s. "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from error


def _check_versions(client: Any) -> None:
    installed = client.run(metadata.version, "po2synth", on_error="return")
    for worker, found in installed.items():
        if isinstance(found, str | ImportError) and found != version():
            has = f"po2synth {found}" if isinstance(found, str) else "no po2synth"
            raise ToolError(f"The Dask worker {worker} has {has}. Install {version()} there.")


def _submit(client: Any, jobs: Sequence[SweepJob], prefix: str) -> Any:
    """A task holds only bytes, text and the standard library's functions.

    Dask unpickles tasks as they arrive, and a worker that lacks one of their classes dies of it.
    This way, such a worker answers with an error.
    """
    task = (operator.call, (pkgutil.resolve_name, _TASK), version())
    graph = {f"{prefix}-{uuid.uuid4().hex}": (*task, pickle.dumps(job)) for job in jobs}
    return client.get(graph, list(graph), sync=False)


def run_task(wanted_version: str, job: bytes) -> tuple[Any, ...]:
    """What a Dask worker runs. It gives the fields of a `JobResult`."""
    if version() != wanted_version:  # a worker that joined late
        raise ToolError(f"it has po2synth {version()}, not {wanted_version}")
    return tuple(run_alone(pickle.loads(job)))


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs tracebacks for failures that we report ourselves."""
    logger = logging.getLogger(name)
    disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = disabled
