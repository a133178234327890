"""Whatever a message suggests is done, to the letter, and must give the taps."""

import re
import shlex
import struct
import warnings

import click
import numpy as np
import pytest
from scipy.signal import firwin

from po2synth.base.errors import InputError
from po2synth.cli.shared.sources import read_options
from po2synth.sources import load_source

A, B = [-21, 35, 140, 35, -21], [7, -48, 96, -48, 7]
COE = "radix=10;\ncoefdata="
BYTES = "@00000000\nEB FF 23 00 8C 00 23 00 EB FF\n"


def listed(taps, separator=","):
    return separator.join(map(str, taps))


@click.command()
@read_options
def options(read_options):
    return read_options


@pytest.fixture
def attempt(tmp_path):
    """The taps, if any, and all that was said, for a file and the words of a command line."""

    def attempt(content, suffix, flags=""):
        path = tmp_path / f"filter{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        given = options.main(shlex.split(flags), standalone_mode=False)
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            try:
                taps = list(load_source(path, given).taps)
            except InputError as error:
                return None, str(error)
        return taps, " ".join(str(each.message) for each in said)

    return attempt


def intel_bytes(data):
    content = bytes([len(data), 0, 0, 0, *data])
    return f":{content.hex()}{-sum(content) % 256:02x}\n:00000001FF\n"


