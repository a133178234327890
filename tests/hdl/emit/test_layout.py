from hypothesis import given, settings
from hypothesis import strategies as st

from po2synth.hdl.emit.layout import folded

WORDS = st.sampled_from(["a", "(b", "c)", "{d,", "e[3:0]}", "long" * 20, "longer" * 20])


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.integers(0, 120), st.lists(WORDS, min_size=1, max_size=80))
def test_folding_keeps_every_word(indent, words):
    assert " ".join(folded([" " * indent + " ".join(words)])).split() == words


def test_a_line_breaks_outside_brackets_where_it_can():
    term = "sample(15 downto 0)"
    lines = list(folded([f"  y <= {' + '.join([term] * 30)};"]))
    assert max(map(len, lines)) <= 100
    assert sum(line.count(term) for line in lines) == 30
