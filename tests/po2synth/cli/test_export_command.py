"""`export` on cascades, and its C model, against plain NumPy."""

import json
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from po2synth.cli.main import main
from po2synth.files.writer import FORMATS
from po2synth.sources import load_source

DESIGN = Path(__file__).parents[1] / "sources/design_files/format1_fir.json"
FIRST, SECOND = [1, 2, 1], [-3, 9, 20, 9, -3]
WHOLE = np.convolve(FIRST, np.kron(SECOND, [1, 0])[:-1]).tolist()
DRIVER = r"""
#include "low-pass.h"
#include <stdio.h>
int main(void) {
  static low_pass_state state;
  low_pass_output y[LOW_PASS_MAX_OUTPUT_BEATS];
  for (int x; scanf("%d", &x) == 1;) {
    low_pass_input in = (low_pass_input)x;
    if (low_pass_step(&state, &in, y)) printf("%lld ", (long long)y[0]);
  }
}
"""


def run(words):
    return CliRunner().invoke(main, shlex.split(words))


@pytest.fixture(autouse=True)
def cascade(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stages = [{"coefficients": FIRST, "spread": 1}, {"coefficients": SECOND, "spread": 2}]
    changes = {"format": 2, "coefficients": WHOLE, "stages": stages}
    Path("c.json").write_text(json.dumps(json.loads(DESIGN.read_text()) | changes))


@pytest.mark.parametrize("format", FORMATS)
def test_a_cascade_is_written_as_its_whole_filter(format):
    file = "out.mif" if "mif" in format else "out"
    assert run(f"export c.json --format {format} -o {file}").exit_code == 0
    assert list(load_source(file).taps) == WHOLE


@pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")
def test_the_model_of_a_cascade_filters_as_numpy_does():
    result = run("export c.json --format c-model --decimate 2 --input-width 10 -o low-pass.h")
    assert "the C model low_pass" in result.stderr
    Path("main.c").write_text(DRIVER)
    subprocess.run(["gcc", "main.c", "-o", "main"], check=True)
    x = np.random.default_rng(0).integers(-512, 512, 200)
    printed = subprocess.check_output(["./main"], input=" ".join(map(str, x)), text=True)
    assert list(map(int, printed.split())) == np.convolve(x, WHOLE)[1:200:2].tolist()


def test_the_command_in_a_models_header_writes_it_again():
    text = run("export c.json --format c-model --input-width 9 -o -").stdout
    command = "export c.json --name fir_c --input-width 9 --format c-model"
    assert f"po2synth {command}" in text
    assert run(f"{command} -o -").stdout == text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--decimate 2", "--format c-model"),
        ("--format c-model --word-length 9", "--word-length"),
        ("--format c-model --name 'a */'", "C identifiers"),
    ],
)
def test_a_flag_that_does_not_fit_the_format_is_refused(flags, cause):
    result = run(f"export c.json -o out.h {flags}")
    assert (result.exit_code, cause in result.stderr, Path("out.h").exists()) == (2, True, False)
