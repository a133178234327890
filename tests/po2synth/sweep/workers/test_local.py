from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from po2synth.hdl import ToolError
from po2synth.sweep.workers.batch import Batches
from po2synth.sweep.workers.local import Worker, run_locally


def test_a_failure_or_crash_costs_only_its_own_point(toy, tmp_path):
    actions = ["succeed", "divide", "refuse", "crash", "crash_once", "warn"]
    jobs = [toy(action, action, tmp_path / "crashed") for action in actions]
    with pytest.warns(UserWarning, match="mind this"):
        outcomes = Batches(tmp_path, 1, None, print).complete(jobs, "Toys", lambda *_: "")
    assert {key: outcome.error for key, outcome in outcomes.items() if outcome.error} == {
        "divide": "ZeroDivisionError: division by zero",
        "refuse": "Not that.",
        "crash": "The worker died 2 times on this point: signal 9.",
    }
    assert {path.stem for path in tmp_path.glob("*.json")} == {"succeed", "crash_once", "warn"}


def test_spare_cores_become_threads_and_blas_gets_none(toy, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    found = [outcome.document for _, outcome in run_locally([toy("a"), toy("b")], 5, print)]
    assert [(each["threads"], each["found"]) for each in found] == [(2, "1"), (2, "1")]
    assert len({each["pid"] for each in found}) == 2
    assert not any(psutil.pid_exists(each["pid"]) for each in found)


def test_a_cold_cache_is_compiled_once(toy, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    notices = []
    finished = run_locally([toy(key, "compile", tmp_path) for key in "ab"], 2, notices.append)
    assert sorted(outcome.document["found"] for _, outcome in finished) == [0, 1]
    assert "Compiling" in notices[0]


def test_a_stopped_worker_takes_its_tool_along(toy, tmp_path, wait_until, survivors):
    worker, before = Worker(), set(psutil.Process().children(recursive=True))
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(worker.run, toy("a", "run_a_tool", tmp_path / "started"), 1, print)
        wait_until((tmp_path / "started").exists)
        started = set(psutil.Process().children(recursive=True)) - before
        worker.stop()
    assert running.result().error
    assert len(started) == 2
    assert not survivors(started)


def test_workers_that_cannot_start_end_the_sweep(toy, tmp_path, monkeypatch):
    (tmp_path / "numba.py").write_text("raise ImportError('a broken installation')")
    monkeypatch.syspath_prepend(tmp_path)
    lines, jobs = [], [toy(str(number)) for number in range(1000)]
    with pytest.raises(
        ToolError, match=r"can't run this sweep.*ImportError: a broken installation"
    ):
        Batches(tmp_path, 1, None, lines.append).complete(jobs, "Toys", lambda *_: "")
    assert len(lines) == 2


def test_no_thread_reads_standard_input_while_libraries_load(toy, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys, threading\n"
        "def audit(event, arguments):\n"
        "    if event == 'import' and arguments[0] == 'numpy' and threading.active_count() > 1:\n"
        "        os._exit(7)\n"
        "sys.addaudithook(audit)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    ((_, outcome),) = run_locally([toy("a", "look_at_standard_input")], 1, print)
    assert outcome.error is None
    assert outcome.document["found"] is True
