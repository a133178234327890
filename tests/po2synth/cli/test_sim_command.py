import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.io import wavfile

from po2synth.cli.main import main
from po2synth.hdl import Core
from po2synth.sim.simulators import icarus

TAPS = [3, -7, -7, 3]


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tb").mkdir()
    Path("taps.txt").write_text("3\n-7\n-7\n3\n")


def sim(line, **how):
    return CliRunner().invoke(main, ["sim", *line.split()], catch_exceptions=False, **how)


@pytest.mark.parametrize("file", ["lp.v", "lp_tb.v"])
@pytest.mark.parametrize("folder", ["tb", "tb/../tb", "link"])
def test_an_exported_testbench_replaces_no_input(file, folder):
    Path("link").symlink_to("tb")
    kept = "localparam int TAPS [0:3] = '{3, -7, -7, 3};\n"
    Path("tb", file).write_text(kept)
    result = sim(f"tb/{file} --name lp --export-testbench {folder}")
    assert (result.exit_code, "already uses" in result.stderr) == (2, True)
    assert [path.read_text() for path in Path("tb").iterdir()] == [kept]


@pytest.mark.skipif(not icarus.is_installed(), reason="Icarus Verilog is not installed")
def test_sim_reads_and_writes_standard_streams_and_names_the_build():
    line = "taps.txt --verilog - --simulator icarus --samples 1"
    assert json.loads(sim(f"{line} --json", input=Core(TAPS).verilog("lp")).stdout)["passed"]
    result = sim(f"{line} --junit results.xml", input=Core(TAPS).verilog("lp"))
    build = ElementTree.parse("results.xml").find(".//property").get("value")
    assert build.startswith("Icarus Verilog 1")
    assert f"Ran on {build}\n" in result.stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--vhdl taps.txt --verilog taps.txt", "checks one file"),
        ("--vhdl taps.txt --simulator icarus", "cannot read a VHDL file"),
        ("--verilog taps.txt --simulator ghdl", "cannot read a Verilog file"),
        ("--vhdl taps.txt", "has no VHDL entity"),
        ("--export-testbench tb --simulator amaranth", "runs no exported testbench"),
    ],
)
def test_a_mix_of_languages_is_explained(line, message):
    result = sim(f"taps.txt {line}")
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_sound_goes_through_a_tree_with_no_block_named():
    Path("haar.txt").write_text("1\n1\n")
    wavfile.write("in.wav", 8000, np.arange(9, dtype=np.int16))
    line = "haar.txt --wav in.wav --levels 2 --tree octave --simulator amaranth --json"
    assert json.loads(sim(line).stdout)["exact"]
    assert "--block does not go with --wav" in sim(f"{line} --block analysis").stderr
