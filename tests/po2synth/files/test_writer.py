import csv
import shutil
import subprocess
import warnings

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from po2synth.base.errors import InputError
from po2synth.cli.main import main
from po2synth.files.writer import FORMATS
from po2synth.sources import Source, load_source
from po2synth.sources.export import export_coefficients

HOSTILE_NAMES = [
    "<script>alert(1)</script>",
    "a */ int x = y; /*",
    "one\n#error two\r`error three\u2028four",
    "=1+2,@SUM(A1)",
    "ends in a backslash \\",
    "50% {; coefdata=9; CONTENT BEGIN h = [9 9]",
    "\n// Scaling: fraction_bits = 1, scale = 9.0",
    "9 __lives__",
    "module",
    "滤波器",
]
FILTERS = [(-128, 3, 0, 127), (5,), (-(2**31), 2**31 - 1), (-(2**62) - 1, 1, 2**62 + 1)]


def run(folder, *command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def printed_by_c(folder, source, stem):
    export_coefficients(source, folder / "taps.h")
    (folder / "main.c").write_text(
        '#include <stdio.h>\n#include "taps.h"\n#include "taps.h"\nint main(void) {\n'
        f'printf("%d %.17g", {stem.upper()}_FRACTION_BITS, {stem.upper()}_SCALE);\n'
        f"for (int k = 0; k < {stem.upper()}_TAP_COUNT; k++)\n"
        f'printf(" %lld", (long long){stem}_coefficients[k]);\nreturn 0; }}\n'
    )
    run(folder, "gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c", "-omain")
    return run(folder, str(folder / "main")).split()


def printed_by_systemverilog(folder, source, stem):
    export_coefficients(source, folder / "taps.sv")
    (folder / "top.sv").write_text(
        f"module top; import {stem}_pkg::*; initial begin\n"
        '$display("%0d %.17g", FRACTION_BITS, SCALE);\n'
        'for (int k = 0; k < TAP_COUNT; k++) $display("%0d", coefficient(k));\nend endmodule\n'
    )
    run(folder, "iverilog", "-g2012", "-o", "top", "taps.sv", "top.sv")
    return run(folder, "vvp", "top").split()


def printed_by_vhdl(folder, source, stem):
    export_coefficients(source, folder / "taps.vhd")
    (folder / "top.vhd").write_text(
        f"use std.textio.all; use work.{stem}_pkg.all;\n"
        "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;\n"
        "entity top is end; architecture a of top is begin process variable l : line; begin\n"
        "write(l, to_string(FRACTION_BITS) & ' ' & real'image(SCALE));\n"
        "for k in COEFFICIENTS'range loop write(l, ' ' & to_string(COEFFICIENTS(k))); end loop;\n"
        "writeline(output, l); wait; end process; end;\n"
    )
    run(folder, "ghdl", "-s", "--std=93", "taps.vhd")
    run(folder, "ghdl", "-a", "--std=08", "taps.vhd", "top.vhd")
    words = run(folder, "ghdl", "--elab-run", "--std=08", "top").split()
    if "signed(" in (folder / "taps.vhd").read_text():
        words[2:] = [int(word, 2) - (int(word[0]) << len(word)) for word in words[2:]]
    return words


COMPILERS = [printed_by_c, printed_by_systemverilog, printed_by_vhdl]


@pytest.mark.parametrize("printed", COMPILERS)
@pytest.mark.parametrize(
    ("taps", "scale"), list(zip(FILTERS, [0.9375, 1.0, 1e-05, 1.1], strict=True))
)
def test_a_compiler_sees_the_same_filter(tmp_path, printed, taps, scale):
    bits, seen_scale, *seen = printed(tmp_path, Source("low pass", taps, 9, scale), "low_pass")
    assert (int(bits), tuple(map(int, seen))) == (9, taps)
    assert float(seen_scale) == pytest.approx(scale, rel=1e-14)


@pytest.mark.parametrize("printed", COMPILERS)
def test_a_hostile_name_compiles(tmp_path, printed):
    name = "9 */ <script>\n=x \\"
    words = printed(tmp_path, Source(name, (3, -4)), "filter_9_script_x")
    assert list(map(int, words[2:])) == [3, -4]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", HOSTILE_NAMES)
def test_a_name_changes_only_its_comment_and_identifiers(tmp_path, format, name):
    path = tmp_path / "taps.mif"
    export_coefficients(Source("plain", (3, -4), 5, 1.5), path, format=format)
    plain_lines, plain = path.read_text().splitlines(), load_source(path)
    export_coefficients(Source(name, (3, -4), 5, 1.5), path, format=format)
    lines = path.read_text("ascii").splitlines()
    assert load_source(path) == plain
    assert "*/" not in lines[0] and not lines[0].endswith("\\")
    for line, plain_line in zip(lines[1:], plain_lines[1:], strict=True):
        assert [c for c in line if not c.isalnum() and c != "_"] == [
            c for c in plain_line if not c.isalnum() and c != "_"
        ]


def test_csv_is_a_plain_table_without_the_name(tmp_path):
    export_coefficients(Source("=1+2", (3, -4), 5, 1.5), tmp_path / "taps.csv")
    assert list(csv.reader((tmp_path / "taps.csv").read_text().splitlines())) == [
        ["index", "coefficient", "fraction_bits", "scale"],
        ["0", "3", "5", "1.5"],
        ["1", "-4", "5", "1.5"],
    ]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", FORMATS)
@given(
    taps=st.lists(
        st.integers(-3, 3) | st.integers(1 - 2**53, 2**53 - 1), min_size=1, max_size=30
    ).filter(any),
    fraction_bits=st.integers(0, 60),
    scale=st.floats(1e-9, 1e9),
    name=st.text(max_size=20),
    word_length=st.none() | st.integers(54, 64),
)
def test_every_export_reads_back(
    tmp_path_factory, format, taps, fraction_bits, scale, name, word_length
):
    path = tmp_path_factory.getbasetemp() / "round_trip.mif"
    source = Source(name, tuple(taps), fraction_bits, scale)
    export_coefficients(source, path, format=format, word_length=word_length)
    is_bare = format == "intel-fir"  # with no comment to say that it is one whole, signed filter
    with warnings.catch_warnings(action="ignore" if is_bare else "error"):
        again = load_source(path.replace(path.with_suffix(".txt")) if is_bare else path)
    assert again.integer_taps() == source.taps
    if format not in ("xilinx-mif", "intel-fir"):
        assert (again.fraction_bits, again.scale) == (fraction_bits, scale)


@pytest.mark.parametrize(
    ("taps", "file", "options", "cause"),
    [
        ((0.5, 0.25), "taps.coe", {}, "real-valued"),
        ((3, 4), "taps.xyz", {}, "--format"),
        ((-128, 128), "taps.mif", {"word_length": 8}, "from 9"),
        ((2**53 + 1,), "taps.m", {}, "53 bits"),
        ((2**63,), "taps.h", {}, "63 bits"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, taps, file, options, cause):
    (tmp_path / file).write_text("old")
    with pytest.raises(InputError, match=cause):
        export_coefficients(Source("x", taps), tmp_path / file, **options)
    assert (tmp_path / file).read_text() == "old"


def test_command_quantizes_only_when_told(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "h.csv").write_text("0.1,-0.3")
    arguments = ["export", "h.csv", "-o", "h.MIF", "--format", "xilinx-mif", "--word-length", "6"]
    refused = CliRunner().invoke(main, arguments)
    assert refused.exit_code == 2
    assert "po2synth fir h.csv --tolerance" in refused.stderr
    assert CliRunner().invoke(main, [*arguments, "--quantize", "4"]).exit_code == 0
    assert (tmp_path / "h.MIF").read_text() == "000010\n111011\n"


def test_command_keeps_its_source(tmp_path):
    path = tmp_path / "h.csv"
    path.write_text("5,6,5")
    assert CliRunner().invoke(main, ["export", str(path), "-o", str(path)]).exit_code == 2
    assert path.read_text() == "5,6,5"


def test_command_reads_and_writes_the_standard_streams(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = ["export", "-", "-o", "-"]
    assert "--format" in CliRunner().invoke(main, arguments, input="5 -6 7").stderr
    result = CliRunner().invoke(main, [*arguments, "--format", "xilinx-mif"], input="5 -6 7")
    assert result.stdout == "0101\n1010\n0111\n"
    assert "standard input: " in CliRunner().invoke(main, [*arguments, "--format", "c"]).stderr
    assert not list(tmp_path.iterdir())
