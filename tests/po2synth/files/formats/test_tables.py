import io

import numpy as np
import pytest

WHOLE = [-12, 25, 130, 25, -12]
REAL = [-0.125, 0.25, 1.0, 0.25, -0.125]


@pytest.mark.parametrize(
    "text",
    [
        "-12\n25\n130\n25\n-12",
        "-12,25,130,25,-12\n",
        "-12, 25, 130, 25, -12;\n",
        "-12;25;130;25;-12;\n",
        "-12 25  130\t25 -12\n",
        "\t-12\n25\n\t130\n25\n-12\n",
        "-12,\n25,\n130,\n25,\n-12\n",
        "-12, 25,\n130, 25,\n-12\n",
        "-12 25 130\n25 -12\n",
        '"-12","+25","130.0","2.5e1","-1.2D+01"\n',
        "-012\n0025\n0130\n0025\n-012\n",
        "\u221212\n25\n\uff11\uff13\uff10\n25\n\u201312\n",
        "-12\u00a025\u00a0130\u00a025\u00a0-12",
        "Low-pass filter\n\nh\n-12\n25\n\n130\n25\n-12\n\n",
        "# a\n% b\n// c\n-- d\n; e\n/* 1\n2 */\n-12 # first\n25 % 2nd\n130 // 3\n25\n-12\n",
        "```text\n-12\n25\n130\n25\n-12\n```\n",
        "0,-12\n1,25\n2,130\n3,25\n4,-12\n",
        "-12 1\n25 2\n130 3\n25 4\n-12 5\n",
        "n;h\n-2;-12\n-1;25\n0;130\n1;25\n2;-12\n;;\n",
        ",0\n0,-12\n1,25\n2,130\n3,25\n4,-12\n",
        "0,1,2,3,4\n-12,25,130,25,-12\n",
        "h0,h1,h2,h3,h4\n-12,25,130,25,-12\n",
        "taps,-12,25,130,25,-12\n",
        "h = -12, 25, 130, 25, -12\n",
        "h[0] = -12;\nh[1] = 25;\nh[2] = 130;\nh[3] = 25;\nh[4] = -12;\n",
        "0: -12\n1: 25\n2: 130\n3: 25\n4: -12\n",
        '"n","h"\n"0","-12"\n"1","25"\n"2","130"\n"3","25"\n"4","-12"\n',
        "n,h\n-,-\n0,-12\n1,25\n2,130\n3,25\n4,-12\n",
        'Low-pass\n""\nh\n\x1b[31m-12\x1b[0m\n25\n130\n25\n-12\n',
        "Scale,Fraction Bits,h\n1,8,-12\n1,8,25\n1,8,130\n1,8,25\n1,8,-12\n",
        ",-12\n,25\n,130\n,25\n,-12\n",
        ";-12\n;25\n;130\n;25\n;-12\n",
        "fs,48000\nTaps,5\n\nindex,value\n0,-12\n1,25\n2,130\n3,25\n4,-12\nTotal,156\n",
        "sep=;\nn;h;note\n0;-12;edge, left\n1;25;\n2;130;centre\n3;25;\n4;-12;\n",
        "n,h,note\n0,-12,the edge\n1,25,\n2,130,centre; large\n3,25,\n4,-12,\n",
        "| n | h |\n|---|---|\n| 0 | -12 |\n| 1 | 25 |\n| 2 | 130 |\n| 3 | 25 |\n| 4 | -12 |\n",
    ],
)
def test_layouts_of_whole_numbers(load, text):
    source = load(text)
    assert list(source.taps) == WHOLE
    assert source.is_integer


@pytest.mark.parametrize(
    "text",
    [
        "-.125\n.25\n1.\n.25\n-.125\n",
        "-0,125\n0,25\n1\n0,25\n-0,125\n",
        "-0,125\n0,250\n1,000\n0,250\n-0,125\n",
        "-0,125;0,25;1;0,25;-0,125\n",
        "-0,125 0,25 1 0,25 -0,125\n",
        "-1,25E-01\t2,5E-01\t1,0E+00\t2,5E-01\t-1,25E-01\n",
        '"-0,125","0,25",1,"0,25","-0,125"\n',
        "Nr;Wert\n1;-0,125\n2;0,25\n3;1\n4;0,25\n5;-0,125\n",
        "Tiefpass, gerundet\n-0,125\n0,25\n1\n0,25\n-0,125\n",
    ],
)
def test_layouts_of_reals(load, text):
    source = load(text)
    assert list(source.taps) == REAL
    assert {type(tap) for tap in source.taps} == {float}


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(taps, encoding, end):
    text = end.join(["Größe", "\u201312", "25", "130", "25", "-12", ""])
    assert taps(text.encode(encoding)) == WHOLE


def test_a_minus_in_another_code_page_is_never_lost(taps, refusal):
    data = "\u201312\n25\n130\n".encode("mac-roman")
    assert "--encoding" in refusal(data)
    assert taps(data, encoding="mac-roman") == [-12, 25, 130]


def test_whole_numbers_are_exact_beyond_a_double(taps):
    assert taps("9007199254740993\n9007199254740993.0\n1.2e1") == [2**53 + 1, 2**53 + 1, 12]


