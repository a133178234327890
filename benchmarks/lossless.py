"""Lossless banks: from specs, from wavelets, beside the QMF, and as trees in Verilog."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pywt
from measuring import run_sections, timed
from publishing import markdown_table

from po2synth import CATALOG, analyze, design_qmf
from po2synth.filters import decibels

# The stop band's edge and attenuation, and the pass band's deviation.
SPECS = [(0.7, 40, 0.02), (0.586, 38, 0.02), (0.625, 51, 0.01)]
WAVELETS = ["haar", "bior2.2", "bior4.4", *(f"db{order}" for order in range(2, 9)), "sym4"]
QMFS = ["16c", "32d"]

# Analysis wired straight to synthesis, whose output is stalled at random.
PAIR = """
module pair;
  reg clk = 0, rst = 1, take = 0;
  reg [15:0] x [0:{count} - 1];
  integer sent = 0;
  wire [{bits} - 1:0] bands;
  wire [15:0] y;
  wire x_ready, bands_valid, bands_ready, y_valid;
  split a(clk, rst, x[sent], !rst, x_ready, bands, bands_valid, bands_ready);
  merge s(clk, rst, bands, bands_valid, bands_ready, y, y_valid, take);
  initial begin $readmemh("x.hex", x); #40 rst = 0; end
  always #5 clk = !clk;
  always @(posedge clk) if (!rst) begin
    take <= $random % 4 != 0;
    if (x_ready) sent <= sent + 1;
    if (y_valid && take) $display("y=%0d", $signed(y));
    if (sent == {count} - 1) $finish;
  end
endmodule
"""


@cache
def lossless(reference=None, **options):
    """The design and its seconds. A first, small design pays for compiling."""
    design_qmf("db2", lossless=True, effort=0.01)
    return timed(design_qmf, reference, lossless=True, **options)


def specs(publish):
    rows = []
    for edge, attenuation, deviation in SPECS:
        spec = {"stopband": edge, "attenuation": attenuation}
        design, seconds = lossless(ripple_db=decibels.ripple_db(deviation), **spec)
        lengths = " + ".join(str(len(step.coefficients)) for step in design.lifting)
        peak = max(band.peak_db for band in design.bands.values())
        adders = design.cost.total_adders if design.meets_limits else "misses"
        figures = adders, lengths, f"{peak:.2f} dB", design.bank.delay, f"{seconds:.0f}"
        rows.append((edge, f"{attenuation} dB", deviation, *figures))
    header = ("Stop band from", "Attenuation", "Deviation", "Adders", "Taps in the steps", "Peak")
    return markdown_table((*header, "Round trip, samples", "Seconds"), rows)


def deviation_from_pywavelets(design, name):
    """Of the bit-exact model's impulse responses, at the gain and delay that the design states."""
    core, worst = design.core(input_width=50), 0
    impulses = np.eye(256, dtype=np.int64)[[128, 129]] << 40
    found = np.array([core.compute(x)[design.bank.analysis_delay :] for x in impulses])
    wanted = np.array([pywt.dwt(x.astype(float), name, "zero") for x in impulses])
    for band, facts in enumerate(design.bands.values()):
        beats = np.arange(32, 96)
        own = found[::-1, beats, band].T.ravel() / facts.reference_gain
        theirs = wanted[::-1, band, beats + (facts.reference_offset - 1) // 2].T.ravel()
        errors, response = (abs(np.fft.rfft(each, 8192)) for each in (own - theirs, theirs))
        worst = max(worst, errors.max() / response.max())
    return worst


def wavelets(publish):
    rows = []
    for name in WAVELETS:
        design, seconds = lossless(name)
        core, gains = design.core(), ", ".join(f"{b.gain:.3g}" for b in design.bands.values())
        deviation = f"{deviation_from_pywavelets(design, name):.4f}"
        size = len(design.lifting), design.cost.total_adders, core.area.cells, core.output.width
        rows.append((f"`{name}`", deviation, gains, *size, f"{seconds:.0f}"))
    header = ("Wavelet", "Deviation", "Gains", "Steps", "Adders", "Cells", "Bits in a band")
    return markdown_table((*header, "Seconds"), rows)


def round_trip(first, second):
    x = np.random.default_rng(0).integers(-(1 << 13), 1 << 13, 20_000)
    delay = round(first.function.delay)
    y = second.compute(first.compute(x))[delay:] / (first.gain * second.gain)
    error = np.rint(y) - x[: len(y)]
    return f"SNR {20 * np.log10(x.std() / error.std()):.0f} dB" if error.any() else "exact"


def beside_qmf(publish):
    rows = []
    for name in QMFS:
        metrics = analyze(CATALOG[name].taps).metrics
        attenuation = decibels.attenuation_db(metrics.stopband_ripple)
        designs = {
            f"QMF, `design {name} --minimize adders`": design_qmf(name, minimize="adders"),
            "Lossless, the same stop band": lossless(
                stopband=metrics.stopband_edge, attenuation=attenuation
            )[0],
            f"Lossless, the same ripple too: `design {name} --lossless`": lossless(name)[0],
        }
        for title, design in designs.items():
            lossy = {} if design.lifting else {"rounding": "faithful"}
            first = design.core(block="analysis", output_width=18, **lossy)
            second = design.core(block="synthesis", input_width=18, output_width=16, **lossy)
            ripple = max(v for n, v in design.metrics.items() if n.endswith("passband_ripple"))
            bands = f"{metrics.stopband_edge:.3f}, {attenuation:.1f} dB"
            figures = design.cost.total_adders, f"{first.area.cells} + {second.area.cells}"
            trip = round(first.function.delay), round_trip(first, second)
            rows.append((title, bands, f"{decibels.ripple_db(ripple):.2f} dB", *figures, *trip))
    header = ("Bank", "Stop band", "Ripple", "Adders", "Cells", "Delay", "Round trip")
    return markdown_table(header, rows)


def comes_back_in_verilog(design, tree):
    first = design.core(levels=3, tree=tree)
    second = design.core(block="synthesis", levels=3, tree=tree, output_width=16)
    delay = first.function.delay
    x = np.random.default_rng(0).integers(-1 << 16, 1 << 16, delay + 600).clip(-32768, 32767)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "x.hex").write_text("\n".join(f"{sample & 0xFFFF:04x}" for sample in x))
        bench = PAIR.format(bits=first.output.bits, count=len(x))
        Path(folder, "pair.v").write_text(first.verilog("split") + second.verilog("merge") + bench)
        subprocess.run(["iverilog", "-o", "pair", "pair.v"], cwd=folder, check=True)
        printed = subprocess.check_output(["vvp", "-n", "pair"], cwd=folder, text=True)
    y = [int(line[2:]) for line in printed.splitlines() if line.startswith("y=")]
    return y[: delay + 300] == [0] * delay + x[:300].tolist()


def trees(publish):
    passed = [
        name
        for name in WAVELETS
        if all(comes_back_in_verilog(lossless(name)[0], tree) for tree in ("uniform", "octave"))
    ]
    return (
        f"{len(passed)} of these {len(WAVELETS)} give back full-scale noise bit for bit through "
        "three levels, as uniform and as octave trees,\nwith the two banks' Verilog wired together "
        "on Icarus and stalled at random."
    )


if __name__ == "__main__":
    sections = {"specs": specs, "wavelets": wavelets, "beside-qmf": beside_qmf, "trees": trees}
    run_sections(__doc__, "lossless.md", sections)
