"""One seeded sample of option combinations, as Verilog, as VHDL and as C.

PO2SYNTH_COMBINATIONS=N adds N more.
"""

import os
import random
import shutil
import subprocess
from contextlib import suppress

import numpy as np
import pytest

from po2synth.hdl import Core, HardwareError
from po2synth.hdl.description import describe
from po2synth.hdl.emit.c_model import c_model
from po2synth.hdl.flow.pruning import IntegratorInputs
from po2synth.sim import simulate
from po2synth.sim.simulators.verilator import find_verilator
from po2synth.sim.stimulus.scenarios import stretches
from po2synth.sim.stimulus.signals import Signals

BLOCKS = [
    {},
    {"decimate": 3},
    {"interpolate": 3},
    {"interpolate": 2, "decimate": 3},
    {"block": "analysis"},
    {"block": "synthesis"},
    {"block": "analysis", "levels": 2},
    {"block": "synthesis", "levels": 2, "tree": "octave"},
    {"decimate": 4, "stages": [([1, 1], 1), ([1, 1], 1), ([-1, 0, 9, 16, 9, 0, -1], 2)]},
    {"block": "analysis", "levels": 3, "tree": "octave"},
    {"block": "synthesis", "levels": 2},
    {"interpolate": 4, "stages": [([3, -7, 22, 22, -7, 3], 4), ([1] * 4, 1), ([1] * 4, 1)]},
    {"stages": [([5, -3, 5], 3), ([1, 3, 3, 1], 1)]},
]
STEPS = [("high", (3, -19, -19, 3), 5, -1), ("low", (-21, 37), 6, -1), ("high", (1,), 0, 1)]
LOSSLESS_BLOCKS = [
    {"lifting": STEPS, "block": "synthesis"},
    {"lifting": STEPS[:2], "block": "analysis", "levels": 2, "tree": "octave"},
    {"lifting": STEPS, "block": "analysis"},
    {"lifting": STEPS[1:], "block": "synthesis", "levels": 2},
    {"lifting": STEPS[:2], "block": "analysis", "levels": 3},
    {"lifting": STEPS[1:], "block": "synthesis", "levels": 3, "tree": "octave"},
]
CHOICES = {
    "clocks_per_sample": [None, 6, 40],
    "channels": [1, 1, 2, 3],
    "lanes": [1, 1, 2],
    "samples_per_clock": [1, 1, 2, 3],
    "input_format": ["signed", "unsigned", "offset-binary", "pdm"],
    "input_width": [5, 16, 33],
    "output_width": [None, 7, 12, 12],
    "rounding": ["half-even", "half-up", "truncate", "faithful", "faithful"],
    "overflow": ["saturate", "wrap"],
    "target_gain": [None, None, 0.7],
    "ready": [True, False],
    "reset_polarity": ["high", "low"],
    "tlast": [False, True],
    "tuser_width": [0, 1, 5],
    "architecture": ["transposed", "direct", "multiplier"],
    "pipeline": ["none", "balanced", "full"],
    "target": ["ice40", "ecp5", "xilinx"],
}
FIRMWARE = """
#include <stdio.h>
#include "dut.h"
int main(void) {
    static dut_state state;
    dut_input in[DUT_INPUT_WORDS];
    dut_output out[DUT_MAX_OUTPUT_BEATS * DUT_OUTPUT_WORDS];
    long long word;
    for (size_t count = 0; scanf("%lld", &word) == 1;) {
        in[count++ % DUT_INPUT_WORDS] = (dut_input)word;
        size_t beats = count % DUT_INPUT_WORDS ? 0 : dut_step(&state, in, out);
        for (size_t i = 0; i < beats * DUT_OUTPUT_WORDS; i++) printf("%lld ", (long long)out[i]);
    }
}
"""


