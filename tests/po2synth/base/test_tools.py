import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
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


# Like a compiler's driver: it makes a temporary file, and leaves the work to another program.
DRIVER = "mktemp; sleep 600 & echo $$ $! > draft; mv draft pids; wait"
IN_A_THREAD = f"""
from concurrent.futures import ThreadPoolExecutor
from po2synth.base.termination import clean_termination
from po2synth.base.tools import Deadline, run_tool

def run(_):
    run_tool("Driver", ["sh", "-c", {DRIVER!r}], deadline=Deadline(600))

with clean_termination(), ThreadPoolExecutor(1) as pool:
    list(pool.map(run, range(3)))
"""


def have_ended(pids):
    def is_running(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    patience = Deadline(30)
    while any(is_running(int(pid)) for pid in pids.split()) and patience.remaining:
        time.sleep(0.01)
    return patience.remaining > 0


def test_a_time_out_stops_what_the_tool_has_started(tmp_path):
    with pytest.raises(ToolError, match="time-out"):
        run_tool("Driver", ["sh", "-c", DRIVER], folder=tmp_path, deadline=Deadline(0.5))
    assert have_ended((tmp_path / "pids").read_text())


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_no_process_and_no_temporary_file(number, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    environment = os.environ | {"TMPDIR": str(temporary)}
    script = f"import signal; signal.signal({number:d}, signal.SIG_DFL){IN_A_THREAD}"
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=environment) as ours:
        while not (tmp_path / "pids").exists() and ours.poll() is None:
            time.sleep(0.01)
        assert list(temporary.iterdir())
        ours.send_signal(number)
    assert ours.returncode == -number
    assert have_ended((tmp_path / "pids").read_text())
    assert not list(temporary.iterdir())


def test_a_deadline_interrupts_python_code_in_any_thread():
    def compute_for_ever():
        with Deadline(0.05).limiting("Computing"):
            while True:
                try:
                    sum(range(100))
                except Exception:
                    continue

    with ThreadPoolExecutor(1) as pool, pytest.raises(ToolError, match="Computing was stopped"):
        pool.submit(compute_for_ever).result()
