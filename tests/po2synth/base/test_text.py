import os
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth.base.text import comment_line, comment_text, shell_command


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


@pytest.mark.skipif(not shutil.which("bash"), reason="bash is not installed")
@given(
    st.lists(
        st.lists(st.sampled_from("*/\\?\n\t'\"$ aфé滤\u202e\udcff#!"), max_size=8).map("".join),
        min_size=1,
        max_size=4,
    )
)
def test_a_recorded_command_gives_a_shell_the_same_words(words):
    command = shell_command(["printf", r"%s\0", *words])
    assert comment_line(command) == command
    printed = subprocess.run(["bash", "-c", command], capture_output=True, check=True).stdout
    assert printed.split(b"\0")[:-1] == [*map(os.fsencode, words)]


def test_a_name_in_any_script_stays_readable():
    assert (
        comment_line(shell_command(["verilog", "мой  фильтр.txt"])) == "verilog 'мой  фильтр.txt'"
    )
