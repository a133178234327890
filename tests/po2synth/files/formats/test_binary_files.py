import io
import struct
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse

TAPS = [-12, 25, 100, 25, -12]


def npy(values):
    stream = io.BytesIO()
    np.save(stream, values)
    return stream.getvalue()


def npz(**arrays):
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def mat(variables, **options):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables, **options)
    return stream.getvalue()


@pytest.mark.parametrize("dtype", ["i1", ">i2", "i8", "f2", "f4", ">f8", "c16"])
@pytest.mark.parametrize("shape", [(5,), (5, 1), (1, 1, 5)])
def test_npy(load, dtype, shape):
    source = load(npy(np.array(TAPS, dtype).reshape(shape)), ".npy")
    assert (list(source.taps), source.is_integer) == (TAPS, True)


@pytest.mark.parametrize(
    "options", [{}, {"do_compression": True}, {"format": "4"}, {"oned_as": "column"}]
)
@pytest.mark.parametrize("dtype", ["i2", "f4", "f8"])
def test_mat(load, options, dtype):
    variables = {"Num": np.array(TAPS, dtype), "Den": 1.0, "Fs": 8000.0, "note": "low-pass"}
    source = load(mat(variables, **options), ".mat")
    assert (list(source.taps), source.is_integer) == (TAPS, True)


def test_large_integers_stay_exact(taps):
    values = np.array([2**62 + 1, -3])
    assert taps(npy(values)) == taps(mat({"h": values})) == [2**62 + 1, -3]


@pytest.mark.parametrize("order", "CF")
def test_a_matrix_needs_a_row_or_column(taps, refusal, order):
    matrix = np.array([[5, 6, 5], [7, 9, 8]], order=order)
    for data in (npy(matrix), mat({"h": matrix}), mat({"h": matrix}, format="4")):
        assert "--column or --row" in refusal(data, ".mat")
        assert taps(data, ".mat", row=2) == [7, 9, 8]
        assert taps(data, ".mat", column=2) == [6, 9]


def test_several_arrays_need_a_variable(taps, refusal):
    for data in (npz(lo=[1, 2], hi=[1, -2]), mat({"lo": [1, 2], "hi": [1, -2]})):
        assert "'lo', 'hi'. Say which holds the taps with --variable" in refusal(data)
        assert taps(data, variable="hi") == [1, -2]


def test_structs_and_cells_are_searched(taps):
    data = mat({"bank": {"lo": [1, 2], "more": np.array([[3, 4, 5], "text"], dtype=object)}})
    assert taps(data, variable="bank.lo") == [1, 2]
    assert taps(data, variable="bank.more{1}") == [3, 4, 5]


def test_a_pickle_is_never_loaded(refusal, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    trap = np.array([Trap()], dtype=object)
    assert "pickled" in refusal(npy(trap))
    assert "pickled" in refusal(npz(h=trap))
    assert not (tmp_path / "sprung").exists()


def mat_that_unpacks_to(size):
    packed = zlib.compress(bytes(size), 1)
    return mat({})[:128] + struct.pack("=II", 15, len(packed)) + packed


def nested(depth):
    return {"a": nested(depth - 1)} if depth else [1.0, 2.0]


SIGNALLING_NAN = 0x7F800001
REFUSED = {
    "complex": lambda: mat({"h": [1j, 2]}),
    "not a finite": lambda: npy([1, np.nan]),
    "must be real": lambda: struct.pack("<5I2sfI", 10, 1, 1, 1, 2, b"h", 1.0, SIGNALLING_NAN),
    "version 7.3": lambda: b"MATLAB 7.0 MAT-file".ljust(124) + b"\x00\x02IM",
    "bool": lambda: npy([True, False]),
    "shape": lambda: npy(np.ones((2, 2, 2))),
    "cut off": lambda: npy(TAPS)[:-1],
    "NumPy header says": lambda: npy(TAPS).replace(b"(5,), }" + b" " * 12, b"(5000000000000,), }"),
    "cut-off": lambda: mat({"h": TAPS})[:-9],
    "damaged .npz": lambda: npz(h=TAPS)[:-9],
    "IIR": lambda: mat({"SOS": [[1, 2, 1, 1, -0.9, 0.3]], "G": [0.1, 1]}),
    "plain vector": lambda: mat({"h": scipy.sparse.csc_array([[1.0, 2.0]])}),
    "unpacks to too much": lambda: mat_that_unpacks_to(17 << 20),
    "too much": lambda: npz(h=np.zeros(17 << 20, "u1")),
    "nested": lambda: mat(nested(20)),
    "a picture": lambda: b"\x89PNG\r\n\x1a\n\x00\x01",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_cause(refusal, cause):
    assert cause in refusal(REFUSED[cause](), ".mat")