@pytest.mark.parametrize(
    ("suffix", "content", "flags", "expected"),
    [
        (".bin", np.array(A, "<f4").tobytes(), "--binary-type float32", A),
        (".bin", np.array(A, ">f4").tobytes(), "--binary-type float32 --byte-order big", A),
        (".bin", (np.array(A) / 1e3).tobytes(), "--binary-type float64", [t / 1e3 for t in A]),
        (".bin", np.array(A[:4], "<f8").tobytes(), "--binary-type float64", A[:4]),
        (
            ".dat",
            struct.pack("<3f", 0.1, 0.3, 0.1),
            "--binary-type float32",
            list(map(float, np.float32([0.1, 0.3, 0.1]))),
        ),
        (".bin", np.array(A, "<i2").tobytes(), "--binary-type int16", A),
        (".bin", np.array(A, ">i2").tobytes(), "--binary-type int16 --byte-order big", A),
        (".bin", np.array(A, "<i4").tobytes(), "--binary-type int32", A),
        (".bin", np.array(B, "i1").tobytes() + b"\0\0", "--binary-type int8", [*B, 0, 0]),
        (".hex", intel_bytes(np.array(A, "<i2").tobytes()), "--binary-type int16", A),
        (".hex", BYTES, "--binary-type int16", A),
        (".hex", BYTES, "--coefficient-width 8", [-21, -1, 35, 0, -116, 0, 35, 0, -21, -1]),
        (".hex", "3ffeb\n00023\n", "--coefficient-width 18", [-21, 35]),
        (".hex", "3ffeb\n00023\n", "--coefficient-width 20", [0x3FFEB, 35]),
        (".hex", "1012\n4119\n", "--coefficient-width 15", [0x1012, 0x4119 - 2**15]),
        (".hex", "10\nc0\n10\n", "--coefficient-width 9", [16, 192, 16]),
        (".hex", "0001\n0010\n", "--radix 16", [1, 16]),
        (".mem", "0012\n0130\n", "--radix 16", [18, 304]),
        (".mem", "0012\n0130\n", "--radix 10", [12, 130]),
        (".hex", "0001\n1110\n", "--radix 2", [1, -2]),
        (".txt", "ffeb\n0023\nffd0\n", "--radix 16", [-21, 35, -48]),
        (".mem", "@0 0001 0005 0002\n@8 0003 0009 0004\n", "--row 2", [3, 9, 4]),
        (".coe", f"{COE}{listed(A + B)};", "--row 1", A),
        (".coe", COE + listed(A + B, ",\n") + ";", "--row 2", B),
        (".coe", f"{COE}{listed(A + B)};", "--row all", A + B),
        (".coe", f"{COE}1,2;\n3,4;", "--row 2", [3, 4]),
        (".coe", f"{COE}1,2;\ncoefdata=3,4,5;", "--row 2", [3, 4, 5]),
        (".txt", listed(A, "\n") + "\n\n" + listed(B, "\n"), "--row 2", B),
        (
            ".tcl",
            "set_property -dict {CONFIG.CoefficientVector {1,5,3,2} CONFIG.Coefficient_Sets 2} $f",
            "--row 2",
            [3, 2],
        ),
        (".txt", "48000 // sample rate\n-21\n35\n140\n", "--skip-lines 1", [-21, 35, 140]),
        (".txt", "48 // gain\n-21\n35\n140\n", "--row all", [48, -21, 35, 140]),
        (".txt", "48000\n3\n\n-21\n35\n140\n", "--skip-lines 2", [-21, 35, 140]),
        (".txt", "5\n-21\n35\n140\n9\n8\n", "--skip-lines 1", [-21, 35, 140, 9, 8]),
        (".c", "int h[] = {1, 010, 3};", "--radix 10", [1, 10, 3]),
        (".c", "int8_t h[] = {200, 3};", "--coefficient-width 9", [200, 3]),
        (
            ".v",
            "parameter c0 = 8'h10, c1 = 8'hC0, c2 = 8'h10;",
            "--coefficient-width 9",
            [16, 192, 16],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and value[:1] in ".-" else "",
)
def test_the_flags_in_a_message(attempt, suffix, content, flags, expected):
    first, message = attempt(content, suffix)
    assert re.search(f"{flags}(?! --byte|\\w)", message) and first != expected
    assert attempt(content, suffix, flags) == (expected, "")


@pytest.mark.parametrize(
    ("suffix", "content", "tried", "hint", "flags", "expected"),
    [
        (".coe", f"{COE}1,5,3,\n2,9,4;", "", "--row N", "--row 2", [2, 9, 4]),
        (".coe", f"{COE}\n1,\n5,\n3,\n; high\n2,\n9,\n4;", "", "--row N", "--row 2", [2, 9, 4]),
        (".coe", f"{COE}1,5,3,2,9,4;", "--row 1", "--sets N", "--row 1 --sets 2", [1, 5, 3]),
        (".coe", f"{COE}1,5,3,2,9,4;", "--row 1", "Leave out --row", "", [1, 5, 3, 2, 9, 4]),
        (".txt", "1 5 3 2 9 4", "--sets 2", "--row 2", "--sets 2 --row 2", [2, 9, 4]),
        (".txt", "1\n5\n3\n2\n", "--sets 3", "Fix --sets", "--sets 2 --row 1", [1, 5]),
        (".coe", f"{COE}{listed(A + B)};", "--row 3", "from 1 to 2", "--row 2", B),
        (
            ".txt",
            "# banks\n1, 2, 1\n1 3 4 3 1\n\n1,2,3,4\n",
            "",
            "--row",
            "--row 2",
            [1, 3, 4, 3, 1],
        ),
        (".csv", "re,im\n1,0\n5,2\n", "", "--column", "--column re", [1, 5]),
        (".c", "int h[2][3] = {{1, 5, 2}, {3, 9, 4}};", "", "--row", "--row 2", [3, 9, 4]),
        (".c", "struct pid c = {3, -6, 1};", "", "--variable", "--variable c", [3, -6, 1]),
        (".c", "void f() { load({3, -6, 1}); }", "", "--variable", "--variable load", [3, -6, 1]),
        (".sv", "f #(3, '{3, -6, 1}) u();", "", "'f'", "--variable line1", [3, -6, 1]),
        (".c", "int pins[] = {3, -6, 1};", "", "--variable", "--variable pins", [3, -6, 1]),
        (".c", "Biquad c[] = {3, -6, 1};", "", "--variable", "--variable c", [3, -6, 1]),
        (".vhd", "constant h : t := (1 => (3, 9), 0 => (1, 5));", "", "--row", "--row 2", [3, 9]),
        (".c", "int iir_in[] = {3, -6, 1};", "", "--variable", "--variable iir_in", [3, -6, 1]),
        (
            ".v",
            "parameter LED1 = 3, LED2 = 17, LED3 = 5;",
            "",
            "--variable",
            "--variable LED",
            [3, 17, 5],
        ),
        (
            ".v",
            "initial begin h[0] = 3; h[1] = -9; end\nalways @(posedge clk) h[a] <= data;",
            "",
            "--variable",
            "--variable h",
            [3, -9],
        ),
        (
            ".bin",
            b"\1\0\0\xfe\xff\xff",
            "--binary-type float32",
            "--binary-type",
            "--binary-type int24",
            [1, -2],
        ),
    ],
)
def test_the_options_that_a_message_names(attempt, suffix, content, tried, hint, flags, expected):
    assert hint in attempt(content, suffix, tried)[1]
    taps, said = attempt(content, suffix, flags)
    assert taps == expected and (not said or "numbers from line 1" in said)


@pytest.mark.parametrize(
    ("suffix", "content"),
    [
        (
            ".h",
            "#ifdef LOW\nint h[] = {1, 5};\n#elif RATE == 48\nint h[] = {2, 6};\n#else\n"
            "int h[] = {3, 7};\n#endif",
        ),
        (
            ".h",
            "#if A\nint low_taps[] = {1, 5};\n#elif B\nint x[] = {2, 6};\n#else\n"
            "int y[] = {3, 7};\n#endif",
        ),
        (".h", "int h[] = {\n#if A\n1, 5\n#elif B\n2, 6\n#else\n3, 7\n#endif\n};"),
        (".c", "struct f all[] = {{.taps = {1, 5}},\n{.taps = {2, 6}},\n{.taps = {3, 7}}};"),
        (".c", "int h[3][2] = {[LOW] = {1, 5}, [MID] = {2, 6}, [TOP] = {3, 7}};"),
        (
            ".h",
            "#if A\nint h[] = {1, 5\n#elif B\nint h[] = {2, 6\n#else\nint h[] = {3, 7\n#endif\n};",
        ),
        (
            ".bd",
            "".join(
                f'"f{n}": {{"vlnv": "fir", "CoefficientVector": {{"value": "{n},{n + 4}"}}}},'
                for n in (1, 2, 3)
            ),
        ),
        (".c", "struct f all[] = {{8, {1, 5}}, {8, {2, 6}}, {9, {3, 7}}};"),
        (
            ".v",
            "`ifdef A\nparameter c0 = 1, c1 = 5;\n`elsif B\nparameter c0 = 2, c1 = 6;\n`else\n"
            "parameter c0 = 3, c1 = 7;\n`endif",
        ),
        (
            ".v",
            "always @* case (mode)\n0: begin h0 = 1; h1 = 5; end\n1: begin h0 = 2; h1 = 6; end\n"
            "2: begin h0 = 3; h1 = 7; end\nendcase",
        ),
        (
            ".tcl",
            "".join(
                f"set_property CONFIG.CoefficientVector {{{n},{n + 4}}} [get_ips f{n}]\n"
                for n in (1, 2, 3)
            ),
        ),
    ],
)
def test_each_array_on_offer_can_be_chosen(attempt, suffix, content):
    taps, message = attempt(content, suffix)
    assert taps is None and "--variable NAME" in message
    names = re.findall("'(.*?)'", message)
    chosen = [attempt(content, suffix, f"--variable {name}")[0] for name in names]
    assert all(taps in chosen for taps in ([1, 5], [2, 6], [3, 7])) and None not in chosen


@pytest.mark.parametrize(
    ("suffix", "content", "advice", "old", "new"),
    [
        (".v", "parameter c0 = 5, c2 = 7;", "a zero tap is 0", "c2", "c1 = 0, c2"),
        (
            ".v",
            "parameter c0 = 5, c1 = 0;\n`ifdef A\nparameter c2 = 7;\n`endif",
            "Keep only the branch",
            r"`\w+( A)?",
            "",
        ),
        (
            ".vhd",
            "constant h : t(A) := (0 => 5, 2 => 7);",
            "a zero tap is 0",
            "2 =>",
            "1 => 0, 2 =>",
        ),
        (".sv", "localparam int H [A:B] = '{5, 0, 7};", "Write it in numbers", "A:B", "0:2"),
        (".v", "parameter c0 = 5, c1 = 0, c_mid = 7;", "number it", "c_mid", "c2"),
        (
            ".v",
            "always @* case (a) 0: coef = 5; B: coef = 0; 2: coef = 7; endcase",
            "with its number",
            "B",
            "1",
        ),
        (".c", "// the filter's taps\0\nint h[] = {5, 0, 7};", "line 1 has the control", "\0", ""),
        (".csv", "real,imag\n,0\n0,0\n7,0", "empty value", "\n,", "\n5,"),
        (".csv", "n,csd\nca. 0,0+0+\n1,0000\n2,+00-", "fix it", r"ca\. ", ""),
        (".mem", "@0 0005 @2 0007", "a zero tap is 0", "@2", "0000"),
        (".mem", "@0 0005 xxxx 0007", "a zero tap is 0", "xxxx", "0"),
        (".mem", "taps\n@0 0005 0000 0007", "put // before it", "taps", "// taps"),
        (
            ".hex",
            "taps\n:0100000005FA\n:0100010000FE\n:0100020007F6\n:00000001FF",
            "put # before it",
            "taps",
            "# taps",
        ),
        (".json", '{"h": [5, 0, 7], "fraction_bits": null}', "whole number", "null", "3"),
        (".json", '{"h": [5, 0, 7], "fraction_bits": null}', "leave it out", ', "f.*null', ""),
        (".txt", "00+0+\n0\n+00-", "Pad it with zeros", r"\n\+00-", "\n0+00-"),
    ],
)
def test_the_edits_in_a_message(attempt, suffix, content, advice, old, new):
    assert advice in attempt(content, suffix)[1]
    assert attempt(re.sub(old, new, content), suffix) == ([5, 0, 7], "")


def test_a_channel_is_chosen_as_a_column(attempt, samples):
    stereo = samples.wav([[0, -21], [1, 35], [2, 140]], np.int16)
    assert "--column 2" in attempt(stereo, ".wav")[1]
    assert attempt(stereo, ".wav", "--column 2") == ([-21, 35, 140], "")


HALF = [-3, 0, 19, 32]
WIDE = "#if defined(BOARD_HAS_VECTOR_UNIT) && !defined(BOARD_PLAIN_BUILD)\n"


@pytest.mark.parametrize(
    ("suffix", "content", "expected"),
    [
        (
            ".c",
            f"{WIDE}int h[] = {{{listed(A)}}};\n#else\nint h[] = {{{listed(B)}}};\n#endif",
            [A, B],
        ),
        (".c", f"T JOIN(a_, T)[5] = {{{listed(A)}}};\nT JOIN(b_, T)[5] = {{{listed(B)}}};", [A, B]),
        (
            ".c",
            "u16 p[] = {0xFFFD, 0x0009};\nint q[2][3] = {{1, 5, 2}, {3, 9, 4}};",
            [[-3, 9], [1, 5, 2]],
        ),
        (".c", f"int p[] = {{1, 2 * N}}, q[] = {{{listed(A)}}}, r[] = {{{listed(B)}}};", [A, B]),
        (
            ".py",
            f"h_fir = {A}\nx = Fir(h_fir, 24)\nh_up = {[0, *B, 0]}\ny = Up(h_up)",
            [A, [0, *B, 0]],
        ),
        (".s", "".join(f"{n}:\n.word {listed(t)}\n" for n, t in (("p", A), ("q", B))), [A, B]),
        (
            ".mif",
            "00000000 0 0 0\nfffffffa 0 1 0\n00000015 0 2 0\n00000090 0 3 0",
            [[0, -6, 21, 144]],
        ),
        (".h", "COMP h[] = {{1, 0}, {0, 3}, {-2, 0}};", [[1, 0, -2], [0, 3, 0]]),
        (".csv", "n;h\n0;-1.200\n1;3.500", [[-1.2, 3.5], [-1200, 3500]]),
        (".txt", "mode: real real\nwide_en: 0\n0xFFF2\n0x0034\n0xFFF2", [[-14, 52, -14]]),
        (".coe", f"{COE}{listed(A + B)};", [A, B]),
    ],
)
def test_a_refusal_ends_with_options_that_need_no_more(attempt, suffix, content, expected):
    taps, message = attempt(content, suffix)
    offers = re.findall("`(--.*?)`", message)
    assert taps is None and "...'" not in message
    assert [attempt(content, suffix, flags)[0] for flags in offers] == expected


@pytest.mark.parametrize(
    ("suffix", "content", "flags", "expected"),
    [
        (".txt", "3\nrx\n1\n5\n2\ntx\n7\n8", "--lines 3-5", [1, 5, 2]),
        (".c", "short p[] = {\n0xFFFD,\n0x9,\n0x7};\nint q[] = {4, 5};", "--lines 2-3", [-3, 9]),
        (".c", "/*\n * 1, 5, 2\n */\nint q[] = {4, 5};", "--lines 2", [1, 5, 2]),
        (".vhd", "constant h : t(2 downto 0) :=\n(1, 5, 2);", "--lines 1-2", [2, 5, 1]),
        (".m", "g = [4 4];\nh = [1 5 2] / 8;", "--lines 2-2", [1, 5, 2]),
        (".m", "b = [1 5 2];\na = [1 0.5];", "--lines 1-1", [1, 5, 2]),
        (".s", ".word N\n.word 1\n.word 5\n.word 2\n.word END", "--lines 2-4", [1, 5, 2]),
        (".json", '{"p": [\n1,\n5,\n2\n], "q": [3, 4]}', "--lines 2-4", [1, 5, 2]),
        (".coe", "radix=16;\ncoefficient_width=8;\ncoefdata=01,\nFD,\n09;", "--lines 4-9", [-3, 9]),
        (".txt", listed(HALF), "--mirror odd", [-3, 0, 19, 32, 19, 0, -3]),
        (".txt", listed(HALF), "--mirror even", [-3, 0, 19, 32, 32, 19, 0, -3]),
        (".txt", "1 4 2 5 3 6", "--branches 3", [1, 2, 3, 4, 5, 6]),
        (".c", "int h[2][3] = {{1, 3, 5}, {2, 4, 6}};", "--branches 2", [1, 2, 3, 4, 5, 6]),
        (".txt", "1 3 2 4", "--branches 2 --mirror odd", [1, 2, 3, 4, 3, 2, 1]),
    ],
)
def test_a_job_can_be_finished_by_hand(attempt, suffix, content, flags, expected):
    assert attempt(content, suffix, flags)[0] == expected


def test_hand_options_that_do_not_fit_are_refused(attempt):
    assert "no numbers on lines 5-9" in attempt("1\n5\n2", ".txt", "--lines 5-9")[1]
    assert "not 2 equal --branches" in attempt("1\n5\n2", ".txt", "--branches 2")[1]
    assert "limit is 16384" in attempt("1\n" * 9000, ".txt", "--mirror even")[1]
    with pytest.raises((InputError, click.UsageError), match="12-40"):
        attempt("1", ".txt", "--lines 9-5")


@pytest.mark.parametrize("count", [2, 3, 4, 8])
@pytest.mark.parametrize("extra", [0, 1])
def test_branches_end_to_end_warn_and_whole_filters_do_not(attempt, count, extra):
    whole = np.round(firwin(8 * count + extra, 0.9 / count) * 2**15).astype(int).tolist()
    stored = listed([tap for branch in range(count) for tap in whole[branch::count]])
    assert f"--branches {count}" in attempt(stored, ".txt")[1]
    assert attempt(stored, ".txt", f"--branches {count}") == (whole, "")
    for band in (0.9 / count, [0.2, 0.3], [0.4, 0.9]):
        for passes_zero in (True, False):
            other = firwin(8 * count + 1, band, pass_zero=passes_zero)
            assert attempt(listed(other.tolist()), ".txt")[1] == ""


def test_false_causes(attempt, samples):
    bank = f'{{"rx_A": {{"taps": {A}}}, "rx_B": {{"taps": {B}}}}}'
    assert "--variable rx_A.taps" in attempt(bank, ".json")[1]
    script = f'taps = {A}\nprint("""DEPTH = 5;\nDATA_RADIX = HEX;\nCONTENT\nBEGIN\n""")'
    assert attempt(script, ".py") == (A, "")
    assert attempt("00023\n0b101\nfffeb\n", ".hex") == ([35, 0xB101, -21], "")
    whole = samples.wav_24_bit(A)
    streamed = whole.replace(b"data\x0f\0\0\0", b"data\xff\xff\xff\xff")
    assert streamed != whole and attempt(streamed, ".wav") == (A, "")
