"""Runs a job on Icarus Verilog, which needs no build worth keeping."""

import shutil

from cocotb_tools import config

from po2synth.base.errors import ToolError
from po2synth.base.tools import run_tool
from po2synth.sim.bench.report import Check
from po2synth.sim.simulators.cocotb_run import run_under_cocotb
from po2synth.sim.simulators.job import SOURCE, WAVEFORM, Job


def is_installed() -> bool:
    return bool(shutil.which("iverilog") and shutil.which("vvp"))


def run(job: Job) -> list[Check]:
    if not is_installed():
        raise ToolError(
            "Icarus Verilog is not installed. Install it (on Debian: apt install iverilog), "
            "or use --simulator verilator or --simulator amaranth."
        )
    (job.folder / "options").write_text("+timescale+1ns/1ps\n")
    command = ["iverilog", "-g2012", "-f", "options", "-o", "core.vvp", "-s", job.module, SOURCE]
    if job.trace:
        dump = f'initial begin $dumpfile("{WAVEFORM}"); $dumpvars(0, {job.module}); end'
        (job.folder / "dump.v").write_text(f"module {job.module}_dump; {dump} endmodule\n")
        command += ["-s", f"{job.module}_dump", "dump.v"]
    run_tool("Icarus Verilog", command, folder=job.folder, deadline=job.deadline)
    job.progress("Simulating on Icarus Verilog")
    return run_under_cocotb(["vvp", "-n", "-m", config.lib_entry("vpi", "icarus"), "core.vvp"], job)
