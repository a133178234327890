"""Runs the bench on GHDL, the one simulator here that reads VHDL."""

import shutil

from cocotb_tools import config

from po2synth.base.errors import ToolError
from po2synth.base.tools import run_tool
from po2synth.sim.bench.report import Report
from po2synth.sim.simulators.cocotb_run import run_under_cocotb
from po2synth.sim.simulators.rig import VHDL, WAVEFORM, Rig


def is_installed() -> bool:
    return bool(shutil.which("ghdl"))


def run(rig: Rig) -> Report:
    if not is_installed():
        raise ToolError("GHDL is not installed. Install it (on Debian: apt install ghdl).")

    def ghdl(*arguments: str) -> str:
        command = ["ghdl", *arguments]
        return run_tool("GHDL", command, folder=rig.folder, deadline=rig.deadline).stdout

    version = " ".join(ghdl("--version").split()[:2])
    ghdl("-a", "--std=08", VHDL)
    ghdl("-e", "--std=08", rig.module)
    rig.progress("Simulating on GHDL")
    command = ["ghdl", "-r", "--std=08", rig.module, f"--vpi={config.lib_entry('vpi', 'ghdl')}"]
    # The bench itself fails an unknown output; before the first reset they are to be expected.
    command += ["--ieee-asserts=disable", *([f"--vcd={WAVEFORM}"] if rig.trace else [])]
    checks = run_under_cocotb(command, rig, language="vhdl")
    return Report(rig.module, "ghdl", checks, f"{version}, {shutil.which('ghdl')}")
