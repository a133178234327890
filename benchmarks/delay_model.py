"""How near the estimated Fmax comes to `synth`, and how often `--pipeline auto` meets its clock.

    python benchmarks/delay_model.py [--cores N] [--publish]
    python benchmarks/delay_model.py --fit TARGET

`--fit` uses other seeds, and prints the delays for the target's file in hdl/targets/. Each core is
placed once, and the results are kept in the temporary folder.
"""

import argparse
import dataclasses
import random
import sys

import numpy as np
from publishing import markdown_table, report
from scipy import optimize, signal
from synthesis_cache import measured

from po2synth.hdl import Core
from po2synth.hdl.closure.delay import slowest_path
from po2synth.hdl.closure.estimate import netlist_of
from po2synth.hdl.targets.catalog import FAMILIES

FITTED = {
    "ice40": ("ice40-hx8k", range(1000, 1024)),
    "ecp5": ("ecp5-25f", range(1000, 1024)),
    "gowin": ("gw1n-9", range(1001, 1010)),
}
# Gowin's placer takes several times as long, so it gets fewer cores.
CHECKED_DEVICES = ("ice40-hx8k", "ecp5-25f", "ice40-up5k") * 2 + ("gw1n-9",)
# A carry's delay is in nextpnr's own tables, and needs no fit.
NOT_FITTED = ("carry", "is_fitted")


def drawn_options(seed):
    """A small core of any kind, so that placing it takes seconds."""
    draw = random.Random(seed)
    shape = signal.firwin(draw.randint(7, 22), draw.uniform(0.15, 0.6))
    options = {
        "taps": np.rint(shape * 2 ** draw.randint(8, 13)).astype(int).tolist(),
        "input_width": draw.choice([8, 12, 16, 16, 24]),
        "pipeline": draw.choice(["none", "balanced", "balanced", "full", "full"]),
        "ready": draw.random() < 0.7,
    }
    rates = [{"decimate": draw.randint(2, 4)}, {"interpolate": draw.randint(2, 4)}]
    options |= draw.choice([{}, {}, {}, {"block": "analysis"}, {"block": "synthesis"}, *rates])
    if draw.random() < 0.5:
        rounding = draw.choice(["half-even", "faithful"])
        options |= {"output_width": options["input_width"], "rounding": rounding}
    kinds = [
        {},
        {"clocks_per_sample": draw.choice([4, 8, 16, 64]), "channels": draw.choice([1, 1, 2, 6])},
        draw.choice([{}, {"architecture": "direct"}, {"channels": draw.choice([2, 12])}]),
    ]
    return options | kinds[seed % len(kinds)]


def fitted_delays(family, runs):
    """Least squares of the periods' ratios, drawn towards the present delays.

    `runs` are pairs of a netlist and its measured Fmax in MHz.
    """
    present = dataclasses.asdict(family.delays)
    names = [name for name, value in present.items() if value and name not in NOT_FITTED]

    def delays(logs):
        fitted = {
            name: present[name] * float(np.exp(log)) for name, log in zip(names, logs, strict=True)
        }
        return dataclasses.replace(family.delays, **fitted)

    def errors(logs):
        estimates = (
            slowest_path(netlist, family, delays(logs)).fmax_mhz / mhz for netlist, mhz in runs
        )
        return np.concatenate([np.log(list(estimates)), 0.1 * logs])

    fit = optimize.least_squares(errors, np.zeros(len(names)), diff_step=0.01, max_nfev=5)
    print("Errors:", fit.fun[: len(runs)].round(2), file=sys.stderr)
    return {name: round(getattr(delays(fit.x), name), 3) for name in names}


def closure_trial(seed):
    """A core under `auto`, with a clock of 55% to 95% of the estimate for `--pipeline full`."""
    device = CHECKED_DEVICES[seed % len(CHECKED_DEVICES)]
    options = drawn_options(seed) | {"device": device}
    fastest = Core(**options | {"pipeline": "full"}).fmax_mhz
    clock = round(fastest * random.Random(-seed).uniform(0.55, 0.95))
    core = Core(**options | {"pipeline": "auto", "min_fmax": clock * 1e6})
    fmax = measured(core, seeds=1).fmax_mhz
    print(seed, device, clock, core.fmax_mhz, fmax, core.datapath.spec.pipelining, file=sys.stderr)
    return device, clock, core.fmax_mhz, fmax or 0


def closure_table(trials):
    def row(label, own):
        errors = [abs(estimate / fmax - 1) for _, _, estimate, fmax in own if fmax]
        met = sum(fmax >= clock for _, clock, _, fmax in own)
        return [label, len(own), met, f"{np.mean(errors):.0%}", f"{max(errors):.0%}"]

    devices = dict.fromkeys(device for device, *_ in trials)
    rows = [row(f"`{each}`", [t for t in trials if t[0] == each]) for each in devices]
    header = ["Device", "Cores", "Meet the clock", "Estimate's mean error", "Worst"]
    return markdown_table(header, [*rows, row("All", trials)])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cores", type=int, default=30)
    parser.add_argument("--fit", choices=FITTED, metavar="TARGET")
    parser.add_argument("--publish", action="store_true", help="write the table into the docs")
    arguments = parser.parse_args()
    if target := arguments.fit:
        device, seeds = FITTED[target]
        cores = (Core(device=device, **drawn_options(seed)) for seed in seeds)
        runs = [(netlist_of(core.datapath), measured(core, seeds=1).fmax_mhz) for core in cores]
        print(fitted_delays(FAMILIES[target], [run for run in runs if run[1]]))
        return
    table = closure_table([closure_trial(seed) for seed in range(arguments.cores)])
    report(table, page="timing.md", section="delay-model", publish=arguments.publish)


if __name__ == "__main__":
    main()
