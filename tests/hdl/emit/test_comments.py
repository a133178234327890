"""Whatever a file is called, its name stays in the header's comment, in every tool's eyes."""

import shutil
import subprocess

import pytest

from po2synth.hdl import Core

LETTERS = "мой  фильтр х 滤波器"  # noqa: RUF001 - its UTF-8 has 0x85, a line's end in Latin-1
COMMAND = f"{LETTERS} \n\r\v\f\x85\u2028\u202e broken */ /* `define ??/ \\"
WRITERS = {"v": Core.verilog, "vhd": Core.vhdl, "h": Core.c_model}


@pytest.mark.parametrize(
    ("suffix", "reader"),
    [
        ("v", "iverilog -Wall"),
        ("v", "yosys -q -p hierarchy"),
        ("vhd", "ghdl -a --std=08 -Werror"),
        ("h", "gcc -std=c99 -Wall -Werror -fsyntax-only"),
    ],
)
def test_the_command_stays_a_comment(tmp_path, suffix, reader):
    if not shutil.which(program := reader.split()[0]):
        pytest.skip(f"{program} is not installed")
    text = WRITERS[suffix](Core([3, 5]), "lp", command=COMMAND)
    assert LETTERS in text
    (tmp_path / f"lp.{suffix}").write_text(text, encoding="utf-8")
    run = subprocess.run([*reader.split(), f"lp.{suffix}"], cwd=tmp_path, capture_output=True)
    assert (run.returncode, run.stderr) == (0, b"")
