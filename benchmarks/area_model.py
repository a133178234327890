"""How near `Core.area` comes to `synth`, on random filters that its prices were not fitted to.

    python benchmarks/area_model.py [--cores N] [--publish]
    python benchmarks/area_model.py --fit TARGET

`--fit` uses other seeds, and prints the prices for the target's file in hdl/targets/.
"""

import argparse
import os
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from publishing import markdown_table, report
from scipy import optimize, signal

from po2synth.hdl import Core, synthesize
from po2synth.hdl.targets.catalog import FAMILIES

PRICES = {name: family.prices for name, family in FAMILIES.items()}

# The second range has only time-shared cores, whose control has the most kinds of part.
FITTED_SEEDS = [*range(1000, 1040), *range(1042, 1260, 4)]
MULTIPLIER_SEEDS = [1000, 1001, 1004, 1008, *range(1002, 1042, 4)]
# Their prices follow from the cell.
NOT_FITTED = ("adder bit", "lone adder bit", "increment bit", "flip-flop", "inverter")
KINDS = {
    "A sample a clock, exact or rounded": lambda draw: _rounding(draw, "half-even", "half-up"),
    "Faithful": lambda draw: _rounding(draw, "faithful") | {"output_width": draw.randint(8, 16)},
    "Time-shared": lambda draw: {
        "clocks_per_sample": draw.choice([4, 8, 16, 32, 64, 256]),
        "channels": draw.choice([1, 1, 2, 6]),
        **_rounding(draw, "half-even", "faithful"),
    },
    "Other structures": lambda draw: draw.choice(
        [
            {"architecture": "direct"},
            {"channels": draw.choice([2, 3, 12])},
            {"samples_per_clock": 2, "decimate": 1, "interpolate": 1},
            {"pipeline": "none", "output_width": 12, "target_gain": 1},
        ]
    ),
}


def _rounding(draw, *rules):
    narrowed = {"output_width": draw.randint(8, 18), "rounding": draw.choice(rules)}
    return draw.choice([{}, narrowed])


def drawn_core(seed, target, **fixed):
    draw = random.Random(seed)
    kind = list(KINDS)[seed % len(KINDS)]
    shape = signal.firwin(draw.randint(12, 44), draw.uniform(0.15, 0.6))
    taps = np.rint(shape * 2 ** draw.randint(9, 14)).astype(int).tolist()
    blocks = [{}, {}, {"block": "analysis"}, {"block": "synthesis"}]
    rates = [{"decimate": draw.randint(2, 4)}, {"interpolate": draw.randint(2, 4)}]
    options = {
        "input_width": draw.choice([8, 12, 16, 16, 18]),
        "pipeline": draw.choice(["balanced", "balanced", "balanced", "full"]),
        "ready": draw.random() < 0.8,
    }
    options |= draw.choice(blocks + rates) | KINDS[kind](draw) | fixed
    return kind, Core(taps, target=target, **options)


def measured(seeds, target, **fixed):
    """Each core's kind, the core, and its cells by the tools."""
    kinds, cores = zip(*(drawn_core(seed, target, **fixed) for seed in seeds), strict=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = pool.map(lambda core: synthesize(core, target=target, seeds=0), cores)
        return list(zip(kinds, cores, (each.logic_cells for each in results), strict=True))


def fitted_prices(runs, target, is_free=lambda name: name not in NOT_FITTED):
    """The least squares of the relative errors, drawn a little towards the present prices."""
    names, present = list(PRICES[target]), np.array(list(PRICES[target].values()))
    shares = np.array(
        [[core.datapath.parts[name] / cells for name in names] for _, core, cells in runs]
    )
    pull = np.diag(
        [0.02 / max(price, 1) if is_free(name) else 100 for name, price in PRICES[target].items()]
    )
    wanted = np.concatenate([np.ones(len(runs)), pull @ present])
    prices, _ = optimize.nnls(np.vstack([shares, pull]), wanted)
    return dict(zip(names, prices.round(3).tolist(), strict=True))


def errors_table(runs_by_target):
    def errors(runs, kind):
        found = [abs(core.area.cells / cells - 1) for own, core, cells in runs if own == kind]
        return f"{np.mean(found):.1%}, {max(found):.1%}"

    return markdown_table(
        ["Cores", *(f"`{target}`: mean, worst" for target in runs_by_target)],
        ([kind, *(errors(runs, kind) for runs in runs_by_target.values())] for kind in KINDS),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cores", type=int, default=40, help="for each target")
    parser.add_argument("--fit", choices=PRICES, metavar="TARGET")
    parser.add_argument("--publish", action="store_true", help="write the table into the docs")
    arguments = parser.parse_args()
    if target := arguments.fit:
        PRICES[target] |= fitted_prices(measured(FITTED_SEEDS, target), target)
        # The tool builds a multiplier as it likes, so those cores set no other price.
        runs = measured(MULTIPLIER_SEEDS, target, architecture="multiplier")
        print(fitted_prices(runs, target, lambda name: "multiplier" in name))
        return
    table = errors_table({each: measured(range(arguments.cores), each) for each in PRICES})
    text = f"{table}\n\nEach figure is of {arguments.cores // len(KINDS)} cores."
    report(text, page="synthesis.md", section="area-model", publish=arguments.publish)


if __name__ == "__main__":
    main()
