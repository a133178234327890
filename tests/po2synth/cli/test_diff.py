import json
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from po2synth.cli.main import main
from po2synth.hdl import Core

TESTS = Path(__file__).parents[2]
DESIGNS = TESTS / "po2synth/sources/design_files"


def diff(*words, status=0, **how):
    result = CliRunner().invoke(main, ["diff", *map(str, words)], catch_exceptions=False, **how)
    assert result.exit_code == status, result.output
    return result.output


def test_two_designs_show_their_specs_metrics_and_cost(tmp_path):
    files = DESIGNS / "format1_fir.json", DESIGNS / "format1_fir_cells.json"
    found = json.loads(diff(*files, "--json", "--plot", tmp_path / "both.svg"))
    for side, file in zip(("old", "new"), files, strict=True):
        stated = json.loads(file.read_text())
        assert found[side]["metrics"] == pytest.approx(stated["metrics"])
        assert found[side]["filter"]["taps"] == len(stated["coefficients"])
        flags = {word for word in shlex.split(stated["command"]) if word.startswith("--")}
        assert flags <= {*found[side]["spec"], *found[side]["core"]}
    assert "Limit" in (tmp_path / "both.svg").read_text()


def test_a_released_core_and_a_piped_one_show_their_headers():
    old = TESTS / "promises/cores/c032e19/decimator.v"
    new = Core([3, -7, 20, 20, -7, 3], decimate=2, input_width=8, pipeline="none")
    printed = diff(old, "-", input=new.vhdl("lp"))
    latency = int(re.search(r"Latency: +(\d+)", old.read_text())[1])
    assert re.search(rf"latency +{latency} +{new.latency} +-{latency - new.latency}\n", printed)
    assert re.search(r"--rounding +half-up +- +differs", printed) and "2 taps differ" in printed
    assert "with its own options" in diff(old, old, "--lanes", 2, status=2)


def test_hardware_flags_size_both_and_real_taps_have_no_core():
    found = json.loads(diff("g722", "g722", "--block", "analysis", "--json"))
    assert found["old"] == found["new"] and found["new"]["core"]["--block"] == "analysis"
    found = json.loads(diff("16c", "g722", "--json"))
    assert found["old"]["core"] == {} and found["new"]["core"]["cells"] > 0
