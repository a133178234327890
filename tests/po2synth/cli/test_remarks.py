"""What the commands point out without being asked."""

import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from po2synth.cli.main import main

QUICK = "--effort 0.05 --threads 1"
BANDS = "--passband 0 .2 --stopband .6 1 --ripple .05 .05"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code in (0, 1), result.output
    return result


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("verilog g722 --input-width 8 --input-width 12", "12 counts, and 8 is ignored"),
        ("export g722 -o a.coe -o b.coe", "b.coe counts, and a.coe is ignored"),
        (f"fir {BANDS} --ripple .04 .04 {QUICK}", ".04 .04 counts, and .05 .05 is ignored"),
        (
            f"design 8a --limit stopband_ripple=2x --limit stopband-ripple=3x {QUICK}",
            "as 2x and as 3x",
        ),
        (f"design 8a --weighting adaptive {QUICK}", "does nothing without --method thesis"),
        (f"fir {BANDS} --input-width 8 {QUICK}", "does not steer the design without --minimize"),
        (f"fir {BANDS} --column 2 {QUICK}", "--column does nothing without a file"),
        ("verilog g722 --architecture direct --effort high", "--effort does nothing"),
        ("report g722 -o r.html --overflow wrap", "--overflow does nothing"),
    ],
)
def test_an_option_that_is_overruled_or_idle_gets_one_warning(line, warning):
    warnings = [each for each in run(line).stderr.splitlines() if each.startswith("Warning")]
    assert len(warnings) == 1 and warning in warnings[0]


def test_units_mean_the_same_as_plain_numbers():
    def designed(rate, edges, levels):
        bands = "--passband 0 {} --stopband {} {} --ripple-db {} --attenuation {}"
        result = run(f"fir {rate} {bands.format(*edges.split(), *levels.split())} {QUICK} --json")
        assert "Warning" not in result.stderr
        return result.stdout

    with_units = designed("--sample-rate 48k --sample-rate 48000", "4.8kHz 15K 24000Hz", "1dB 30db")
    assert with_units == designed("--sample-rate 48000", "4800 15000 24000", "1 30")


@pytest.mark.parametrize(
    ("name", "word"), [("8a", None), ("16C", "model-recalled"), ("64e", "stand-in")]
)
def test_doubtful_digits_get_one_line(name, word):
    def doubts(text):
        return [each for each in ("model-recalled", "stand-in") if each in text]

    expected = [word] * bool(word)
    designed = run(f"design {name} --bits 8 --time-limit 0.01 --json {QUICK}")
    assert doubts(designed.stderr) == expected
    Path("d.json").write_text(designed.stdout)
    assert doubts(run("report d.json -o r.html").stderr) == expected
    assert doubts(Path("r.html").read_text()) == expected
