import struct

import pytest

TAPS = [-12, 25, 0, 25, -12]


@pytest.mark.parametrize(
    "text",
    [
        "radix=10;\ncoefdata=-12,25,-0,25,-12;",
        "; made; by hand\n Radix = 10; ; decimal\nCoefficient_Width = 8;\nCoefData = -12,\n25,\n"
        "; the centre\n0,\n25,\n-12; the end",
        "RADIX=16; COEFFICIENT_WIDTH=10; COEFDATA=3F4,019,0,19,3f4;",
        "radix=2;\ncoefdata=110100,011001,000000,011001,110100;",
        "memory_initialization_radix=10;\nmemory_initialization_vector=\n-12 25 0\n25 -12\n;",
        "radix=10;\ncoefdata=\n-12,\n25,\n0,\n25,\n-12,\n;\n",
    ],
)
def test_coe(taps, text):
    assert taps(text, ".coe") == TAPS


def test_coe_with_reals(taps):
    assert taps("radix=10;\ncoefdata=0.25,1.125,25;") == [0.25, 1.125, 25]


def test_coe_with_a_missing_comma_warns(taps):
    assert taps("radix=10;\ncoefdata=-12,\n25\n0,25,-12;", warns="line 3: a comma") == TAPS


def test_coe_without_its_semicolon_warns(taps):
    assert taps("radix=10;\ncoefdata=-12,25,0,25,-12", warns="cut off") == TAPS


def test_hexadecimal_coe_needs_a_width(taps, refusal):
    text = "radix=16;\ncoefdata=3fff4,00019;"
    assert "--coefficient-width: 18" in refusal(text)
    assert taps(text, coefficient_width=18) == [-12, 25]
    assert taps(text, coefficient_width=19) == [0x3FFF4, 25]
    assert "does not fit in 16 bits" in refusal(text, coefficient_width=16)


def test_xilinx_mif(taps, refusal):
    assert taps("110100\n111001\n", ".mif") == [-12, -7]
    assert "--coefficient-width" in refusal("110100\n011001\n1101", ".mif")


def intel_mif(content, radix="HEX", depth=5):
    return (
        f"% two\nlines %\nDEPTH = {depth}; -- words\nWIDTH = 8;\nADDRESS_RADIX = HEX;\n"
        f"DATA_RADIX = {radix};\nCONTENT -- pairs\nBEGIN\n{content}\nEND;\n"
    )


@pytest.mark.parametrize(
    ("content", "radix"),
    [
        ("0 : F4;\n1 : 19;\n2 : 0;\n4 : f4;\n3 : 19;", "HEX"),
        ("[0..4] : 0;\n0 : -12 25;\n3 : 25 -12;", "DEC"),
        ("[0..4] : 364 31 0 31;", "OCT"),
        ("0 : 11110100 11001 0 00011001 11110100;", "BIN"),
    ],
)
def test_intel_mif(taps, content, radix):
    assert taps(intel_mif(content, radix), ".mif") == TAPS


def test_unsigned_intel_words_are_twos_complement_unless_widened(taps):
    text = intel_mif("0 : 244 25 0 25 244;", "UNS")
    assert taps(text, warns="--coefficient-width 9") == TAPS
    assert taps(text, coefficient_width=9) == [244, 25, 0, 25, 244]


def fcf(values, spelling="Decimal", fixed=None, length=None):
    return (
        f"% Coefficient Format: {spelling}\n\n% Discrete-Time FIR Filter (real)\n"
        f"% Filter Length : {length or len(values)}\n"
        + (f"% Numerator : {fixed} -> [-1 1)\n% Input : s16,15 -> [-1 1)\n" if fixed else "")
        + "\nNumerator:   \n"
        + "".join(f"{value}   \n" for value in values)
    )


@pytest.mark.parametrize(
    ("spelling", "spell"),
    [
        ("Decimal", lambda tap: tap / 512),
        ("Hexadecimal", lambda tap: f"{tap % 1024:03x}"),
        ("Binary", lambda tap: f"{tap % 1024:010b}"),
    ],
)
def test_fixed_point_fcf_gives_its_integers(load, spelling, spell):
    source = load(fcf([spell(tap) for tap in TAPS], spelling, "s10,9"))
    assert (list(source.taps), source.fraction_bits, source.is_integer) == (TAPS, 9, True)


def test_floating_point_fcf(taps):
    reals = [0.1, -0.375, 0.1]
    assert taps(fcf(reals)) == reals
    assert taps(fcf([struct.pack(">d", tap).hex() for tap in reals], "Hexadecimal")) == reals
    assert taps(fcf(["3e800000", "bf000000"], "Hexadecimal")) == [0.25, -0.5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("coefdata=10,11;", "--radix"),
        ("radix=10;\ncoefdata=1,2,", "cut off"),
        ("radix=10;\ncoefdata=1,,2;", "empty value"),
        ("radix=10;\n3,4;\ncoefdata=1,2;", "line 2"),
        ("radix=10;\nradix=16;\ncoefdata=3,4;", "twice"),
        ("radix=16;\ncoefficient_width=12;\ncoefdata=efeb,0023;", "does not fit"),
        ("radix=16;\ncoefficient_width=12;\ncoefdata=f7eb,0023;", "does not fit"),
        ("radix=2;\ncoefdata=01,12;", "radix 2"),
        (intel_mif("0 : 1 2 3;"), "address 3"),
        (intel_mif("0 : 1 2 3 4 5 6;"), "DEPTH"),
        (intel_mif("0 : 1\n1 : 2;"), "line 9"),
        (intel_mif("[0..4] : 1FF;"), "does not fit"),
        (intel_mif("[0..4] : 1;").replace("END;", ""), "cut off"),
        (intel_mif("[0..FFFFFFF] : 1;", depth=1 << 28), "DEPTH"),
        (fcf([0.5, 0.25], length=3), "cut off"),
        (fcf([0.3], fixed="s8,8"), "multiple"),
        (fcf(["3fa9"], "Hexadecimal"), "bit pattern"),
        (fcf([0.5]) + "Numerator:\n0.25\n", "single Numerator"),
        (fcf([0.5]) + "Denominator:\n1\n0.25\n", "IIR"),
        ("% Discrete-Time IIR Filter (real)\nSOS Matrix:\n1 2 1 1 -0.9 0.3\n", "IIR"),
    ],
)
def test_refusals_name_the_cause(refusal, text, cause):
    assert cause in refusal(text)
