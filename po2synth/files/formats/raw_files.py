"""Bytes with no header, whose type only the user knows, and other programs' binary files."""

import re
from itertools import product
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from po2synth.base.errors import InputError
from po2synth.files.formats.numpy_files import numeric_array
from po2synth.files.values.arrays import MAX_VALUES, Array, check_value_count
from po2synth.files.values.options import ReadOptions

_USUAL_TYPES = ("float32", "float64", "int32", "int16", "int8")
_SIGNATURES = {
    (b"%PDF-",): "a PDF document. Paste the taps into a text file",
    (b"\xd0\xcf\x11\xe0",): "a workbook or a document. Save the taps as CSV",
    (b"\x1f\x8b\x08", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"): "compressed. Unpack it",
    (b"\x89HDF",): "an HDF5 file. Save the taps as .npy or as text",
    (b"fLaC", b"OggS", b"ID3\x03", b"ID3\x04", b"FORM\0"): "audio, but not WAV. Convert it to WAV",
    (b"\x89PNG", b"GIF8", b"\xff\xd8\xff\xe0"): "a picture. Save the taps as text",
    (b"\x7fELF",): "a compiled program. Give its source file",
    (b"\x80\x04\x95", b"\x80\x05\x95"): "a pickle, which is never loaded. Save it with numpy.save",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file with `git lfs pull`",
}


def refuse_foreign(data: bytes) -> None:
    if re.match(rb"S[0-3][0-9A-F]{8,}+\s++S[1-9]", data):
        raise InputError("it holds S-records. Convert it with `objcopy -I srec -O ihex`.")
    for signatures, description in _SIGNATURES.items():
        if data.startswith(signatures):
            raise InputError(f"it is {description}.")


def parse_raw(data: bytes, options: ReadOptions) -> list[Array]:
    kind = options.binary_type or ""
    if not data or len(data) % _size(kind):
        advice = "Is it cut off, or of another --binary-type?"
        raise InputError(f"its {len(data)} bytes are no whole number of {kind} values. {advice}")
    check_value_count(len(data) // _size(kind))
    return [numeric_array("", _values(data, kind, options.byte_order or "little"))]


def type_advice(data: bytes) -> str:
    """The options to try: the one that gives likely taps, then the others that fit the size."""
    fitting = [kind for kind in _USUAL_TYPES if not len(data) % _size(kind)]
    orders: tuple[Literal["little", "big"], ...] = ("little", "big")
    sample, choices = data[: 8 * MAX_VALUES], product(fitting, orders)
    likely, order = min(choices, key=lambda choice: _unlikeliness(_values(sample, *choice)))
    others = ", ".join(kind for kind in fitting if kind != likely)
    flags = f"--binary-type {likely}" + " --byte-order big" * (order == "big")
    return flags + f" (the likeliest; its size also fits {others})" * bool(others)


def binary_refusal(data: bytes) -> InputError:
    advice = f"Give {type_advice(data)}. If it is text, name its --encoding."
    return InputError(f"it is binary, with no header to say what it holds. {advice}")


def _size(kind: str) -> int:
    return int(kind.lstrip("abcdefghijklmnopqrstuvwxyz")) // 8


def _values(data: bytes, kind: str, order: Literal["little", "big"]) -> NDArray[Any]:
    if kind == "int24":
        words = (data[at : at + 3] for at in range(0, len(data), 3))
        return np.array([int.from_bytes(word, order, signed=True) for word in words])
    return np.frombuffer(data, np.dtype(kind).newbyteorder(order))


@np.errstate(all="ignore")
def _unlikeliness(values: NDArray[Any]) -> float:
    """Below 0 for floats of a sane size, which are no accident. Integer taps are mostly small."""
    sizes = np.abs(values.astype(np.float64))
    if values.dtype.kind != "f":
        return float(np.log2(sizes + 1).mean() + 2) / (8 * values.itemsize)
    decades = np.log10(sizes[sizes != 0])
    if not (decades.size and decades.min() > -24 and -6 < decades.max() < 10):
        return np.inf
    # Round doubles pass for singles with a zero between them. Else the wrong type spreads wider.
    is_half_zeros = len(values) % 2 == 0 and not (sizes[::2].any() and sizes[1::2].any())
    return -1 if is_half_zeros else float(np.ptp(decades)) - 99
