import re
import subprocess

import numpy as np
import pytest

from po2synth.hdl import Core
from po2synth.sim import export_testbench

TAPS = [3, -11, 53, 53, -11, 3]


def verdict(folder):
    subprocess.run(["iverilog", "-g2001", "-o", "tb", "dut.v", "dut_tb.v"], cwd=folder, check=True)
    printed = subprocess.check_output(["vvp", "tb"], cwd=folder, text=True, timeout=60)
    (line,) = [line for line in printed.splitlines() if "$finish" not in line]
    return line


def vhdl_verdict(folder):
    for standard in ("--std=08", "--std=93"):
        analyse = ["ghdl", "-a", standard, "-Werror", "dut.vhd", "dut_tb.vhd"]
        subprocess.run(analyse, cwd=folder, check=True)
    command = ["ghdl", "--elab-run", "--std=93", "dut_tb"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    (line,) = re.findall(r"^(?:PASS|FAIL).*", run.stdout, re.MULTILINE)
    assert line.startswith("FAIL") == bool(run.returncode)
    return line


@pytest.mark.parametrize("language", ["verilog", "vhdl"])
@pytest.mark.parametrize(
    "options",
    [
        {"ready": False, "input_format": "pdm", "decimate": 2, "reset_polarity": "low"},
        {"block": "analysis", "levels": 2, "output_width": 12, "rounding": "faithful"},
        {"block": "synthesis", "clocks_per_sample": 9, "channels": 3, "tlast": True},
        {"interpolate": 3, "decimate": 2, "ready": False, "lanes": 2, "tuser_width": 1},
        {"decimate": 4, "input_width": 64, "samples_per_clock": 2, "tuser_width": 3, "tlast": True},
        {"input_format": "offset-binary", "output_width": 8},
    ],
)
def test_the_exported_testbench_passes(needs_icarus, needs_ghdl, tmp_path, options, language):
    folder, judge = tmp_path / "new", vhdl_verdict if language == "vhdl" else verdict
    core = Core(TAPS, **options)
    paths = export_testbench(core, folder, name="dut", samples=100, language=language)
    expected = paths[-1].read_text().split()
    assert judge(folder) == f"PASS: {len(expected)} samples match"
    expected[-1] = f"{int(expected[-1], 16) ^ 1:0{len(expected[-1])}x}"
    paths[-1].write_text("\n".join(expected) + "\n")
    assert judge(folder).startswith(f"FAIL: sample {len(expected) - 1} is")


def test_the_vectors_are_one_stream_from_one_reset(tmp_path):
    *_, stimulus, expected = export_testbench(Core(TAPS), tmp_path, samples=100)
    x = np.frombuffer(bytes.fromhex(stimulus.read_text()), ">i2")
    y = [int(word, 16) for word in expected.read_text().split()]
    assert y == (np.convolve(x.astype(int), TAPS)[: len(x)] % 2**24).tolist()


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("(rst) partial1", "(1'b0) partial1", r"FAIL: sample \d+ is"),
        ("(rst) valid_s1", "(1'b1) valid_s1", "FAIL: sample 0 never came"),
        (" | m_axis_tready;", " | 1'b1;", "FAIL: "),
    ],
)
def test_the_exported_testbench_catches_a_fault(
    needs_icarus, tmp_path, edited, old, new, complaint
):
    export_testbench(Core(TAPS), tmp_path, name="dut", samples=300)
    edited(Core(TAPS), old, new)
    assert re.match(complaint, verdict(tmp_path))


def test_a_pruned_cic_filter_passes_although_silence_does_not_reset_it(needs_icarus, tmp_path):
    taps = [*range(1, 8), *range(8, 0, -1)]
    core = Core(taps, decimate=8, channels=2, input_width=8, output_width=6, rounding="faithful")
    export_testbench(core, tmp_path, name="dut", samples=100)
    assert verdict(tmp_path).startswith("PASS")
