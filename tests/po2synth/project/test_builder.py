import json
import re
import shlex
import shutil
import warnings
from pathlib import Path
from xml.etree import ElementTree

import pytest

import po2synth
from po2synth.hdl import Core
from po2synth.project import files
from po2synth.sim.simulators import icarus

TESTS = Path(__file__).parents[2]
LOWPASS = """
[filter.lowpass]
command = "fir"
sample-rate = "48k"
passband = [0, "4k"]
stopband = ["16k", "24k"]
ripple-db = 1
attenuation = 25
effort = 0.02
decimate = 2
"""
GIVEN = """
[filter.given]
source = "taps.txt"

[core.plain]
filter = "given"
input-width = 8
"""
BOTH = f"""{LOWPASS}
[core.down]
filter = "lowpass"
input-width = 10
clock = "96k"
output = ["rtl/down.v", "sw/down.h"]
{GIVEN}"""


def options_in(file):
    comment = Path(file).read_text().partition("Contract")[2].partition("Checksum")[0]
    return json.loads(comment.partition("\n")[2].replace("//", ""))["options"]


def test_one_changed_number_rebuilds_only_what_depends_on_it(project):
    project.write(BOTH)
    assert project.changed_by("build --check", status=1) == []
    assert project.changed_by("build") == ["lowpass.json", "plain.v", "rtl/down.v", "sw/down.h"]
    assert project.changed_by("build") == project.changed_by("build --check") == []

    project.edit("attenuation = 25", "attenuation = 35")
    printed = project.run("build --check", status=1)
    assert "lowpass.json is out of date: attenuation has changed from 25 to 35" in printed
    assert "plain.v" not in printed and len(project.searches) == 1
    assert project.changed_by("build") == ["lowpass.json", "rtl/down.v", "sw/down.h"]

    project.edit("input-width = 10", "input-width = 12")
    assert "--input-width is 10 in the file, and 12 here" in project.run("build --check", 1)
    assert project.changed_by("build") == ["rtl/down.v", "sw/down.h"]

    project.edit("19 19", "21 21", "taps.txt")
    assert "c[2] is 19 in the file, and 21 here" in project.run("build --check", status=1)
    assert project.changed_by("build") == ["plain.v"]
    assert len(project.searches) == 2


def test_a_core_inherits_its_filters_rates_and_is_what_its_command_writes(project):
    up = '[core.up]\nfilter = "lowpass"\ninterpolate = 2\nclock = "96k"\n'
    project.write(BOTH + up)
    project.run("build")
    down, up = options_in("rtl/down.v"), options_in("up.v")
    assert (down["decimate"], down["sample_rate"], down["pipeline"]) == (2, 48000, "auto")
    assert (up.get("decimate"), up["interpolate"], up["sample_rate"]) == (None, 2, 24000)
    command = re.search(r"Command: +po2synth (.*)", text := Path("rtl/down.v").read_text())[1]
    assert project.run(command) == text


def test_the_table_and_the_json_give_the_figures_and_their_change(project):
    project.write(GIVEN)
    project.run("build")
    project.edit("input-width = 8", "input-width = 14")
    was, now = (Core([3, -7, 19, 19, -7, 3], input_width=n, pipeline="auto") for n in (8, 14))
    assert f"{now.area.cells} (+{now.area.cells - was.area.cells})" in project.run("build")
    core = json.loads(project.run("build --json"))["cores"]["plain"]
    assert (core["cells"], core["latency"], core["before"]) == (now.area.cells, now.latency, None)


def table_for(command):
    """The [filter] table that asks for what this command does."""
    _, verb, *words = shlex.split(command)
    source, *uses = re.split(r"(?:^| )--", " ".join(words))
    lines = ["[filter.kept]", f'command = "{verb}"', f'source = "{source}"' * bool(source)]
    values = {}
    for key, *words in map(str.split, uses):
        values.setdefault(key, []).append(words if words[1:] else next(iter(words), True))
    lines += [
        f"{key} = {json.dumps(each if each[1:] else each[0])}" for key, each in values.items()
    ]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "sample",
    [
        *("format1_fir", "format1_fir_cells", "format1_qmf", "format1_qmf_attenuation"),
        *("format2_cascade", "format3_lossless", "format3_wavelet"),
    ],
)
def test_the_design_file_is_the_lock_in_any_version(project, sample):
    shutil.copy(TESTS / f"po2synth/sources/design_files/{sample}.json", "kept.json")
    table = table_for(json.loads(Path("kept.json").read_text())["command"])
    project.write(f"{table}tlast = true\n")
    assert project.changed_by("build") == [] == project.searches
    project.write(re.sub("seed = .*", "", table) + "seed = 77\n")
    assert re.search("seed has changed from . to 77", project.run("build --check", status=1))


