import re
import subprocess

import pytest

from po2synth.hdl import Core
from po2synth.sim import export_testbench

TAPS = [3, -11, 53, 53, -11, 3]


def verdict(folder):
    subprocess.run(["iverilog", "-g2001", "-o", "tb", "dut.v", "dut_tb.v"], cwd=folder, check=True)
    printed = subprocess.check_output(["vvp", "tb"], cwd=folder, text=True, timeout=60)
    (line,) = [line for line in printed.splitlines() if "$finish" not in line]
    return line


@pytest.mark.parametrize(
    "options",
    [
        {"ready": False},
        {"block": "analysis", "output_width": 12},
        {"block": "synthesis"},
        {"interpolate": 3, "ready": False},
        {"decimate": 4, "input_width": 64},
    ],
)
def test_the_exported_testbench_passes(needs_icarus, tmp_path, options):
    paths = export_testbench(Core(TAPS, **options), tmp_path / "new", name="dut", samples=300)
    expected = paths[-1].read_text().split()
    assert verdict(tmp_path / "new") == f"PASS: {len(expected)} samples match"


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
