"""The FIR designer beside published designs, and beside rounding `scipy.signal.remez`."""

import json

import numpy as np
from da4ml.cmvm import solve
from measuring import run_command, run_sections
from publishing import markdown_table
from scipy import signal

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


def meets(taps, passband, stopband, ripples):
    """By freqz, at the best gain."""
    passing, stopping = (
        abs(signal.freqz(taps, worN=np.linspace(*band, 8001), fs=2)[1])
        for band in (passband, stopband)
    )
    least_gain = max(passing.max() / (1 + ripples[0]), stopping.max() / ripples[1])
    return 0 < least_gain <= passing.min() / (1 - ripples[0])


def rounded_remez(passband, stopband, ripples):
    """The shortest remez filter and the next four lengths, each in its shortest word that works."""
    bands = sorted(zip((passband, stopband), (1, 0), ripples, strict=True))
    edges, gains, weights = zip(
        *((band, gain, 1 / ripple) for band, gain, ripple in bands), strict=True
    )
    found = []
    for length in range(7, 200, 1 + gains[-1]):
        taps = signal.remez(length, np.ravel(edges), gains, weight=weights, fs=2, grid_density=32)
        if meets(taps, passband, stopband, ripples):
            words = (np.round(taps * 2**bits).astype(int) for bits in range(4, 30))
            found.append(next(w for w in words if meets(w, passband, stopband, ripples)).tolist())
        if len(found) == 5:
            break
    return found


def csd_total(taps):
    return structural_adders(taps) + sum(
        term_count(odd) - 1 for odd in set(map(odd_part, taps)) if odd
    )


def da4ml_total(taps):
    odd = np.array([sorted(set(map(odd_part, taps)) - {0})], dtype=np.float32)
    return structural_adders(taps) + round(solve(odd).cost)


def specs(_):
    rows = []
    for name, (*spec, (taps, bits, adders)) in SPECS.items():
        flags = zip(("passband", "stopband", "ripple"), spec, strict=True)
        line = " ".join(f"--{flag} {first} {second}" for flag, (first, second) in flags)
        output, seconds, megabytes = run_command(f"fir {line} --time-limit 300 --json")
        document = json.loads(output)
        ours, count = document["coefficients"], document["adders"]
        if not meets(ours, *spec):
            raise SystemExit(f"{name} misses its spec under freqz.")
        usual = rounded_remez(*spec)
        rows.append(
            [
                name,
                f"**{count['total']}** = {count['block']} + {count['structural']}",
                f"{len(ours)}, {max(map(abs, ours)).bit_length()}",
                adders,
                f"{taps}, {bits}",
                min(map(csd_total, usual)),
                min(map(da4ml_total, usual)),
                f"{seconds:.0f} s",
                f"{megabytes:.0f} MB",
            ]
        )
    header = ["Spec", "Ours: block + structural", "Taps, bits", "Published", "Taps, bits"]
    return markdown_table([*header, "remez, CSD", "remez, da4ml", "Time", "Memory"], rows)


if __name__ == "__main__":
    design_fir(passband=(0, 0.2), stopband=(0.6, 1), ripple=(0.01, 0.01), effort=0.01)  # compile
    run_sections(__doc__, "fir.md", {"specs": specs})
