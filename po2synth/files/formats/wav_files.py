"""An impulse response in a WAV file. A channel is a column, and full scale is 1."""

import io
import struct
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from po2synth.base.errors import InputError
from po2synth.files.formats.numpy_files import numeric_array
from po2synth.files.values.arrays import MAX_TAPS, Array, check_value_count

_DAMAGED = (ValueError, TypeError, ArithmeticError, UnboundLocalError, struct.error)


def is_wav_file(data: bytes) -> bool:
    return data[:4] in (b"RIFF", b"RIFX", b"RF64") and data[8:12] == b"WAVE"


def parse_wav(data: bytes) -> list[Array]:
    try:
        samples, bits = _samples(data), _bits_a_sample(data)
    except InputError:
        raise
    except _DAMAGED:
        raise InputError(
            "it is a damaged or compressed WAV file. Save it again, as PCM or floating point."
        ) from None
    if len(samples) > MAX_TAPS:
        raise InputError(
            f"it has {len(samples)} samples, and the limit is {MAX_TAPS} taps. Trim it."
        )
    if samples.ndim == 2 and samples.size and (samples == samples[:, :1]).all():
        samples = samples[:, 0]
    scaling = []
    if samples.dtype.kind != "f":
        # SciPy gives 8-bit samples in offset binary, and 24-bit ones at the top of 32 bits.
        offset = 128 if samples.dtype.kind == "u" else 0
        samples = (samples.astype(np.int64) - offset) >> max(8 * samples.itemsize - bits, 0)
        scaling = [Array.scalar("fraction_bits", bits - 1)]
    if samples.ndim == 1:
        return [numeric_array("", samples), *scaling]
    channels = [numeric_array(str(at), each) for at, each in enumerate(samples.T[:64], start=1)]
    rows = list(zip(*(channel.cells for channel in channels), strict=True))
    headings = ["left", "right"] if len(channels) == 2 else []
    return [Array("", rows, headings, has_channels=True), *scaling]


def _samples(data: bytes) -> NDArray[Any]:
    from scipy.io import wavfile

    with warnings.catch_warnings(action="ignore"):  # about tags and cue points
        samples: NDArray[Any] = wavfile.read(io.BytesIO(data))[1]
    if len(samples) <= MAX_TAPS:
        check_value_count(samples.size)
    return samples


def _bits_a_sample(data: bytes) -> int:
    """SciPy doesn't tell this, nor that the samples end early."""
    order = ">" if data.startswith(b"RIFX") else "<"
    bits = 0
    for name, start, size in _chunks(data, order):
        if name == b"fmt ":
            (bits,) = struct.unpack_from(f"{order}H", data, start + 14)
        elif name == b"data" and size < 0x7FFF0000 and start + size > len(data):  # else streamed
            raise InputError("it has fewer samples than its header says. Is it cut off?")
    if not 1 < bits <= 64:
        raise ValueError(bits)
    return bits


def _chunks(data: bytes, order: str) -> Iterator[tuple[bytes, int, int]]:
    start = 20
    while start <= len(data):
        name, size = struct.unpack_from(f"{order}4sI", data, start - 8)
        yield name, start, size
        if name == b"data":
            return
        start += size + size % 2 + 8
