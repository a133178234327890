"""The designers beside those of the release before: adders or cells, and CPU time, in one run.

Each command runs on one thread, in turns, and its time includes start-up. It fails if this version
needs more adders or cells in total, or more than its share of the time.
"""

import argparse
import json
import os
import resource
import subprocess
import sys

import numpy as np
from fir import JOBS, SPECS, flags_of, random_bands
from publishing import markdown_table
from releases import ROOT, unpack_release

RELEASE = "af87000"
RANDOM_SPECS, RANDOM_SEED = 8, 27
FAITHFUL = "--output-width 16 --rounding faithful"


def band_flags(bands):
    return " ".join("--band {} {} {} {}".format(*band) for band in bands)


def sections():
    """For each: the largest share of the release's time, and its commands by name."""
    rng = np.random.default_rng(RANDOM_SEED)
    specs = {name: f"fir {flags_of(*spec[:3])}" for name, spec in SPECS.items()}
    hard = {name: f"fir {band_flags(JOBS[name][0])}" for name in ("110 dB audio", "100 dB, wide")}
    seeded = {f"Random {n}": f"fir {band_flags(random_bands(rng))}" for n in range(RANDOM_SPECS)}
    banks = ("32e --bits 4", "32d", "g722 --bits 4", "24c --bits 4", "16b", "48d --bits 4")
    cores = (f"32e --bits 3 {FAITHFUL}", "g722 --bits 4", f"24b --bits 4 {FAITHFUL}")
    return {
        "fir": (0.25, specs | hard),
        "random": (0.25, seeded),
        "stages": (0.25, {name: f"{specs[name]} --stages auto" for name in ("A", "S2", "L1")}),
        "adders": (0.5, {bank: f"design {bank} --minimize adders" for bank in banks}),
        "cells": (0.5, {core: f"design {core} --minimize cells" for core in cores}),
    }


def run(line, folder=None):
    """What the command prints as JSON, and its CPU time. With a `folder`, it is the release's."""
    environment = os.environ | ({"PYTHONPATH": str(folder)} if folder else {})
    command = [sys.executable, "-m", "po2synth", *line.split(), "--json"]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"`{line}` failed: {result.stderr}")
    return json.loads(result.stdout), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def cost(line, document):
    """Adders; or cells, by this version's area model for both."""
    if "--minimize cells" not in line:
        return document["adders"]["total"]
    (path := ROOT / "build" / "compared.json").write_text(json.dumps(document))
    return run(f"analyze {path}")[0]["estimated_area"]["cells"]


def compare(name, share, lines, folder):
    rows = []
    for title, line in lines.items():
        (old, old_time), (new, new_time) = (run(f"{line} --threads 1", f) for f in (folder, None))
        rows.append([title, cost(line, old), cost(line, new), old_time, new_time])
    total = ["Total", *(sum(column) for column in list(zip(*rows, strict=True))[1:])]
    shown = [[*row[:3], *(f"{seconds:.1f} s" for seconds in row[3:])] for row in (*rows, total)]
    print(markdown_table([name, RELEASE, "Now", f"{RELEASE}, CPU", "Now, CPU"], shown))
    print(f"Time: {total[4] / total[3]:.3f} of {RELEASE}'s; the limit is {share}.\n", flush=True)
    return total[2] <= total[1] and total[4] <= share * total[3]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    every = sections()
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(every)}; default: all")
    names = parser.parse_args().sections or list(every)
    if unknown := set(names) - set(every):
        parser.error(f"no section {unknown.pop()}")
    if not (folder := ROOT / "build" / RELEASE).exists():
        unpack_release(folder, RELEASE)
    for version in (folder, None):  # compile before any clock starts
        run(f"fir {flags_of(*SPECS['Y2'][:3])} --effort 0.01", version)
        run("design 16b --minimize cells --effort 0.01", version)
    missed = [name for name in names if not compare(name, *every[name], folder)]
    sys.exit(f"Missed: {', '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
