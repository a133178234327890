"""Runs the bench on Icarus Verilog, which needs no build worth keeping."""

import re
import shutil

from cocotb_tools import config

from po2synth.base.errors import ToolError
from po2synth.base.tools import run_tool
from po2synth.sim.bench.report import Report
from po2synth.sim.simulators.cocotb_run import run_under_cocotb
from po2synth.sim.simulators.rig import VERILOG, WAVEFORM, Rig


def is_installed() -> bool:
    return bool(shutil.which("iverilog") and shutil.which("vvp"))


def run(rig: Rig) -> Report:
    if not is_installed():
        raise ToolError(
            "Icarus Verilog is not installed. Install it (on Debian: apt install iverilog), "
            "or use --simulator verilator or --simulator amaranth."
        )
    (rig.folder / "options").write_text("+timescale+1ns/1ps\n")
    command = ["iverilog", "-g2012", "-f", "options", "-o", "core.vvp", "-s", rig.module, VERILOG]
    if rig.trace:
        dump = f'initial begin $dumpfile("{WAVEFORM}"); $dumpvars(0, {rig.module}); end'
        (rig.folder / "dump.v").write_text(f"module {rig.module}_dump; {dump} endmodule\n")
        command += ["-s", f"{rig.module}_dump", "dump.v"]
    run_tool("Icarus Verilog", command, folder=rig.folder, deadline=rig.deadline)
    rig.progress("Simulating on Icarus Verilog")
    command = ["vvp", "-n", "-m", config.lib_entry("vpi", "icarus"), "core.vvp"]
    return Report(rig.module, "icarus", run_under_cocotb(command, rig), _build(rig))


def _build(rig: Rig) -> str:
    answer = run_tool("Icarus Verilog", ["vvp", "-V"], deadline=rig.deadline, check=False).stdout
    version = re.search(r"version (\S+)", answer)
    return f"Icarus Verilog{f' {version[1]}' if version else ''}, {shutil.which('vvp')}"
