"""Runs an outside tool with a time limit."""

import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from po2synth.base.errors import HardwareError, ToolError

_LONGEST_TIMEOUT = 1e6
_LINES_QUOTED = 12


class Deadline:
    """One time limit, in seconds, for all the steps of a job."""

    def __init__(self, seconds: float) -> None:
        if not 0 < seconds <= _LONGEST_TIMEOUT:
            raise HardwareError(
                f"The time-out must be above 0 and at most {_LONGEST_TIMEOUT:.0f} s, not {seconds}."
            )
        self.seconds = seconds
        self._end = time.monotonic() + seconds

    @property
    def remaining(self) -> float:
        return max(self._end - time.monotonic(), 0)

    def error(self, step: str) -> ToolError:
        return ToolError(
            f"{step} was stopped at the time-out of {self.seconds:g} s. Raise --timeout."
        )


def run_tool(
    step: str,
    command: Sequence[str | Path],
    *,
    deadline: Deadline,
    folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
    check: bool = True,
) -> subprocess.CompletedProcess[str]:
    """Run `command`, with its standard error merged into `stdout`. `step` names it in errors."""
    try:
        # The tool stays in our process group, so that Ctrl-C or a CI job's end reaches it too.
        run = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=deadline.remaining,
        )
    except subprocess.TimeoutExpired:
        raise deadline.error(step) from None
    if check and run.returncode:
        raise ToolError(f"{step} failed:\n{excerpt(run.stdout)}")
    return run


def excerpt(output: str) -> str:
    """The part of a tool's output that explains its failure: from the first error, or the end."""
    lines = output.strip().splitlines()
    errors = (index for index, line in enumerate(lines) if "error" in line.lower())
    start = next(errors, max(len(lines) - _LINES_QUOTED, 0))
    return "\n".join(f"  {line}" for line in lines[start : start + _LINES_QUOTED])
