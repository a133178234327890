import os
import sys

import pytest

from po2synth.base.tools import Deadline, run_tool
from po2synth.hdl import HardwareError, ToolError


def test_a_time_out_stops_the_tool(tmp_path):
    command = ["sh", "-c", "echo $$ > pid; exec sleep 600"]
    with pytest.raises(ToolError, match="Sleeping was stopped at the time-out of 1 s"):
        run_tool("Sleeping", command, folder=tmp_path, deadline=Deadline(1))
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_failure_quotes_from_the_first_error():
    script = "print('chatter\\n' * 50 + 'Error: the cause\\n' + 'fallout\\n' * 50); exit(3)"
    with pytest.raises(ToolError, match="Trying failed:\n  Error: the cause\n  fallout"):
        run_tool("Trying", [sys.executable, "-c", script], deadline=Deadline(60))


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), float("inf")])
def test_a_time_out_must_be_a_real_one(seconds):
    with pytest.raises(HardwareError, match="time-out"):
        Deadline(seconds)
