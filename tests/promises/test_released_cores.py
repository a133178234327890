"""A core that a release wrote keeps passing `sim`. `cores/` is never regenerated."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from po2synth.cli.main import main
from po2synth.hdl import Core
from po2synth.hdl.contract.reader import generated_modules, read_header
from po2synth.sim import simulate
from po2synth.sim.simulators import ghdl, icarus

HERE = Path(__file__).parent
TAPS = [3, -7, 19, 19, -7, 3]
FAITHFUL = {"output_width": 7, "rounding": "faithful"}
CASCADE = {"stages": [((1, 1, 1, 1), 1), ((-1, 5, -1), 4)], "decimate": 4, "input_format": "pdm"}


def core(**options):
    return Core(TAPS, input_width=8, **options)


ASKED = {
    "c032e19/decimator.v": core(decimate=2, output_width=8, target_gain=1, rounding="half-up"),
    "c032e19/bank.v": core(block="synthesis", ready=False, pipeline="full"),
    "af87000/faithful.v": core(**FAITHFUL, tlast=True),
    "af87000/shared.v": core(interpolate=2, clocks_per_sample=16),
    "af87000/channels.v": core(decimate=2, channels=2, clocks_per_sample=12, reset_polarity="low"),
    "af87000/bank.v": core(block="analysis", levels=2, tree="octave", output_width=9),
    "af87000/resampler.vhd": core(**FAITHFUL, decimate=3, interpolate=2),
    "af87000/cascade.v": Core([-1] * 4 + [5] * 4 + [-1] * 4, **CASCADE),
}


def checked(asked, path):
    is_vhdl = path.suffix == ".vhd"
    if not (ghdl if is_vhdl else icarus).is_installed():
        pytest.skip(f"{'GHDL' if is_vhdl else 'Icarus Verilog'} is not installed")
    how = {"vhdl": path} if is_vhdl else {"verilog": path, "simulator": "icarus"}
    return simulate(asked, samples=1, **how)


def edited(tmp_path, file, old, new):
    text, count = re.subn(old, new, (HERE / "cores" / file).read_text(), count=1)
    assert count
    (tmp_path / "edited.v").write_text(text)
    return tmp_path / "edited.v"


def test_the_version_is_no_recorded_releases():
    """A file that states this version is compared bit for bit with today's structure."""
    ours = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text())["project"]["version"]
    releases = sorted((HERE / "releases").glob("*.json"))
    assert ours not in {json.loads(path.read_text())["version"] for path in releases}
    assert {path.stem for path in releases} == {path.name for path in (HERE / "cores").iterdir()}


@pytest.mark.parametrize("file", ASKED)
def test_a_released_core_passes_with_no_look_at_todays_structure(file, monkeypatch):
    monkeypatch.setattr(Core, "datapath", property(lambda _: pytest.fail("it was built")))
    report = checked(ASKED[file], HERE / "cores" / file)
    assert (report.failures, report.passed, report.written_by) == ((), True, "0.1.0")
    assert report.bit_exact == (ASKED[file].rounding != "faithful")


@pytest.mark.parametrize("file", ASKED)
def test_its_header_alone_gives_the_core(file):
    text, asked = (HERE / "cores" / file).read_text(), ASKED[file]
    found = read_header(text, *generated_modules(text)).core
    assert (found.taps, found.ports, found.input) == (asked.taps, asked.ports, asked.input)
    assert (found.transfer, found.scaling) == (asked.transfer, asked.scaling)
    assert found.gain == pytest.approx(asked.gain)


@pytest.mark.parametrize(
    ("file", "old", "new", "complaint"),
    [
        ("af87000/faithful.v", r"at most \S+ of", "at most 0.5 of", "too far from the exact sum"),
        ("af87000/channels.v", r"Latency: +\d+", "Latency: 99", "but the header states 99"),
        ("af87000/shared.v", r"input in \d+ clocks", "input in 3 clocks", "had to wait"),
        ("c032e19/bank.v", "3, -7, 19", "3, -7, 18", "expected"),
    ],
)
def test_it_is_held_to_what_it_states(tmp_path, file, old, new, complaint):
    report = checked(None, edited(tmp_path, file, old, new))
    assert complaint in report.failures[0].failure


def test_its_rate_must_be_one_that_is_allowed():
    report = checked(core(interpolate=2, clocks_per_sample=3), HERE / "cores/af87000/shared.v")
    assert re.match(r"an input takes \d+ clocks in the file, and may take 3", *failures(report))


def failures(report):
    return [check.failure for check in report.failures]


def test_sim_says_when_the_check_was_not_bit_for_bit():
    if not icarus.is_installed():
        pytest.skip("Icarus Verilog is not installed")
    file = HERE / "cores/af87000/faithful.v"
    words = ["sim", "--verilog", str(file), "--simulator", "icarus", "--samples", "1"]
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0
    assert "not bit for bit" in result.stdout and "po2synth 0.1.0 wrote the file" in result.stdout
