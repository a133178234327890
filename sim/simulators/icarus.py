"""Runs a job on Icarus Verilog, which needs no build worth keeping."""

import re
import shutil

from cocotb_tools import config

from po2synth.base.errors import ToolError
from po2synth.base.tools import run_tool
from po2synth.sim.bench.report import Report
from po2synth.sim.simulators.cocotb_run import run_under_cocotb
from po2synth.sim.simulators.job import VERILOG, WAVEFORM, Job


def is_installed() -> bool:
    return bool(shutil.which("iverilog") and shutil.which("vvp"))


def run(job: Job) -> Report:
    if not is_installed():
        raise ToolError(
            "Icarus Verilog is not installed. Install it (on Debian: apt install iverilog), "
            "or use --simulator verilator or --simulator amaranth."
        )
    (job.folder / "options").write_text("+timescale+1ns/1ps\n")
    command = ["iverilog", "-g2012", "-f", "options", "-o", "core.vvp", "-s", job.module, VERILOG]
    if job.trace:
        dump = f'initial begin $dumpfile("{WAVEFORM}"); $dumpvars(0, {job.module}); end'
        (job.folder / "dump.v").write_text(f"module {job.module}_dump; {dump} endmodule\n")
        command += ["-s", f"{job.module}_dump", "dump.v"]
    run_tool("Icarus Verilog", command, folder=job.folder, deadline=job.deadline)
    job.progress("Simulating on Icarus Verilog")
    command = ["vvp", "-n", "-m", config.lib_entry("vpi", "icarus"), "core.vvp"]
    return Report(job.module, "icarus", run_under_cocotb(command, job), _build(job))


def _build(job: Job) -> str:
    answer = run_tool("Icarus Verilog", ["vvp", "-V"], deadline=job.deadline, check=False).stdout
    version = re.search(r"version (\S+)", answer)
    return f"Icarus Verilog{f' {version[1]}' if version else ''}, {shutil.which('vvp')}"
