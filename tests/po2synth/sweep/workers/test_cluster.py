import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from po2synth.hdl import ToolError
from po2synth.sweep import run_sweep
from po2synth.sweep.workers import cluster as cluster_module

distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")


def loopback_cluster(workers):
    """Its scheduler gives up on a task at the first lost worker, so the sweep must not."""
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 0}
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs=scheduler,
        silence_logs=60,
    )


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster(2) as started:
        yield started


def busy_worker(cluster):
    """A Dask worker's process, and the one that it has started for a job."""
    for nanny in cluster.workers.values():
        with suppress(psutil.NoSuchProcess):
            for child in psutil.Process(nanny.pid).children():
                if "po2synth.sweep.workers.worker" in child.cmdline():
                    return psutil.Process(nanny.pid), child
    return None


def test_a_cluster_gives_the_local_designs_though_a_worker_is_killed(
    cluster, grid, finished, designs_in, tmp_path, wait_until, survivors
):
    local = {p.path.name: p.path.read_text() for p in finished.points if p.settings["seed"] == 1}
    options = grid | {"seed": 1, "scheduler": cluster.scheduler_address}
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run_sweep, "16c", folder=tmp_path, **options)
        wait_until(lambda: designs_in(tmp_path) or running.done())
        worker, child = wait_until(lambda: running.done() or busy_worker(cluster))
        worker.kill()
        assert len(designs_in(tmp_path)) < len(local)
    assert [point.error for point in running.result().points] == [None] * 4
    assert designs_in(tmp_path) == local
    assert not survivors([child])


def test_another_version_on_the_workers_is_refused(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "version", lambda: "99")
    with pytest.raises(ToolError, match="Install 99 there"):
        run_sweep("16c", folder=tmp_path, scheduler=cluster.scheduler_address)


def test_a_worker_with_other_code_under_the_same_version_is_refused(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "_TASK", f"{cluster_module.__name__}:a_newer_function")
    with pytest.raises(ToolError, match=r"can't run this sweep's tasks.*a_newer_function"):
        run_sweep("16c", folder=tmp_path, scheduler=cluster.scheduler_address)


def test_a_worker_that_lacks_a_job_s_class_says_so_and_lives(cluster, toy):
    workers = set(cluster.scheduler.workers)
    with pytest.raises(ToolError, match="No module named 'toy_jobs'"):
        list(cluster_module.run_on_cluster([toy("a")], cluster.scheduler_address, print))
    assert set(cluster.scheduler.workers) == workers


def test_workers_that_die_on_every_task_end_the_sweep(toy, monkeypatch):
    monkeypatch.setattr(cluster_module, "_SECONDS_TO_REPLACE_A_WORKER", 0)
    jobs = [toy(key, "crash_the_dask_worker") for key in "abcd"]
    with loopback_cluster(0) as empty:
        address, local = empty.scheduler_address, "127.0.0.1"
        options = ["--no-nanny", "--no-dashboard", "--nthreads=1", f"--host={local}"]
        options += [f"--dashboard-address={local}:0"]
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *options]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as worker:
            try:
                with pytest.raises(ToolError, match="1 died on its tasks, and none finished"):
                    list(cluster_module.run_on_cluster(jobs, address, print))
            finally:
                worker.kill()


def test_a_lost_scheduler_ends_the_sweep(tmp_path, wait_until):
    lines = []
    with ThreadPoolExecutor(1) as pool, loopback_cluster(0) as empty:
        options = {"scheduler": empty.scheduler_address, "progress": lines.append}
        running = pool.submit(run_sweep, "16c", folder=tmp_path, **options)
        wait_until(lambda: empty.scheduler.tasks or running.done())
    assert lines == ["The cluster has no workers yet; waiting for one to join."]
    with pytest.raises(ToolError, match="was lost"):
        running.result()


def test_an_unreachable_scheduler(sweep_command, monkeypatch):
    monkeypatch.setattr(cluster_module, "_SECONDS_TO_CONNECT", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = sweep_command("16c --scheduler", address)
    assert result.exit_code == 2
    assert result.stderr.startswith(f"Error: No Dask scheduler answered at {address}")
    assert result.stderr.count("\n") == 1


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:x", "127.0.0.1:99999"])
def test_a_malformed_address(sweep_command, address):
    result = sweep_command("16c --scheduler", address)
    assert result.exit_code == 2
    assert "write tcp://HOST:PORT" in result.stderr


def test_without_dask_the_message_names_the_extra(sweep_command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = sweep_command("16c --scheduler unused")
    assert result.exit_code == 2
    assert "cluster extra" in result.stderr
