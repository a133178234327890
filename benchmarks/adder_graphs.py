"""Adder counts and times beside da4ml's, on published and on random sets of constants.

    python benchmarks/adder_graphs.py SETS.json [--publish]

docs/adder-graphs.md describes the file. Exits 1 if a set takes more adders than da4ml's or than
the best known, or a single constant is not optimal.
"""

import argparse
import json
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from da4ml.cmvm import solve
from publishing import markdown_table, report

from po2synth.base.digits import odd_part, term_count
from po2synth.hdl.mcm import count_adders, find_adder_graph

# Constants and bits. da4ml reads float32, so it takes no more than 24 bits.
BATCH_SHAPES = [(8, 8), (16, 12), (16, 18), (60, 14), (60, 18), (16, 24)]
BATCH_ROWS, PEER_ROWS = 200, 10
LARGE_SIZES = [512, 1024, 2048, 4096]


def timed(function, argument):
    start = time.process_time()
    result = function(argument)
    return result, time.process_time() - start


def da4ml_adders(constants):
    return round(solve(np.array([constants], dtype=np.float32)).cost)


def csd_adders(constants):
    return sum(term_count(value) - 1 for value in set(map(odd_part, constants)) - {0})


def published_sets(sets):
    """The table, and the sets on which the default effort loses."""
    methods = {
        "Plain CSD": csd_adders,
        "da4ml": da4ml_adders,
        "Fast": lambda constants: len(find_adder_graph(constants, effort="fast")),
        "Default": lambda constants: len(find_adder_graph(constants)),
    }
    best_known = np.array([entry["best_known"] for entry in sets])
    rows, counts = [["Best known, as listed", best_known.sum(), "", "", "", ""]], {}
    for name, method in methods.items():
        adders, seconds = np.array([timed(method, entry["odd_constants"]) for entry in sets]).T
        counts[name] = adders
        versus = [(adders < best_known).sum(), (adders > best_known).sum()]
        rows.append(
            [name, int(adders.sum()), *versus, f"{seconds.sum():.2f}", f"{max(seconds):.2f}"]
        )
    header = ["Method", "Adders", "Sets below best known", "Sets above", "All, s", "Slowest set, s"]
    proven = sum(find_adder_graph(entry["odd_constants"]).proven_optimal for entry in sets)
    lost = counts["Default"] > np.minimum(counts["da4ml"], best_known)
    summary = (
        f"Of the {len(sets)} sets, default effort proves {proven} optimal, and takes more adders "
        f"than da4ml on {(counts['Default'] > counts['da4ml']).sum()}."
    )
    failures = [sets[position]["name"] for position in np.flatnonzero(lost)]
    return f"{markdown_table(header, rows)}\n\n{summary}", failures


def single_constants(costs):
    optimal = {2 * position + 1: cost for position, cost in enumerate(costs)}
    failures = [value for value, cost in optimal.items() if len(find_adder_graph([value])) != cost]
    text = (
        f"Default effort matches the optimal count for {len(optimal) - len(failures)} of the "
        f"{len(optimal)} odd constants up to {max(optimal)}."
    )
    return text, failures


def batches(generator):
    rows = []
    for size, bits in BATCH_SHAPES:
        sets = generator.integers(1, 2**bits, (BATCH_ROWS, size))
        counts, seconds = timed(count_adders, sets)
        peer_counts, peer_seconds = np.array(
            [timed(da4ml_adders, row) for row in sets[:PEER_ROWS]]
        ).T
        per_row = seconds / BATCH_ROWS
        adders = [f"{counts[:PEER_ROWS].mean():.1f}", f"{peer_counts.mean():.1f}"]
        rows.append(
            [size, bits, *adders, f"{per_row * 1e6:.0f}", f"{peer_seconds.mean() / per_row:.0f}"]
        )
    header = ["Constants", "Bits", "Adders", "da4ml's", "µs a set", "da4ml's time over ours"]
    return markdown_table(header, rows)


def large_sets(generator):
    rows = []
    for size in LARGE_SIZES:
        constants = generator.integers(1, 2**32, size).tolist()
        graph, seconds = timed(find_adder_graph, constants)
        rows.append([size, len(graph), csd_adders(constants), graph.depth, f"{seconds:.1f}"])
    return markdown_table(["32-bit constants", "Adders", "Plain CSD", "Depth", "Seconds"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sets", type=Path, help="JSON file of constant sets")
    parser.add_argument("--publish", action="store_true", help="write the tables into the docs")
    arguments = parser.parse_args()
    data = json.loads(arguments.sets.read_text())
    show = partial(report, page="adder-graphs.md", publish=arguments.publish)

    # Keep compilation and loading out of the times.
    find_adder_graph([14709, 683])
    da4ml_adders([14709, 683])

    text, lost_sets = published_sets(data["sets"])
    show(text, section="published-sets")
    text, lost_constants = single_constants(data["single_constant_cost"])
    show(text, section="single-constants")
    generator = np.random.default_rng(0)
    show(batches(generator), section="batches")
    show(large_sets(generator), section="large-sets")
    if lost_sets or lost_constants:
        sys.exit(f"More adders than need be for: {lost_sets + lost_constants}")


if __name__ == "__main__":
    main()
