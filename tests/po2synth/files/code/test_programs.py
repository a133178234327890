"""What whole source files hold besides their taps, and what must not pass for taps."""

import pytest


def phases(*branches):
    return "".join(
        f"parameter coeffphase{phase}_{at} = {tap};\n"
        for phase, branch in enumerate(branches, start=1)
        for at, tap in enumerate(branch, start=1)
    )


def case(arms):
    return f"always @* case (a) {arms} endcase"


@pytest.mark.parametrize(
    ("suffix", "text", "expected"),
    [
        (
            ".v",
            case("0, 6: c = -3; 1, 5: c = 9; 2, 4: c = 40; default: c = 99;"),
            [-3, 9, 40, 99, 40, 9, -3],
        ),
        (
            ".v",
            case("0: c = -3; 1: c = 9; 2: c = 40; 3: c = 9; default: c = -3;"),
            [-3, 9, 40, 9, -3],
        ),
        (".v", case("0: c = -3; 2: c = 40; 4: c = -3; default: c = 0;"), [-3, 0, 40, 0, -3]),
        (".v", "assign h[0] = -3; assign h[1] = 9; assign h[2] = -h[0];", [-3, 9, 3]),
        (".v", "parameter H = {8'd1, {2{8'd5}}, 8'd1};", [1, 5, 5, 1]),
        (".sv", "localparam int H [4] = '{2{1, 5}};", [1, 5, 1, 5]),
        (".sv", "localparam int H [4] = '{1: 5, default: 2};", [2, 5, 2, 2]),
        (".vhd", "constant h : t := (0 | 4 => -3, 1 to 3 => 9);", [-3, 9, 9, 9, -3]),
        (".vhd", "constant h : t(2 downto 0) := (1, 5, 1);", [1, 5, 1]),
        (
            ".vhd",
            "type t is array (0 to 2) of unsigned(7 downto 0);\n"
            'constant h : t := (x"10", x"C0", x"10");',
            [16, 192, 16],
        ),
        (".c", "void f() { h[0] = h[4] = -3; h[1] = h[3] = 9; h[2] = 40; }", [-3, 9, 40, 9, -3]),
        (".c", "#if 1\nint h[] = {1, 5, 2};\n#else\nint h[] = {3, 4};\n#endif", [1, 5, 2]),
        (".m", "#include <a.h>\nstatic const int h[] = {1, 5, 2};", [1, 5, 2]),
        (".v", "always @* begin c = 0; case (a) 0: c = -3; 2: c = 40; endcase end", [-3, 0, 40]),
        (
            ".v",
            "reg [7:0] h [0:3]; initial begin for (i = 0; i < 4; i = i + 1) h[i] = 0;\n"
            "h[0] = 9; h[2] = 4; end",
            [9, 0, 4, 0],
        ),
        (".v", "localparam W = 8; localparam [2*W-1:0] c0 = 8'hEB, c1 = -'d5;", [235, -5]),
        (".vhd", "constant h0, h2 : integer := -3;\nconstant H1 : integer := 9;", [-3, 9, -3]),
        (".vhd", "constant h : t := ((others => '1'), x\"23\", (others => '0'));", [-1, 35, 0]),
        (".vhd", "constant h : t(0 to 2**2) := (9, -5, others => 0);", [9, -5, 0, 0, 0]),
        (".rs", "fn tap(n: usize) -> i32 { match n { 0 => 9, 1..=2 => 5, 3 => 7 } }", [9, 5, 5, 7]),
        (".txt", "# not hex, as taps.hex is\n21\n35\n140", [21, 35, 140]),
        (".txt", "-21 # first tap, at unity gain\n35\n140", [-21, 35, 140]),
        (".v", phases([-3, 40, -3], [9, 9, 0]), [-3, 9, 40, 9, -3]),
        (".v", phases([1, 4], [2, 5], [3, 0]), [1, 2, 3, 4, 5, 0]),
        (".txt", "static values for the filter\nh[0] = 1;\nh[1] = 5;\nh[2] = 2;", [1, 5, 2]),
        (".txt", "N = 3\nint16_t h[3] = {0xFFFF, 5, 2};", [-1, 5, 2]),
    ],
)
def test_readings(taps, suffix, text, expected):
    assert taps(text, suffix) == expected


