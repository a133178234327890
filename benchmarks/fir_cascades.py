"""Cascades, pulse shapers and the example resampler: adders, CPU time and measured area.

The section `speed` is run only when it is named. It takes about ten minutes, nearly all of them
in the release af87000, which it runs beside this tree.
"""

import json
import shutil
import subprocess
import sys
from collections import Counter
from operator import itemgetter
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from tempfile import TemporaryDirectory

import numpy as np
from fir import SPECS, bands_of, flags_of, synthesised
from fir_baseline import meets
from measuring import run_command, run_sections
from publishing import markdown_table
from releases import ROOT, unpack_release

from po2synth import load_design

# The last is 48 kHz, with a pass band to 200 Hz and a stop band from 600 Hz.
NARROW = {name: SPECS[name][:3] for name in ("S2", "A", "L1")}
NARROW["Narrow"] = (0, 1 / 120), (1 / 40, 1), (0.00575, 0.001)
CORE = "--output-width 16 --rounding faithful"
SHAPER_CORE = "--input-width 12 --output-width 14 --rounding faithful --target ecp5"
RANDOM_SPECS = 8
RELEASE = "af87000"
TONES = (100, 1000, 10000, 20000)


def outline(document):
    """Each stage's length @ its spread. Σ marks a running sum."""
    stages = Counter(
        f"{'Σ' * (len(set(taps)) == 1)}{len(taps)}@{spread}"
        for taps, spread in map(itemgetter("coefficients", "spread"), document.get("stages", []))
    )
    return ", ".join(name + f" ({count} times)" * (count > 1) for name, count in stages.items())


