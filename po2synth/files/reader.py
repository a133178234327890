"""Reads a file: tells its format by its content, parses it, and picks out the taps."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from po2synth.base.errors import InputError
from po2synth.files.choosing.columns import choose_cells
from po2synth.files.choosing.scaling import commented_scaling, split_scaling
from po2synth.files.choosing.variables import choose_array
from po2synth.files.formats import json_files, mat_files, matlab_text, memory_files, numpy_files
from po2synth.files.formats.source_code import parse_source_code
from po2synth.files.formats.tables import parse_table
from po2synth.files.text.decoding import decode, plain
from po2synth.files.text.numerals import read_numbers
from po2synth.files.values.arrays import (
    MAX_BINARY_BYTES,
    MAX_TAPS,
    MAX_TEXT_BYTES,
    MAX_VALUES,
    Array,
    Number,
    Reading,
    check_value_count,
)
from po2synth.files.values.options import ReadOptions

_LONGEST_RUN = 100_000


@dataclass(frozen=True)
class Coefficients:
    """A coefficient file's filter, which is ``taps / 2**fraction_bits / scale``."""

    taps: tuple[int, ...] | tuple[float, ...]
    fraction_bits: int
    scale: float


@dataclass(frozen=True)
class DesignDocument:
    """A design file's JSON object, not yet checked."""

    document: dict[str, Any]


def read_file(path: str, options: ReadOptions) -> Coefficients | DesignDocument:
    """Every refusal and warning begins with `path`."""
    with open(path, "rb") as stream:
        data = stream.read(MAX_BINARY_BYTES + 1)
    reading = Reading(options)
    try:
        content = read_bytes(data, Path(path).suffix.lower(), reading)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for message in reading.warnings[:10]:
        warnings.warn(f"{path}: {message}", stacklevel=4)
    return content


def read_bytes(data: bytes, suffix: str, reading: Reading) -> Coefficients | DesignDocument:
    _check_size(data, MAX_BINARY_BYTES)
    if data.startswith(b"\x93NUMPY"):
        return _coefficients(numpy_files.parse_npy(data), reading)
    if data.startswith(b"PK\x03\x04"):
        return _coefficients(numpy_files.parse_npz(data), reading)
    if mat_files.is_mat_file(data, suffix):
        return _coefficients(mat_files.parse_mat(data), reading)
    text = _text(data, reading.options)
    if not json_files.is_json(text, suffix):
        text = plain(text)
        return _coefficients(_parse_text(text, suffix, reading) + commented_scaling(text), reading)
    if (document := json_files.design_document(text)) is not None:
        return DesignDocument(document)
    return _coefficients(json_files.parse_json(text), reading)


def _check_size(data: bytes, limit: int) -> None:
    if len(data) > limit:
        raise InputError(
            f"it is over the limit of {limit >> 20} MiB. Save the taps in a file of their own."
        )


def _text(data: bytes, options: ReadOptions) -> str:
    _check_size(data, MAX_TEXT_BYTES)
    text = decode(data, options.encoding)
    for piece in (r"[^\s,;|]+", r"[,;|\t]", r"[\n=\[{(]"):
        check_value_count(sum(1 for _ in islice(re.finditer(piece, text), MAX_VALUES + 1)))
    if any(len(run) > _LONGEST_RUN for run in re.findall(r"[^\s,;|\[{]+|[ \t]+", text)):
        raise InputError(f"it has a word or gap over the limit of {_LONGEST_RUN} characters.")
    if options.skip_lines:
        lines = text.split("\n")
        text = "\n".join([""] * len(lines[: options.skip_lines]) + lines[options.skip_lines :])
    if not text.strip():
        raise InputError("it is empty" + (" after --skip-lines." if options.skip_lines else "."))
    return text


def _parse_text(text: str, suffix: str, reading: Reading) -> list[Array]:
    if memory_files.COE_MARK.search(text):
        return memory_files.parse_coe(text, reading)
    if memory_files.INTEL_MIF_MARK.search(text):
        return memory_files.parse_intel_mif(text, reading)
    if matlab_text.FCF_MARK.search(text) and matlab_text.FCF_SECTION.search(text):
        return matlab_text.parse_fcf(text, reading)
    if matlab_text.OCTAVE_MARK.search(text):
        return matlab_text.parse_octave(text)
    if matlab_text.DISPLAY_MARK.search(text):
        return matlab_text.parse_display(text, reading)
    if suffix == ".mif" and (words := memory_files.parse_xilinx_mif(text)):
        return words
    return parse_source_code(text) or parse_table(text, reading)


def _coefficients(arrays: Sequence[Array], reading: Reading) -> Coefficients:
    candidates, fraction_bits, scale = split_scaling(arrays)
    array = choose_array(candidates, reading)
    cells = choose_cells(array, reading.options)
    if len(cells) > MAX_TAPS:
        raise InputError(f"it has {len(cells)} taps, and the limit is {MAX_TAPS}.")
    numbers = read_numbers(cells, array, reading.options)
    if not any(numbers):
        raise InputError("all its taps are zero." if numbers else "it has no taps.")
    if not all(isinstance(number, int) for number in numbers):
        return Coefficients(tuple(map(float, numbers)), fraction_bits, scale)
    states_its_scaling = len(candidates) < len(arrays)
    if not (states_its_scaling or array.width or reading.options.coefficient_width):
        _warn_of_unsigned_words(numbers, reading)
    return Coefficients(tuple(map(int, numbers)), fraction_bits, scale)


def _warn_of_unsigned_words(taps: Sequence[Number], reading: Reading) -> None:
    """Taps that leap between nearly 0 and nearly 2**n, more than once, are likely bit patterns."""
    width = int(max(taps)).bit_length()
    leaps = sum(abs(a - b) > 0.9 * 2**width for a, b in pairwise(taps))
    if min(taps) >= 0 and width >= 8 and leaps >= 2:
        reading.warn(
            f"{max(taps)} is read as a positive tap. If it stands for {max(taps) - 2**width} in "
            f"two's complement, give --coefficient-width {width}."
        )
