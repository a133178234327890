"""No output replaces an input or another output, and `-` is a standard stream."""

import json
import os
import shlex
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from po2synth import InputError
from po2synth.cli.main import COMMANDS, main
from po2synth.cli.shared.files import INPUT_FILE, OUTPUT_FILE, OUTPUT_FOLDER
from po2synth.report import save_plot, write_report

TAPS = "3\n-7\n12\n-7\n3\n"
FIR = "--tolerance 0.01 --effort 0.05 --threads 1"


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("taps.txt").write_text(TAPS)


def run(line, status=0, input=None):
    result = CliRunner().invoke(main, shlex.split(line), input=input, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def parameters(*roles):
    commands = {name: main.get_command(click.Context(main), name) for name in COMMANDS}
    return [
        (name, each)
        for name, command in commands.items()
        for each in command.params
        if not roles or any(each.type is role for role in roles)
    ]


OUTPUTS = [(name, each.opts[0]) for name, each in parameters(OUTPUT_FILE)]


def with_required(name, line):
    needs_one = name in ("report", "export") and " -o " not in line
    old_filter = "g722 " if name == "diff" else ""
    return f"{name} {old_filter}{line}" + " -o other" * needs_one


def test_every_parameter_that_names_a_file_says_which_way_it_goes():
    named = [
        (name, each)
        for name, each in parameters()
        if isinstance(each, click.Argument) or each.metavar in ("FILE", "DIR", "FOLDER")
    ]
    declared = parameters(INPUT_FILE, OUTPUT_FILE, OUTPUT_FOLDER)
    assert [(name, each.name) for name, each in named if (name, each) not in declared] == []
    assert len(OUTPUTS) >= 12


@pytest.mark.parametrize("link", [None, os.symlink, os.link], ids=["same", "symbolic", "hard"])
@pytest.mark.parametrize(("name", "flag"), OUTPUTS)
def test_no_output_replaces_the_source(name, flag, link):
    if link:
        link("taps.txt", "alias")
    line = with_required(name, f"taps.txt {flag} {'alias' if link else './taps.txt'}")
    assert "as an input" in run(line, status=2).stderr
    assert Path("taps.txt").read_text() == TAPS


@pytest.mark.parametrize(
    "line",
    [
        "design 16c -o a.svg --plot ./a.svg",
        "design 16c -o a.svg --plot dangling.svg",
        "design 16c -o real/a.svg --plot linked/a.svg",
        "sim taps.txt --junit a --waveform a",
        "sweep 16c -o real --plot linked/sweep.csv",
        "sweep 16c -o a.svg --plot a.svg",
    ],
)
def test_no_output_replaces_another(line):
    os.mkdir("real")
    os.symlink("real", "linked")
    os.symlink("a.svg", "dangling.svg")
    assert "as the output of" in run(line, status=2).stderr
    assert not os.listdir("real") and not os.path.exists("a.svg")


@pytest.mark.parametrize(
    ("file", "line"),
    [
        ("tb/lp.v", "sim tb/lp.v --name lp --export-testbench tb"),
        ("out/pareto.png", f"sweep out/pareto.png {FIR} -o out"),
    ],
)
def test_a_folder_of_outputs_spares_the_source(file, line):
    Path(file).parent.mkdir()
    Path(file).write_text(TAPS)
    assert "as an input" in run(line, status=2).stderr
    assert [path.read_text() for path in Path(file).parent.iterdir()] == [TAPS]


def test_a_sweep_does_not_make_again_the_edited_design_that_it_starts_from():
    spec = "--passband 0 .2 --stopband .6 1 --ripple .05 .05 --effort .05 --threads 1"
    (point,) = json.loads(run(f"sweep {spec} --json").stdout)["points"]
    edited = json.dumps(json.loads(Path(point["path"]).read_text()) | {"name": "mine"})
    Path(point["path"]).write_text(edited)
    assert "as an input" in run(f"sweep {point['path']}", status=2).stderr
    assert Path(point["path"]).read_text() == edited


@pytest.mark.parametrize(("write", "name"), [(save_plot, "taps.svg"), (write_report, "taps.html")])
def test_python_spares_the_source_too(write, name):
    Path(name).write_text(TAPS)
    with pytest.raises(InputError, match="as an input"):
        write(name, name)
    assert Path(name).read_text() == TAPS


@pytest.mark.parametrize(
    ("line", "start", "end"),
    [
        (f"fir - {FIR} -o -", "{", "}"),
        ("analyze - --plot -", "<?xml", "</svg>"),
        ("analyze - --json", "{", "}"),
        ("export - -o - --format coe", ";", "3;"),
        ("verilog - -o -", "//", ""),
        ("report - -o -", "<!DOCTYPE", "</html>"),
        ("sim - --simulator amaranth --samples 1 --junit -", "<", "</testsuites>"),
    ],
)
def test_a_dash_is_standard_input_and_output_with_nothing_else_mixed_in(line, start, end):
    printed = run(line, input=TAPS).stdout.strip()
    assert printed.startswith(start) and printed.endswith(end)
    assert os.listdir() == ["taps.txt"]


def test_a_file_named_dash_is_reached_through_its_folder():
    run("export taps.txt -o ./- --format csv")
    assert json.loads(run("analyze ./- --json").stdout)["coefficients"] == [3, -7, 12, -7, 3]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design 16c -o - --plot -", "both write to standard output"),
        ("sim taps.txt --junit /dev/stdout --json", "both write to standard output"),
        ("sim - --verilog -", "both read standard input"),
        ("sweep 16c -o -", "writes to a folder"),
        ("design 16c -o ''", "the name is empty"),
    ],
)
def test_a_stream_has_one_user(line, message):
    assert message in run(line, status=2).stderr


def test_streams_are_added_to(shell):
    os.symlink("/dev/stderr", "link")
    Path("log").write_text("before\n")
    export = "po2synth export taps.txt --format coe -o"
    shell(f"{export} /dev/stderr 2>>log; {export} /dev/fd/3 3>>log; {export} link 2>>log")
    text = Path("log").read_text()
    assert text.startswith("before\n") and text.count("coefdata=") == 3


@pytest.mark.parametrize("line", ["- -o taps.txt < taps.txt", "taps.txt -o - >> taps.txt"])
def test_a_redirection_hides_no_input(shell, line):
    assert b"as an input" in shell(f"po2synth export --format coe {line}", status=2).stderr
    assert Path("taps.txt").read_text() == TAPS


def test_a_design_goes_down_a_pipe(shell):
    done = shell(f"po2synth fir taps.txt {FIR} -o - | po2synth analyze - --json")
    assert json.loads(done.stdout)["meets_limits"]
    assert b"Meets all limits" in done.stderr