def designed(line, bands=(), folder=None):
    """The design file and CPU seconds of `po2synth fir`: ours, or that of a release in `folder`."""
    before = sum(getrusage(RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "po2synth", "fir", *line.split(), "--threads", "1", "--json"]
    document = json.loads(subprocess.check_output(command, cwd=folder, stderr=subprocess.DEVNULL))
    seconds = sum(getrusage(RUSAGE_CHILDREN)[:2]) - before
    if bands and not meets(document["coefficients"], bands):
        raise SystemExit(f"`fir {line}` misses its spec under freqz.")
    return document, seconds


def cascades(_):
    rows = []
    for name, spec in NARROW.items():
        document, seconds = designed(f"{flags_of(*spec)} --stages auto", bands_of(*spec))
        adders, delays = document["adders"]["total"], len(document["coefficients"]) - 1
        silicon = synthesised(document, CORE)
        figures = [adders, delays, silicon["logic_cells"], silicon["rams"], f"{seconds:.0f} s"]
        rows.append([name, outline(document), *figures])
    return markdown_table(["Spec", "Stages", "Adders", "Delays", "Cells", "RAMs", "CPU"], rows)


def shapers(_):
    rows = []
    for samples in (8, 32):
        rate = f"--interpolate {samples}"
        document, seconds = designed(f"--root-raised-cosine {samples} 0.25 --attenuation 60 {rate}")
        silicon = synthesised(document, f"{rate} --clocks-per-sample {samples} {SHAPER_CORE}")
        figures = document["adders"]["total"], silicon["logic_cells"], silicon["rams"]
        rows.append([samples, outline(document), *figures, f"{seconds:.0f} s"])
    return markdown_table(["Samples a symbol", "Stages", "Adders", "LUTs", "RAMs", "CPU"], rows)


def distortion(core, tone):
    """THD+N in dB, of the left channel, while the right one has the negated tone."""
    left = np.rint(0.891 * 2**23 * np.sin(2 * np.pi * tone / core.sample_rate * np.arange(2400)))
    output = core.compute(np.column_stack([left, -left]).astype(int).ravel())[::2][200:]
    angles = 2 * np.pi * tone / core.output_rate * np.arange(len(output))
    sines = np.column_stack([np.sin(angles), np.cos(angles)])
    fitted = sines @ np.linalg.lstsq(sines, output.astype(float))[0]
    return 10 * np.log10(((output - fitted) ** 2).sum() / (fitted**2).sum())


def resampler(_):
    rates = {"input_rate": "44.1k", "output_rate": "48k", "clock": "24MHz", "channels": 2}
    words = {"input_width": 24, "output_width": 24, "rounding": "faithful", "device": "ice40-up5k"}
    with TemporaryDirectory() as folder:
        project = shutil.copy(ROOT / "examples/resampler/po2synth.toml", folder)
        built = json.loads(run_command(f"build {project} --synth --json")[0])
        core = load_design(Path(folder, "resampler.json")).core(**rates, **words)
    placed = built["cores"]["resampler"]
    row = [placed["cells"], placed["rams"], f"{placed['fmax_mhz']:.0f} MHz"]
    row += [f"{distortion(core, tone):.1f} dB" for tone in TONES]
    tones = [f"THD+N, {tone / 1000:g} kHz" for tone in TONES]
    return markdown_table(["Cells", "RAMs", "Fmax", *tones], [row])


def random_spec(rng, kind):
    """The flags and bands of a low-pass, a decimator, a high-pass or a band-pass, all narrow."""
    passed, stopped = 10 ** rng.uniform(-2.5, -1.3), 10 ** rng.uniform(-4, -2)
    edge = 10 ** rng.uniform(-1.7, -0.7)
    stop, change = edge * rng.uniform(1.4, 2.5), ""
    if kind == 1:
        factor, edge = int(rng.choice([4, 6, 8, 12, 16, 20, 32])), rng.uniform(0.5, 0.85)
        edge, stop, change = edge / factor, (2 - edge) / factor, f" --decimate {factor}"
    bands = [(0, edge, 1, passed), (stop, 1, 0, stopped)]
    if kind == 2:
        bands = [(0, 1 - stop, 0, stopped), (1 - edge, 1, 1, passed)]
    if kind == 3:
        centre, gap = rng.uniform(0.25, 0.75), edge / 4 + rng.uniform(0.04, 0.08)
        bands = [(0, centre - gap, 0, stopped), (centre - edge / 4, centre + edge / 4, 1, passed)]
        bands.append((centre + gap, 1, 0, stopped))
    bands = [(float(f"{a:.3g}"), float(f"{b:.3g}"), g, float(f"{r:.2g}")) for a, b, g, r in bands]
    return " ".join("--band {} {} {} {}".format(*band) for band in bands) + change, bands


def speed():
    rng = np.random.default_rng(0)
    jobs = {name: (flags_of(*spec), bands_of(*spec)) for name, spec in NARROW.items()}
    jobs |= {f"Random {n}": random_spec(rng, n % 4) for n in range(RANDOM_SPECS)}
    with TemporaryDirectory() as release:
        unpack_release(Path(release), RELEASE)
        for folder in (release, None):  # so that neither is timed while it compiles
            designed(f"{jobs['A'][0]} --stages auto --effort 0.2", folder=folder)
        results = [
            [designed(f"{line} --stages auto", bands, folder) for folder in (release, None)]
            for line, bands in jobs.values()
        ]
    table = np.array([[(d["adders"]["total"], s) for d, s in pair] for pair in results])
    rows = [
        [name, f"{then[0]:.0f}", f"{now[0]:.0f}", f"{then[1]:.1f} s", f"{now[1]:.1f} s"]
        for name, (then, now) in zip([*jobs, "Total"], [*table, table.sum(axis=0)], strict=True)
    ]
    print(markdown_table(["Spec", f"{RELEASE}'s adders", "Ours", f"{RELEASE}'s CPU", "Ours"], rows))


if __name__ == "__main__":
    if sys.argv[1:] == ["speed"]:
        speed()
    else:
        designed(f"{flags_of(*NARROW['A'])} --stages auto --effort 0.2")  # compile
        sections = {"cascades": cascades, "shapers": shapers, "resampler": resampler}
        run_sections(__doc__, "cascades.md", sections)
