import json
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from po2synth.cli.main import main


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("taps.txt").write_text("3\n-7\n-7\n3\n")


def run(line, status=0):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_the_vhdl_names_the_command_that_makes_it_again():
    assert "Wrote entity lp to lp.vhd" in run("vhdl taps.txt -o lp.vhd --decimate 2").stdout
    text = Path("lp.vhd").read_text()
    command = text.partition("-- Command:")[2].splitlines()[0].strip()
    assert "entity lp is" in text
    assert run(command.removeprefix("po2synth ")).stdout == text


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("verilog taps.txt -o a.vhd", "po2synth vhdl"),
        ("verilog taps.txt -o A.VHDL", "po2synth vhdl"),
        ("vhdl taps.txt -o a.sv", "po2synth verilog"),
    ],
)
def test_a_file_named_for_the_other_language_is_pointed_out(line, advice):
    assert advice in run(line).stderr


@pytest.mark.parametrize("line", ["verilog taps.txt -o a.v", "vhdl taps.txt -o a.vhd"])
def test_a_fitting_name_draws_no_warning(line):
    assert run(line).stderr == ""


@pytest.mark.parametrize("name", ["Entity", "a__b", "a_", "signed", "CLK"])
def test_each_language_has_its_own_illegal_names(name):
    assert "module name" in run(f"vhdl taps.txt --name {name}", status=2).stderr
    assert json.loads(run(f"vhdl taps.txt -o {name}.vhd --json").stdout)["module"] == "fir_taps"
    if name != "signed":
        assert f"module {name} (" in run(f"verilog taps.txt --name {name}").stdout


@pytest.mark.parametrize("language", ["verilog", "vhdl"])
def test_a_low_reset_is_named_rst_n(language):
    text = run(f"{language} taps.txt --reset-polarity low").stdout
    code = re.sub(r"(?m)^(//|--).*", "", text)
    assert set(re.findall(r"\brst\w*", code)) == {"rst_n"}


@pytest.mark.parametrize("language", ["verilog", "vhdl"])
def test_the_json_gives_the_figures_of_the_header(language):
    options = "--clocks-per-sample 99 --channels 8 --output-width 16 --rounding faithful"
    figures = json.loads(run(f"{language} g722 {options} --target ecp5 -o lp --json").stdout)
    text = Path("lp").read_text()
    assert 1 < figures["clocks_per_sample"] <= 99
    assert f"one input in {figures['clocks_per_sample']} clocks" in text
    assert f" {figures['latency']} clocks\n" in text
    assert 0.5 <= figures["error_bound"] <= 1
    assert f"about {figures['estimated_area']['cells']} ECP5" in text
    assert figures["memories"]
    for memory in figures["memories"]:
        assert f"{memory['depth']} x {memory['width']}" in text and memory["name"] in text


def test_an_exact_core_has_no_error_and_no_memory():
    figures = json.loads(run("verilog taps.txt -o lp.v --json").stdout)
    assert (figures["error_bound"], figures["memories"], figures["clocks_per_sample"]) == (0, [], 1)


@pytest.mark.parametrize("line", ["verilog -o rst_n.v", "vhdl -o M_AXIS_TLAST.vhd"])
def test_a_file_named_like_a_port_lends_no_name(line):
    assert " fir_taps " in run(f"{line} taps.txt --reset-polarity low --tlast").stdout
