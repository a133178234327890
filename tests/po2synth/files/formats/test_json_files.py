import pytest


@pytest.mark.parametrize(
    "text",
    [
        "[-12, 25.0, 1.3e2]",
        "// taps\n[-12, 25, 130,]",
        '["-12", "25", "130"]',
        '{"name": "low [", "fs": 8000, "tags": ["a1", "wide"], "h": [-12, 25, 130]}',
        '{"filter": {"b": [[-12, 25, 130]], "a": [1]}}',
        '[{"n": 0, "h": -12}, {"n": 1, "h": 25}, {"h": 130, "n": 2}]',
        '{"h": {"0": -12, "1": 25, "2": 130}}',
        "{\u201ch\u201d: [\u221212, 25, 130]}",
    ],
)
def test_layouts(taps, text):
    assert taps(text, ".json") == [-12, 25, 130]


def test_fraction_bits_and_scale_are_kept(load):
    source = load('{"coefficients": [9007199254740993, 1], "fraction_bits": 8, "scale": 1.5}')
    assert (source.taps, source.fraction_bits, source.scale) == ((2**53 + 1, 1), 8, 1.5)


def test_an_array_named_as_taps_is_preferred_aloud(taps):
    text = '{"bands": [0, 0.3], "taps": [5, 6, 5]}'
    assert taps(text, warns="read 'taps', not 'bands'") == [5, 6, 5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"lo": [1, 2], "hi": [1, -2]}', "--variable"),
        ('{"taps": [1, 2], "rounded": [1, 3]}', "--variable"),
        ('{"h": [1, null, 2]}', "'null'"),
        ('{"h": [1, true]}', "'true'"),
        ('{"h": [1, NaN]}', "'NaN'"),
        ('{"h": [1, [2]]}', "flat list"),
        ('{"h": [1, 2], "h": [3]}', "twice"),
        ('{"h": [1, 2],}', "line 1, column 14"),
        ('{"b": [1, 2], "a": [1, 0.5]}', "IIR"),
        ('{"h": [1, 2], "fraction_bits": 0.5}', "fraction_bits"),
        ('{"h": [' + "9" * 5000 + "]}", "digits"),
        ("{}", "no array"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_the_cause(refusal, text, cause):
    assert cause in refusal(text, ".json")