def test_other_taps_in_the_source_make_a_design_stale(project):
    Path("real.txt").write_text("0.1 0.4 0.4 0.1\n")
    project.write(
        '[filter.a]\ncommand = "fir"\nsource = "real.txt"\ntolerance = 0.1\neffort = 0.02'
    )
    project.run("build")
    Path("real.txt").write_text("# The same taps, saved again\n0.10\n0.40\n0.40\n0.10\n")
    project.run("build --check")
    Path("real.txt").write_text("0.2 0.8 0.8 0.2\n")
    assert "the taps of its source have changed" in project.run("build --check", status=1)


def test_a_rate_change_that_steers_no_search_changes_only_the_cores(project):
    project.write(BOTH.replace("decimate", "interpolate"))
    assert "Warning" not in project.run("build")
    project.edit("interpolate", "decimate")
    assert project.changed_by("build") == ["rtl/down.v", "sw/down.h"]
    assert options_in("rtl/down.v")["decimate"] == 2
    project.edit("decimate = 2", "decimate = 3")
    assert "was designed for" not in project.run("build") and len(project.searches) == 1


def test_redesign_searches_again(project):
    project.write(LOWPASS)
    project.run("build")
    assert project.changed_by("build --redesign") == [] and len(project.searches) == 2


def test_minimize_cells_is_steered_by_every_core_but_not_by_ports_or_limits(project):
    second = '[core.wide]\nfilter = "lowpass"\ninput-width = 12\n'
    project.write(BOTH.replace("effort = 0.02", 'effort = 0.02\nminimize = "cells"') + second)
    project.run("build")
    assert project.searches[0].cores() == [
        {"decimate": 2, "clocks_per_sample": 2, "input_width": 10},
        {"decimate": 2, "input_width": 12},
    ]
    project.edit("input-width = 12", "input-width = 12\ntlast = true\nmax-cells = 9999")
    assert project.changed_by("build") == ["wide.v"]
    project.edit("input-width = 12", "input-width = 13")
    assert "lowpass.json is out of date: other-core" in project.run("build --check", status=1)


def test_a_filter_may_start_from_anothers_design(project):
    project.write(
        f'[filter.deeper]\ncommand = "fir"\nsource = "lowpass.json"\nattenuation = 30{LOWPASS}'
    )
    assert project.changed_by("build") == ["deeper.json", "lowpass.json"]
    assert [each.attenuation for each in project.searches] == [25, 30]
    project.edit('"4k"', '"5k"')
    assert "lowpass, which it starts from" in project.run("build --check", status=1)


def test_a_missed_limit_keeps_the_old_files_and_builds_the_rest(project):
    project.write(BOTH)
    project.run("build")
    project.edit("attenuation = 25", "attenuation = 90\ntaps = 5")
    project.edit("input-width = 8", "input-width = 9")
    assert project.changed_by("build", status=1) == ["plain.v"]
    assert "No design of lowpass meets its limits" in project.run("build", status=1)


def test_a_missed_budget_fails_the_build_and_the_check(project):
    project.write(GIVEN + "max-cells = 5\n")
    for line in ("build", "build --check --junit results.xml"):
        assert re.search(r"\d+ cells, over --max-cells 5", project.run(line, status=1))
    assert len(ElementTree.parse("results.xml").findall(".//failure")) == 1


@pytest.mark.parametrize("file", ["plain.v", "lowpass.json", "sw/down.h"])
def test_a_file_that_po2synth_did_not_write_is_never_overwritten(project, file):
    project.write(BOTH)
    Path("sw").mkdir()
    Path(file).write_text("[1, 2, 1]\n")
    assert project.changed_by("build", status=2) == [] == project.searches
    assert f"po2synth did not write {file}" in project.run("build", status=2)


def test_junit_replaces_none_of_the_projects_files(project):
    project.write(GIVEN)
    for file in ("po2synth.toml", "taps.txt", "plain.v"):
        assert project.changed_by(f"build --junit {file}", status=2) == []


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("plain.v", "posedge", "negedge"),
        ("lowpass.json", '"scale": ', '"scale": 1'),
        ("lowpass.json", '  "scale"', '<<<<<<< HEAD\n  "scale"'),
    ],
)
def test_an_edit_by_hand_is_out_of_date_and_is_not_lost(project, file, old, new):
    project.write(LOWPASS + GIVEN)
    project.run("build")
    project.edit(old, new, file)
    edited = Path(file).read_text()
    assert f"{file} is out of date" in project.run("build --check", status=1)
    assert project.changed_by("build") == [file, f"{file}.edited"]
    assert Path(f"{file}.edited").read_text() == edited


