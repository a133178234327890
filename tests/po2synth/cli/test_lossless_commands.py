"""Every command on a lossless design."""

import csv
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.io import wavfile

from po2synth.cli.main import main

SAMPLES = Path(__file__).parents[1] / "sources" / "design_files"
STEPS = json.loads((SAMPLES / "format3_wavelet.json").read_text())["lifting"]
COEFFICIENTS = [tap for step in STEPS for tap in step["coefficients"]]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLES / "format3_wavelet.json", "db2.json")
    shutil.copy(SAMPLES / "format3_lossless.json", "bank.json")

    def invoke(line, status=0):
        result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.stdout if status == 0 else result.output

    return invoke


def test_analyze_report_and_diff_state_the_bands(run):
    assert re.search(r"High band .*gain 1\.99.*2 zeros at DC", run("analyze bank.json"))
    assert json.loads(run("analyze db2.json --json"))["lifting"] == STEPS
    run("report bank.json --levels 2 --tree octave -o bank.html")
    assert "every bit comes back" in Path("bank.html").read_text()
    run("verilog db2.json -o db2.v")
    assert re.search(r"lifting steps +2 +3 ", run("diff bank.json db2.v"))


@pytest.mark.parametrize("flags", ["", "--input-width 16", "--output-width 24"])
def test_synthesis_takes_analysiss_words_and_its_command_writes_it_again(run, flags):
    second = json.loads(run(f"verilog db2.json --block synthesis {flags} -o s.v --json"))
    samples = "--input-width 24" if "24" in flags else ""
    first = json.loads(run(f"verilog db2.json {samples} -o a.v --json"))
    assert second["input_width"] == (16 if "16" in flags else first["output_width"])
    command = re.search(r"Command: +po2synth (.*)", Path("s.v").read_text())[1]
    run(f"{command} -o again.v")
    assert Path("again.v").read_text() == Path("s.v").read_text()


def test_a_recording_comes_back_sample_for_sample(run):
    sound = np.random.default_rng(0).integers(-32768, 32768, (21, 2), dtype=np.int16)
    wavfile.write("in.wav", 8000, sound)
    said = run("sim db2.json --wav in.wav --wav-output out.wav --channels 2 --simulator amaranth")
    assert "Every sample came back" in said and (wavfile.read("out.wav")[1] == sound).all()


def test_export_writes_the_steps_as_a_table(run):
    rows = list(csv.DictReader(run("export db2.json --format csv -o -").splitlines()))
    assert [int(row["coefficient"]) for row in rows] == COEFFICIENTS
    assert {(r["updates"], int(r["first"])) for r in rows} == {
        (s["updates"], s["first"]) for s in STEPS
    }
    assert re.findall(r"^-?\d+", run("export db2.json --format coe -o -"), re.M) == list(
        map(str, COEFFICIENTS)
    )


@pytest.mark.parametrize(
    ("file", "user", "commands"),
    [
        (
            "db2.h",
            '#include <stdio.h>\n#include "db2.h"\nint main(void) {'
            'printf("%d", (int)db2_coefficients[db2_step_start[1] + 1]); }',
            ["cc -o user user.c", "./user"],
        ),
        (
            "db2.sv",
            "module user; import db2_pkg::*; "
            'initial $display("%0d", coefficient(step_start(1) + 1)); endmodule',
            ["iverilog -g2012 -o user db2.sv user.sv", "vvp user"],
        ),
        (
            "db2.vhd",
            "use work.db2_pkg.all; entity user is end; architecture a of user is begin "
            "assert false report integer'image(COEFFICIENTS(STEP_START(1) + 1)) "
            "severity note; end;",
            ["ghdl -a db2.vhd user.vhd", "ghdl --elab-run user"],
        ),
    ],
)
def test_a_compiler_finds_a_steps_coefficient_in_the_export(run, file, user, commands):
    if not shutil.which(tool := commands[0].split()[0]):
        pytest.skip(f"{tool} is not installed")
    run(f"export db2.json -o {file}")
    Path(commands[0].split()[-1]).write_text(user)
    done = [subprocess.run(each.split(), check=True, capture_output=True) for each in commands]
    assert int(done[-1].stdout.split()[-1]) == STEPS[1]["coefficients"][1]


def test_a_sweep_redesigns_a_wavelet_and_sizes_its_cores(run):
    line = "sweep db2.json --bits 1,4 --effort 0.02 --estimate --threads 1 --json"
    sweep = json.loads(run(line))
    assert sweep["kind"] == "lossless"
    assert [point["meets_limits"] for point in sweep["points"]] == [False, True]
    assert sweep["points"][1]["estimated_cells"] > 100


def test_a_project_works_out_the_widths_of_synthesis(run):
    Path("po2synth.toml").write_text(
        """
        [filter.bank]
        source = "db2.json"
        output = "steps.csv"
        [core.split]
        filter = "bank"
        input-width = 10
        levels = 2
        [core.merge]
        filter = "bank"
        block = "synthesis"
        levels = 2
        """
    )
    run("build")
    run("build --check")
    (bands,) = re.findall(r"Output: +(\d+) bits", Path("split.v").read_text())
    assert re.search(rf"Input: +{bands} bits", Path("merge.v").read_text()) and int(bands) > 10
