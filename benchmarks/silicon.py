"""Area and Fmax of 32e's cores by `synth`, beside the same work written with `*` and by da4ml.

    python benchmarks/silicon.py [silicon] [targets] [closure] [clocks] [--publish]

Every iCE40 core first has to pass the simulation. Results are kept in the temporary folder.
`targets` needs Icarus, OpenSTA and the Liberty file of Debian's qflow-tech-osu018.
"""

import functools
import sys
from dataclasses import replace

import da4ml_core
import synthesis_cache
from matplotlib.figure import Figure
from measuring import run_sections
from publishing import DOCS, markdown_table

import po2synth
from po2synth.hdl import Core
from po2synth.sim import simulate

FAITHFUL = {"output_width": 16, "rounding": "faithful"}
LIBRARY = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib"
HALF_BAND = [-2, 0, 7, 0, -18, 0, 41, 0, -92, 0, 320]  # HackRF's, up to its centre tap of 512
CLOCKS = (1, 2, 4, 8, 16, 32, 64, 128)


def measured(core, target="ice40", seeds=0):
    if target == "ice40" and not (result := simulate(core, samples=100)).passed:
        sys.exit(f"{core} fails the testbench: {result.failures[0].failure}")
    return synthesis_cache.measured(replace(core, target=target), seeds=seeds)


@functools.cache
def fewest_adders():
    return po2synth.design_qmf("32e", bits=3, minimize="adders").coefficients


def megahertz(silicon):
    return f"{silicon.fmax_mhz:.0f}" if silicon.fmax_mhz else "-"


def silicon(publish):
    exact = Core(po2synth.design_qmf("32e", bits=3).coefficients)
    small = po2synth.design_qmf("32e", bits=3, minimize="cells", **FAITHFUL).core(**FAITHFUL)
    johnston = [round(tap * 2**15) for tap in po2synth.CATALOG["32e"].taps]
    starred = replace(exact, architecture="multiplier")
    cores = {
        "Default design, exact FIR": (exact, 3),
        "The same taps with `*`": (starred, 3),
        "Johnston's taps with `*`": (replace(starred, taps=johnston), 0),
        "Default design, exact analysis bank": (replace(exact, block="analysis"), 0),
        "Small design, FIR rounded half-even": (replace(small, rounding="half-even"), 0),
        "Small design, faithful FIR": (small, 3),
        "Small design, faithful analysis bank": (replace(small, block="analysis"), 3),
    }
    rows = []
    for name, (core, seeds) in cores.items():
        ice40 = measured(core, seeds=seeds)
        others = (measured(core, target).logic_cells for target in ("ecp5", "xilinx"))
        rows.append([name, core.latency, ice40.logic_cells, megahertz(ice40), *others])
        print(*rows[-1], file=sys.stderr)
    return markdown_table(
        ["Core", "Latency", "iCE40 cells", "MHz", "ECP5 LUTs", "Xilinx LUTs"], rows
    )


def targets(publish):
    rows = []
    labels = {
        "iCE40, logic cells": {},
        "ECP5, LUTs": {"target": "ecp5"},
        "Gowin, LUTs": {"target": "gowin"},
        "Xilinx, LUTs": {"target": "xilinx"},
        "Xilinx with `--primitives`, LUTs": {"target": "xilinx", "primitives": True},
        "ASIC, transistors": {"target": "asic"},
    }
    for label, options in labels.items():
        options |= {"taps": fewest_adders(), "ready": False}
        ours, peer = Core(**options), da4ml_core.Da4mlCore(**options)
        cores = [ours, replace(ours, pipeline="auto")]
        cores += [replace(ours, architecture="multiplier", primitives=False), peer]
        cores.append(replace(peer, runs_free=True))
        if not rows:
            for each in cores[-2:]:
                da4ml_core.check(each)
        how = {"liberty": LIBRARY} if ours.target == "asic" else {"seeds": 0}
        results = [synthesis_cache.measured(core, **how) for core in cores]
        rows.append([label, *(each.logic_cells for each in results)])
        print(*rows[-1], file=sys.stderr)
    rows.append(["ASIC, µm²", *(f"{each.library_area:.0f}" for each in results)])
    rows.append(["ASIC, delay in ns", *(f"{each.delay_ns:.2f}" for each in results)])
    header = ["Target", "Default", "`--pipeline auto`", "With `*`", "da4ml", "da4ml, free-running"]
    return markdown_table(header, rows)


def closure(publish):
    half_band = {"taps": [*HALF_BAND, 512, *HALF_BAND[::-1]], "decimate": 2}
    jobs = [
        ("32e", "ecp5-25f", 200, {"taps": fewest_adders()}),
        ("32e", "ice40-up5k", 45, {"taps": fewest_adders()}),
        ("32e", "gw1n-9", 50, {"taps": fewest_adders()}),
        (
            "Half-band decimator, 8 samples a clock",
            "ecp5-25f",
            250,
            half_band | {"samples_per_clock": 8},
        ),
        (
            "[7, -23, 45, -23, 7] on 48 bits",
            "ice40-hx8k",
            160,
            {"taps": [7, -23, 45, -23, 7], "input_width": 48},
        ),
    ]
    rows = []
    for name, device, clock, options in jobs:
        core = Core(device=device, pipeline="auto", clock=clock * 1e6, **options)
        result = synthesis_cache.measured(core, seeds=1)
        chosen = core.datapath.spec.pipelining
        rows.append(
            [
                name,
                f"`{device}`",
                clock,
                chosen,
                result.logic_cells,
                f"{core.fmax_mhz:.0f}",
                megahertz(result),
            ]
        )
        print(*rows[-1], file=sys.stderr)
    header = ["Core", "Device", "Clock, MHz", "Chosen", "Cells", "Estimated MHz", "Measured MHz"]
    return markdown_table(header, rows)


def clocks(publish):
    taps = fewest_adders()
    cores = {f"FIR, K = {each}": Core(taps, clocks_per_sample=each) for each in CLOCKS}
    slowest = Core(taps, clocks_per_sample=CLOCKS[-1])
    cores[f"Four channels, K = {CLOCKS[-1]}"] = replace(slowest, channels=4)
    cores[f"Analysis bank, K = {CLOCKS[-1]}"] = replace(slowest, block="analysis")
    rows = []
    for name, core in cores.items():
        row = [name]
        for each in (core, replace(core, architecture="multiplier")):
            result = measured(each, seeds=3 * (core == slowest))
            row += [result.logic_cells, result.rams, megahertz(result)]
        rows.append(row)
        print(*row, file=sys.stderr)
    if publish:
        draw(*([row[column] for row in rows[: len(CLOCKS)]] for column in (1, 4)))
    columns = ["Cells", "RAMs", "MHz"]
    return markdown_table(["Core", *columns, *(f"{each} with `*`" for each in columns)], rows)


def draw(ours, multipliers):
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.plot(CLOCKS, multipliers, "s--", color="0.45", label="Multipliers built from LUTs")
    axes.plot(CLOCKS, ours, "o-", label="Shifts and adds")
    axes.set_xscale("log", base=2)
    axes.set_xticks(CLOCKS, map(str, CLOCKS))
    axes.set(xlabel="Clocks per sample, K", ylabel="iCE40 logic cells", ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(DOCS / "images" / "area-against-clocks.png", dpi=110)


if __name__ == "__main__":
    sections = {"silicon": silicon, "targets": targets, "closure": closure, "clocks": clocks}
    pages = dict.fromkeys(sections, "synthesis.md")
    pages |= {"closure": "timing.md", "clocks": "hardware.md"}
    run_sections(__doc__.splitlines()[0], pages, sections)