@pytest.mark.parametrize(
    ("suffix", "text", "warning", "expected"),
    [
        (
            ".v",
            case("0: c = -3; 1: c = 9; 2: c = 40; default: c = 7;"),
            "read as tap 3",
            [-3, 9, 40, 7],
        ),
        (".v", "parameter c0 = 1, c1 = 4, c2 = 9, c3 = 30, c4 = 70;", "half", [1, 4, 9, 30, 70]),
        (".cpp", "int x[] = {9, 8}; void f() { g.setTaps({1, 5, 2}); }", "not 'x'", [1, 5, 2]),
        (".c", "const uint8_t pins[] = {2, 3, 13};", "other data", [2, 3, 13]),
        (".v", "parameter H = {8'd1, 12'd300};", "leftmost", [1, 300]),
        (".py", "h = 1, -5, 2", "from line 1", [1, -5, 2]),
        (".csv", "fs,1000\ntaps,f(1),f(5),f(2)\n", "ignoring 'f", [1, 5, 2]),
        (".c", "config_t c = {3, -6, 1};", "structure", [3, -6, 1]),
        (".vhd", "constant h : t := (9, -5, others => 0);", "zeros at the end", [9, -5]),
        (".c", "int h[] = {65515, 35, 96, 7};", "two's", [65515, 35, 96, 7]),
        (".c", "#define N 4\nint h[N] = {1, 5, 2};", "its type has 4", [1, 5, 2]),
        (".py", "h = [1, 5, 2]\nfraction_bits = width - 1", "is computed", [1, 5, 2]),
        (
            ".v",
            "// Filter Structure : Direct-Form Symmetric FIR\n// Filter Length : 5\n"
            "parameter coeff1 = -3, coeff2 = 9, coeff3 = 40;",
            "mirrored",
            [-3, 9, 40, 9, -3],
        ),
        (
            ".vhd",
            "-- Filter Structure : Direct-Form Antisymmetric FIR\n-- Filter Length : 5\n"
            "constant coeff1 : integer := -3;\nconstant coeff2 : integer := 9;",
            "mirrored",
            [-3, 9, 0, -9, 3],
        ),
    ],
)
def test_a_doubtful_reading_is_announced(taps, suffix, text, warning, expected):
    assert taps(text, suffix, warns=warning) == expected


@pytest.mark.parametrize(
    ("suffix", "text", "cause"),
    [
        (".v", "always @* case (a) 0: c = -3; 1: c = 9; 2: c = 40;", "cut off"),
        (".v", case("0: c = -3; 1: c = 9 * 2; 2: c = 40; 3: c = 5;"), "'9 * 2' on line 1"),
        (".v", case("0: c = -3; 1: c = 9; 3: c = 40;"), "index 2"),
        (".v", "parameter c0 = 1, c1 = 5, c3 = 9;", "index 2"),
        (".v", "parameter c1 = 1, c2 = 5, c3 = ~8'd9;", "evaluates nothing"),
        (
            ".v",
            "parameter coef0 = $rtoi(0.1 * 256), coef1 = $rtoi(0.4 * 256);",
            "evaluates nothing",
        ),
        (".v", "parameter c0 = 1, c1 = 5;\n`ifdef LONG\nparameter c2 = 3;\n`endif", "conditional"),
        (".v", "parameter b0 = 100, b1 = 200, b2 = 100, a1 = -300, a2 = 90;", "IIR"),
        (".v", "// Discrete-Time IIR Filter (real)\nparameter coeff1 = 5, coeff2 = 9;", "IIR"),
        (".v", 'reg [15:0] rom [0:6];\ninitial $readmemh("taps.hex", rom);', "from 'taps.hex'"),
        (".v", "localparam S0 = 0, S1 = 1, S2 = 2;\nassign y = {2'b01, 2'b10};", "may not be taps"),
        (
            ".v",
            "parameter coeff1 = 5; //sfix8_En7\nparameter coeff2 = 9; //sfix8_En5",
            "one format",
        ),
        (".v", case("1: c = -3; 2: c = 9; 4: c = 40; default: c = 0;"), "too far apart"),
        (".v", case("8: c = -3; 16: c = 9; 48: c = 40; default: c = 0;"), "too far apart"),
        (".v", case("A: coef = -3; B: coef = 9; C: coef = 40;"), "'A' on line 1"),
        (".v", case("0: seg = 7'h40; 1: seg = 7'h79; 2: seg = 7'h24;"), "not named as taps"),
        (".v", "localparam H0 = -3, H1 = 9, H_CENTER = 40;", "'H_CENTER'"),
        (".v", "localparam c0 = 8'd300, c1 = 9, c2 = 5;", "only 8 bits"),
        (".v", "assign h[7:0] = 3; assign h[15:8] = 9; assign h[19:16] = 1;", "3 columns"),
        (".vhd", "constant h : integer_vector(a'range) := (1, 5, 2);", "direction"),
        (".v", phases([-3, 40, -3]), "polyphase"),
        (
            ".rs",
            "const LOW: F = F::new(&[1, 5, 2]);\nconst TOP: F = F::new(&[3, 9, 4]);",
            "'LOW', 'TOP'",
        ),
        (".c", "config_t low = {3, -6, 40, 7};", "structure"),
        (".c", "float c[] = {1, 2, 1, .5, .2};\nvoid f() { arm_biquad_init(&s, 1, c); }", "IIR"),
        (".c", "Biquad low[] = {{1, 2, 1, .5, .2}, {1, 2, 1, .4, .1}};", "IIR"),
        (".c", "float ACoef[] = {1, 2, 1}; float BCoef[] = {1, .5, .2};", "IIR"),
        (".cpp", "int main() { auto h = design_fir(31, {0.1, 0.2, 0.5}); }", "may not be taps"),
        (".srec", "S00600004844521B\nS1050000FFEB10\nS9030000FC\n", "S-records"),
        (".sv", "localparam int H [A:B] = '{1, 5, 2};", "direction"),
        (".vhd", "constant h : t := (to_signed(integer(0.1 * 256.0), 9), 5);", "evaluates nothing"),
        (".vhd", "constant h : t := (0 => 1, 1 => 5, others => 2);", "range"),
        (".vhd", "constant h : t := (0 => 1, 1 => 5, 1 => 2);", "two values"),
        (".c", "short h[] = {Q15(1), Q15(0)};", "evaluates nothing"),
        (".c", "int h[] = {(int)0.5, (int)2.5};", "rounds"),
        (".c", "int h[] = {(uint8_t)300, 5};", "to 8 bits"),
        (".c", "int h[] = {1, 3\n-4};", "'3 -4'"),
        (".c", "int h[] = {1 2, 3};", "lacks a comma"),
        (".c", 'int h[] = {\n#include "taps.inc"\n};', "#include"),
        (".c", "int h[] = {1, 5, 2}; /* and", "cut off"),
        (".c", "float biquadCoeffs[5] = {1, 2, 1, 0.9, -0.3};", "IIR"),
        (".c", "int main(void) { return 0; }", "C code with no array"),
        (".c", "void f() { h[1] = 5; h[2] = 9; }", "index 0"),
        (".cpp", "std::complex<float> h[] = {{1, 0}, {2, 3}};", "complex"),
        (".py", "h = remez(31, [0, 0.2, 0.3, 0.5], [1, 0], weight=[1, 10])", "evaluates nothing"),
        (".py", "h = [0] * 3 + [1, 2]", "evaluates nothing"),
        (".py", "h = -np.array([1, 2, 1])", "evaluates nothing"),
        (".m", "g = [1 2 5];\nh = [g fliplr(g)];", "goes into a formula"),
        (".rs", "let h = [1, 2, 5].map(|x| x * 2);", "evaluates nothing"),
        (".rs", "let h = [1; 1000000000];", "limit"),
        (".go", "var h = []int{1, 2, 5}[1:]", "evaluates nothing"),
        (".c", "int h[] = " + "{" * 17, "nested"),
        (
            ".tcl",
            "set_property CONFIG.CoefficientVector [join $h ,] [get_ips f]",
            "evaluates nothing",
        ),
        (".tcl", "set h {1 5 2}\nlappend h 7", "evaluates nothing"),
        (".tcl", "set_property CONFIG.CoefficientVector {1,5,", "cut off"),
        (".tcl", "set_property CONFIG.CoefficientVector {1,,5} $f", "empty value"),
        (
            ".tcl",
            "set_property -dict [list CONFIG.CoefficientSource COE_File "
            "CONFIG.Coefficient_File {../low.coe} CONFIG.CoefficientVector {6,0,-4}] $f",
            "from 'low.coe'",
        ),
    ],
)
def test_refusals_name_the_cause(refusal, suffix, text, cause):
    assert cause in refusal(text, suffix)


