"""Reads a file: tells its format by its content, parses it, and picks out the taps."""

import re
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from po2synth.base.errors import InputError
from po2synth.base.paths import STANDARD_INPUT, STANDARD_STREAM, descriptor_of
from po2synth.files.choosing import plausibility
from po2synth.files.choosing.columns import choose_cells
from po2synth.files.choosing.scaling import Scaling, commented_scaling, is_scaling, stated_scaling
from po2synth.files.choosing.variables import choose_array
from po2synth.files.formats import (
    ip_settings,
    json_files,
    mat_files,
    matlab_header,
    matlab_text,
    memory_files,
    memory_images,
    numpy_files,
    own_header,
    raw_files,
    wav_files,
)
from po2synth.files.formats.source_code import parse_code_or_table
from po2synth.files.text.decoding import NotText, decode, plain
from po2synth.files.text.imaginary import without_zero_imaginary
from po2synth.files.text.numerals import read_numbers
from po2synth.files.text.signed_digits import read_signed_digits
from po2synth.files.values.arrays import (
    MAX_BINARY_BYTES,
    MAX_TAPS,
    MAX_TEXT_BYTES,
    MAX_VALUES,
    Array,
    Reading,
    check_value_count,
)
from po2synth.files.values.options import ReadOptions

_LONGEST_RUN = 100_000
_NUMPY_SCALAR = re.compile(r"\bnp\.(?:float64|complex128)\(([-+.\dej]{1,99})\)", re.I)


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
    """Every refusal and warning begins with `path`, which is `-` for standard input."""
    name = "standard input" if path == STANDARD_STREAM else path
    reading = Reading(options)
    try:
        content = read_bytes(_content(path), Path(path).suffix.lower(), reading)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for message in reading.warnings[:10]:
        warnings.warn(f"{name}: {message}", stacklevel=4)
    return content


def _content(path: str) -> bytes:
    if descriptor_of(path, dash=STANDARD_INPUT) != STANDARD_INPUT:
        with open(path, "rb") as stream:
            return stream.read(MAX_BINARY_BYTES + 1)
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped in. Pipe the taps in, or name a file.")
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer.read(MAX_BINARY_BYTES + 1)
    return sys.stdin.read(MAX_BINARY_BYTES + 1).encode(errors="replace")


def read_bytes(data: bytes, suffix: str, reading: Reading) -> Coefficients | DesignDocument:
    _check_size(data, MAX_BINARY_BYTES)
    if (arrays := _parse_binary(data, suffix, reading)) is not None:
        return _coefficients(arrays, "", reading)
    raw_files.refuse_foreign(data)
    try:
        return _read_text(_text(data, reading.options), suffix, reading)
    except InputError as error:
        if isinstance(error, NotText) or (not reading.options.encoding and _is_noise(data)):
            raise raw_files.binary_refusal(data) from None
        raise


def _parse_binary(data: bytes, suffix: str, reading: Reading) -> list[Array] | None:
    if data.startswith(b"\x93NUMPY"):
        arrays = numpy_files.parse_npy(data)
    elif data.startswith(b"PK\x03\x04"):
        arrays = numpy_files.parse_npz(data)
    elif wav_files.is_wav_file(data):
        arrays = wav_files.parse_wav(data)
    elif mat_files.is_mat_file(data, suffix):
        arrays = mat_files.parse_mat(data)
    elif reading.options.binary_type and not _is_memory_image(data):
        if re.fullmatch(rb"[ -~\t\r\n]{16,}+", data[:4096]):
            reading.warn("it looks like text, but is read as bytes. If so, omit --binary-type.")
        return raw_files.parse_raw(data, reading.options)
    else:
        return None
    if reading.options.binary_type:
        reading.warn("--binary-type does nothing, since the file states its own type.")
    return arrays


def _is_memory_image(data: bytes) -> bool:
    """Intel HEX, or bytes after an @address: text that --binary-type makes words of."""
    start = data[:4096].replace(b"\0", b"").decode("latin-1")
    lines = re.sub(r"[^!-~]*[\r\n]|^[^!-~]+", "\n", start)
    return any(
        mark.search(lines) for mark in (memory_images.INTEL_HEX_MARK, memory_images.BYTES_MARK)
    )


def _is_noise(data: bytes) -> bool:
    """Raw floats may lack control characters, but text of taps has lines, and many digits."""
    sample = data[:4096].replace(b"\0", b"")
    is_ascii_or_utf8 = "\ufffd" not in data[:4096].decode(errors="replace")[:-1]
    is_marked = data.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff"))
    return not (is_ascii_or_utf8 or is_marked or re.search(rb"[ -~\t\r\n]{12}|\d\r?\n.?\d", sample))


def _read_text(text: str, suffix: str, reading: Reading) -> Coefficients | DesignDocument:
    is_json = json_files.is_json(text, suffix)
    if is_json and (document := json_files.design_document(text)) is not None:
        return DesignDocument(document)
    if arrays := ip_settings.parse_stored_settings(text):
        return _coefficients(arrays, "", reading)
    if is_json:
        return _coefficients(json_files.parse_json(text), "", reading)
    text = without_zero_imaginary(_NUMPY_SCALAR.sub(r"\1", plain(text)))
    arrays = _parse_text(text, suffix, reading)
    if scaling := commented_scaling(text):  # `export` writes one whole filter, tap 0 first
        arrays = [
            replace(array, set_lengths=array.set_lengths or [array.size])
            if array.is_memory and not reading.options.row
            else array
            for array in arrays
        ]
    return _coefficients(arrays + scaling, text, reading)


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
    if own_header.MARK.search(text):
        return own_header.parse_header(text)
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
    if memory_images.INTEL_HEX_MARK.search(text):
        return memory_images.parse_intel_hex(text, reading)
    words = memory_images.parse_words(text, suffix, reading)
    return words or parse_code_or_table(text, suffix, reading)


def _coefficients(arrays: Sequence[Array], text: str, reading: Reading) -> Coefficients:
    """The `text`, if the file is one, may say more in its comments."""
    array = choose_array([array for array in arrays if not is_scaling(array)], reading)
    cells = choose_cells(array, reading)
    if len(cells) > MAX_TAPS:
        raise InputError(f"it has {len(cells)} taps, and the limit is {MAX_TAPS}.")
    is_table = array.separator and not reading.options.radix
    cells, digit_bits = (is_table and read_signed_digits(cells)) or (cells, None)
    taps = matlab_header.whole_filter(read_numbers(cells, array, reading), text, reading)
    if not any(taps):
        raise InputError("all its taps are zero." if taps else "it has no taps.")
    is_integer = all(isinstance(tap, int) for tap in taps)
    scaling = stated_scaling(arrays, array, reading, is_integer=is_integer)
    if array.name and text and not (scaling or array.is_memory):
        plausibility.warn_of_half(taps, reading)
        plausibility.warn_of_other_data(array, cells, reading)
    if not is_integer:
        return Coefficients(tuple(map(float, taps)), *(scaling or Scaling()))
    if digit_bits is not None:
        scaling = Scaling(digit_bits) if digit_bits else scaling or Scaling()
    elif scaling is None and (bits := matlab_header.fraction_bits(taps, cells, text, reading)):
        scaling = Scaling(bits)
    if not (scaling or array.width or reading.options.coefficient_width):
        plausibility.warn_of_unsigned_words(taps, reading)
        plausibility.warn_of_false_signs(taps, cells, reading)
    return Coefficients(tuple(map(int, taps)), *(scaling or Scaling()))
