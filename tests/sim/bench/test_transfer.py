"""The testbench has to catch each of the faults that such cores are known for."""

import re

import pytest

from po2synth.hdl import Core
from po2synth.sim import simulate
from po2synth.sim.stimulus.answers import burst_of
from po2synth.sim.stimulus.signals import Signals

CORE = Core([1, -2, 4], input_width=8, output_shift=2)
VALID = "if (rst) valid_s2 <= 1'b0;\n    else if (advance) valid_s2 <= valid_s1"


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("(rst) partial1", "(1'b0) partial1", "sample 0 is"),
        (VALID, "valid_s2 <= !rst && s_axis_tready && valid_s1", "dropped while sample"),
        (VALID, "valid_s2 <= 0", "never came"),
        (VALID, "valid_s2 <= 1", "no input to account for it"),
        (VALID, "valid_s2 <= 1'bx", "unknown"),
        ("(advance) y_rounded_s2", "(1'b1) y_rounded_s2", "changed during a stall"),
        (" | m_axis_tready;", ";", "had to wait"),
        ("[1] & (|{", "[1] & (|{1'b1, ", r"sample \d+ is -?\d+, expected"),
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
    report = simulate(Core([3, 5]), simulator="icarus", verilog=tmp_path / "quick.v", samples=1)
    assert report.failures[0].failure == "sample 0 took 2 clocks, but the latency is 3"


@pytest.mark.parametrize(
    "options",
    [{}, {"decimate": 3}, {"interpolate": 3}, {"block": "analysis"}, {"block": "synthesis"}],
)
def test_the_extremes_reach_both_ends_of_the_range(options):
    core = Core([5, -12, 0, 31, 7, -3, 2], **options)
    words = burst_of(core, Signals(core, 0).extremes()).expected
    outputs = [sample for word in words for sample in core.output.unpack(word)]
    assert (min(outputs), max(outputs)) == (core._sum_span.least, core._sum_span.most)
