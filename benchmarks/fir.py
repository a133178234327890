"""The FIR designer beside published designs, and beside rounding `scipy.signal.remez`."""

import json
import resource
import time
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from fir_baseline import fewest_adders, meets, rounded_long_remez, rounded_remez
from fir_recipes import FRACTIONAL_DELAY, OTHER_RECIPES, RECIPES, inverse_sinc
from matplotlib.figure import Figure
from measuring import run_command, run_sections
from publishing import DOCS, markdown_table

from po2synth import design_fir
from po2synth.base.digits import odd_part, term_count
from po2synth.hdl.adder_graph import structural_adders

# name: pass band, stop band, ripples, and the published design's taps, magnitude bits and adders.
# The specs are model-recalled, and were checked against the published coefficients as collected
# by the jMCM project: Shi and Yu (2011) for all but L1, which is its LIMAKT08_121.
SPECS = {
    "X1": ((0, 0.2), (0.8, 1), (1e-4, 1e-4), (15, 10, 13)),
    "G1": ((0, 0.2), (0.5, 1), (0.01, 0.01), (16, 8, 15)),
    "Y1": ((0, 0.3), (0.5, 1), (0.00316, 0.00316), (30, 10, 29)),
    "Y2": ((0, 0.3), (0.5, 1), (0.001, 0.001), (34, 11, 37)),
    "A": ((0, 0.125), (0.225, 1), (0.01, 0.001), (59, 10, 68)),
    "S2": ((0, 0.042), (0.14, 1), (0.012, 0.001), (60, 10, 76)),
    "L1": ((0.8, 1), (0, 0.74), (0.0057, 1e-4), (121, 14, 162)),
}


# name: bands, and the adders of rounded remez. For the first, remez was given a
# narrower upper transition, without which it overshoots.
JOBS = {
    "Uneven transitions": ([(0, 0.58, 0, 0.01), (0.602, 0.72, 1, 0.01), (0.804, 1, 0, 0.01)], 265),
    "110 dB audio": ([(0, 5 / 12, 1, 3.162e-6), (7 / 12, 1, 0, 3.162e-6)], 73),
    "100 dB, wide": ([(0, 0.2, 1, 1e-5), (0.5, 1, 0, 1e-5)], 68),
    "Nearly half-band": ([(0, 5 / 12, 1, 1e-5), (7 / 12, 1, 0, 9.9e-6)], 103),
    "120 dB, half-band edges": ([(0, 5 / 12, 1, 5.756e-4), (7 / 12, 1, 0, 1e-6)], 116),
}

RANDOM_SPECS = 40

HACKRF = (0, 0.35), (0.65, 1), (0.002025, 0.003324)  # what its 23-tap half-band filter reaches
CORES = [
    ("HackRF", HACKRF, "--decimate 2 --input-width 8 --output-width 8 --rounding faithful"),
    ("Y1", SPECS["Y1"][:3], "--input-width 16"),
    ("Y1", SPECS["Y1"][:3], "--output-width 16 --rounding faithful"),
    ("Y1", SPECS["Y1"][:3], "--clocks-per-sample 24"),
]


def bands_of(passband, stopband, ripples):
    return sorted([(*passband, 1, ripples[0]), (*stopband, 0, ripples[1])])


def flags_of(passband, stopband, ripples):
    flags = zip(("passband", "stopband", "ripple"), (passband, stopband, ripples), strict=True)
    return " ".join(f"--{flag} {first} {second}" for flag, (first, second) in flags)


