import numpy as np
import pytest

TAPS = [-12, 25, 130, 25, -12]


@pytest.mark.parametrize(
    "text",
    [
        "[-12, 25, 130, 25, -12]",
        "(-12, 25, 130, 25, -12,)",
        "{-12, 25, 130, 25, -12};",
        "h = [-12 25 130 25 -12];",
        "h = [-12; 25; 130; 25; -12]';  % a row",
        "fs = 48000;\nh = int16([-12 25, ...  % more\n 130 25 -12]);\nfreqz(h, 1)",
        "%{\nh = [1 2];\n%}\nb = [\n-12\n25\n130\n25\n-12\n];\na = [1];\ny = filter(b, a, x);",
        "import numpy as np\nh = np.array([-12, 25, 130,\n    25, -12], dtype=np.int16)  # [1, 2]",
        "TAPS: list[int] = [-12, 25, 1_30, 25, -12]",
        ">>> h\narray([-12.,  25., 130.,  25., -12.])",
        "Out[3]: [np.int64(-12), np.int64(25), np.int64(130), np.int64(25), np.int64(-12)]",
        "[[-12]\n [ 25]\n [130]\n [ 25]\n [-12]]",
        "#include <stdint.h>\nconst int BL = 5;\n"
        "const int16_T B[5] = {\n-12, 25, /* mid */ 130,\n25, -12\n};",
        "static const float h[] PROGMEM =\n{ -12.0f, 25.f, 1.3e2F, 25L, -12 };",
        "int16_t h[5] = {0xFFF4, 0x19, 0x0082, 0x0019u, 0xfff4};",
        "std::array<int, 5> h = {{-12, 25, 130, 25, -12}};",
        "#define TAPS { -12, 25, \\\n 130, 25, -12 }",
        "localparam logic signed [8:0] H [5] =\n"
        "'{9'h1F4, 9'sd25, 9'd130, 9'b0_0001_1001, -9'sd12};",
        "constant H : taps_t(0 to 4) :=\n"
        '  (x"FF4", x"019", x"082", "000000011001", x"FF4"); -- 12 bits',
        "constant H : t := (to_signed(-12, 9), to_signed(25, 9), 130, 25, -12);",
        "h =\n\n   -12    25   130    25   -12\n",
        "h =\n\n  Columns 1 through 3\n\n  -12  25  130\n\n  Columns 4 through 5\n\n  25  -12\n",
        "# Created by Octave\n# name: fs\n# type: scalar\n8000\n\n"
        "# name: h\n# type: matrix\n# rows: 1\n# columns: 5\n -12 25 130 25 -12\n",
    ],
)
def test_pasted_arrays(taps, text):
    assert taps(text) == TAPS


@pytest.mark.parametrize("length", [7, 16, 32, 33])
@pytest.mark.parametrize("show", [str, repr])
def test_what_numpy_prints(taps, length, show):
    window = np.hamming(length) - 0.3
    assert taps(show(window)) == pytest.approx(window, abs=1e-8)


def test_matlabs_common_factor_is_applied(taps):
    text = "h =\n\n   1.0e-03 *\n\n   0.1250   0.5000\n"
    assert taps(text, warns="rounds what it displays") == [0.000125, 0.0005]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("h = [1 2 1] / 4;", "evaluates nothing"),
        ("h = 0.25 * [1 2 1];", "evaluates nothing"),
        ("h = [1 2 1]\n  / 4;", "evaluates nothing"),
        ("h = [1/4, 1/2, 1/4]", "evaluates nothing"),
        ("h = [1 - 2 3]", "evaluates nothing"),
        ("h = [1, 2]\nh.append(1)", "evaluates nothing"),
        ("h = [1:5]", "evaluates nothing"),
        ("h = [1 2 1];\nh = h / sum(h);", "evaluates nothing"),
        ("h = np.array([1., 2., 1.])\nh /= 4", "evaluates nothing"),
        ("h = [1, 2, 3]\nh = h + h[::-1]", "evaluates nothing"),
        ("h = int16([0.5 1.5]);", "evaluates nothing"),
        ("f = [0 0.3 0.5 1];\nh = firpm(30, f, [1 1 0 0]);", "evaluates nothing"),
        ("h = [__import__('os').getpid(), 1]", "evaluates nothing"),
        ("h = [1 2 1];\nh(2) = 5;", "more than once"),
        ("int h[] = {1,\n#if WIDE\n2,\n#endif\n1};", "'h@WIDE', 'h@else'"),
        ("int h[4] = {1, 2, 1};", "declared with 4"),
        ("int h[] = {010, 020};", "--radix"),
        ("uint16_t h[] = {0xFFF4, 0x0019};", "--coefficient-width"),
        ("h = [1, 2, 3,", "cut off"),
        ("h = [1, 2,, 3]", "empty value"),
        ("[0,5 0,25 0,5]", "commas"),
        ("h = [1+2i 3]", "complex"),
        ("h = [1 2 3; 4 5 7]", "--row"),
        ("lo = [1 2 1]; hi = [1 -2 1];", "--variable"),
        ("bands = [0 0.3]\n5\n6\n5\n", "--lines"),
        ("b = [1 2 1];\na = [1 -0.9 0.3];", "IIR"),
        ("const double NUM[3] = {1, 2, 1};\nconst double DEN[3] = {1, -0.9, 0.3};", "IIR"),
        ("sos = [1 2 1 1 -0.9 0.3];", "IIR"),
        (str(np.arange(2000)), "shortened"),
        (repr(np.arange(2000)), "shortened"),
        ("  Columns 4 through 5\n\n 25 -12\n", "2 of 5"),
    ],
)
def test_refusals_name_the_cause(refusal, text, cause):
    assert cause in refusal(text)


def test_variable_chooses_among_arrays(taps, refusal):
    text = "lo = [1 2 1];\nhi = [1 -2 1];\nboth = [lo hi];"
    assert taps(text, variable="hi") == [1, -2, 1]
    assert "'lo', 'hi'" in refusal(text, variable="mid")


def test_an_iir_numerator_can_be_asked_for(taps):
    assert taps("b = [1 2 1]; a = [1 0.5];", variable="b", warns="IIR") == [1, 2, 1]