@pytest.mark.parametrize(
    ("text", "flag", "options", "expected"),
    [
        ("5 7\n6 8\n5 9\n", "--column", {"column": 2}, [7, 8, 9]),
        ("n,lo,hi\n0,5,7\n1,6,8\n2,5,9\n", "--column", {"column": "HI"}, [7, 8, 9]),
        ("lo,hi\n5,7\n6,8\n5,\n", "--column", {"column": "hi"}, [7, 8]),
        ("lo,5,6,5\nhi,7,8,9\n", "--row", {"row": "hi"}, [7, 8, 9]),
        ("5 6 7\n7 6 5\n", "--row all", {"row": "all"}, [5, 6, 7, 7, 6, 5]),
        ("5 6 7\n8 9\n", "--row all", {"row": "all"}, [5, 6, 7, 8, 9]),
        ("3,5\n7,25\n3,5\n", "--decimal-mark", {"decimal_mark": "comma"}, [3.5, 7.25, 3.5]),
        ("0,5, 0,25, 0,5", "--decimal-mark", {"decimal_mark": "comma"}, [0.5, 0.25, 0.5]),
        ("12\n1,234\n12\n", "--decimal-mark", {"decimal_mark": "point"}, [12, 1234, 12]),
        ("12\n1.234\n12\n", "--decimal-mark", {"decimal_mark": "comma"}, [12, 1234, 12]),
        ("0xFFF4\n0x0019\n", "--coefficient-width", {"coefficient_width": 16}, [-12, 25]),
        ("0x3FFF4 0x19", "--coefficient-width", {"coefficient_width": 18}, [-12, 25]),
        ("0b101 0b111", "--coefficient-width", {"coefficient_width": 4}, [5, 7]),
        ("f4\n19\nf4\n", "--radix", {"radix": 16, "coefficient_width": 8}, [-12, 25, -12]),
        ("0010\n0025\n", "--radix", {"radix": 10}, [10, 25]),
        ("n,h\n0,5\n1,6\n3,5\n", "--column", {"column": "h"}, [5, 6, 5]),
        ("gain,2\nh0,5\nh1,6\n", "--skip-lines", {"skip_lines": 1}, [5, 6]),
        ("48000\ntaps\n5\n6\n", "--skip-lines 2", {"skip_lines": 2}, [5, 6]),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(taps, refusal, text, flag, options, expected):
    assert flag in refusal(text)
    assert taps(text, **options) == expected


@pytest.mark.parametrize(
    "bad",
    [
        "NaN",
        "inf",
        "n/a",
        "#DIV/0!",
        "#N/A",
        "12-",
        "1.2.3",
        "1+2j",
        '""',
        "0.5x",
        "--5",
        "5%",
        "1/2",
    ],
)
@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize("layout", ["{value}\n", "{index},{value}\n"])
def test_a_damaged_tap_is_refused_with_its_line(refusal, bad, place, layout):
    values = [bad if at == place else tap for at, tap in enumerate(WHOLE)]
    text = "".join(layout.format(index=at, value=value) for at, value in enumerate(values))
    assert f"line {place + 1}:" in refusal(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("index,value\n", "no numbers"),
        ("0\n0\n", "zero"),
        ("index\n0\n1\n2\n", "no column of taps"),
        ("about -12,25,-12", "'about -12'"),
        ("h,fraction_bits\n5,8\n6,9\n", "same value"),
        ("3e8\n7d0\n3e8\n", "--radix 16"),
        ("FFE0\n1234\n2345\n", "--radix 16"),
        ("0.1\n0.2\n0.3 edge\n", "line 3"),
        ("1 2 3 4\n4 3 2 1\n", "--row all"),
        ("1,,2,3", "empty value"),
        ("about -12\n25\n-12\n", "line 1"),
        ("0,about -12\n1,25\n2,130\n3,7\n", "line 1"),
        ("0,5\n1,7\n2\n3,7\n", "line 3"),
        ("0.5\n0,25\n0.5\n", "decimal mark"),
        ("1e999\n1\n", "too large"),
        ("b,1,2,1\na,1,-0.9,0.3\n", "IIR"),
        ("num,den\n1,1\n2,-0.9\n1,0.3\n", "IIR"),
        ("# Numerator\n1\n2\n# Denominator\n1\n0.5\n", "IIR"),
        ("1 2 1 1 -0.9 0.3\n1 2 1 1 -1.1 0.6\n", "IIR"),
    ],
)
def test_refusals_name_the_cause(refusal, text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    ("text", "warning", "expected"),
    [
        ("Low-pass of order 2\n5\n6\n5\n", "line 1: .* title", [5, 6, 5]),
        ("Filter, 48 kHz, 3 taps\n5\n6\n5\n", "line 1: .* title", [5, 6, 5]),
        ("5\n6\n5\nend of data\n", "line 4: .* footer", [5, 6, 5]),
        ("0,\n1,\n2,\n3,\n", "lost its values", [0, 1, 2, 3]),
        ("9 8 7 6\n5 4 3 2\n1\n", "one list", [9, 8, 7, 6, 5, 4, 3, 2, 1]),
        ("3\n5\n6\n5\n", "--skip-lines 1", [3, 5, 6, 5]),
        ("65524\n25\n65524\n", "--coefficient-width 16", [65524, 25, 65524]),
    ],
)
def test_a_doubtful_reading_is_announced(taps, text, warning, expected):
    assert taps(text, warns=warning) == expected


def test_a_symmetric_list_may_run_over_equal_lines(taps):
    assert taps("1, 2, 3, 4,\n4, 3, 2, 1,\n") == [1, 2, 3, 4, 4, 3, 2, 1]


def test_binary_words_show_their_width(taps):
    assert taps("11110100\n00011001\n") == [-12, 25]


def test_thousands_separators(taps):
    assert taps("12;1.234,5;12") == taps("12\n1\u00a0234,5\n12") == [12, 1234.5, 12]
    assert taps('12\n"1,234.5"\n12') == [12, 1234.5, 12]


def test_numpy_savetxt_heading_names_the_columns(taps):
    stream = io.StringIO()
    np.savetxt(stream, np.c_[WHOLE, REAL], header="whole,real", delimiter=",")
    assert taps(stream.getvalue(), column="real") == REAL
