"""How the time to generate and to simulate a FIR grows with its length.

python benchmarks/hardware_scaling.py [TAPS ...] [--publish]
"""

import argparse
import os
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from publishing import markdown_table, report
from scipy import signal

from po2synth.hdl import Core
from po2synth.sim import simulate


def low_pass(length):
    return Core([round(tap * 2**17) for tap in signal.firwin(length, 0.23)])


def cpu_seconds():
    """Of this process and the tools it has run."""
    return time.process_time() + sum(os.times()[2:4])


def measure(core, file):
    """The CPU seconds to generate, to build and simulate, and to simulate again."""
    marks = [cpu_seconds()]
    file.write_text(core.verilog("core"))
    marks.append(cpu_seconds())
    for _ in range(2):
        if not simulate(core, simulator="verilator", verilog=file, timeout=3600).passed:
            raise SystemExit(f"{len(core.taps)} taps fail the testbench.")
        marks.append(cpu_seconds())
    return [later - earlier for earlier, later in pairwise(marks)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("taps", nargs="*", type=int, default=[40, 80, 160, 320, 640])
    parser.add_argument("--publish", action="store_true", help="write the table into the docs")
    arguments = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PO2SYNTH_CACHE_DIR"] = scratch
        file = Path(scratch, "core.v")
        measure(low_pass(21), file)  # compiles Verilator's library, and loads the kernels
        for length in arguments.taps:
            core = low_pass(length)
            seconds = measure(core, file)
            per_tap = 1000 * sum(seconds[:2]) / length
            rows.append([length, core.adders, *(f"{s:.1f}" for s in seconds), f"{per_tap:.0f}"])
    header = ["Taps", "Adders", "Generate, s", "First `sim`, s", "Repeat `sim`, s"]
    table = markdown_table([*header, "Generate and first `sim`, ms a tap"], rows)
    report(table, page="simulation.md", section="scaling", publish=arguments.publish)


if __name__ == "__main__":
    main()