@pytest.mark.parametrize(
    ("header", "declaration", "fraction_bits"),
    [
        ("s16,15", "int16_T B[] = {-3, 9, -3}", 15),
        ("s8,11", "int8_T B[] = {-3, 9, -3}", 11),
        ("s16,15", "real64_T B[] = {-0.25, 0.5, -0.25}", 0),
    ],
)
def test_matlabs_format_scales_only_integers(load, header, declaration, fraction_bits):
    text = f"/*\n * Numerator : {header} -> [-1 1)\n */\nconst {declaration};"
    assert load(text, ".h").fraction_bits == fraction_bits


@pytest.mark.parametrize("language", ["verilog", "vhdl"])
def test_a_generated_core_gives_its_taps_and_not_its_schedule(taps, language):
    from po2synth.hdl import Core

    given = [-21, 35, 140, 301, 96, -48, 7]
    text = getattr(Core(given, clocks_per_sample=30), language)("core")
    assert taps(text, {"verilog": ".v", "vhdl": ".vhd"}[language]) == given


def test_a_list_past_the_limit_is_refused_but_hides_no_other(taps, refusal):
    signal = "short x[] = {" + "-1,\n" * 17000 + "};\n"
    assert "limit is 16384" in refusal(signal, ".c")
    assert taps(signal + "int h[] = {1, 5, 2};", ".c", variable="h") == [1, 5, 2]
    assert "line 17002" in refusal(signal + "int h[] = {1, 5 * 2};", ".c", variable="h")
    assert "assignments" in refusal("h[0] = 1;" * 20001, ".c")


def test_an_array_is_chosen_by_its_record_or_without_its_class(taps):
    text = "fir rx = {3, {1, 5, 2}, {0, 0}};\nconst short Radio::LOW[] = {3, 9, 4};"
    assert [taps(text, ".cpp", variable=name) for name in ("rx", "low")] == [[1, 5, 2], [3, 9, 4]]
