"""An impulse response in a WAV file. A channel is a column, and full scale is 1.

SciPy's reader tells neither the word length nor that the samples end early, and it fails on the
pad byte of a streamed file.
"""

import struct
from typing import Literal

import numpy as np

from po2synth.base.errors import InputError
from po2synth.files.values.arrays import MAX_TAPS, Array, Cell, check_value_count

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_STREAMED = 0x7FFF0000  # or more: the writer didn't know the size when it wrote the header
_DAMAGED = "it is a damaged or compressed WAV file. Save it again, as PCM or floating point."


def is_wav_file(data: bytes) -> bool:
    return data[:4] in (b"RIFF", b"RIFX", b"RF64") and data[8:12] == b"WAVE"


@np.errstate(all="ignore")  # a signalling NaN is refused later, like any other
def parse_wav(data: bytes) -> list[Array]:
    order: Literal["big", "little"] = "big" if data.startswith(b"RIFX") else "little"
    mark = ">" if order == "big" else "<"
    try:
        chunks = _chunks(data, order)
        kind, channels, _, _, frame, bits = struct.unpack_from(f"{mark}2H2I2H", chunks[b"fmt "])
        kind = int.from_bytes(chunks[b"fmt "][24:28], order) if kind == _EXTENSIBLE else kind
        size, count = frame // channels, len(chunks[b"data"]) // frame
    except (KeyError, ZeroDivisionError, struct.error):
        raise InputError(_DAMAGED) from None
    is_float = kind == _FLOAT and size in (4, 8)
    if not (is_float or kind == _PCM) or not 1 < bits <= 8 * size <= 64 or frame % channels:
        raise InputError(_DAMAGED)
    if count > MAX_TAPS:
        raise InputError(f"it has {count} samples, and the limit is {MAX_TAPS} taps. Trim it.")
    check_value_count(count * channels)
    body = chunks[b"data"][: count * frame]
    if is_float:
        samples = np.frombuffer(body, f"{mark}f{size}").tolist()
    else:  # bytes are in offset binary, and a shorter word stands at the top of its bytes
        words = (body[at : at + size] for at in range(0, len(body), size))
        whole = (w[0] - 128 if size == 1 else int.from_bytes(w, order, signed=True) for w in words)
        samples = [value >> 8 * size - bits for value in whole]
    rows = [list(map(Cell, samples[at : at + channels])) for at in range(0, len(samples), channels)]
    scaling = [] if is_float else [Array.scalar("fraction_bits", bits - 1)]
    if all(len(set(row)) == 1 for row in rows):
        return [Array("", [row[:1] for row in rows]), *scaling]
    return [Array("", rows, ["left", "right"] * (channels == 2), has_channels=True), *scaling]


def _chunks(data: bytes, order: Literal["big", "little"]) -> dict[bytes, bytes]:
    """By name, up to the samples."""
    chunks: dict[bytes, bytes] = {}
    start = 20
    while start <= len(data) and b"data" not in chunks:
        name, size = data[start - 8 : start - 4], int.from_bytes(data[start - 4 : start], order)
        if name == b"data":
            size = int.from_bytes(chunks.get(b"ds64", b"")[8:16], order) or size or _STREAMED
            if len(data) - start < size < _STREAMED:
                raise InputError("it has fewer samples than its header says. Is it cut off?")
        chunks[name] = data[start : start + size]
        start += size + size % 2 + 8
    return chunks
