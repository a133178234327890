"""Every command takes a cascade as it takes any design."""

import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import signal

from po2synth import load_design, load_source
from po2synth.cli.main import main
from po2synth.report import plot

SAMPLE = Path(__file__).parents[1] / "sources/design_files/format2_cascade.json"
DOCUMENT = json.loads(SAMPLE.read_text())
TAPS, STAGES = DOCUMENT["coefficients"], DOCUMENT["stages"]


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLE, "chain.json")


def run(line, status=0):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_analyze_shows_the_stages_and_sums_their_adders():
    document = json.loads(run("analyze chain.json --json").stdout)
    assert [{key: each[key] for key in STAGES[0]} for each in document["stages"]] == STAGES
    assert document["adders"]["total"] == sum(s["adders"]["total"] for s in document["stages"])
    text = run("analyze chain.json").stdout
    assert "a running sum of" in text and len(text.splitlines()) < len(TAPS) / 2


def test_the_core_is_built_from_the_stages_and_gives_the_outputs_of_the_whole():
    core = load_design("chain.json").core(decimate=16, max_depth=64)
    x = np.random.default_rng(0).integers(-(2**15), 2**15, 800)
    assert core.compute(x).tolist() == np.convolve(x, TAPS)[15:800:16].tolist()
    figures = json.loads(
        run("verilog chain.json --decimate 16 --max-depth 64 -o c.v --json").stdout
    )
    assert figures["adders"] == core.adders <= DOCUMENT["adders"]["total"]
    run("sim chain.json --decimate 16 --simulator amaranth --samples 1")


def test_export_writes_the_whole_filter():
    run("export chain.json -o chain.coe")
    assert list(load_source("chain.coe").taps) == TAPS


def test_the_report_has_each_stage_and_no_link_that_leads_astray():
    run("report chain.json --decimate 16 -o r.html")
    page = Path("r.html").read_text()
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids)) and set(re.findall(r'href="#([^"]+)"', page)) <= set(ids)
    assert 'alt="Stages"' in page and f"Stage {len(STAGES)}" in page


def test_the_stages_curves_multiply_to_the_response():
    lines = plot("chain.json").axes[-1].lines
    f, together = lines[0].get_xdata(), sum(line.get_ydata() for line in lines)
    whole = abs(signal.freqz(TAPS, worN=np.pi * f)[1])
    np.testing.assert_allclose(10 ** ((together - together[0]) / 20), whole / whole[0], atol=1e-9)


def test_a_forgotten_rate_change_is_pointed_out():
    assert "designed for a core with --decimate 16" in run("verilog chain.json").stderr
    assert not run("verilog chain.json --decimate 1").stderr


@pytest.mark.parametrize(
    "line", ["analyze", "verilog", "vhdl", "sim", "synth", "sweep", "report -o r", "export -o a.h"]
)
def test_stages_that_disagree_are_refused(line):
    edited = [*STAGES[:-1], STAGES[-1] | {"spread": STAGES[-1]["spread"] + 1}]
    Path("chain.json").write_text(json.dumps(DOCUMENT | {"stages": edited}))
    assert "'stages' disagree" in run(f"{line} chain.json", status=2).stderr
