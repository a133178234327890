import importlib
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

from po2synth.cli.main import main
from po2synth.sweep import run_sweep


@pytest.fixture(scope="session")
def grid():
    return {"bits": [2, 3], "taps": [16, 20], "fraction_bits": 14, "seed": [0, 1], "effort": 0.1}


@pytest.fixture(scope="session")
def finished(grid, tmp_path_factory):
    """One real local sweep of `grid` on 16c. Copy its folder before changing anything."""
    return run_sweep("16c", folder=tmp_path_factory.mktemp("finished"), threads=2, **grid)


@pytest.fixture
def designs_in():
    return lambda folder: {path.name: path.read_text() for path in folder.glob("*.json")}


@pytest.fixture
def sweep_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda words, *more: CliRunner().invoke(main, ["sweep", *words.split(), *more])


@pytest.fixture
def toy(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    return importlib.import_module("toy_jobs").Toy


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 600  # only against a hang; a first run compiles
        while not (found := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return found

    return wait


@pytest.fixture
def survivors():
    """Those of some processes that don't end by themselves."""

    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    def find(processes):
        deadline = time.monotonic() + 60
        while (alive := list(filter(is_alive, processes))) and time.monotonic() < deadline:
            time.sleep(0.05)
        for process in alive:
            process.kill()
        return alive

    return find