def taps_of(options, generator):
    if "lifting" in options:
        return ()
    if "stages" not in options:
        length = generator.randint(1, 5 // options.get("levels", 1))  # a tree's checks are long
        half = [generator.randint(-60, 60) for _ in range(length)] + [73]
        return half + (half[::-1] if "block" in options else generator.choice([half[-2::-1], [-9]]))
    taps = [1]
    for stage, spread in options["stages"]:
        taps = np.convolve(taps, np.kron(stage, [1] + [0] * (spread - 1))[: 1 - spread or None])
    return taps.tolist()


def dealt(name, number):
    """The values of an option take turns, in a new order each round."""
    rounds, turn = divmod(number, len(CHOICES[name]))
    return random.Random(f"{name}{rounds}").sample(CHOICES[name], len(CHOICES[name]))[turn]


def drawn(number, blocks=BLOCKS):
    generator, block = random.Random(number), blocks[number % len(blocks)]
    options = block | {name: dealt(name, number) for name in CHOICES}
    while True:
        width = {"input_width": 1} if options["input_format"] == "pdm" else {}
        with suppress(HardwareError):  # not every combination can be asked for
            return Core(taps_of(options, generator), **options | width)
        name = generator.choice(list(CHOICES))
        options[name] = generator.choice(CHOICES[name])


# Only longer filters than those drawn are worth a digit at a time, or several engines.
LONG = [3, -11, 21, -45, 91, 437, 437, 91, -45, 21, -11, 3]
IN_DIGITS = [
    Core(LONG, clocks_per_sample=4, channels=2, lanes=2, tlast=True),
    Core(LONG, block="analysis", clocks_per_sample=3, target="xilinx", output_width=12),
    Core(LONG, interpolate=2, clocks_per_sample=5, target="xilinx", input_format="unsigned"),
]
MORE = int(os.environ.get("PO2SYNTH_COMBINATIONS", 0))
SAMPLE = list(map(drawn, range(len(BLOCKS) + MORE)))
DENSE = [21, -43, 75, 181, 181, 75, -43, 21]
ON_ENGINES = Core(DENSE, clocks_per_sample=20, channels=2, input_width=6, target="xilinx")
LONG_WORDS = [-9731, 21846, 3307, -14563, 27306, 11957, -6843, 19114, 5461, -23210]
ON_DENSE_ENGINES = [
    Core(LONG_WORDS + LONG_WORDS[::-1], clocks_per_sample=20, channels=2, tlast=True),
    Core(LONG_WORDS * 2, interpolate=3, decimate=2, clocks_per_sample=20, lanes=2),
]
SAMPLE += [*ON_DENSE_ENGINES, *IN_DIGITS, ON_ENGINES]
FAITHFUL = {"input_width": 8, "output_width": 8, "rounding": "faithful", "effort": "fast"}
OCTAVES = {"tree": "octave", "levels": 2, "target": "xilinx", **FAITHFUL}
WORDS_IN_TURN = [
    Core(DENSE, block="synthesis", channels=3, clocks_per_sample=200, tlast=True, **OCTAVES),
    Core(DENSE, block="analysis", channels=2, clocks_per_sample=50, **OCTAVES),
]
PRUNED_CIC = Core([1, 3, 6, 10, 12, 12, 10, 6, 3, 1], decimate=4, channels=2, **FAITHFUL)
SAMPLE += [*WORDS_IN_TURN, PRUNED_CIC]
SAMPLE += [drawn(number, LOSSLESS_BLOCKS) for number in range(2 + MORE // 2)]
each_core = pytest.mark.parametrize("core", SAMPLE, ids=range(len(SAMPLE)))


def complaints(command, folder, **how):
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, **how)
    return run.stdout * bool(run.returncode) + run.stderr or run.returncode


def test_the_sample_has_every_choice():
    for name, values in CHOICES.items():
        assert {getattr(core, name) for core in SAMPLE} >= set(values), name
    assert all(len(core.datapath.sections[-1].input_words) == 1 for core in WORDS_IN_TURN)
    assert IntegratorInputs(PRUNED_CIC.datapath.sections[0]).is_pruned
    assert all(any(each.digits for each in core.datapath.sections) for core in IN_DIGITS)
    assert all("dense engine" in describe(core)["Architecture"] for core in ON_DENSE_ENGINES)
    assert sum(each.name.endswith("history") for each in ON_ENGINES.memories) > 1


@each_core
def test_the_verilog_is_clean_and_exact(needs_verilator, tmp_path, core):
    (tmp_path / "dut.v").write_text(core.verilog("dut"))
    verilator = find_verilator()
    lint = [verilator.program, "--lint-only", "-Wall", "dut.v"]
    assert not complaints(lint, tmp_path, env=verilator.environment)
    bench = "compiled" if SAMPLE.index(core) % 3 else "cocotb"
    report = simulate(core, verilog=tmp_path / "dut.v", samples=200, bench=bench)
    assert (report.failures, report.passed) == ((), True)


@each_core
def test_the_vhdl_is_clean_and_exact(needs_ghdl, tmp_path, core):
    (tmp_path / "dut.vhd").write_text(core.vhdl("dut"))
    warnings = ["-Werror", "-Wunused", "-Whide", "-Wbinding", "-Wothers", "-Wparenthesis"]
    for standard in ("--std=93", "--std=08"):
        assert not complaints(["ghdl", "-a", standard, *warnings, "dut.vhd"], tmp_path)
    report = simulate(core, vhdl=tmp_path / "dut.vhd", samples=200)
    assert (report.failures, report.passed, report.simulator) == ((), True, "ghdl")


@each_core
@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_the_c_model_is_clean_and_exact(tmp_path, core):
    (tmp_path / "dut.h").write_text(c_model(core, "dut"))
    (tmp_path / "main.c").write_text(FIRMWARE)
    checks = ["-Wall", "-Wextra", "-fsanitize=undefined", "-fno-sanitize-recover"]
    assert not complaints(["gcc", "-std=c99", *checks, "main.c", "-o", "main"], tmp_path)
    signals = Signals(core, 0)
    beats = [beat for stretch, _ in stretches(signals, 200).values() for beat in stretch]
    sent = " ".join(str(word) for beat in beats for word in beat)
    printed = subprocess.check_output([tmp_path / "main"], input=sent, text=True)
    mask = (1 << core.output.bits) - 1
    expected = [core.output.unpack(word & mask) for word in signals.burst(beats).expected]
    assert list(map(int, printed.split())) == [word for beat in expected for word in beat]
