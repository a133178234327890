import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth.hdl import Core
from po2synth.hdl.contract.reader import DamagedHeader, generated_modules, read_header
from po2synth.hdl.header import checksum_of

TAPS = [3, -7, 19, 19, -7, 3]
CORE = Core(TAPS, decimate=2, output_width=9, filter_gain=31.25, clock=5e6, sample_rate=1e6 / 3)
TEXT = CORE.verilog("lp", command="po2synth verilog 'Latency: 1.txt'")


@pytest.mark.parametrize("language", ["verilog", "vhdl", "c_model"])
@pytest.mark.parametrize(
    "core",
    [
        CORE,
        Core([-1, -1, 5, 5], stages=[((1, 1), 1), ((-1, 5), 2)]),
        Core([-1000, 999] * 30),
        Core(TAPS, input_width=6, target="asic", pipeline="auto", clock=24e6),
    ],
    ids=["options", "cascade", "long", "settled by the search"],
)
def test_a_header_gives_back_its_core(core, language):
    text = getattr(core, language)("lp")
    header = read_header(text, "lp")
    assert generated_modules(text) == ["lp"]
    assert header.core == core and header.is_this_version
    assert (header.figures.latency, header.figures.cells) == (core.latency, core.area.cells)
    assert header.checksum == checksum_of(text)


def test_the_checksum_shows_an_edit_but_not_other_line_ends():
    assert checksum_of(TEXT.replace("\n", "\r\n") + "\r\n") == checksum_of(TEXT)
    for old, new in [("posedge", "negedge"), ("-7", "-6"), ('"decimate": 2', '"decimate": 3')]:
        assert checksum_of(TEXT.replace(old, new, 1)) != checksum_of(TEXT)


def test_what_a_later_version_adds_is_passed_over():
    text = re.sub(r"po2synth [\d.]+", "po2synth 9.0", TEXT, count=1)
    text = text.replace('"options": {', '"options": {"pipeline": "deep", "novelty": 1, ')
    header = read_header(text.replace('"figures": {', '"figures": {"watts": 2, '), "lp")
    with pytest.warns(UserWarning, match="po2synth 9.0 with (novelty|pipeline)"):
        assert header.core == CORE
    assert not header.is_this_version


@given(st.data())
def test_a_damaged_header_is_read_or_refused(data):
    start = data.draw(st.integers(TEXT.index("\n") + 1, TEXT.index("\n\n")))
    end = start + data.draw(st.integers(0, 90))
    text = TEXT[:start] + data.draw(st.sampled_from(["", "\n", "x", "[", "-1"])) + TEXT[end:]
    try:
        header = read_header(text, "lp")
    except DamagedHeader as error:
        assert "the header of lp can't be read" in str(error)
    else:
        assert header.figures.latency > 0 and header.taps
