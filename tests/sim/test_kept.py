"""A kept file's header is compared first, and another version's file is judged by it."""

import re

import pytest

from po2synth.hdl import Core, HardwareError
from po2synth.sim import runner, simulate

TAPS = [3, -7, 19, 19, -7, 3]
QUICK = {"simulator": "icarus", "samples": 1}


@pytest.fixture
def kept(tmp_path):
    def save(text):
        (tmp_path / "kept.v").write_text(text)
        return tmp_path / "kept.v"

    return save


@pytest.fixture
def compared(kept, monkeypatch):
    """The differences that the header shows. None if the file got as far as the simulator."""

    def compare(written, asked):
        monkeypatch.setitem(runner._RUN, "icarus", lambda _: 1 / 0)
        try:
            report = simulate(asked, verilog=kept(written.verilog("lp")), **QUICK)
        except ZeroDivisionError:
            return None
        assert report.is_stale and not report.passed
        return [check.failure for check in report.failures]

    return compare


@pytest.mark.parametrize(
    ("written", "asked", "differences"),
    [
        (
            {"target_gain": 1, "rounding": "half-up"},
            {"target_gain": 1},
            ["--rounding is half-up in the file, and half-even here"],
        ),
        (
            {"output_width": 8, "output_shift": 2, "overflow": "wrap", "ready": False},
            {"output_width": 8, "output_shift": 2, "tlast": True},
            [
                "--overflow is wrap in the file, and saturate here",
                "the file was written with --no-ready, which is not given here",
                "--tlast is given here, and the file was written without it",
            ],
        ),
        ({"channels": 2}, {"channels": 3}, ["--channels is 2 in the file, and 3 here"]),
        ({"output_width": 8}, {"output_width": 8, "output_shift": 13}, None),
        ({"rounding": "truncate", "overflow": "wrap", "tree": "octave"}, {}, None),
        ({"filter_gain": 30.1, "max_cells": 9999, "effort": "fast"}, {}, None),
    ],
)
def test_each_difference_in_outputs_or_ports_is_named(compared, written, asked, differences):
    assert compared(Core(TAPS, **written), Core(TAPS, **asked)) == differences


def test_a_tap_off_by_one_is_named_though_it_seldom_shows(compared):
    cores = (Core([300, tap, 300], output_width=4) for tap in (900, 901))
    assert compared(*cores) == ["c[1] is 900 in the file, and 901 here"]


def test_the_header_is_that_of_the_chosen_module(kept):
    both = Core(TAPS).verilog("first") + Core(TAPS, lanes=2).verilog("second")
    report = simulate(Core(TAPS), verilog=kept(both), name="second", **QUICK)
    assert [check.name for check in report.failures] == ["header: lanes"]


@pytest.mark.parametrize(
    "options",
    [
        {"decimate": 2, "channels": 3},
        {"interpolate": 2, "channels": 2, "clocks_per_sample": 20},
        {"block": "analysis", "clocks_per_sample": 4, "output_width": 6, "rounding": "faithful"},
    ],
)
def test_todays_header_is_enough_for_another_version(needs_icarus, kept, options):
    text = Core(TAPS, input_width=8, **options).verilog("lp")
    report = simulate(verilog=kept(re.sub(r"po2synth [\d.]+", "po2synth 0.1.9", text)), **QUICK)
    assert (report.failures, report.passed, report.written_by) == ((), True, "0.1.9")


def test_a_file_with_no_usable_header_needs_its_core(needs_icarus, kept):
    text = Core(TAPS).verilog("lp")
    with pytest.raises(HardwareError, match=r"no header from po2synth\. Give its SOURCE"):
        simulate(verilog=kept(text.partition("\n\n")[2]), **QUICK)
    damaged = kept(text.replace('"figures"', "figures"))
    with pytest.raises(HardwareError, match="the header of lp can't be read"):
        simulate(verilog=damaged, **QUICK)
    with pytest.warns(UserWarning, match="simulated as a file written by hand"):
        assert simulate(Core(TAPS), verilog=damaged, **QUICK).passed
