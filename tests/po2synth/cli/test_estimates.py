"""The estimate of area is the same figure wherever it is shown, and is called an estimate."""

import json
import shlex

import pytest
from click.testing import CliRunner

from po2synth import InputError, design_fir, design_qmf
from po2synth.cli.main import main

QUICK = "--effort 0.05 --threads 1"
CORE = "--input-width 10 --output-width 10 --rounding faithful --target ecp5"


def run(line):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize(
    "request_", ["design 16c --bits 3", "fir --passband 0 .2 --stopband .6 1 --ripple .05 .05"]
)
def test_every_command_gives_the_same_estimate(request_, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = run(f"{request_} {QUICK} {CORE} -o d.json")
    area = json.loads(run(f"verilog d.json {CORE} -o d.v --json"))["estimated_area"]
    assert area["options"] == CORE
    for text in (tmp_path / "d.json").read_text(), run("analyze d.json --json"):
        assert json.loads(text)["estimated_area"] == area
    assert f"about {area['cells']} ECP5 LUTs (an estimate, with {CORE})" in printed
    assert f"about {area['cells']} ECP5 LUTs" in run(f"report d.json {CORE} -o -")
    wider = json.loads(run("analyze d.json --target ecp5 --input-width 32 --json"))
    assert wider["estimated_area"]["cells"] > 1.5 * area["cells"]


def test_a_designs_sample_rate_is_its_filters_and_a_cores_is_its_inputs():
    spec = {"passband": (0, 4e3), "stopband": (20e3, 48e3), "ripple": (0.05, 0.05), "effort": 0.05}
    with pytest.warns(UserWarning, match="does not steer the design"):
        design = design_fir(**spec, sample_rate="96k", interpolate=4, clock="2.4MHz", threads=1)
    assert design.estimated_area.options == "--interpolate 4 --clock 2400000 --sample-rate 24000"
    with pytest.raises(InputError, match="--clock needs --sample-rate"):
        design_fir([1, 2, 1], tolerance=0.1, clock=1e6)


@pytest.mark.parametrize(
    ("core", "cause"),
    [
        ({"rounding": "faithful"}, "Add --output-width"),
        ({"block": "analysis", "decimate": 2}, "always changes the rate by 2"),
    ],
)
def test_a_core_that_no_taps_could_make_is_refused_before_the_search(core, cause):
    with pytest.raises(InputError, match=cause):
        design_qmf("16c", minimize="cells", progress=lambda _: pytest.fail("it searched"), **core)