def test_reports_plots_and_tap_lists_follow_their_filter_through_any_line_ends(project):
    extras = 'source = "taps.txt"\noutput = "taps.coe"\nplot = "taps.svg"'
    project.write(GIVEN.replace('source = "taps.txt"', extras) + 'output = ["a.html", "a.vhd"]\n')
    outputs = project.changed_by("build")
    assert outputs == ["a.html", "a.vhd", "taps.coe", "taps.svg"]
    for path in map(Path, [*outputs, "po2synth.toml"]):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    project.run("build --check")
    project.edit("<h1>", "<h1>My ", "a.html")
    assert "a.html is out of date: it was edited by hand" in project.run("build --check", 1)
    project.edit("19 19", "21 21", "taps.txt")
    assert project.run("build --check", status=1).count("is out of date") == 4


def test_a_core_from_an_earlier_version_is_up_to_date_until_its_request_changes(project):
    shutil.copy(TESTS / "promises/cores/af87000/shared.v", "shared.v")
    project.write(GIVEN.replace("plain", "shared") + "interpolate = 2\nclocks-per-sample = 16\n")
    assert project.changed_by("build") == []
    stated = int(re.search(r"Latency: +(\d+)", Path("shared.v").read_text())[1])
    assert po2synth.build(check=True).cores["shared"].figures.latency == stated

    project.edit("= 16", "= 15")
    assert "--clocks-per-sample is 16 in the file" in project.run("build --check", status=1)
    project.edit("= 15", '= 16\noutput = ["shared.v", "shared.h"]')
    assert project.changed_by("build") == ["shared.h", "shared.v"]  # never two versions' structures


def test_sim_checks_the_kept_file(project):
    if not icarus.is_installed():
        pytest.skip("Icarus Verilog is not installed")
    shutil.copy(TESTS / "promises/cores/af87000/shared.v", "shared.v")
    project.write(GIVEN.replace("plain", "shared") + "interpolate = 2\nclocks-per-sample = 16\n")
    project.edit("posedge clk", "negedge clk", "shared.v")  # it has no checksum to show that
    line = "build --check --sim --simulator icarus --samples 1 --junit results.xml"
    assert "sim FAILS" in project.run(line, status=1)
    suites = ElementTree.parse("results.xml").findall("testsuite")
    assert [each.get("name") for each in suites if each.get("failures") != "0"] == ["shared.icarus"]


def test_an_interrupt_leaves_every_output_whole(project, monkeypatch):
    project.write(GIVEN + 'output = ["plain.v", "plain.h"]\n')
    project.run("build")
    project.edit("input-width = 8", "input-width = 9")

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Core, "c_model", interrupt)
        assert project.changed_by("build", status=130) == []
    with monkeypatch.context() as patch:
        patch.setattr(files.os, "fsync", interrupt)
        assert project.changed_by("build", status=130) == []


def test_check_builds_no_core(project, monkeypatch):
    project.write(GIVEN)
    project.run("build")
    monkeypatch.setattr(Core, "datapath", property(lambda _: pytest.fail("it was built")))
    project.run("build --check")


def test_filters_are_designed_in_worker_processes_from_any_folder(folder, monkeypatch):
    folder.write(LOWPASS + LOWPASS.replace("lowpass", "other").replace("= 25", "= 30"))
    Path("below").mkdir()
    monkeypatch.chdir("below")
    with warnings.catch_warnings(action="error"):
        result = po2synth.build(threads=2)
    assert result.passed and result.written == ["lowpass.json", "other.json"]
    limits = [
        po2synth.load_design(f"../{file}").limits["stopband_ripple"] for file in result.written
    ]
    assert limits == pytest.approx([10 ** (-25 / 20), 10 ** (-30 / 20)])
    assert po2synth.build("..", check=True).passed


def test_init_writes_a_project_that_builds_and_replaces_none(project):
    assert project.changed_by("init") == ["po2synth.schema.json", "po2synth.toml"]
    assert "Warning" not in project.run("build")
    assert project.changed_by("init", status=2) == []
    assert project.changed_by("init --schema") == ["po2synth.schema.json"]
