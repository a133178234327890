"""Runs an outside tool with a time limit."""

import ctypes
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from po2synth.base.errors import HardwareError, ToolError
from po2synth.base.termination import raise_if_terminated

_LONGEST_TIMEOUT = 1e6
_LINES_QUOTED = 12
_SECONDS_BETWEEN_LOOKS = 0.2


class _OutOfTime(BaseException):
    """Not an `Exception`, so that no handler inside the interrupted work takes it for its own."""


class Deadline:
    """One time limit, in seconds, for all the steps of a job."""

    def __init__(self, seconds: float) -> None:
        if not 0 < seconds <= _LONGEST_TIMEOUT:
            raise HardwareError(
                f"The time-out must be above 0 and at most {_LONGEST_TIMEOUT:.0f} s, not {seconds}."
            )
        self.seconds = seconds
        self._end = time.monotonic() + seconds

    @staticmethod
    def of(timeout: "float | Deadline") -> "Deadline":
        """One that starts now, unless the caller's work is already counting against one."""
        return timeout if isinstance(timeout, Deadline) else Deadline(timeout)

    @property
    def remaining(self) -> float:
        return max(self._end - time.monotonic(), 0)

    def end_now(self) -> None:
        """Stop the tools that other threads are running against this deadline."""
        self._end = time.monotonic()

    def error(self, step: str) -> ToolError:
        return ToolError(
            f"{step} was stopped at the time-out of {self.seconds:g} s. Raise --timeout."
        )

    @contextmanager
    def limiting(self, step: str) -> Iterator[None]:
        """Interrupt this thread's Python code at the deadline, and raise `error(step)`.

        The interruption can come anywhere, as Ctrl-C does, so use this around computing only.
        A timer signal would work neither on Windows nor outside the main thread.
        """
        interrupt = ctypes.pythonapi.PyThreadState_SetAsyncExc
        thread, finished = ctypes.c_ulong(threading.get_ident()), threading.Lock()

        def expire() -> None:
            if finished.acquire(blocking=False):
                interrupt(thread, ctypes.py_object(_OutOfTime))

        timer = threading.Timer(self.remaining, expire)
        timer.daemon = True
        try:
            timer.start()
            try:
                yield
            finally:
                timer.cancel()
                if not finished.acquire(blocking=False):
                    timer.join()  # the interruption is on its way, and must arrive in here
                    raise _OutOfTime
        except _OutOfTime:
            raise self.error(step) from None


def run_tool(
    step: str,
    command: Sequence[str | Path],
    *,
    deadline: Deadline,
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
    check: bool = True,
    while_waiting: Callable[[], object] = lambda: None,
) -> subprocess.CompletedProcess[str]:
    """Run `command`, with its standard error merged into `stdout`. `step` names it in errors.

    However this ends, it leaves none of the tool's processes, and none of its temporary files.
    `while_waiting` is called a few times a second.
    """
    raise_if_terminated()
    with tempfile.TemporaryDirectory(prefix="po2synth-", ignore_cleanup_errors=True) as scratch:
        its_own_folder = dict.fromkeys(("TMPDIR", "TMP", "TEMP"), os.path.abspath(scratch))
        # The tool stays in our process group, so that Ctrl-C or a CI job's end reaches it too.
        with subprocess.Popen(
            command,
            cwd=folder,
            env={**(os.environ if environment is None else environment), **its_own_folder},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as tool:
            try:
                while (output := _output_if_ended(tool, deadline)) is None:
                    raise_if_terminated()
                    if not deadline.remaining:
                        raise deadline.error(step)
                    while_waiting()
            except BaseException:
                _kill_with_descendants(tool)
                raise
    if check and tool.returncode:
        raise ToolError(f"{step} failed:\n{excerpt(output)}")
    return subprocess.CompletedProcess(command, tool.returncode, output)


def _output_if_ended(tool: subprocess.Popen[str], deadline: Deadline) -> str | None:
    try:
        return tool.communicate(timeout=min(deadline.remaining, _SECONDS_BETWEEN_LOOKS))[0]
    except subprocess.TimeoutExpired:
        return None


def _kill_with_descendants(tool: subprocess.Popen[str]) -> None:
    """Compilers, Yosys and Icarus all leave the real work to programs that they start."""
    import psutil

    family = []
    with suppress(psutil.Error):
        family = [psutil.Process(tool.pid)] if tool.poll() is None else []
    for member in family:  # the list grows; a suspended process starts no more children
        with suppress(psutil.Error):
            member.suspend()
            family += member.children()
    for member in family:
        with suppress(psutil.Error):
            member.kill()
    tool.kill()
    tool.wait()


def excerpt(output: str) -> str:
    """The part of a tool's output that explains its failure: from the first error, or the end."""
    lines = output.strip().splitlines()
    errors = (index for index, line in enumerate(lines) if "error" in line.lower())
    start = next(errors, max(len(lines) - _LINES_QUOTED, 0))
    return "\n".join(f"  {line}" for line in lines[start : start + _LINES_QUOTED])
