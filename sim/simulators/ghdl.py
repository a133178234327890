"""Runs a job on GHDL, the one simulator here that reads VHDL."""

import shutil

from cocotb_tools import config

from po2synth.base.errors import ToolError
from po2synth.base.tools import run_tool
from po2synth.sim.bench.report import Report
from po2synth.sim.simulators.cocotb_run import run_under_cocotb
from po2synth.sim.simulators.job import VHDL, WAVEFORM, Job


def is_installed() -> bool:
    return bool(shutil.which("ghdl"))


def run(job: Job) -> Report:
    if not is_installed():
        raise ToolError("GHDL is not installed. Install it (on Debian: apt install ghdl).")

    def ghdl(*arguments: str) -> str:
        command = ["ghdl", *arguments]
        return run_tool("GHDL", command, folder=job.folder, deadline=job.deadline).stdout

    version = " ".join(ghdl("--version").split()[:2])
    ghdl("-a", "--std=08", VHDL)
    ghdl("-e", "--std=08", job.module)
    job.progress("Simulating on GHDL")
    command = ["ghdl", "-r", "--std=08", job.module, f"--vpi={config.lib_entry('vpi', 'ghdl')}"]
    # The bench itself fails an unknown output; before the first reset they are to be expected.
    command += ["--ieee-asserts=disable", *([f"--vcd={WAVEFORM}"] if job.trace else [])]
    checks = run_under_cocotb(command, job, language="vhdl")
    return Report(job.module, "ghdl", checks, f"{version}, {shutil.which('ghdl')}")
