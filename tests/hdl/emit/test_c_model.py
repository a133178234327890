"""The compiled header against `Core.compute`, which but for faithful rounding is plain NumPy."""

import random
import re
import shutil
import subprocess
from functools import reduce

import numpy as np
import pytest

from po2synth.hdl import Core, HardwareError

TAPS = [3, -11, -11, 53, 12, -156, 362, 951, 951, 362, -156, 12, 53, -11, -11, 3]
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]
FAITHFUL = {"rounding": "faithful", "output_width": 12}

# Words cross the pipe as 16 bytes, low byte first, whatever their type.
DRIVER = r"""
#include "dut.h"
#include <stdio.h>
__extension__ typedef unsigned __int128 raw;
static dut_state state;
int main(void) {
  raw given[DUT_INPUT_WORDS];
  dut_input in[DUT_INPUT_WORDS];
  dut_output out[DUT_MAX_OUTPUT_BEATS * DUT_OUTPUT_WORDS];
  memset(&state, 0x55, sizeof state);
  dut_reset(&state);
  while (fread(given, sizeof given, 1, stdin)) {
    for (size_t i = 0; i < DUT_INPUT_WORDS; i++) in[i] = (dut_input)given[i];
    size_t words = dut_step(&state, in, out) * DUT_OUTPUT_WORDS;
    for (size_t i = 0; i < words; i++) {
      raw word = (raw)out[i];
      fwrite(&word, sizeof word, 1, stdout);
    }
  }
  return 0;
}
"""


def cascade(*stages, **options):
    spread = (
        np.kron(taps, [1] + [0] * (by - 1))[: (len(taps) - 1) * by + 1] for taps, by in stages
    )
    return {"taps": reduce(np.convolve, spread).tolist(), "stages": stages, **options}


CORES = {
    "plain": {},
    "saturating": {"output_width": 10, "output_shift": 9},
    "wrapping": {"output_width": 9, "output_shift": 3, "overflow": "wrap", "rounding": "half-up"},
    "gain": {"target_gain": 0.7, "rounding": "truncate", "architecture": "direct"},
    "faithful": FAITHFUL,
    "one adder": {"clocks_per_sample": 200, "channels": 3, **FAITHFUL},
    "some adders": {"clocks_per_sample": 8, "block": "analysis", "input_format": "unsigned"},
    "resampler": {"interpolate": 3, "decimate": 2, "channels": 2, "lanes": 2},
    "parallel": {"samples_per_clock": 4, "decimate": 2, "input_format": "offset-binary"},
    "multiplier": {"architecture": "multiplier", "clocks_per_sample": 20},
    "uniform tree": {"block": "analysis", "levels": 3, "channels": 2, **FAITHFUL},
    "octave tree": {"block": "synthesis", "levels": 2, "tree": "octave"},
    "microphone": cascade(
        *[([1] * 8, 1)] * 3, (TAPS, 8), decimate=16, input_format="pdm", **FAITHFUL
    ),
    "cic interpolator": cascade((TAPS, 4), *[([1] * 4, 1)] * 2, interpolate=4),
    "past 64 bits": {"input_width": 90, "output_width": 70},
    "wide output": {"input_width": 4, "output_width": 200},
}


def compiled(folder, core, compiler=("gcc", "-std=c99")):
    if not shutil.which(compiler[0]):
        pytest.skip(f"{compiler[0]} is not installed")
    (folder / "dut.h").write_text(core.c_model("dut"))
    (folder / "driver.c").write_text(DRIVER)
    checks = ["-fsanitize=undefined,bounds", "-fsanitize-undefined-trap-on-error"]
    subprocess.run([*compiler, *STRICT, *checks, "driver.c"], cwd=folder, check=True)

    def run(words):
        given = b"".join(word.to_bytes(16, "little", signed=True) for word in words)
        got = subprocess.check_output([folder / "a.out"], input=given)
        return [
            int.from_bytes(got[at : at + 16], "little", signed=True)
            for at in range(0, len(got), 16)
        ]

    return run


def check(folder, core, **how):
    draw, bounds, fields = random.Random(0), core.input.span, len(core.input.fields)
    words = [draw.randint(bounds.min, bounds.max) for _ in range(301 * fields)]
    words += [draw.choice([bounds.min, bounds.max]) for _ in range(300 * fields)]
    beats = np.array(words, dtype=object).reshape(-1, fields)
    expected = core.compute(beats if fields > 1 else beats[:, 0]).ravel().tolist()
    assert any(expected)
    assert compiled(folder, core, **how)(words) == expected


@pytest.mark.parametrize("options", CORES.values(), ids=CORES)
def test_the_header_gives_the_cores_outputs(tmp_path, options):
    check(tmp_path, Core(**{"taps": TAPS, **options}))


@pytest.mark.parametrize("options", CORES.values(), ids=CORES)
def test_no_unsigned_value_is_negated(options):
    """MSVC's /sdl refuses that. The one unary minus is on an output, whose type is signed."""
    code = re.sub(r"//.*", "", Core(**{"taps": [-5, -11, -3], **options}).c_model("dut"))
    assert re.findall(r"(?:[-+*^=?:,({]|return) *-(?![->])(\(?\w+)", code) == ["(dut_output"]


def test_it_is_also_cpp(tmp_path):
    check(tmp_path, Core(TAPS, **CORES["one adder"]), compiler=("g++", "-std=c++11"))


def test_bits_above_the_input_width_are_ignored(tmp_path):
    assert compiled(tmp_path, Core([3], input_width=12))([0x7001, 0x0FFF]) == [3, -3]


def test_two_models_share_a_file_and_text_stays_in_comments(tmp_path):
    if not shutil.which("gcc"):
        pytest.skip("gcc is not installed")
    commands = {"int": "x\n#error out */ ??/", "b": "$name \\"}
    headers = [Core(TAPS).c_model(name, command=text) for name, text in commands.items()]
    (tmp_path / "both.c").write_text("".join(headers * 2))
    subprocess.run(["gcc", "-std=c99", *STRICT, "-c", "both.c"], cwd=tmp_path, check=True)


@pytest.mark.parametrize("name", ["", "1a", "a-b", "é", "_A", "a\n"])
def test_a_name_that_c_cannot_take_is_refused(name):
    with pytest.raises(HardwareError, match="C identifiers"):
        Core([1]).c_model(name)


def test_a_core_too_wide_for_c_is_refused():
    with pytest.raises(HardwareError, match="at most 127"):
        Core([3, 5], input_width=130).c_model("dut")
