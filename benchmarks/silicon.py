"""Area and Fmax of 32e's cores by `synth`, beside the same work written with `*`.

    python benchmarks/silicon.py [silicon] [clocks] [--publish]

Every core first has to pass the simulation.
"""

import sys
from dataclasses import replace

from matplotlib.figure import Figure
from measuring import run_sections
from publishing import DOCS, markdown_table

import po2synth
from po2synth.hdl import Core, synthesize
from po2synth.sim import simulate

FAITHFUL = {"output_width": 16, "rounding": "faithful"}
CLOCKS = (1, 2, 4, 8, 16, 32, 64, 128)


def measured(core, target="ice40", seeds=0):
    if target == "ice40" and not (result := simulate(core, samples=100)).passed:
        sys.exit(f"{core} fails the testbench: {result.failures[0].failure}")
    return synthesize(core, target=target, seeds=seeds)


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


def clocks(publish):
    taps = po2synth.design_qmf("32e", bits=3, minimize="adders").coefficients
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
    pages = {"silicon": "synthesis.md", "clocks": "hardware.md"}
    run_sections(__doc__.splitlines()[0], pages, {"silicon": silicon, "clocks": clocks})
