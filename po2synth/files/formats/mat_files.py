"""MATLAB's binary .mat files, versions 4 to 7: numeric arrays, also within structs and cells.

For versions 5 to 7 this does not call `scipy.io.loadmat`, which can crash the interpreter on a
damaged file and has no bound on what it unpacks.
"""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator

import numpy as np

from po2synth.base.errors import InputError
from po2synth.files.formats.numpy_files import numeric_array
from po2synth.files.values.arrays import MAX_BINARY_BYTES, Array, check_nesting, check_value_count

_HEADER_BYTES = 128
_HDF5_MARKS = (b"\x00\x02IM", b"\x02\x00MI")
_MATRIX, _COMPRESSED = 14, 15
_ELEMENT_TYPES = ("-", "i1", "u1", "i2", "u2", "i4", "u4", "f4", "-", "f8", "-", "-", "i8", "u8")
_CELL, _STRUCT, _CHAR, _NUMERIC, _OPAQUE = 1, 2, 4, range(6, 16), 17
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_NOT_NUMERIC = "is an object or a sparse matrix. Save the taps as a plain vector, as tf(Hd) gives."

Element = tuple[int, memoryview]


def is_mat_file(data: bytes, suffix: str) -> bool:
    return _is_version_5(data) or (suffix == ".mat" and _is_version_4(data))


@np.errstate(all="ignore")  # a signalling NaN is refused later, like any other
def parse_mat(data: bytes) -> list[Array]:
    try:
        if not _is_version_5(data):
            return list(_version_4_arrays(data))
        if data[124:128] in _HDF5_MARKS:
            raise InputError("it is a version 7.3 .mat file. Save it again with save -v7.")
        order = {b"IM": "<", b"MI": ">"}[data[126:128]]
        return list(_Version5(order).variables(memoryview(data)[_HEADER_BYTES:]))
    except InputError:
        raise
    except Exception:  # SciPy and zlib raise many kinds
        raise InputError("it is a damaged or cut-off .mat file. Save it again.") from None


def _is_version_5(data: bytes) -> bool:
    has_mark = data[124:128] in (b"\x00\x01IM", b"\x01\x00MI", *_HDF5_MARKS)
    return has_mark or data.startswith(b"MATLAB 5.0 MAT-file")


class _Version5:
    """Walks the tagged elements, counting what they unpack to."""

    def __init__(self, order: str) -> None:
        self.order = order
        self.bytes_left = MAX_BINARY_BYTES
        self.count = 0

    def variables(self, data: memoryview) -> Iterator[Array]:
        for kind, body in self._elements(data):
            if kind == _COMPRESSED:
                [(kind, body)] = self._elements(self._unpacked(body))
            if kind != _MATRIX:
                raise ValueError(kind)
            yield from self._arrays(body, None, depth=1)

    def _elements(self, data: memoryview) -> Iterator[Element]:
        position = 0
        while position < len(data):
            self._count(1)
            kind, size = struct.unpack_from(f"{self.order}II", data, position)
            start, step = position + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            if kind >> 16:  # up to four bytes share a word with their tag
                kind, size, start, step = kind & 0xFFFF, kind >> 16, position + 4, 8
            if start + size > min(len(data), position + step):
                raise ValueError(size)
            yield kind, data[start : start + size]
            position += step

    def _count(self, values: int) -> None:
        self.count += values
        check_value_count(self.count)

    def _unpacked(self, packed: memoryview) -> memoryview:
        data = zlib.decompressobj().decompress(packed, self.bytes_left + 1)
        self.bytes_left -= len(data)
        if self.bytes_left < 0:
            raise InputError("it unpacks to too much. Save the taps in a file of their own.")
        return memoryview(data)

    def _arrays(self, matrix: memoryview, name: str | None, depth: int) -> Iterator[Array]:
        check_nesting(depth)
        if not matrix:
            return
        header, dimensions, own_name, *parts = self._elements(matrix)
        (flags,) = struct.unpack_from(f"{self.order}I", header[1])
        kind = flags & 0xFF
        name = name or _text(dimensions[1] if kind == _OPAQUE else own_name[1])
        if not name or kind == _CHAR or flags & _LOGICAL_FLAG:
            return  # what has no name is MATLAB's own store for objects
        if kind in _NUMERIC:
            shape = np.frombuffer(dimensions[1], f"{self.order}u4").tolist()
            numbers = (np.frombuffer(body, self.order + _ELEMENT_TYPES[t]) for t, body in parts)
            values = next(numbers).reshape(shape, order="F")
            if flags & _COMPLEX_FLAG and next(numbers).any():
                values = np.full(values.shape, 1j)
            if values.size:
                array = numeric_array(name, values)
                self._count(array.size)
                yield array
        elif kind in (_CELL, _STRUCT):
            cells = ((f"{name}{{{number}}}", body) for number, (_, body) in enumerate(parts, 1))
            for member_name, member in cells if kind == _CELL else self._fields(name, parts):
                yield from self._arrays(member, member_name, depth + 1)
        else:
            yield Array(name, problem=_NOT_NUMERIC)

    def _fields(self, name: str, parts: list[Element]) -> Iterator[tuple[str, memoryview]]:
        (_, length), (_, names), *members = parts
        (step,) = struct.unpack_from(f"{self.order}I", length)
        count = len(names) // max(step, 1)
        if members and not count:
            raise ValueError(step)
        for position, (_, member) in enumerate(members):
            item, field = divmod(position, count)
            owner = f"{name}({item + 1})" if len(members) > count else name
            yield f"{owner}.{_text(names[field * step : (field + 1) * step])}", member


def _text(data: memoryview) -> str:
    return bytes(data[:64]).split(b"\0")[0].decode("latin-1")


def _is_version_4(data: bytes) -> bool:
    """Such a file starts with a number whose thousands digit is 0 or 1, for the byte order."""
    little, big = int.from_bytes(data[:4], "little"), int.from_bytes(data[:4], "big")
    return len(data) >= 20 and (little < 60 or 1000 <= big < 1060)


def _version_4_arrays(data: bytes) -> Iterator[Array]:
    """SciPy reads this version in plain Python, and it packs nothing."""
    from scipy.io import loadmat

    with warnings.catch_warnings(action="ignore"):
        variables = loadmat(io.BytesIO(data))
    check_value_count(sum(getattr(values, "size", 0) + 1 for values in variables.values()))
    for name, values in variables.items():
        if not isinstance(values, np.ndarray):
            yield Array(name[:64], problem=_NOT_NUMERIC)
        elif values.dtype.kind in "iufc" and values.size:
            yield numeric_array(name[:64], values)
