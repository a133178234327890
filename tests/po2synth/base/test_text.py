from hypothesis import given
from hypothesis import strategies as st

from po2synth.base.text import comment_text


@given(st.text() | st.text(alphabet="*/\\?\n\r\0 a"))
def test_any_text_becomes_one_inert_line(text):
    line = comment_text(text)
    assert line.isascii()
    assert line.isprintable()
    assert not any(mark in line for mark in ("*/", "/*", "??/"))
    assert not line.rstrip().endswith("\\")


def test_ordinary_text_stays_readable():
    assert comment_text("po2synth design 32e --bits 3") == "po2synth design 32e --bits 3"
    assert comment_text("café\nendmodule") == "caf\\xe9 endmodule"
