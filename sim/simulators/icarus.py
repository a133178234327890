"""Runs the bench on Icarus Verilog, which needs no build worth keeping."""

import re
import shutil

from cocotb_tools import config

from po2synth.base.errors import ToolError
from po2synth.base.tools import run_tool
from po2synth.sim.simulators.cocotb_run import run_under_cocotb
from po2synth.sim.simulators.setup import VERILOG, WAVEFORM, Recording, SimulationSetup


def is_installed() -> bool:
    return bool(shutil.which("iverilog") and shutil.which("vvp"))


def run(setup: SimulationSetup) -> Recording:
    if not is_installed():
        raise ToolError(
            "Icarus Verilog is not installed. Install it (on Debian: apt install iverilog), "
            "or use --simulator verilator or --simulator amaranth."
        )
    (setup.folder / "options").write_text("+timescale+1ns/1ps\n")
    command = ["iverilog", "-g2012", "-f", "options", "-o", "core.vvp", "-s", setup.module, VERILOG]
    if setup.wants_waveform:
        dump = f'initial begin $dumpfile("{WAVEFORM}"); $dumpvars(0, {setup.module}); end'
        (setup.folder / "dump.v").write_text(f"module {setup.module}_dump; {dump} endmodule\n")
        command += ["-s", f"{setup.module}_dump", "dump.v"]
    run_tool("Icarus Verilog", command, folder=setup.folder, deadline=setup.deadline)
    command = ["vvp", "-n", "-m", config.lib_entry("vpi", "icarus"), "core.vvp"]
    return run_under_cocotb(setup, "Icarus Verilog", _build(setup), command)


def _build(setup: SimulationSetup) -> str:
    answer = run_tool("Icarus Verilog", ["vvp", "-V"], deadline=setup.deadline, check=False).stdout
    version = re.search(r"version (\S+)", answer)
    return f"Icarus Verilog{f' {version[1]}' if version else ''}, {shutil.which('vvp')}"
