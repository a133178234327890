"""The C++ driver must do what the Python one does, clock for clock."""

import pytest

from po2synth.hdl import Core, HardwareError
from po2synth.sim import runner, simulate
from po2synth.sim.simulators import verilator

pytestmark = pytest.mark.usefixtures("needs_verilator")

TAPS = [3, -11, 53, 53, -11, 3]
SMALL = Core([3, -7, 12])


def traces_of(core, monkeypatch, **how):
    recorded, check = [], runner.check_scenario
    with monkeypatch.context() as patch:
        patch.setattr(runner, "check_scenario", lambda *a: recorded.append(a[2]) or check(*a))
        assert simulate(core, samples=60, **how).passed
    return recorded


@pytest.mark.parametrize(
    "options",
    [
        {"block": "analysis", "input_width": 37, "tlast": True, "tuser_width": 3, "channels": 2},
        {"interpolate": 2, "clocks_per_sample": 20, "ready": False, "reset_polarity": "low"},
        {"decimate": 2, "clocks_per_sample": 12, "input_width": 11},
    ],
    ids=["wide", "no-ready", "time-shared"],
)
def test_both_drivers_record_the_same_traces(needs_icarus, monkeypatch, options):
    """cocotb skips idle clocks here too, so this also checks its count of them."""
    core = Core(TAPS, **options)
    compiled = traces_of(core, monkeypatch, simulator="verilator", bench="compiled")
    assert compiled == traces_of(core, monkeypatch, simulator="icarus")


def test_a_long_run_is_compiled_and_a_rare_fault_is_caught(monkeypatch, edited):
    monkeypatch.setattr(verilator, "_MOST_INPUTS", 100)
    rare = "assign m_axis_tdata = (s_axis_tdata[7:0] == 77) ^ "
    report = simulate(SMALL, verilog=edited(SMALL, "assign m_axis_tdata = ", rare), samples=4000)
    assert report.build.endswith("with the compiled bench")
    assert (
        "expected" in {check.name: check for check in report.checks}["noise at full rate"].failure
    )


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("[15:0] s_axis_tdata", "[23:0] s_axis_tdata", "s_axis_tdata has 24 bits"),
        ("endmodule", "always @(posedge clk) if (m_axis_tvalid) $finish; endmodule", "did not run"),
    ],
)
def test_a_file_that_cannot_be_run_fails_every_check(edited, old, new, complaint):
    report = simulate(SMALL, verilog=edited(SMALL, old, new), bench="compiled", samples=1)
    assert [complaint in check.failure for check in report.checks] == [True] * 8


@pytest.mark.parametrize("how", [{"simulator": "amaranth"}, {"waveform": "unwritten.vcd"}])
def test_what_the_compiled_bench_cannot_do_is_refused(how):
    with pytest.raises(HardwareError, match="--bench compiled"):
        simulate(SMALL, bench="compiled", **how)
