"""Reads a file: tells its format by its content, parses it, and picks out the taps."""

import re
import shlex
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from po2synth.base.errors import InputError
from po2synth.base.paths import STANDARD_STREAM, read_limited
from po2synth.files.choosing import scaling, whole_filter
from po2synth.files.choosing.columns import choose_cells
from po2synth.files.choosing.scaling import StatedScale, is_scaling
from po2synth.files.choosing.variables import choose_array
from po2synth.files.code.languages import languages_of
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
from po2synth.files.formats.free_text import parse_free_text, table_or_runs
from po2synth.files.runs.judging import arrays_of_runs
from po2synth.files.runs.scanning import without_comments
from po2synth.files.text.decoding import NotText, decode, only_lines, plain, without_zero_imaginary
from po2synth.files.text.numerals import read_numbers
from po2synth.files.text.signed_digits import read_signed_digits
from po2synth.files.values.arrays import (
    MAX_BINARY_BYTES,
    MAX_TAPS,
    MAX_TEXT_BYTES,
    MAX_VALUES,
    MOST_OFFERED,
    Ambiguity,
    Array,
    FinalRefusal,
    Reading,
    check_value_count,
    over_limit,
)
from po2synth.files.values.options import ReadOptions

DesignDocument = dict[str, Any]  # a design file's JSON object, not yet checked

_LONGEST_RUN = 100_000
_NUMPY_SCALAR = re.compile(r"\bnp\.(?:float64|complex128)\(([-+.\dej]{1,99})\)", re.I)


class FileFilter(NamedTuple):
    """A coefficient file's filter, which is ``taps / 2**fraction_bits / scale``."""

    taps: tuple[int, ...] | tuple[float, ...]
    fraction_bits: int
    scale: float


def read_file(path: str, options: ReadOptions) -> FileFilter | DesignDocument:
    """Every refusal and warning begins with `path`, which is `-` for standard input."""
    name = "standard input" if path == STANDARD_STREAM else path
    reading = Reading(options)
    try:
        content = read_bytes(
            read_limited(path, MAX_BINARY_BYTES + 1), Path(path).suffix.lower(), reading
        )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for message in reading.warnings[:10]:
        warnings.warn(f"{name}: {message}", stacklevel=4)
    return content


def read_bytes(data: bytes, suffix: str, reading: Reading) -> FileFilter | DesignDocument:
    if len(data) > MAX_BINARY_BYTES:
        raise over_limit(f"has more than {MAX_BINARY_BYTES >> 20} MiB")
    if (arrays := _parse_binary(data, suffix, reading)) is not None:
        if reading.options.lines:
            raise InputError("it is binary, and has no lines. Leave out --lines.")
        return _filter(arrays, "", reading)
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
    elif reading.options.binary_type and not memory_images.is_image(data):
        if re.fullmatch(rb"[ -~\t\r\n]{16,}+", data[:4096]):
            reading.warn("it looks like text, but is read as bytes. If so, omit --binary-type.")
        return raw_files.parse_raw(data, reading.options)
    else:
        return None
    if reading.options.binary_type:
        reading.warn("--binary-type does nothing, since the file states its own type.")
    return arrays


