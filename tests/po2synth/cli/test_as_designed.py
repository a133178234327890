"""A design file records its core's options, and later commands take them or are held to them."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from po2synth.cli.main import main
from po2synth.filters.hardware import HARDWARE_FLAGS

SPEC = "--sample-rate 96k --passband 0 4k --stopband 20k 48k --ripple .1 .1 --effort 0.02"
CORE = "--interpolate 4 --clock 960k --lanes 2 --input-width 8 --unity-gain --no-ready"
COMMANDS = [
    "verilog",
    "vhdl",
    "analyze",
    "diff tx.json",
    "export -o m.h --format c-model",
    "sim --export-testbench tb --samples 1",
]


def run(line, status=0):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.fixture(scope="module")
def design():
    return run(f"fir {SPEC} {CORE} --core-effort fast --threads 1 --json").stdout


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch, design):
    monkeypatch.chdir(tmp_path)
    Path("tx.json").write_text(design)
    Path("taps.txt").write_text("3 -7 19 19 -7 3\n")


@pytest.mark.parametrize("designer", ["fir", "design"])
def test_a_designer_takes_every_hardware_flag(designer):
    own = {word for each in main.get_command(None, designer).params for word in each.opts}
    assert {each.flag for each in HARDWARE_FLAGS} | {"--core-gain", "--core-effort"} <= own


def test_as_designed_is_the_recorded_flags_at_the_cores_own_rate():
    recorded = run("verilog tx.json --as-designed")
    spelled_out = run(f"verilog tx.json {CORE} --effort fast --sample-rate 24k")
    assert recorded.stdout == spelled_out.stdout
    assert "Warning" not in recorded.stderr + spelled_out.stderr
    changed = run("verilog tx.json --as-designed --lanes 1 --clocks-per-sample 4")
    assert "--interpolate 4 --clocks-per-sample 4 --input-width 8" in changed.stdout
    assert "Warning" not in changed.stderr
    assert "records none" in run("verilog taps.txt --as-designed", status=2).stderr


def test_without_it_only_the_flags_count_and_the_warning_points_to_it():
    result = run("verilog tx.json --lanes 2")
    assert "FIR filter" in result.stdout
    assert "with --interpolate 4 " in result.stderr and "Add --as-designed" in result.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_a_flag_that_contradicts_the_design_gets_a_warning(command):
    said = run(f"{command} tx.json --interpolate 2 --input-width 4 --clock 96k --sample-rate 24k")
    assert "designed for --interpolate 4, and this core has --interpolate 2" in said.stderr
    assert "--input-width 8" in said.stderr and "--input-width 4" in said.stderr


@pytest.mark.parametrize("command", ["verilog --as-designed", "sweep --lanes 1,2"])
def test_the_filters_sample_rate_given_again_for_an_interpolator_gets_one(command):
    said = run(f"{command} tx.json --interpolate 4 --clock 960k --sample-rate 96k").stderr
    assert "that of its input: give 24000, not 96000" in said


def test_the_matching_decimator_is_no_contradiction():
    result = run("verilog tx.json --as-designed --decimate 4")
    assert "FIR decimator by 4" in result.stdout and "Warning" not in result.stderr


def test_fir_starts_from_a_designs_spec_unless_it_is_given_a_whole_one():
    deeper = json.loads(run("fir tx.json --attenuation 30 --json").stdout)
    assert list(deeper["limits"].values()) == pytest.approx([0.1, 10 ** (-30 / 20)])
    assert deeper["reference"]["taps"] == [] and "--lanes 2" in deeper["command"]
    follower = json.loads(run("fir tx.json --tolerance 0.1 --effort 0.02 --json").stdout)
    old = json.loads(Path("tx.json").read_text())
    taps = np.array(old["coefficients"]) / 2 ** old["fraction_bits"] / old["scale"]
    assert follower["reference"]["taps"] == pytest.approx(taps)


def test_a_sweep_ranges_over_a_designs_attenuation():
    points = json.loads(run("sweep tx.json --attenuation 22,28dB --threads 1 --json").stdout)[
        "points"
    ]
    limits = [json.loads(Path(each["path"]).read_text())["limits"] for each in points]
    assert [each["stopband_ripple"] for each in limits] == pytest.approx([10**-1.1, 10**-1.4])
    assert [(each["settings"]["attenuation"], each["on_front"]) for each in points] == [
        (22, True),
        (28, True),
    ]


@pytest.mark.parametrize("command", [c for c in COMMANDS if not c.startswith("diff")])
def test_a_missed_budget_exits_with_1(command):
    assert "over --max-cells 9" in run(f"{command} taps.txt --max-cells 9", status=1).stderr


def test_a_budget_is_met_at_its_limit_and_a_designer_is_held_to_it():
    cells = json.loads(run("analyze taps.txt --json").stdout)["estimated_area"]["cells"]
    run(f"analyze taps.txt --max-cells {cells} --max-rams 0 --min-fmax 1MHz")
    assert "over --max-cells 9" in run(f"fir {SPEC} --max-cells 9", status=1).stderr
