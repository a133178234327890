"""Runs the bench on GHDL, the one simulator here that reads VHDL."""

import shutil

from cocotb_tools import config

from po2synth.base.errors import ToolError
from po2synth.base.tools import run_tool
from po2synth.sim.simulators.cocotb_run import run_under_cocotb
from po2synth.sim.simulators.setup import VHDL, WAVEFORM, Recording, SimulationSetup


def is_installed() -> bool:
    return bool(shutil.which("ghdl"))


def run(setup: SimulationSetup) -> Recording:
    if not is_installed():
        raise ToolError("GHDL is not installed. Install it (on Debian: apt install ghdl).")

    def ghdl(*arguments: str) -> str:
        command = ["ghdl", *arguments]
        return run_tool("GHDL", command, folder=setup.folder, deadline=setup.deadline).stdout

    version = " ".join(ghdl("--version").split()[:2])
    ghdl("-a", "--std=08", VHDL)
    ghdl("-e", "--std=08", setup.module)
    command = ["ghdl", "-r", "--std=08", setup.module, f"--vpi={config.lib_entry('vpi', 'ghdl')}"]
    # The bench itself fails an unknown output; before the first reset they are to be expected.
    command += ["--ieee-asserts=disable", *([f"--vcd={WAVEFORM}"] if setup.wants_waveform else [])]
    build = f"{version}, {shutil.which('ghdl')}"
    return run_under_cocotb(setup, "GHDL", build, command, language="vhdl")
