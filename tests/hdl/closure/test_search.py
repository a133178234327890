import json

import pytest
from click.testing import CliRunner

from po2synth.cli.main import main
from po2synth.hdl import Core, HardwareError
from po2synth.hdl.closure.search import MARGIN
from po2synth.sim import simulate

TAPS = [7, -23, 341, -683, 341, -23, 7]


def for_clock(megahertz, **options):
    return Core(TAPS, pipeline="auto", clock=megahertz * 1e6, effort="fast", **options)


def test_a_faster_clock_takes_a_larger_core():
    clocks = [20, 110, 150]
    cores = [for_clock(each, input_width=24) for each in clocks]
    assert all(core.fmax_mhz >= each for core, each in zip(cores, clocks, strict=True))
    assert cores[0].area.cells < cores[1].area.cells < cores[2].area.cells
    assert (
        cores[0].area.cells <= Core(TAPS, input_width=24, pipeline="none", effort="fast").area.cells
    )
    assert cores[1].fmax_mhz >= MARGIN * clocks[1]
    assert Core(TAPS, input_width=24, pipeline="full").fmax_mhz < clocks[2]
    assert "carry chains" in cores[2].verilog("dut")
    assert simulate(cores[2], simulator="amaranth", samples=12).failures == ()


def test_with_no_clock_it_is_as_fast_as_balanced():
    assert Core(TAPS, pipeline="auto").fmax_mhz >= 0.9 * Core(TAPS).fmax_mhz


def test_other_settings_keep_their_latency_whatever_the_clock():
    assert Core(TAPS, min_fmax="400MHz").latency == Core(TAPS).latency == 4


def test_a_clock_needs_no_sample_rate_only_under_auto():
    with pytest.raises(HardwareError, match="add --pipeline auto"):
        Core(TAPS, clock="100MHz")


def test_the_estimate_follows_the_part():
    def fmax(**options):
        return Core(TAPS, effort="fast", **options).fmax_mhz

    assert 2 * fmax(device="ice40-up5k") < fmax(device="ice40-hx1k") < fmax(device="ecp5-25f")
    assert fmax(device="ecp5-25f") < fmax(device="ecp5-25f", speed_grade=8)
    assert fmax(input_width=48) < fmax() < fmax(pipeline="full")


@pytest.mark.parametrize(("flag", "status"), [("--clock", 0), ("--min-fmax", 1)])
def test_a_command_warns_of_a_missed_clock_and_fails_a_missed_budget(tmp_path, flag, status):
    (taps := tmp_path / "taps.txt").write_text(" ".join(map(str, TAPS)))
    rate = ["--sample-rate", "300MHz"] if flag == "--clock" else []
    arguments = [flag, "300MHz", *rate, "--device", "ice40-hx1k", "-o", str(tmp_path / "a.v")]
    result = CliRunner().invoke(main, ["verilog", str(taps), *arguments, "--json"])
    assert result.exit_code == status
    assert f"misses {flag} 300MHz" in result.stderr and "Try --pipeline auto" in result.stderr
    assert 0 < json.loads(result.stdout)["device_share"]["cells"] < 1
