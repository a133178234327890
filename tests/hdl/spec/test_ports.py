from hypothesis import given
from hypothesis import strategies as st

from po2synth.hdl.spec.ports import Word


@given(st.data(), st.integers(2, 130))
def test_fields_are_little_endian_whole_bytes(data, width):
    sample = st.integers(-(2 ** (width - 1)), 2 ** (width - 1) - 1)
    bands, word = data.draw(st.tuples(sample, sample)), Word(("low", "high"), width)
    packed = b"".join(band.to_bytes((width + 7) // 8, "little", signed=True) for band in bands)
    assert word.pack(bands).to_bytes(word.bits // 8, "little") == packed
    assert word.unpack(word.pack(bands)) == bands
