"""Area and Fmax of the default 32e design, beside the same work written with `*`.

    python benchmarks/silicon.py [DESIGN] [--publish]

Every core first has to pass the simulation. Exits 1 if one fails, or misses a goal on iCE40.
"""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor

from publishing import markdown_table, report

import po2synth
from po2synth.hdl import Core, synthesize
from po2synth.sim import simulate

FIR, ANALYSIS = "FIR", "Analysis bank"
SAME_TAPS, JOHNSTON = "FIR, same taps with `*`", "FIR, Johnston's 32e at 16 bits with `*`"
FULL = "FIR, `--pipeline full`"
# Placing takes most of the time, so it is spent where Fmax is compared.
SEEDS = {
    "ice40": {FIR: 3, SAME_TAPS: 3, JOHNSTON: 1, FULL: 1, ANALYSIS: 1},
    "ecp5": {FIR: 1, SAME_TAPS: 1, JOHNSTON: 1},
}


def cores_for(taps):
    johnston = [round(tap * 2**15) for tap in po2synth.CATALOG["32e"].taps]
    return {
        FIR: Core(taps, ready=False),
        SAME_TAPS: Core(taps, ready=False, architecture="multiplier"),
        JOHNSTON: Core(johnston, ready=False, architecture="multiplier"),
        FULL: Core(taps, ready=False, pipeline="full"),
        ANALYSIS: Core(taps, ready=False, block="analysis"),
        "Synthesis bank": Core(taps, ready=False, block="synthesis"),
        "FIR with ready": Core(taps),
        "FIR, `--architecture direct`": Core(taps, ready=False, architecture="direct"),
    }


def measure(cores):
    def one(job):
        name, target = job
        print(f"{name} on {target} ...", file=sys.stderr)
        return synthesize(cores[name], target=target, seeds=SEEDS[target].get(name, 0))

    jobs = [(name, target) for name in cores for target in SEEDS]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for name, result in zip(cores, pool.map(simulate, cores.values()), strict=True):
            if not result.passed:
                sys.exit(f"{name} fails the testbench: {result.failures[0].failure}")
        return dict(zip(jobs, pool.map(one, jobs), strict=True))


def figures(cores, results):
    def columns(silicon):
        return silicon.logic_cells, f"{silicon.fmax_mhz:.0f}" if silicon.fmax_mhz else "-"

    return markdown_table(
        ["Core", "Latency", "iCE40 cells", "iCE40 MHz", "ECP5 LUTs", "ECP5 MHz"],
        (
            [name, core.latency, *columns(results[name, "ice40"]), *columns(results[name, "ecp5"])]
            for name, core in cores.items()
        ),
    )


def goals(results):
    """The table of ratios, and whether all the goals on iCE40 are met."""
    rows, met = [], []
    for label, figure, ours, theirs, goal in [
        ("Cells, FIR over the same taps with `*`", "logic_cells", FIR, SAME_TAPS, 0.8),
        ("Cells, FIR over Johnston's with `*`", "logic_cells", FIR, JOHNSTON, 0.5),
        ("Cells, analysis bank over FIR", "logic_cells", ANALYSIS, FIR, 1.25),
        ("Fmax, the same taps with `*` over FIR", "fmax_mhz", SAME_TAPS, FIR, 1),
        ("Fmax, Johnston's with `*` over FIR", "fmax_mhz", JOHNSTON, FIR, 1),
    ]:
        ice40, ecp5 = (
            getattr(results[ours, target], figure) / getattr(results[theirs, target], figure)
            for target in SEEDS
        )
        met.append(ice40 <= goal)
        verdict = f"at most {goal}: {'met' if met[-1] else 'missed'}"
        rows.append([label, f"{ice40:.2f}", verdict, f"{ecp5:.2f}"])
    return markdown_table(["Ratio", "iCE40", "Goal on iCE40", "ECP5"], rows), all(met)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("design", nargs="?", help="a design file (default: 32e with 3 terms)")
    parser.add_argument("--publish", action="store_true", help="write the tables into the docs")
    arguments = parser.parse_args()
    if arguments.design:
        design = po2synth.load_design(arguments.design)
    else:
        design = po2synth.design_qmf("32e", bits=3)
    cores = cores_for(design.coefficients)
    results = measure(cores)
    ratios, all_met = goals(results)
    adders = cores[FIR].adders
    caption = f"The design has {design.fraction_bits} fraction bits; its FIR, {adders} adders."
    text = "\n\n".join([caption, figures(cores, results), ratios])
    report(text, page="synthesis.md", section="silicon", publish=arguments.publish)
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    main()
