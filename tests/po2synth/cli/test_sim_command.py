import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import psutil
import pytest
from click.testing import CliRunner
from scipy.io import wavfile

from po2synth.cli.main import main
from po2synth.cli.shared import heartbeat
from po2synth.hdl import Core
from po2synth.sim.simulators import icarus, setup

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


needs_icarus = pytest.mark.skipif(not icarus.is_installed(), reason="Icarus is not installed")


def test_a_long_name_stands_apart_from_its_count():
    wavfile.write("in.wav", 8000, np.ones((4, 2), dtype=np.int16))
    result = sim("taps.txt --wav in.wav --channels 2 --simulator amaranth")
    assert "ok    analysis, channels 1-2   6 samples\n" in result.stdout
    assert "ok    synthesis, channels 1-2  12 samples\n" in result.stdout


@pytest.mark.parametrize("mode", ["", "--export-testbench tb"])
def test_the_time_out_covers_the_work_before_the_simulator(mode, monkeypatch):
    def never_ends(*_):
        while True:
            time.sleep(0.001)

    monkeypatch.setattr("po2synth.sim.stimulus.signals.weights_of", never_ends)
    result = sim(f"taps.txt --timeout 0.5 {mode}")
    assert result.exit_code == 2
    assert "was stopped at the time-out of 0.5 s" in result.stderr


def test_a_long_run_prints_plain_progress_lines_unless_quiet(monkeypatch):
    monkeypatch.setattr(heartbeat, "_SECONDS_OF_SILENCE", 0.001)
    monkeypatch.setattr(setup, "_SECONDS_BETWEEN_REPORTS", 0)
    line = "taps.txt --simulator amaranth --samples 20"
    log = sim(line).stderr
    assert "Preparing the simulation ... 0 s\n" in log
    assert "Simulating on Amaranth: 10% ...\n" in log
    assert "\r" not in log and "\x1b" not in log
    assert sim(f"{line} --quiet").stderr == ""


@needs_icarus
def test_sigterm_leaves_no_simulator_and_no_folder(tmp_path):
    spinning = "reg spin = 0; always @(posedge clk) while (1) spin = !spin; endmodule"
    Path("spin.v").write_text(Core(TAPS).verilog("spin").replace("endmodule", spinning))
    (temporary := tmp_path / "temporary").mkdir()
    line = "-m po2synth sim taps.txt --verilog spin.v --simulator icarus --samples 1"
    environment = os.environ | {"TMPDIR": str(temporary)}
    with subprocess.Popen([sys.executable, *line.split()], env=environment) as command:
        # The bench writes this file from inside the simulator, which spins at its first reset.
        while not list(temporary.glob(f"*/{setup.TRACES}")):
            assert command.poll() is None
            time.sleep(0.01)
        (simulator,) = (
            child for child in psutil.Process(command.pid).children() if child.name() == "vvp"
        )
        command.terminate()
    assert command.returncode == -signal.SIGTERM
    assert not simulator.is_running()
    assert not list(temporary.iterdir())
