"""How the time to generate and to simulate a FIR grows with its length and its channels.

python benchmarks/hardware_scaling.py [scaling] [generating] [--publish]
"""

import os
import tempfile
import time
import tracemalloc
from itertools import pairwise
from pathlib import Path

from measuring import run_sections
from publishing import markdown_table
from scipy import signal

from po2synth.hdl import Core
from po2synth.sim import simulate


def low_pass(length, **options):
    return Core([round(tap * 2**17) for tap in signal.firwin(length, 0.23)], **options)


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


def scaling(publish):
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PO2SYNTH_CACHE_DIR"] = scratch
        file = Path(scratch, "core.v")
        measure(low_pass(21), file)  # compiles Verilator's library, and loads the kernels
        for length in (40, 80, 160, 320, 640):
            core = low_pass(length)
            seconds = measure(core, file)
            per_tap = 1000 * sum(seconds[:2]) / length
            rows.append([length, core.adders, *(f"{s:.1f}" for s in seconds), f"{per_tap:.0f}"])
    header = ["Taps", "Adders", "Generate, s", "First `sim`, s", "Repeat `sim`, s"]
    return markdown_table([*header, "Generate and first `sim`, ms a tap"], rows)


def generating(publish):
    low_pass(21).verilog("core")  # loads the kernels
    costs = {}
    for length, channels in ((80, 1), (80, 64), (160, 64), (320, 1), (320, 64), (320, 256)):
        low_pass(length).adder_graph  # noqa: B018  (cached, so that no row pays for the next)
        start = cpu_seconds()
        low_pass(length, channels=channels).verilog("core")
        seconds = cpu_seconds() - start
        tracemalloc.start()
        low_pass(length, channels=channels).verilog("core")
        costs[length, channels] = seconds, tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
    rows = ([*size, f"{seconds:.1f}", f"{memory:.0f}"] for size, (seconds, memory) in costs.items())
    return markdown_table(["Taps", "Channels", "Seconds", "MB"], rows)


if __name__ == "__main__":
    pages = {"scaling": "simulation.md", "generating": "hardware.md"}
    run_sections(__doc__.splitlines()[0], pages, {"scaling": scaling, "generating": generating})
