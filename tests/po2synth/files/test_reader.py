"""Any taps, however they are saved, read back as they were. Any bytes read or are refused."""

import io
import json
import math

import numpy as np
import pytest
import scipy.io
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from po2synth.base.errors import InputError
from po2synth.files.reader import read_bytes
from po2synth.files.values.arrays import Reading
from po2synth.files.values.options import ReadOptions

integers = st.lists(st.integers(-(2**70), 2**70), min_size=3, max_size=20).filter(
    lambda taps: min(taps) < 0
)
reals = st.lists(st.floats(-1, 1), min_size=2, max_size=20).map(lambda taps: [-0.5, *taps])

LAYOUTS = {
    "column": "\n".join,
    "row": ";".join,
    "tabs": "\t".join,
    "blanks": "  ".join,
    "titled": lambda words: "Low-pass filter\n\n# comment\ntaps\n" + "\n\n".join(words),
    "indexed": lambda words: "n;h\n" + "".join(f"{n};{w}\n" for n, w in enumerate(words)),
    "quoted": lambda words: ",".join(f'"{word}"' for word in words),
}
POINT_LAYOUTS = {
    "commas": ", ".join,
    "matlab": lambda words: f"h = [{' '.join(words)}];",
    "c": lambda words: f"const double h[{len(words)}] = {{\n{', '.join(words)}\n}};",
    "coe": lambda words: f"radix=10;\ncoefdata={','.join(words)};",
}


def read(data, suffix=".txt", **options):
    return read_bytes(data, suffix, Reading(ReadOptions(**options)))


@st.composite
def saved(draw, words):
    layout = draw(st.sampled_from([*LAYOUTS, *POINT_LAYOUTS]))
    mark = draw(st.sampled_from(".," if layout in LAYOUTS else "."))
    minus, exponent = draw(st.sampled_from("-\u2013")), draw(st.sampled_from("eEdD"))
    spelling = str.maketrans({".": mark, "-": minus, "e": exponent})
    text = (LAYOUTS | POINT_LAYOUTS)[layout]([word.translate(spelling) for word in words])
    text = text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"])))
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@settings(max_examples=150)
@given(integers | reals, st.data())
def test_text_reads_the_same_however_it_is_saved(taps, data):
    assert list(read(data.draw(saved(map(repr, taps)))).taps) == taps


@given(st.integers(4, 70), st.sampled_from([(2, "b"), (8, "o"), (16, "x"), (10, "d")]), st.data())
def test_twos_complement_words(width, base, data):
    taps = data.draw(st.lists(st.integers(-(2 ** (width - 1)), 2 ** (width - 1) - 1), min_size=1))
    assume(any(taps))
    text = "\n".join(format(tap % 2**width, base[1]) for tap in taps)
    assert list(read(text.encode(), radix=base[0], coefficient_width=width).taps) == taps


def binary_files(taps):
    npy, npz, mat, packed_mat, old_mat = (io.BytesIO() for _ in range(5))
    np.save(npy, taps)
    np.savez(npz, h=taps)
    scipy.io.savemat(mat, {"s": {"h": taps}})
    scipy.io.savemat(packed_mat, {"h": taps}, do_compression=True)
    scipy.io.savemat(old_mat, {"h": np.array(taps)}, format="4")
    return [stream.getvalue() for stream in (npy, npz, mat, packed_mat, old_mat)]


@given(reals)
def test_binary_formats_and_json_keep_every_bit(taps):
    for data in (*binary_files(taps), json.dumps({"h": taps}).encode()):
        assert list(read(data, ".mat").taps) == taps


SEEDS = [
    *(layout(["-12", "0.25", "130"]).encode() for layout in (LAYOUTS | POINT_LAYOUTS).values()),
    *binary_files([-12.0, 0.25, 130.0]),
    b'{"a": {"h": [1, 2.5]}, "fraction_bits": 3}',
    b"WIDTH=8;DEPTH=3;\nCONTENT BEGIN\n[0..1]:F4;2:19;\nEND;",
    b"% Coefficient Format: Hexadecimal\n% Numerator : s8,7\nNumerator:\nf4\n19\n",
]
SPLICES = st.binary(max_size=4) | st.text("0123456789-+.,;:=[](){}\"'%#ex \n", max_size=6).map(
    str.encode
)


@settings(max_examples=400)
@given(st.sampled_from(SEEDS), st.sampled_from([".txt", ".mat", ".mif", ".json"]), st.data())
def test_a_damaged_file_gives_finite_taps_or_a_refusal(content, suffix, data):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        content = (
            content[:start] + data.draw(SPLICES) + content[start + data.draw(st.integers(0, 4)) :]
        )
    try:
        taps = read(content, suffix).taps
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert any(taps) and all(map(math.isfinite, taps))


@pytest.mark.parametrize(
    ("piece", "count", "cause"),
    [
        (b"1\n", 16_385, "limit is 16384"),
        (b"1 ", 100_001, "100000 values"),
        (b"1,", 40_000, "row of more than"),
        (b"1", 100_001, "word or gap"),
        (b"1", (4 << 20) + 1, "4 MiB"),
        (b"\x93NUMPY", 3 << 20, "16 MiB"),
        (b'{"a":', 100_000, "nested"),
        (b"[", 100_000, "nested"),
    ],
)
def test_limits(refusal, piece, count, cause):
    assert cause in refusal(piece * count)