def _is_noise(data: bytes) -> bool:
    """Raw floats may lack control characters, but text of taps has lines, and many digits."""
    sample = data[:4096].replace(b"\0", b"")
    is_ascii_or_utf8 = "\ufffd" not in data[:4096].decode(errors="replace")[:-1]
    is_marked = data.startswith((b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff"))
    return not (is_ascii_or_utf8 or is_marked or re.search(rb"[ -~\t\r\n]{12}|\d\r?\n.?\d", sample))


def _read_text(text: str, suffix: str, reading: Reading) -> FileFilter | DesignDocument:
    if json_files.is_json(text, suffix) and not reading.options.lines:
        if document := json_files.design_document(text):
            return document
        arrays = ip_settings.parse_settings(text) or json_files.parse_json(text)
        if all(array.size == 1 for array in arrays):  # the taps may be in a string
            arrays += [a for a in arrays_of_runs(plain(text), reading.options) if not a.is_minor]
        return _filter(arrays, "", reading)
    text = without_zero_imaginary(_NUMPY_SCALAR.sub(r"\1", plain(text)))
    if reading.options.lines:
        arrays = _parse_lines(text, suffix, reading)
    else:
        arrays = _parse_exact(text, suffix, reading) or parse_free_text(text, suffix, reading)
    if commented := scaling.commented_scaling(
        text
    ):  # `export` writes one whole filter, tap 0 first
        is_whole = not reading.options.row and not any(a.set_lengths for a in arrays)
        arrays = [
            replace(a, set_lengths=[a.size]) if is_whole and a.is_memory else a for a in arrays
        ]
    return _filter(arrays + commented, text, reading)


def _text(data: bytes, options: ReadOptions) -> str:
    if len(data) > MAX_TEXT_BYTES:
        raise over_limit(f"has more than {MAX_TEXT_BYTES >> 20} MiB of text")
    text = decode(data, options.encoding)
    for piece in (r"[^\s,;|]+", r"[,;|\t]", r"[\n=\[{(]"):
        check_value_count(sum(1 for _ in islice(re.finditer(piece, text), MAX_VALUES + 1)))
    if any(len(run) > _LONGEST_RUN for run in re.findall(r"[^\s,;|\[{]+|[ \t]+", text)):
        raise InputError(f"it has a word or gap over the limit of {_LONGEST_RUN} characters.")
    if options.skip_lines:
        text = only_lines(text, range(options.skip_lines + 1, MAX_TEXT_BYTES))
    if not text.strip():
        raise InputError("it is empty" + (" after --skip-lines." if options.skip_lines else "."))
    return text


def _parse_exact(text: str, suffix: str, reading: Reading) -> list[Array]:
    """No array unless a format claims the text. A script that only writes one is not of it."""
    try:
        return ip_settings.parse_settings(text) or _parse_marked(text, suffix, reading)
    except InputError as error:
        is_script = {"Python", "MATLAB", "C"} & {each.name for each in languages_of(text, suffix)}
        if isinstance(error, FinalRefusal) or own_header.MARK.search(text) or not is_script:
            raise
        return []


def _parse_marked(text: str, suffix: str, reading: Reading) -> list[Array]:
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
    if suffix == ".mif" and re.fullmatch(r"\s*+(?:[01]++[ \t]*+(?:\n\s*+|\Z))++", text):
        return memory_files.parse_xilinx_mif(text)
    if memory_images.INTEL_HEX_MARK.search(text):
        return memory_images.parse_intel_hex(text, reading)
    return memory_images.parse_words(text, suffix, reading)


def _parse_lines(text: str, suffix: str, reading: Reading) -> list[Array]:
    """The part of an array that lies on --lines, with its type; or else whatever stands there."""
    first, last = map(int, str(reading.options.lines).split("-"))
    lines, trial = range(first, last + 1), Reading(reading.options)
    with suppress(InputError):
        arrays = _parse_exact(text, suffix, trial) or parse_free_text(text, suffix, trial)
        parts = [array.on_lines(lines) for array in arrays if array.is_sure and not array.separator]
        if parts := [part for part in parts if part.size > 1]:
            return [*parts, *filter(is_scaling, arrays)]
    excerpt = only_lines(text, lines)
    if not re.search(r"\d", excerpt):
        raise InputError(f"it has no numbers on lines {first}-{last}. Fix --lines.")
    if not re.search(r"\d", without_comments(excerpt)):  # so the taps are those in the comments
        excerpt = re.sub(r"(?m)^[ \t]*+(?:--|[/*#%;!]++)|\*/", "", excerpt)
    return table_or_runs(excerpt, arrays_of_runs(excerpt, reading.options), reading)


def _filter(arrays: Sequence[Array], text: str, reading: Reading) -> FileFilter:
    """A refusal that options would settle ends with some that were tried, and work."""

    def working(error: InputError, given: dict[str, Any]) -> Iterator[dict[str, Any]]:
        for choice in error.choices[:MOST_OFFERED] if isinstance(error, Ambiguity) else ():
            try:
                _taps(arrays, text, Reading(replace(reading.options, **given | choice)))
                yield given | choice
            except InputError as further:
                if not choice.keys() & given.keys():
                    yield from islice(working(further, given | choice), 1)

    try:
        return _taps(arrays, text, reading)
    except Ambiguity as error:
        flags = [f"`{shlex.join(ReadOptions(**each).arguments())}`" for each in working(error, {})]
        flags = [each for each in flags if each.isprintable()]
        raise InputError(str(error) + f" These work: {', '.join(flags)}." * bool(flags)) from None


def _taps(arrays: Sequence[Array], text: str, reading: Reading) -> FileFilter:
    """The `text`, if the file is one, may say more in its comments."""
    array = choose_array([array for array in arrays if not is_scaling(array)], reading)
    cells = choose_cells(array, reading)
    options = reading.options
    count = 2 * len(cells) - (options.mirror == "odd") if options.mirror else len(cells)
    if count > MAX_TAPS:
        raise InputError(f"it has {count} taps, and the limit is {MAX_TAPS}.")
    is_table = array.separator and not options.radix
    cells, digit_bits = (is_table and read_signed_digits(cells)) or (cells, None)
    taps = read_numbers(cells, array, reading)
    if not any(taps):
        raise InputError("all its taps are zero." if taps else "it has no taps.")
    taps = matlab_header.unfolded(whole_filter.arranged(taps, reading), text, reading)
    is_integer = all(isinstance(tap, int) for tap in taps)
    scale = scaling.stated_scaling(arrays, array, reading, is_integer=is_integer)
    if array.name and text and not (scale or array.is_memory):
        whole_filter.warn_of_half(taps, reading)
        whole_filter.warn_of_other_data(array, cells, reading)
    if not is_integer:
        return FileFilter(tuple(map(float, taps)), *(scale or StatedScale()))
    if digit_bits is not None:
        scale = StatedScale(digit_bits) if digit_bits else scale or StatedScale()
    elif scale is None and (bits := matlab_header.fraction_bits(taps, cells, text, reading)):
        scale = StatedScale(bits)
    if not (scale or array.width or array.radix == 2 or options.coefficient_width):
        whole_filter.warn_of_unsigned_words(taps, reading)
        whole_filter.warn_of_false_signs(taps, cells, reading)
    return FileFilter(tuple(map(int, taps)), *(scale or StatedScale()))
