import json
import os
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

from po2synth import CATALOG
from po2synth.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(main, line, catch_exceptions=False)


def test_list_shows_every_filter_with_its_provenance(run):
    rows = {line.split()[0]: line for line in run("list").stdout.splitlines() if line}
    assert rows.keys() >= CATALOG.keys()
    assert (
        "stand-in" in rows["64e"] and "model-recalled" in rows["32e"] and "copied" in rows["g722"]
    )
    assert len(json.loads(run("list --json").stdout)["filters"]) == len(CATALOG)


def test_design_prints_terms_that_add_up_to_the_saved_integers(run, tmp_path):
    result = run("design 16c --bits 3 -o d.json")
    saved = json.loads((tmp_path / "d.json").read_text())
    assert result.exit_code == 0 and "Meets all limits" in result.stdout
    for row, tap in zip(result.stdout.splitlines()[3:11], saved["coefficients"], strict=False):
        _, _, integer, *terms = row.split()
        total = sum(float(term[0] + "1") * 2 ** int(term[3:]) for term in terms)
        assert int(integer) == tap == total * 2 ** saved["fraction_bits"]
    assert json.loads(run("design 16c --bits 3 --json").stdout) == saved


def test_bits_that_look_like_a_word_length_draw_a_warning(run):
    assert "use --fraction-bits" in run("design 8a --bits 16").stderr
    assert "Warning" not in run("design 8a --bits 6").stderr


def test_the_output_may_not_replace_the_reference(run, tmp_path):
    text = " ".join(map(str, CATALOG["16c"].coefficients))
    (tmp_path / "taps.txt").write_text(text)
    assert run("design taps.txt --bits 4 -o taps.txt").exit_code == 2
    assert (tmp_path / "taps.txt").read_text() == text


def test_a_miss_exits_1_with_advice_and_leaves_the_old_file(run, tmp_path):
    (tmp_path / "d.json").write_text("old")
    result = run("design 64d --bits 2 -o d.json")
    assert result.exit_code == 1 and "over" in result.stdout
    assert "nearest miss" in result.stderr and "Try more --bits" in result.stderr
    assert (tmp_path / "d.json").read_text() == "old"


def test_a_prototype_file_is_named_in_the_command_without_its_folder(run, tmp_path):
    rows = "".join(f"{tap},{2 * tap}\n" for tap in CATALOG["16c"].coefficients)
    (tmp_path / "my taps.csv").write_text("low,other\n" + rows)
    result = run(["design", str(tmp_path / "my taps.csv"), "--column", "low", "--bits=4", "--json"])
    assert (
        json.loads(result.stdout)["command"]
        == "po2synth design 'my taps.csv' --column low --bits 4"
    )


def test_analyze_gives_metrics_only_for_a_prototype_and_a_graph_only_for_integers(run, tmp_path):
    (tmp_path / "taps.txt").write_text("3 -11 0 12 1")
    plain, real, g722 = (
        json.loads(run(f"analyze {s} --json").stdout) for s in ("taps.txt", "32e", "g722")
    )
    assert plain["coefficients"] == [3, -11, 0, 12, 1] and "metrics" not in plain
    assert plain["adder_graph"] == [3, 11] and plain["adders"]["total"] == 5
    assert "adder_graph" not in real and real["provenance"] == "model-recalled"
    assert g722["metrics"]["stopband_ripple"] == pytest.approx(0.0006147242323)
    assert "No QMF metrics. There are 5 taps" in run("analyze taps.txt").stdout


def test_an_edited_design_exits_1_and_a_cut_off_one_2(run, tmp_path):
    document = json.loads(run("design 16c --bits 3 --json").stdout)
    (tmp_path / "edited.json").write_text(json.dumps(document | {"scale": 0.9 * document["scale"]}))
    (tmp_path / "cut.json").write_text(json.dumps(document)[:200])
    edited, cut = run("analyze edited.json"), run("analyze cut.json")
    assert edited.exit_code == 1 and "has been edited" in edited.stderr
    assert cut.exit_code == 2 and "cut.json" in cut.stderr


@pytest.mark.parametrize(
    "hardware",
    ["", "--decimate 2 --output-width 16", "--interpolate 2"],
    ids=lambda text: text or "plain",
)
def test_a_designed_fir_is_bit_exact_on_verilator(run, hardware):
    spec = "--passband 0 0.2 --stopband 0.5 1 --ripple 0.01 0.01 --effort 0.1"
    assert run(f"fir {spec} -o lp.json").exit_code == 0
    result = run(f"sim lp.json --simulator verilator {hardware}")
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design 32x", "neither a file nor a catalog name"),
        ("design 32e --bits 0", "the word length is --fraction-bits"),
        ("design", "Say what to design"),
        ("design 32e -o missing/d.json", "folder does not exist"),
        ("design 32e --limit 0.9", "METRIC=VALUE"),
        ("design --taps 600 --stopband 0.6", "to 512"),
        ("fir", "Say what to design"),
        ("fir --tolerance 0.01", "name its file"),
    ],
)
def test_mistakes_get_one_message_and_status_2(run, line, message):
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr and result.stderr.count("Error") == 1


def test_ctrl_c_on_a_terminal_gives_the_best_design_so_far():
    command = [sys.executable, "-m", "po2synth", "design", "32e", "--bits=4", "--json"]
    terminal = os.environ | {"TTY_COMPATIBLE": "1", "TERM": "xterm", "COLUMNS": "200"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*command, "--minimize=adders", "--effort=5"], env=terminal, **pipes
    ) as process:
        shown = b""
        while b"fewest adders" not in shown and process.poll() is None:
            shown += process.stderr.read1()
        process.send_signal(signal.SIGINT)
        document = json.loads(process.communicate()[0])
    assert process.returncode == 0 and b"best so far" in shown
    assert document["meets_limits"] and "cut short" in document["notes"][0]


def test_a_design_needs_no_standard_error():
    line = f"'{sys.executable}' -m po2synth design 8a --json 2>&-"
    assert json.loads(subprocess.check_output(line, shell=True))["coefficients"]
