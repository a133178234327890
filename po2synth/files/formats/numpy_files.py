"""NumPy's .npy and .npz. Object arrays, which are pickles, are never loaded."""

import io
import math
import warnings
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from po2synth.base.errors import InputError
from po2synth.files.values.arrays import (
    COMPLEX,
    MAX_BINARY_BYTES,
    MAX_TAPS,
    MAX_VALUES,
    Array,
    Cell,
    check_value_count,
)


@np.errstate(all="ignore")  # NaNs and infinities are refused later
def numeric_array(name: str, values: NDArray[Any]) -> Array:
    if values.size > MAX_VALUES or max(values.shape, default=0) > MAX_TAPS:
        return Array(name, problem=f"has {values.size} values, and the limit is {MAX_TAPS} taps.")
    if values.dtype.kind == "c":
        if values.imag.any():
            return Array(name, problem=COMPLEX)
        values = values.real
    if values.dtype.kind == "f":
        values = values.astype(np.float64)
    values = values.squeeze()
    if values.ndim > 2 or values.size == 0:
        return Array(name, problem=f"has the shape {values.shape}. Save the taps as a vector.")
    rows = values.reshape(-1, 1) if values.ndim < 2 else values
    return Array(name, [list(map(Cell, row)) for row in rows.tolist()])


def parse_npy(data: bytes, name: str = "") -> list[Array]:
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):  # about headers from Python 2, and the like
            is_first_version = npy.read_magic(stream) == (1, 0)
            read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            shape, is_fortran, dtype = read(stream)
    except Exception:  # NumPy parses the header as Python, and raises whatever that does
        raise InputError("its NumPy header is damaged. Save the array again.") from None
    if dtype.kind not in "iufc":
        held = "pickled objects, which are never loaded" if dtype.hasobject else dtype.name
        return [Array(name, problem=f"holds {held}. Save it as integers or floats.")]
    body = data[stream.tell() :]
    try:
        if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize != len(body):
            raise ValueError(shape)
        values = np.frombuffer(body, dtype).reshape(shape, order="F" if is_fortran else "C")
    except (ValueError, TypeError):
        raise InputError("its size is not what its NumPy header says. Is it cut off?") from None
    return [numeric_array(name, values)]


def parse_npz(data: bytes) -> list[Array]:
    arrays: list[Array] = []
    count = 0
    for name, content in _members(data).items():
        arrays += parse_npy(content, name.removesuffix(".npy"))
        check_value_count(count := count + arrays[-1].size)
    return arrays


def _members(data: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if not all(member.filename.endswith(".npy") for member in members):
                raise InputError("it is a workbook or an archive. Save the taps as CSV.")
            if sum(member.file_size for member in members) > MAX_BINARY_BYTES or len(members) > 999:
                raise InputError("it unpacks to too much. Save the taps in a file of their own.")
            if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise zipfile.BadZipFile
            return {m.filename: archive.open(m).read(m.file_size) for m in members}
    except InputError:
        raise
    except Exception:  # zipfile and zlib raise many kinds
        raise InputError("it is a damaged .npz archive. Save it again.") from None
