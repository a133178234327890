"""Cells and block RAMs of whole jobs by `synth`: long filters, resamplers, trees and shapers.

    python benchmarks/whole_jobs.py [JOB...] [--publish]

Every core first has to pass the simulation.
"""

import argparse
import sys
from pathlib import Path

from publishing import markdown_table, report
from synthesis_cache import measured

from po2synth import design_fir, design_qmf, load_source
from po2synth.hdl import Core
from po2synth.sim import simulate

# HackRF's half-band decimator for I and Q, from its gateware (Great Scott Gadgets).
HALF_BAND = [-2, 0, 7, 0, -18, 0, 41, 0, -92, 0, 320, 512, 320, 0, -92, 0, 41, 0, -18, 0, 7, 0, -2]


def long_filter():
    """107 taps of 16 bits, at 58 clocks a sample"""
    taps = load_source(Path(__file__).with_name("long_fir.txt")).integer_taps()
    return [Core(taps, clocks_per_sample=58)]


def resampler():
    """44.1 to 48 kHz, 0.1 dB to 20 kHz, 90 dB from 24.1 kHz; stereo, 24 bits, faithful, 24 MHz"""
    rates = {"input_rate": 44100, "output_rate": 48000}
    words = {"input_width": 24, "output_width": 24, "rounding": "faithful"}
    hardware = {**rates, **words, "channels": 2, "clock": 24e6}
    bands = {"passband": [(0, 20e3)], "stopband": [(24.1e3, "end")]}
    return [design_fir(**bands, ripple_db=0.1, attenuation=90, **hardware).core(**hardware)]


def octave_tree():
    """Both three-level octave trees on 32e; stereo 48 kHz, faithful 18-bit bands, 12 MHz"""
    design = design_qmf("32e", bits=3)
    common = {"levels": 3, "tree": "octave", "channels": 2, "clock": 12e6, "rounding": "faithful"}
    return [
        design.core(block="analysis", sample_rate=48000, output_width=18, **common),
        design.core(block="synthesis", sample_rate=6000, input_width=18, output_width=16, **common),
    ]


def pulse_shaper():
    """Root-raised cosine by 8, roll-off 0.25, 60 dB; 12 bits in, faithful 14 out; ECP5"""
    words = {"input_width": 12, "output_width": 14, "rounding": "faithful"}
    hardware = {"interpolate": 8, "clocks_per_sample": 8, "target": "ecp5", **words}
    design = design_fir(root_raised_cosine=(8, 0.25), attenuation=60, interpolate=8)
    return [design.core(**hardware)]


def half_band():
    """HackRF's 23-tap half-band decimator; two 8-bit lanes, no handshake, `--pipeline auto`"""
    words = {"input_width": 8, "output_width": 8, "output_shift": 10, "rounding": "half-up"}
    return [Core(HALF_BAND, decimate=2, lanes=2, ready=False, pipeline="auto", **words)]


def cic():
    """CIC of order 4, decimating by 16; exact, no handshake"""
    return [design_fir(cic=4, decimate=16).core(decimate=16, ready=False)]


JOBS = {
    job.__name__: job for job in (long_filter, resampler, octave_tree, pulse_shaper, half_band, cic)
}


def row(job):
    cores = job()
    for core in cores:
        if not (result := simulate(core, samples=100)).passed:
            sys.exit(f"{job.__name__} fails the testbench: {result.failures[0].failure}")
    results = [measured(core, seeds=1) for core in cores]
    cells, rams = (sum(getattr(each, key) for each in results) for key in ("logic_cells", "rams"))
    slowest = min(each.fmax_mhz or 0 for each in results)
    print(job.__name__, cells, rams, slowest, file=sys.stderr)
    return [job.__doc__, cells, rams, f"{slowest:.0f}" if slowest else "-"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("jobs", nargs="*", help=f"any of {', '.join(JOBS)}; default: all")
    parser.add_argument("--publish", action="store_true", help="write the table into the docs")
    arguments = parser.parse_args()
    rows = [row(JOBS[name]) for name in arguments.jobs or JOBS]
    table = markdown_table(["Job", "Cells", "Block RAMs", "MHz"], rows)
    report(table, page="structures.md", section="jobs", publish=arguments.publish)


if __name__ == "__main__":
    main()
