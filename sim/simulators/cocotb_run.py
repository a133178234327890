"""Starts a simulator with cocotb in it, and gathers the traces.

cocotb's own runner has no time limit, and returns normally when no test ran.
"""

import os
import pickle
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from cocotb_tools import config
from find_libpython import find_libpython

from po2synth.base.errors import ToolError
from po2synth.sim.simulators.setup import PLANS, TRACES, Recording, SimulationSetup


def run_under_cocotb(
    setup: SimulationSetup,
    simulator: str,
    build: str,
    command: Sequence[str | Path],
    language: str = "verilog",
) -> Recording:
    (setup.folder / PLANS).write_bytes(pickle.dumps((setup.contract, setup.plans)))
    environment = _environment(setup.module) | {"TOPLEVEL_LANG": language}
    ended_early = setup.run_simulator(simulator, command, environment)
    saved = _saved(setup.folder / TRACES)
    port_mismatch = next(saved, None)
    return Recording(build, list(saved), port_mismatch or ended_early)


def _environment(module: str) -> dict[str, str]:
    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython()
    if libpython is None:
        raise ToolError(
            "cocotb needs Python's shared library, and this Python has none. Install it (on "
            "Debian: apt install libpython3-dev), or use --simulator amaranth."
        )
    # Settings meant for the user's own cocotb tests must not filter or redirect ours.
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("COCOTB_", "GPI_", "PYGPI_")) and name not in ("MODULE", "TESTCASE")
    }
    return inherited | {
        "COCOTB_TOPLEVEL": module,
        "COCOTB_TEST_MODULES": "po2synth.sim.simulators.cocotb_bench",
        "COCOTB_LOG_LEVEL": "WARNING",
        "COCOTB_ANSI_OUTPUT": "0",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "COCOTB_TRUST_INERTIAL_WRITES": "1",
        "GPI_LOG_LEVEL": "ERROR",
        "GPI_USERS": f"{libpython};{config.pygpi_entry_point()}",
        # Windows finds cocotb's libraries by PATH.
        "PATH": os.pathsep.join([*os.get_exec_path(), str(config.libs_dir)]),
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
    }


def _saved(path: Path) -> Iterator[Any]:
    with suppress(FileNotFoundError, EOFError, pickle.UnpicklingError), path.open("rb") as stream:
        while True:
            yield pickle.load(stream)