def designed(line, bands):
    """The design file of `po2synth fir`, checked by freqz; and its CPU time and memory."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    output, _, megabytes = run_command(f"fir {line} --threads 1 --json")
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    document = json.loads(output)
    if not meets(document["coefficients"], bands):
        raise SystemExit(f"`fir {line}` misses its spec under freqz.")
    return document, f"{seconds:.0f} s", f"{megabytes:.0f} MB"


def synthesised(document, core):
    with TemporaryDirectory() as folder:
        (path := Path(folder, "design.json")).write_text(json.dumps(document))
        return json.loads(run_command(f"synth {path} {core} --seeds 0 --json")[0])


def csd_total(taps):
    return structural_adders(taps) + sum(
        term_count(odd) - 1 for odd in set(map(odd_part, taps)) if odd
    )


def da4ml_total(taps):
    from da4ml.cmvm import solve

    odd = np.array([sorted(set(map(odd_part, taps)) - {0})], dtype=np.float32)
    return structural_adders(taps) + round(solve(odd).cost)


def specs(_):
    rows = []
    for name, (*spec, (taps, bits, adders)) in SPECS.items():
        document, seconds, megabytes = designed(flags_of(*spec), bands_of(*spec))
        ours, count = document["coefficients"], document["adders"]
        usual = rounded_remez(bands_of(*spec), gains_per_octave=1)
        rows.append(
            [
                name,
                f"**{count['total']}** = {count['block']} + {count['structural']}",
                f"{len(ours)}, {max(map(abs, ours)).bit_length()}",
                adders,
                f"{taps}, {bits}",
                min(map(csd_total, usual)),
                min(map(da4ml_total, usual)),
                seconds,
                megabytes,
            ]
        )
    header = ["Spec", "Ours: block + structural", "Taps, bits", "Published", "Taps, bits"]
    return markdown_table([*header, "remez, CSD", "remez, da4ml", "CPU", "Memory"], rows)


def jobs(_):
    rows = []
    for name, (bands, usual) in JOBS.items():
        line = " ".join("--band {} {} {} {}".format(*band) for band in bands)
        document, seconds, _ = designed(line, bands)
        limits = "; ".join(f"{low:.3g} to {high:.3g}: {g} ± {r:.3g}" for low, high, g, r in bands)
        count, taps = document["adders"]["total"], len(document["coefficients"])
        rows.append([name, limits, f"**{count}**", taps, usual, seconds])
    return markdown_table(["Job", "Bands", "Adders", "Taps", "Rounded remez", "CPU"], rows)


def shapes(_):
    rows = []
    with TemporaryDirectory() as folder, chdir(folder):
        at = np.linspace(0, 0.8, 201)
        np.savetxt("inverse_sinc.csv", np.column_stack([at, inverse_sinc(at)]), delimiter=",")
        for name, (line, bands, method, usual) in RECIPES.items():
            document, seconds, _ = designed(line, bands)
            count, taps = document["adders"]["total"], len(document["coefficients"])
            baseline = f"{fewest_adders(usual(bands))} ({method})"
            rows.append([name, f"`{line}`", f"**{count}**", taps, baseline, seconds])
    return markdown_table(["Shape", "`po2synth fir`", "Adders", "Taps", "Usual way", "CPU"], rows)


def other_specs(_):
    rows = []
    with TemporaryDirectory() as folder, chdir(folder):
        np.savetxt("delay.csv", FRACTIONAL_DELAY)
        for name, (line, bands, measured) in OTHER_RECIPES.items():
            document, seconds, _ = designed(line, bands)
            taps = (
                np.ldexp(document["coefficients"], -document["fraction_bits"]) / document["scale"]
            )
            count = document["adders"]["total"]
            rows.append([name, f"`{line}`", f"**{count}**", len(taps), measured(taps), seconds])
    return markdown_table(["Spec", "`po2synth fir`", "Adders", "Taps", "Measured", "CPU"], rows)


def long_filters(_):
    rows = []
    for transition in (0.011, 0.0067, 0.0034, 0.0017):
        spec = (0, 0.2), (round(0.2 + transition, 4), 1), (0.001, 0.001)
        document, seconds, megabytes = designed(flags_of(*spec), bands_of(*spec))
        taps, count = document["coefficients"], document["adders"]["total"]
        usual = fewest_adders(rounded_long_remez(bands_of(*spec), len(taps)))
        if usual and usual < count:
            raise SystemExit(f"Rounded remez wins at a transition of {transition}.")
        word = max(map(abs, taps)).bit_length()
        rows.append(
            [transition, len(taps), word, f"**{count}**", usual or "fails", seconds, megabytes]
        )
    header = ["Transition", "Taps", "Bits", "Adders", "Rounded remez", "CPU", "Memory"]
    return markdown_table(header, rows)


def effort(publish):
    """Adders against time, summed over the specs; with --publish, also as a picture."""
    efforts, adders, seconds = (0.01, 0.05, 0.25, 1, 3), [], []
    for each in efforts:
        start = time.process_time()
        designs = [
            design_fir(band=bands_of(*s[:3]), effort=each, threads=1) for s in SPECS.values()
        ]
        adders.append(sum(design.cost.total_adders for design in designs))
        seconds.append(time.process_time() - start)
    if publish:
        figure = Figure(figsize=(6, 3.2), layout="constrained")
        axes = figure.add_subplot(xlabel="CPU seconds", ylabel="Adders", xscale="log")
        axes.plot(seconds, adders, marker="o")
        for each, *point in zip(efforts, seconds, adders, strict=True):
            axes.annotate(f"effort {each}", point, xytext=(5, 5), textcoords="offset points")
        axes.set_title(f"{len(SPECS)} specs together")
        axes.margins(0.15)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
        figure.savefig(DOCS / "images" / "effort.png", dpi=110)
    rows = [["Adders", *adders], ["CPU", *(f"{each:.0f} s" for each in seconds)]]
    return markdown_table(["`--effort`", *efforts], rows)


def cells(_):
    rows = []
    for name, spec, core in CORES:
        rows.append([name, f"`{core}`"])
        for aim in ("", f" --minimize cells {core}"):
            document, seconds, _ = designed(flags_of(*spec) + aim, bands_of(*spec))
            area = synthesised(document, core)["logic_cells"]
            rows[-1].append(f"{area} cells, {document['adders']['total']} adders, {seconds}")
    return markdown_table(["Spec", "Core", "Fewest adders", "`--minimize cells`"], rows)


def random_specs(_):
    """Wherever remez finds a filter, so must we, and no dearer. So too for a half-band spec."""
    rng, ratios, unmatched = np.random.default_rng(0), [], 0
    for _ in range(RANDOM_SPECS):
        bands = random_bands(rng)
        usual = fewest_adders(rounded_remez(bands, most=100, gains_per_octave=8))
        ours = design_fir(band=bands, effort=0.1)
        if not (ours.meets_limits and meets(ours.coefficients, bands)):
            raise SystemExit(f"No design for {bands}.")
        if usual is None:
            unmatched += 1
        elif ours.cost.total_adders > usual:
            raise SystemExit(f"Rounded remez wins on {bands}.")
        else:
            ratios.append(ours.cost.total_adders / usual)
    for _ in range(RANDOM_SPECS // 4):
        edge, ripple = rng.uniform(0.2, 0.42), 10 ** rng.uniform(-4.5, -2)
        tight = bands_of((0, edge), (1 - edge, 1), (ripple, ripple))
        loose = bands_of((0, edge * rng.uniform(0.97, 1)), (1 - edge, 1), (ripple * 1.1, ripple))
        adders = [design_fir(band=b, effort=0.1).cost.total_adders for b in (tight, loose)]
        if adders[1] > adders[0]:
            raise SystemExit(f"A tighter half-band spec wins on {loose}.")
    row = [RANDOM_SPECS, unmatched, f"{np.median(ratios):.2f}", f"{max(ratios):.2f}"]
    header = ["Specs, all met", "Where remez finds none", "Adders over remez's: median", "Worst"]
    return markdown_table(header, [row])


def random_bands(rng):
    """Two to four bands, with uneven transitions and limits from 20 to 110 dB."""
    count = int(rng.integers(2, 5))
    gains = np.resize(rng.permutation([0, 1]), count) * np.append(
        [1, 1], rng.choice([0.5, 1], count - 2)
    )
    gaps = rng.uniform(0.07, 0.8 / count, count - 1)
    widths = rng.dirichlet(np.full(count, 3)) * (1 - gaps.sum())
    lows = np.append(0, np.cumsum(widths[:-1] + gaps))
    ripples = 10 ** rng.uniform(max(-1 - 30 * gaps.min(), -5.5), -1, count)
    highs = np.append((lows + widths)[:-1], 1)
    return np.column_stack([lows.round(3), highs.round(3), gains, ripples]).tolist()


if __name__ == "__main__":
    design_fir(passband=(0, 0.2), stopband=(0.6, 1), ripple=(0.01, 0.01), effort=0.01)  # compile
    sections = {"specs": specs, "jobs": jobs, "shapes": shapes, "cells": cells}
    sections |= {"other-specs": other_specs, "long": long_filters, "effort": effort}
    run_sections(__doc__, "fir.md", sections | {"random": random_specs})
