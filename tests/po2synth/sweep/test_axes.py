import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth import InputError
from po2synth.sweep.axes import combinations, parse_values


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("4", [4]),
        ("32, 36", [32, 36]),
        ("3:6", [3, 4, 5, 6]),
        ("3:3", [3]),
        ("12:18:2", [12, 14, 16, 18]),
        ("auto,0:1,7", [None, 0, 1, 7]),
    ],
)
def test_lists_and_ranges(text, values):
    assert parse_values("bits", text) == values


@pytest.mark.parametrize(
    "text", ["", "3,", "x", "3-6", "3.5", "-1", "6:3", "1:5:0", "12:2:18", "2:2:8", "9" * 5000]
)
def test_what_is_no_list_is_refused(text):
    with pytest.raises(InputError, match="--fraction-bits"):
        parse_values("fraction_bits", text)


@given(st.integers(0, 99), st.integers(1, 9), st.integers(1, 20))
def test_a_range_includes_both_ends(first, step, steps):
    values = parse_values("seed", f"{first}:{first + step * steps}:{step}")
    assert values == [first + step * n for n in range(steps + 1)]


@given(st.text("0123456789:, auto-"))
def test_any_text_gives_values_or_a_refusal(text):
    try:
        assert parse_values("seed", text)
    except InputError as error:
        assert "--seed" in str(error)


def test_every_combination_in_order():
    settings = combinations({"bits": [3, None], "taps": 8, "seed": range(2)})
    assert [tuple(setting.values()) for setting in settings] == [
        (3, 8, 0),
        (3, 8, 1),
        (None, 8, 0),
        (None, 8, 1),
    ]


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ({"seed": itertools.count()}, "more than 10000"),
        ({"seed": "0:999999999999999"}, "more than 10000"),
        ({"seed": range(1000), "bits": range(1, 12)}, "11000 points"),
        ({"bits": []}, "no values"),
    ],
)
def test_absurd_sizes_are_refused(axes, message):
    with pytest.raises(InputError, match=message):
        combinations(axes)
