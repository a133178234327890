"""Writes integer taps in the formats of other tools. `reader` reads each of them back."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from po2synth.base.errors import InputError
from po2synth.base.paths import STANDARD_STREAM
from po2synth.base.text import comment_text
from po2synth.files.choosing.scaling import scaling_comment
from po2synth.files.values.options import MAX_WIDTH


def identifier(title: str) -> str:
    """Legal in C, SystemVerilog and VHDL. It always gets a suffix, so it is never a keyword."""
    unaccented = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    words = re.findall("[A-Za-z0-9]+", unaccented[:64])
    return "_".join(words if words and words[0][0].isalpha() else ["filter", *words])


@dataclass(frozen=True)
class Export:
    title: str
    taps: tuple[int, ...]
    width: int
    fraction_bits: int
    scale: float

    def header(self, marker: str) -> list[str]:
        lines = (
            f"Filter: {comment_text(self.title)} (written by po2synth)",
            f"{len(self.taps)} taps of {self.width} bits, signed, tap 0 first.",
            scaling_comment(self.fraction_bits, self.scale),
            "The real filter is coefficients / 2^fraction_bits / scale.",
        )
        return [f"{marker} {line}" for line in lines]

    def words(self) -> list[str]:
        return [f"{tap % (1 << self.width):0{self.width}b}" for tap in self.taps]

    def require_magnitude(self, bits: int, holder: str) -> None:
        if max(map(abs, self.taps)).bit_length() > bits:
            raise InputError(
                f"These taps have more than the {bits} bits that {holder} holds exactly. "
                "Choose another format."
            )


def wrapped(items: Iterable[object], indent: int) -> list[str]:
    text, margin = ", ".join(map(str, items)), " " * indent
    return textwrap.wrap(
        text, 96, initial_indent=margin, subsequent_indent=margin, break_long_words=False
    )


def _coe(fir: Export) -> list[str]:
    return [*fir.header(";"), "radix=10;", "coefdata=", ",\n".join(map(str, fir.taps)) + ";"]


def _intel_mif(fir: Export) -> list[str]:
    return [
        *fir.header("--"),
        f"WIDTH = {fir.width};",
        f"DEPTH = {len(fir.taps)};",
        "ADDRESS_RADIX = UNS;",
        "DATA_RADIX = DEC;",
        "CONTENT BEGIN",
        *(f"  {address} : {tap};" for address, tap in enumerate(fir.taps)),
        "END;",
    ]


def _csv(fir: Export) -> list[str]:
    # Only numbers under fixed headings: a spreadsheet could take a name for a formula.
    rows = (f"{at},{tap},{fir.fraction_bits},{fir.scale!r}" for at, tap in enumerate(fir.taps))
    return ["index,coefficient,fraction_bits,scale", *rows]


def _c_header(fir: Export) -> list[str]:
    fir.require_magnitude(63, "C's int64_t")
    bits = next((bits for bits in (8, 16, 32) if fir.width <= bits), 64)
    name, prefix = identifier(fir.title), identifier(fir.title).upper()
    return [
        *fir.header("//"),
        f"#ifndef {prefix}_COEFFICIENTS_H",
        f"#define {prefix}_COEFFICIENTS_H",
        "",
        "#include <stdint.h>",
        "",
        f"#define {prefix}_TAP_COUNT {len(fir.taps)}",
        f"#define {prefix}_FRACTION_BITS {fir.fraction_bits}",
        f"#define {prefix}_SCALE {fir.scale!r}",
        "",
        f"static const int{bits}_t {name}_coefficients[{prefix}_TAP_COUNT] = {{",
        *wrapped(fir.taps, 4),
        "};",
        "",
        "#endif",
    ]


def _matlab(fir: Export) -> list[str]:
    fir.require_magnitude(53, "a MATLAB double")
    return [
        *fir.header("%"),
        "coefficients = [ ...",
        *(f"{line} ..." for line in wrapped(fir.taps, 4)),
        "];",
        f"fraction_bits = {fir.fraction_bits};",
        f"scale = {fir.scale!r};",
        "h = coefficients / 2^fraction_bits / scale;",
    ]


def _systemverilog(fir: Export) -> list[str]:
    literals = (f"{'-' * (tap < 0)}{fir.width}'sd{abs(tap)}" for tap in fir.taps)
    return [
        *fir.header("//"),
        f"package {identifier(fir.title)}_pkg;",
        f"  localparam int TAP_COUNT = {len(fir.taps)};",
        f"  localparam int COEFFICIENT_WIDTH = {fir.width};",
        f"  localparam int FRACTION_BITS = {fir.fraction_bits};",
        f"  localparam real SCALE = {fir.scale!r};",
        "",
        "  // One vector with tap 0 leftmost, since not every tool takes an array as a parameter.",
        f"  localparam logic [{len(fir.taps) * fir.width - 1}:0] COEFFICIENTS = {{",
        *wrapped(literals, 4),
        "  };",
        "",
        f"  function automatic logic signed [{fir.width - 1}:0] coefficient(input int index);",
        "    coefficient =",
        "        COEFFICIENTS[(TAP_COUNT - 1 - index) * COEFFICIENT_WIDTH +: COEFFICIENT_WIDTH];",
        "  endfunction",
        "endpackage",
    ]


def _vhdl(fir: Export) -> list[str]:
    fits_integer = max(map(abs, fir.taps)) < 1 << 31
    element = "integer" if fits_integer else "signed(COEFFICIENT_WIDTH - 1 downto 0)"
    values = map(str, fir.taps) if fits_integer else (f'"{word}"' for word in fir.words())
    libraries = ["library ieee;", "use ieee.std_logic_1164.all;", "use ieee.numeric_std.all;", ""]
    real = re.sub(r"^(-?\d+)e", r"\1.0e", repr(fir.scale))  # a VHDL real needs its point
    return [
        *fir.header("--"),
        *([] if fits_integer else libraries),
        f"package {identifier(fir.title)}_pkg is",
        f"  constant TAP_COUNT : positive := {len(fir.taps)};",
        f"  constant COEFFICIENT_WIDTH : positive := {fir.width};",
        f"  constant FRACTION_BITS : integer := {fir.fraction_bits};",
        f"  constant SCALE : real := {real};",
        "",
        f"  type coefficient_array is array (0 to TAP_COUNT - 1) of {element};",
        "  constant COEFFICIENTS : coefficient_array := (",
        ",\n".join(f"    {at} => {value}" for at, value in enumerate(values)),
        "  );",
        "end package;",
    ]


# Each format's writer, and the extensions that choose it.
_WRITERS: dict[str, tuple[Callable[[Export], list[str]], str]] = {
    "coe": (_coe, ".coe"),
    "intel-mif": (_intel_mif, ".mif"),
    "xilinx-mif": (Export.words, ""),
    "intel-fir": (lambda fir: [",".join(map(str, fir.taps))], ".txt"),
    "csv": (_csv, ".csv"),
    "c": (_c_header, ".h .hpp"),
    "matlab": (_matlab, ".m"),
    "systemverilog": (_systemverilog, ".sv .svh"),
    "vhdl": (_vhdl, ".vhd .vhdl"),
}
_FORMAT_OF_SUFFIX = {each: name for name, (_, ends) in _WRITERS.items() for each in ends.split()}
FORMATS = tuple(_WRITERS)


def format_for(path: str, format: str | None) -> str:
    format = format or _FORMAT_OF_SUFFIX.get(Path(path).suffix.lower())
    if format is None and path == STANDARD_STREAM:
        raise InputError(f"Give --format for standard output: {', '.join(FORMATS)}.")
    if format not in _WRITERS:
        raise InputError(
            f"Can't tell which format to write to {path}. End its name with one of "
            f"{', '.join(_FORMAT_OF_SUFFIX)}, or give --format: {', '.join(FORMATS)}."
        )
    return format


def written(fir: Export, format: str) -> str:
    return "\n".join(_WRITERS[format][0](fir)) + "\n"


def checked_word_length(taps: tuple[int, ...], wanted: int | None) -> int:
    if not any(taps):
        raise InputError("There is no tap other than zero to export.")
    needed = max((~tap if tap < 0 else tap).bit_length() for tap in taps) + 1
    if wanted is not None and not needed <= wanted <= MAX_WIDTH:
        raise InputError(
            f"--word-length must be from {needed}, which these taps need with their sign, "
            f"to {MAX_WIDTH}, not {wanted}."
        )
    return wanted or needed
