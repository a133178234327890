"""The testbench has to catch each of the faults that such cores are known for."""

import re

import pytest

from po2synth.hdl import Core
from po2synth.sim import simulate

CORE = Core([1, -2, 4], input_width=8, output_shift=2)
VALID = "if (rst) valid_s3 <= 1'b0;\n    else if (advance) valid_s3 <= valid_s2"


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("(rst) partial1", "(1'b0) partial1", "sample 0 is"),
        (VALID, "valid_s3 <= !rst && s_axis_tready && valid_s2", "dropped while sample"),
        (VALID, "valid_s3 <= 0", "never came"),
        (VALID, "valid_s3 <= 1", "no input to account for it"),
        (VALID, "valid_s3 <= 1'bx", "unknown"),
        ("(advance) y_rounded_s3", "(1'b1) y_rounded_s3", "changed during a stall"),
        (" | m_axis_tready;", ";", "had to wait"),
        ("y_rounded_sum[0] &", "y_rounded_sum[0] | 1'b0 &", r"sample \d+ is -?\d+, expected"),
        ("[7:0] s_axis_tdata", "[15:0] s_axis_tdata", "s_axis_tdata has 16 bits"),
        ("endmodule", "initial $finish; endmodule", "did not run"),
    ],
)
def test_a_fault_is_caught(needs_icarus, edited, old, new, complaint):
    report = simulate(CORE, simulator="icarus", verilog=edited(CORE, old, new), samples=200)
    assert not report.passed
    assert any(re.search(complaint, check.failure) for check in report.failures)


def test_a_wrong_latency_is_caught(needs_icarus, tmp_path):
    (tmp_path / "quick.v").write_text(Core([3, 5], pipeline="none").verilog("quick"))
    with pytest.warns(UserWarning, match="--pipeline is none in the file, and balanced here"):
        report = simulate(Core([3, 5]), simulator="icarus", verilog=tmp_path / "quick.v", samples=1)
    assert report.failures[0].failure == "sample 0 took 2 clocks, but the latency is 3"


def test_a_core_slower_than_promised_is_caught(needs_icarus, tmp_path):
    taps = [3, -11, 53, 53, -11, 3]
    (tmp_path / "slow.v").write_text(Core(taps, clocks_per_sample=40).verilog("slow"))
    quick = Core(taps, clocks_per_sample=2)
    report = simulate(quick, simulator="icarus", verilog=tmp_path / "slow.v", samples=1)
    assert "input 1 had to wait" in report.failures[0].failure


def test_a_core_that_outruns_its_own_interval_is_caught(needs_icarus, edited):
    core = Core([1, -3, 7, 48, 48, 7, -3, 1], decimate=2, channels=2, clocks_per_sample=12)
    hasty = edited(core, "if (rst) too_soon_for", "if (1'b0) too_soon_for")
    (failure,) = simulate(core, simulator="icarus", verilog=hasty, samples=1).failures
    assert "input 1 was taken too soon" in failure.failure


def test_a_leak_between_channels_is_caught(needs_icarus, tmp_path):
    headless = Core([3, 0, 5], channels=3).verilog("mono").partition("\n\n")[2]
    (tmp_path / "mono.v").write_text(headless)
    stereo = Core([3, 0, 5], channels=2)
    report = simulate(stereo, simulator="icarus", verilog=tmp_path / "mono.v", samples=1)
    failures = {check.name: check.failure for check in report.failures}
    assert re.match(r"sample \d+ \(channel \d\) is", failures["crosstalk"])
