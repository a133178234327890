"""Runs jobs on a Dask cluster.

Each task starts a worker process of ours. A crash then costs no Dask worker, and tasks in one
Dask worker's threads share neither the interpreter's lock nor BLAS's settings.
"""

import logging
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib import metadata
from typing import Any

from po2synth.base.errors import InputError, ToolError
from po2synth.sweep.workers.job import JobResult, Say, SweepJob, version
from po2synth.sweep.workers.local import run_alone

_SECONDS_TO_CONNECT = 5
_SUBMISSIONS = 3


def run_on_cluster(
    jobs: Sequence[SweepJob], address: str, say: Say
) -> Generator[tuple[SweepJob, JobResult], None, None]:
    """Each job with its outcome, as it finishes. Closing the generator cancels the rest."""
    distributed = _import_distributed()
    with _quiet("distributed.client"), _connect(distributed, address) as client:
        _check_workers(client, say)
        pending = dict(zip(_submit(client, jobs), jobs, strict=True))
        finished = distributed.as_completed(pending, loop=client.loop)
        losses: Counter[str] = Counter()
        for future in finished:
            job = pending.pop(future)
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                # Dask blames a lost machine on every task that was waiting there.
                losses[job.key] += 1
                if losses[job.key] < _SUBMISSIONS:
                    (again,) = _submit(client, [job])
                    pending[again] = job
                    finished.add(again)
                    continue
                outcome = JobResult(error="Every Dask worker that took this point was lost.")
            except CancelledError as error:
                raise ToolError(
                    f"The Dask scheduler at {address} was lost, or cancelled the work. "
                    "Finished points are saved; run the same sweep again for the rest."
                ) from error
            except Exception as error:
                outcome = JobResult(error=f"On the cluster, {type(error).__name__}: {error}")
            yield job, outcome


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


def _check_workers(client: Any, say: Say) -> None:
    installed = client.run(metadata.version, "po2synth", on_error="return")
    for worker, found in installed.items():
        if isinstance(found, str | ImportError) and found != version():
            has = f"po2synth {found}" if isinstance(found, str) else "no po2synth"
            raise ToolError(f"The Dask worker {worker} has {has}. Install {version()} there.")
    if not installed:
        say("The cluster has no workers yet; waiting for one to join.")


def _submit(client: Any, jobs: Sequence[SweepJob]) -> Any:
    return client.map(_task, jobs, wanted_version=version(), pure=False)


def _task(job: SweepJob, wanted_version: str) -> JobResult:
    if version() != wanted_version:  # a worker that joined late
        return JobResult(error=f"A Dask worker has po2synth {version()}, not {wanted_version}.")
    return run_alone(job)


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs tracebacks for failures that we report ourselves."""
    logger = logging.getLogger(name)
    disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = disabled
