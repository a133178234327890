"""Each kind of file in `samples.py` reads right, however it is saved, and as a compiler has it."""

import re
import shutil
import subprocess

import pytest

from po2synth.base.errors import InputError
from po2synth.files.reader import read_bytes
from po2synth.files.values.arrays import Reading
from po2synth.files.values.options import ReadOptions

COMMENTS = {".vhd": "--", ".py": "#", ".m": "%", ".tcl": "#", ".xco": "#", ".coe": ";", ".csv": "#"}
COMMENTS |= {".yaml": "#", ".toml": "#"}
NOTE = 'Don\'t use h = {9, 8} (old), [1 2 3] or "4"'


def read(data, suffix):
    content = read_bytes(data, suffix, Reading(ReadOptions()))
    return list(content.taps), content.fraction_bits


def test_it_reads(load, samples, sample):
    source = load(sample.text, sample.suffix, warns=sample.warns)
    assert (list(source.taps), source.fraction_bits) == (samples.TAPS, sample.fraction_bits)


def test_it_reads_the_same_however_it_is_saved(samples, sample):
    text, marker = sample.text, COMMENTS.get(sample.suffix, "//")
    is_indented = sample.suffix in (".py", ".yaml")
    spaced = re.sub(r"(?<!\\)\n", " \n\n\t", text) if not is_indented else f"\n\n{text}\n\n"
    noted = re.sub(r"(?<![\\/])\n(?! \*)", f"\n{marker} {NOTE}\n", f"\n{text}\n")
    for data in (
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", "\r").encode("utf-8-sig"),
        f"{marker} Größe\n{text}".encode("cp1252"),
        spaced.encode(),
        noted.encode(),
    ):
        assert read(data, sample.suffix) == (samples.TAPS, sample.fraction_bits), data


def test_in_another_case_or_without_its_name_it_is_never_misread(samples, sample):
    text, suffix = sample.text, sample.suffix
    for data, name in ((text.upper(), suffix), (text.lower(), suffix), (text, "")):
        try:
            taps, _ = read(data.encode(), name)
        except InputError as error:
            is_case_sensitive = name and suffix not in (".vhd", ".hex", ".mem", ".coe", ".csv")
            assert is_case_sensitive or "--radix" in str(error), data
        else:
            assert taps == samples.TAPS, data


def printed(folder, *commands):
    for command in commands:
        if not shutil.which(command[0]) and "/" not in command[0]:
            pytest.skip(f"{command[0]} is not installed")
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr
    return list(map(int, result.stdout.split()))


def test_gcc_sees_the_same_taps(tmp_path, taps):
    text = (
        "#include <stdint.h>\n#define MIDDLE (-0x12D)\n"
        "const int16_t h[9] = {(int16_t)0xFFEB, 0x8000, 35u, -MIDDLE, [6] = (int8_t)0xD0, 7L};\n"
    )
    main = 'int main(void) { for (int k = 0; k < 9; k++) printf("%d ", h[k]); }'
    (tmp_path / "main.c").write_text(f"#include <stdio.h>\n{text}{main}")
    assert taps(text, ".c") == printed(tmp_path, ["gcc", "main.c", "-omain"], ["./main"])


def test_icarus_sees_the_same_taps(tmp_path, taps):
    values = [
        "8'hF0",
        "8'shF0",
        "-8'hF0",
        "-8'sd128",
        "-12'h015",
        "32'hffffffeb",
        "'hfff0",
        "8'd200",
        "-8'shF0",
        "$signed(-8'd128)",
        "-'d21",
        "{4'hF, 12'd4000}",
    ]
    text = "".join(f"localparam signed [15:0] c{n} = {v};\n" for n, v in enumerate(values))
    shown = "".join(f'$display("%0d", c{n});' for n in range(len(values)))
    (tmp_path / "t.v").write_text(f"module t; {text} initial begin {shown} end endmodule")
    assert taps(text, ".v") == printed(tmp_path, ["iverilog", "-ot", "t.v"], ["vvp", "t"])


def test_ghdl_sees_the_same_taps(tmp_path, taps):
    text = (
        "type t is array (6 downto 0) of signed(11 downto 0);\n"
        'constant H : t := (x"01F", 12sx"F0", x"F0F", 12ux"F0", 12d"100", to_signed(-16#15#, 12),\n'
        'resize(signed\'("1001"), 12));\n'
    )
    (tmp_path / "t.vhd").write_text(
        "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use std.textio.all;\n"
        f"entity e is end; architecture a of e is {text} begin process begin for k in 0 to 6 loop\n"
        "write(output, to_string(to_integer(H(k))) & LF); end loop; wait; end process; end;"
    )
    commands = ["ghdl", "-a", "--std=08", "t.vhd"], ["ghdl", "--elab-run", "--std=08", "e"]
    assert taps(text, ".vhd", warns="downwards") == printed(tmp_path, *commands)
