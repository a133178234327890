import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st


@pytest.mark.parametrize(("dtype", "fraction_bits"), [(np.int16, 15), (np.int32, 31)])
def test_pcm_gives_integers_at_full_scale(load, samples, dtype, fraction_bits):
    source = load(samples.wav(samples.TAPS, dtype), ".wav")
    assert (list(source.taps), source.fraction_bits) == (samples.TAPS, fraction_bits)


def test_24_and_8_bit_wav(load, samples):
    source = load(samples.wav_24_bit(samples.TAPS))
    assert (list(source.taps), source.fraction_bits) == (samples.TAPS, 23)
    source = load(samples.wav([107, 163, 128], np.uint8))
    assert (source.taps, source.fraction_bits) == ((-21, 35, 0), 7)


def test_floating_point_wav_with_equal_channels(load, samples):
    source = load(samples.wav([[0.25, 0.25], [-0.5, -0.5]], np.float32))
    assert (source.taps, source.fraction_bits) == ((0.25, -0.5), 0)


def test_wav_refusals(refusal, samples):
    whole = samples.wav(samples.TAPS, np.int16)
    assert "cut off" in refusal(whole[:-2])
    assert "compressed" in refusal(whole[:20] + b"\x11" + whole[21:])
    assert "limit is 16384" in refusal(samples.wav(np.ones(20000), np.int16))


@given(
    words=st.lists(st.integers(-(2**15), 2**15 - 1), min_size=2, max_size=40).filter(any),
    data=st.data(),
)
def test_intel_hex_with_any_words_a_record(taps, samples, words, data):
    step = data.draw(st.integers(1, len(words) - 1))
    packed = [word.to_bytes(2, signed=True) for word in words]
    records = (
        samples.record(at, b"".join(packed[at : at + step])) for at in range(0, len(words), step)
    )
    assert taps("".join(records) + samples.END, ".hex", coefficient_width=16) == words


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            ":02000000FFEB15\n:020001000023DA\n:00000001FF",
            "line 1: ':02000000FFEB15' fails its checksum",
        ),
        (":02000000FFEB14\n:020001000023DA\n", "cut off"),
        (":02000000FFEB14\n:0200010000\n", "wrong length"),
        (":02000000FFEB14\n:020001000023DA\n:020001000023DA\n:00000001FF", "second value"),
        (":02000000FFEB14\n:020001000023DA\n:02000300012DCD\n:00000001FF", "0x2 has no value"),
        ("@0 12 @0 13", "second word"),
        ("@0\n", "no words"),
        ("restype,fir\nntaps,4\ntaps,1,5,2\n", "cut off"),
        ("restype,iir\nb,1,2\na,1,0.5\n", "IIR"),
        ("b0=0.9,\nb1=-1.9,\nb2=0.9,\na1=1.9,\na2=-0.9\n", "IIR"),
        ("b0,b1,b2,a1,a2\n0.9,-1.9,0.9,1.9,-0.9\n", "IIR"),
        ('[{"b0": 0.9, "b1": -1.9, "b2": 0.9, "a1": 1.9, "a2": -0.9}]', "IIR"),
        ("Preamp: -3 dB\nFilter 1: ON PK Fc 100 Hz Gain -3 dB Q 2\n", "IIR"),
        ("(1+2j)\n(3+0j)\n", "complex"),
        ("1.0 + 2.0i\n3.0 + 0.0i\n", "complex"),
        ("1e+00j\n2\n", "complex"),
        ("0+0-\n+0-0\n0+2-\n", "line 3"),
        (gzip.compress(b"1\n5\n", mtime=0), "Unpack"),
        ('{"h": [1, 5], "fraction_bits": 8, "scale": null}', "scale"),
    ],
)
def test_refusals_name_the_cause(refusal, text, cause):
    assert cause in refusal(text)


@given(rows=st.lists(st.lists(st.sampled_from([-1, 0, 1]), min_size=5, max_size=5), max_size=9))
def test_signed_digits_are_never_taken_for_comments_or_rules(taps, rows):
    rows = [[1, 0, -1, 0, 0], *rows, [0, 0, 0, 0, 1]]
    text = "\n".join("".join("0+-"[digit] for digit in row) for row in rows)
    assert taps(text) == (np.array(rows) @ [16, 8, 4, 2, 1]).tolist()
