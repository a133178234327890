"""One filter, as each language and tool would hold it. It is not symmetric, so order shows."""

import io
import struct
from typing import NamedTuple

import numpy as np
from scipy.io import wavfile

TAPS = [-21, 35, 140, 301, 96, -48, 7]


class Sample(NamedTuple):
    name: str
    text: str
    warns: str | None = None
    fraction_bits: int = 0

    @property
    def suffix(self):
        return "." + self.name.rpartition(".")[2]


def each(form, separator=", ", taps=TAPS):
    """`form` for every tap: `n` from 0, `m` from 1, `t`, as 12 and 16 bits, and in Verilog."""
    return separator.join(
        form.format(n=n, m=n + 1, t=t, w=t % 4096, x=t % 65536, v=f"{'-' * (t < 0)}12'sd{abs(t)}")
        for n, t in enumerate(taps)
    )


def lines(form, taps=TAPS):
    return each(form, "\n", taps) + "\n"


def in_parts(form, separator="\n"):
    """As `lines`, with the sign bit `s` and the 11 bits below it, `low`."""
    forms = (form.format(n=n, s=int(t < 0), w=t % 4096, low=t % 2048) for n, t in enumerate(TAPS))
    return separator.join(forms) + "\n"


LIST, BACKWARDS = each("{t}"), each("{t}", taps=TAPS[::-1])
DOWNWARDS, RUN = "runs downwards", "read 7 numbers from line"

VERILOG_BODY = """
  reg signed [15:0] delay [0:6];
  reg [1:0] state;
  localparam IDLE = 2'd0, RUN = 2'd1;
  localparam S0 = 0, S1 = 1, S2 = 2;
  wire [27:0] wide = {{12{x[15]}}, x};
  integer i;
  always @(posedge clk or negedge rst_n) begin : shift
    if (!rst_n) begin
      delay[0] <= 0; delay[1] <= 0; state <= IDLE;
    end else begin
      for (i = 1; i <= 6; i = i + 1) delay[i] <= delay[i-1];
      case (state)
        2'd0: state <= 2'd1;
        2'd1: state <= 2'd2;
        default: state <= 2'd0;
      endcase
      y <= #1 {wide[27], 3'b000, delay[6][11:0]};
      $display("taps = {1, 2, 3} // %d", y);
    end
  end
"""


def module(inside):
    return (
        "`timescale 1ns / 1ps\nmodule fir #(parameter N = 7, W = 12) (input clk, input rst_n,\n"
        f"  input [2:0] a, input signed [15:0] x, output reg [15:0] y);\n{inside}\n"
        f"{VERILOG_BODY}endmodule\n"
    )


def rom(arms, end=""):
    return module(f"reg signed [11:0] q;\nalways @* case (a)\n{arms}{end}endcase")


NAMED_CAST = "W'({t})"
SIZED, CAST, CALL = "16'h{x:04x}", "12'({t})", "$signed(12'h{w:03x})"
VERILOG = [
    Sample("numbered.v", module(lines("parameter signed [11:0] coeff{m} = {v};"))),
    Sample("from_zero.v", module(lines("localparam H_{n} = {t};"))),
    Sample("one_statement.v", module(f"localparam signed [11:0] {each('b{n} = {t}')};")),
    Sample("bit_patterns.v", module(lines("wire signed [11:0] c{n} = 12'b{w:012b};"))),
    Sample("padded_numbers.v", module(lines("localparam [11:0] TAP_{n:02} = 12'h{w:03X};"))),
    Sample("header.v", f"module f #({each('parameter integer C{n} = {t}')}) (input c);\nendmodule"),
    Sample("macros.vh", lines("`define COEF{n} {v}")),
    Sample(
        "shuffled.v",
        module("".join(sorted(lines("localparam h{n} = {t};").splitlines(True))[::-1])),
    ),
    Sample("assigned.v", module("wire signed [11:0] h [0:6];\n" + lines("assign h[{n}] = {t};"))),
    Sample("wires.v", module(f"wire [11:0] {each('k{n}')};\n" + lines("assign k{n} = 12'h{w:x};"))),
    Sample(
        "initial.v", module(f"reg [11:0] mem [6:0];\ninitial begin\n{lines('mem[{n}] = {v};')}end")
    ),
    Sample(
        "unsized.v",
        module(
            "reg signed [11:0] h [0:N-1];\ninitial begin\n" + lines("h[{n}] = 'h{w:x};") + "end"
        ),
    ),
    Sample(
        "at_reset.v",
        module(
            "reg signed [11:0] coef [0:6];\nalways @(posedge clk) if (!rst_n) begin\n"
            + lines("coef[3'd{n}] <= {v};")
            + "end"
        ),
    ),
    Sample("case.v", rom(lines("3'd{n}: q = {v};"), "default: q = 0;\n")),
    Sample(
        "case_blocks.v",
        rom(lines("3'b{n:03b} : begin q = 12'h {w:03x}; end"), "default q = 12'bx;\n"),
    ),
    Sample("case_one_line.v", rom(each("{n}:q={t};", ""))),
    Sample("case_default.v", rom(lines("{n}: q = {t};"), "default: ;\n")),
    Sample(
        "function.v",
        module(
            "function signed [11:0] coef(input [2:0] k);\ncase (k)\n"
            + lines("{n}: coef = {t};")
            + "endcase\nendfunction"
        ),
    ),
    Sample(
        "returns.sv",
        "function automatic int tap(int k);\nunique case (k)\n"
        + lines("{n}: return {t};")
        + "default: return 0;\nendcase\nendfunction",
    ),
    Sample("ternary.v", module(f"wire signed [11:0] c = {each('(a == {n}) ? {t} :', ' ')} 0;")),
    Sample(
        "else_if.v",
        module(
            "reg signed [11:0] coef;\nalways @* "
            + each("if (a == {n}) coef = {t};", "\nelse ")
            + "\nelse coef = 0;"
        ),
    ),
    Sample("pattern.sv", module(f"localparam logic signed [W-1:0] H [N] = '{{{LIST}}};")),
    Sample("ascending.sv", f"parameter shortint H [0:6] = '{{{each(SIZED)}}};"),
    Sample("descending.sv", module(f"localparam int H [N-1:0] = '{{{BACKWARDS}}};"), DOWNWARDS),
    Sample("no_tick.sv", f"localparam int H [6:0] = {{{BACKWARDS}}};", DOWNWARDS),
    Sample(
        "packed.sv",
        f"localparam logic signed [6:0][11:0] H = {{{each('{v}', taps=TAPS[::-1])}}};",
        DOWNWARDS,
    ),
    Sample(
        "typedef.sv",
        "typedef logic signed [11:0] word_t;\ntypedef word_t taps_t [6:0];\n"
        f"localparam taps_t H = '{{{BACKWARDS}}};",
        DOWNWARDS,
    ),
    Sample("keyed.sv", f"localparam int H [6:0] = '{{{each('{n}: {t}')}}};"),
    Sample("casts.sv", f"localparam logic [11:0] H [7] = '{{{each(CAST)}}};"),
    Sample("signed_calls.sv", f"localparam int H [7] = '{{{each(CALL)}}};"),
    Sample(
        "instance.sv",
        f"module t; fir #(.N(7), .COEFFS('{{{LIST}}})) u (.clk(clk), .x({{a, b}}));\nendmodule",
        None,
    ),
    Sample(
        "low_end_first.v",
        module(
            f"localparam [N*W-1:0] H = {{{each('{v}', taps=TAPS[::-1])}}};\n"
            "wire [11:0] c = H[a*W +: W];"
        ),
        "rightmost",
    ),
    Sample(
        "high_end_first.v",
        module(f"localparam [N*W-1:0] H = {{{each('{v}')}}};\nwire [11:0] c = H[(N-1-a)*W +: W];"),
    ),
    Sample(
        "bit_ranges.v",
        module(
            f"localparam [N*W-1:0] H = {{{each('{v}', taps=TAPS[::-1])}}};\n"
            "wire [11:0] c = H[(g+1)*W-1 : g*W];"
        ),
        "rightmost",
    ),
    Sample("unused_vector.v", f"localparam [83:0] H = {{{each('{v}')}}};", "leftmost"),
    Sample(
        "named_values.sv",
        module(lines("localparam C{n} = {t};") + f"localparam int H [7] = '{{{each('C{n}')}}};"),
    ),
    Sample("delayed.v", rom(lines("3'd{n} : q <= #1 {v};"))),
    Sample("macro_width.v", "`define W 16\n" + lines("assign h[{n}] = `W'h{x:04x};")),
    Sample("width_casts.sv", module(f"localparam int H [N] = '{{{each(NAMED_CAST)}}};")),
    Sample("worked_width.v", module(lines("localparam signed [(W/3)*4-1:0] c{n} = 'h{x:x};"))),
    Sample(
        "sign_parts.v", module(in_parts("localparam [15:0] c{n} = {{{{4{{1'b{s}}}}}, 12'h{w:x}}};"))
    ),
    Sample("case_parts.v", rom(in_parts("{n}: q = {{1'b{s}, 11'd{low}}};"))),
    Sample("part_selects.v", module(lines("assign coefs[{n}*W +: W] = {t};")), RUN),
    Sample("defparam.v", module("f u(clk);\n" + lines("defparam u.c{n} = {t};"))),
    Sample("ports.v", module(f"f u(.clk(clk), {each('.h{n}({v})')});")),
    Sample(
        "two_modules.sv",
        f"module a; int h [0:6]; assign h = '{{{LIST}}}; endmodule\n"
        "module b; int h [2:0]; endmodule",
    ),
    Sample(
        "generated.v",
        module(lines("parameter signed [15:0] coeff{m} = 16'b{x:016b}; //sfix16_En14")),
        fraction_bits=14,
    ),
]

VHDL_BODY = """
  type line_t is array (0 to 6) of signed(15 downto 0);
  signal delay : line_t := (others => (others => '0'));
  type state_t is (idle, run);
  signal state : state_t := idle;
  signal count : integer range 0 to 6 := 0;
begin
  shift : process (clk) begin
    if rising_edge(clk) then
      if count <= 5 and rst = '0' then count <= count + 1; else count <= 0; end if;
      delay <= signed(x) & delay(0 to delay'high - 1);
      case state is
        when idle => state <= run; y <= x"0000";
        when others => report "taps := (1, 2, 3);";
      end case;
    end if;
  end process;
"""


def entity(declarations, statements=""):
    return (
        "library ieee;\nuse ieee.std_logic_1164.all;\nuse ieee.numeric_std.all;\n"
        "entity fir is\n  generic (N : positive := 7; W : natural := 12);\n"
        "  port (clk, rst : in std_logic; a : in unsigned(2 downto 0);\n"
        "    x : in std_logic_vector(15 downto 0); y : out std_logic_vector(15 downto 0));\n"
        f"end entity;\narchitecture rtl of fir is\n{declarations}\n{VHDL_BODY}{statements}\n"
        "end rtl;\n"
    )


def table(element, values, extent="0 to N - 1"):
    return entity(
        f"type taps_t is array ({extent}) of {element};\nconstant H : taps_t := ({values});"
    )


WORD, BITS = "signed(W - 1 downto 0)", "std_logic_vector(11 downto 0)"
VHDL = [
    Sample("integers.vhd", table("integer range -2048 to 2047", LIST)),
    Sample("to_signed.vhd", table(WORD, each("to_signed({t}, W)"))),
    Sample("conv.vhd", table(BITS, each("conv_std_logic_vector({t}, 12)", ",\n"))),
    Sample("nested.vhd", table(BITS, each("std_logic_vector(to_signed({t},12))"))),
    Sample("qualified.vhd", table(WORD, each('signed\'(x"{w:03X}")'))),
    Sample(
        "by_name.vhd",
        table(WORD, each("ieee.numeric_std.to_signed(arg => {t}, size => word'length)")),
    ),
    Sample("binary.vhd", table(BITS, each('"{w:012b}"'))),
    Sample("sized.vhd", table("signed(17 downto 0)", each('18sx"{w:03x}"'))),
    Sample("based.vhd", table("integer", "-16#15#, 2#10_0011#, 1_40, 301, 96, -8#60#, 7E0")),
    Sample("named.vhd", table("integer", each("{n} => {t}"), "6 downto 0")),
    Sample(
        "shuffled.vhd",
        table("integer", "3 => 301, 6 => 7, 0 => -21, 1 => 35, 5 => -48, 2 => 140, others => 96"),
    ),
    Sample("from_one.vhd", table("integer", LIST, "1 to 7")),
    Sample(
        "descending.vhd",
        table(WORD, each("to_signed({t}, W)", taps=TAPS[::-1]), "N - 1 downto 0"),
        DOWNWARDS,
    ),
    Sample(
        "constrained.vhd",
        entity(
            "type t is array (natural range <>) of "
            + WORD
            + ";\nconstant H : t(6 downto 0) := ("
            + each('x"{w:03x}"', taps=TAPS[::-1])
            + ");"
        ),
        DOWNWARDS,
    ),
    Sample(
        "subtype.vhd",
        f"subtype taps_t is integer_vector(6 downto 0);\nconstant H : taps_t := ({BACKWARDS});",
        DOWNWARDS,
    ),
    Sample(
        "index_subtype.vhd",
        "subtype n_t is natural range 6 downto 0;\ntype t is array (n_t) of integer;\n"
        f"constant H : t := ({BACKWARDS});",
        DOWNWARDS,
    ),
    Sample("sign_parts.vhd", table("signed(12 downto 0)", in_parts("'{s}' & x\"{w:03X}\"", ","))),
    Sample(
        "flat.vhd",
        entity("constant TAPS : signed(83 downto 0) := " + each('x"{w:03X}"', " & ") + ";"),
        RUN,
    ),
    Sample("delayed.vhd", entity("", lines("h({n}) <= transport {t} after 1 ns;"))),
    Sample("numbered_map.vhd", entity("", f"u : f generic map (W => 12, {each('C{n} => {t}')});")),
    Sample(
        "function.vhd",
        entity(
            "function coef(k : integer) return integer is begin case k is\n"
            + lines("when {n} => return {t};")
            + "end case; end;"
        ),
    ),
    Sample(
        "range_of.vhd",
        entity(
            "constant LAST : integer := N - 1;\nsignal z : integer_vector(0 to LAST);\n"
            f"constant H : integer_vector(z'reverse_range) := ({BACKWARDS});"
        ),
        DOWNWARDS,
    ),
    Sample("imported.vhd", f"use work.p.all;\nconstant H : taps_t := ({LIST});", "another file"),
    Sample("unconstrained.vhd", f"constant H : integer_vector := ({LIST});"),
    Sample(
        "generic.vhd",
        f"entity f is generic (W : natural := 12; H : integer_vector(0 to 6) := ({LIST}));\nend;",
    ),
    Sample(
        "generic_map.vhd",
        entity(
            "",
            f"u : entity work.f generic map (W => 12, TAPS => ({LIST}))\n"
            "port map (clk => clk, x => (others => '0'));",
        ),
    ),
    Sample(
        "record.vhd",
        entity(f"constant C : config_t := (gain => -6, taps => ({LIST}), count => 7);"),
    ),
    Sample(
        "numbered.vhd",
        entity(
            lines("CONSTANT coeff{m} : signed(15 DOWNTO 0) := to_signed({t}, 16); -- sfix16_En15")
        ),
        fraction_bits=15,
    ),
    Sample("signals.vhd", entity(f"signal {each('h{n}')} : {BITS};", lines('h{n} <= x"{w:03x}";'))),
    Sample(
        "indexed.vhd",
        entity(
            f"type t is array (6 downto 0) of {WORD};\nsignal h : t;",
            lines("h({n}) <= to_signed({t}, 12);"),
        ),
    ),
    Sample(
        "case.vhd",
        entity(
            f"signal q : {BITS};",
            "process (a) begin case a is\n"
            + lines('when "{n:03b}" => q <= x"{w:03X}";')
            + "when others => q <= (others => '0');\nend case; end process;",
        ),
    ),
    Sample(
        "select.vhd",
        entity(
            "signal q : integer;",
            "with to_integer(a) select q <=\n" + lines("{t} when {n},") + "0 when others;",
        ),
    ),
    Sample(
        "when_else.vhd",
        entity("signal q : integer;", "q <= " + lines("{t} when a = {n} else") + "0;"),
    ),
    Sample(
        "elsif.vhd",
        entity(
            "signal coef : integer;",
            "process (a) begin "
            + each("if a = {n} then coef <= {t};", "\nels")
            + "\nelse coef <= 0; end if; end process;",
        ),
    ),
]

C_BODY = r"""
#define MAX(a, b) ((a) > (b) ? (a) : (b))
typedef enum { OFF, ON = 4, AUTO } mode;
static const char *names[] = {"h = {1, 2, 3}", "/* not a comment"};
static int16_t state[7] = {0};
int run(const int16_t *x, size_t n) {
  int32_t sum = 0, i, x1 = 0, x2 = 0;
  char quote = '"';
  for (i = 0; i < 7 && n > 2; ++i) { state[i] = x[i]; sum += state[i] * 3 % 5; }
  switch (n) { case 0: return -1; case 1: sum = 1; break; default: break; }
  printf("%d {\n", sum);
  return sum >> 15;
}
"""


def program(inside):
    return f"#include <stdint.h>\n#ifndef FIR_H\n#define FIR_H\n{inside}\n{C_BODY}#endif\n"


SOFTWARE = [
    Sample("plain.c", program(f"static const short h[] = {{{LIST}}};")),
    Sample("casts.c", program(f"const q15_t h[7] = {{{each('(q15_t)0x{x:04X}')}}};")),
    Sample("inner_casts.c", program(f"const int h[7] = {{{each('((signed short) 0x{x:x}u)')}}};")),
    Sample("typed.c", program(f"int16_t h[] = {{{each('0x{x:04x}')}}};")),
    Sample(
        "typedef.c", program(f"typedef int16_t coef;\nconst coef h[] = {{{each('0x{x:04x}')}}};")
    ),
    Sample(
        "suffixes.c", program("double h[] = {-21L, 35ull, 140.f, 3.01e+2, 0x1.8p6, -48.0L, +7};")
    ),
    Sample("macros.c", program(f"int32_t h[] = {{{each('INT32_C({t})')}}};")),
    Sample(
        "attributes.c",
        program(
            'const int16_t __attribute__((aligned(4))) h[N] __attribute__((section(".rom"))) = '
            f"{{{LIST}}};"
        ),
    ),
    Sample(
        "member.c", program(f"struct fir f = {{ .gain = -6, .taps = {{{LIST}}}, .count = 7 }};")
    ),
    Sample(
        "inner_member.c",
        program(f'struct dev d = {{ .rx = {{ .id = 1, .coef = {{{LIST}}} }}, .name = "a" }};'),
    ),
    Sample(
        "positional_member.c",
        program(f"fir_config config = {{\n3, // rx\n-6, // gain\n1,\n{{{LIST}}},\n7\n}};"),
    ),
    Sample("compound.c", program(f"const int16_t *h = (const int16_t[]){{{LIST}}};")),
    Sample("designated.c", program("int h[7] = {[3] = 301, 96, -48, 7, [0] = -21, 35, 140};")),
    Sample("indexed.c", program("int h[7];\nvoid init(void) {\n" + lines("h[{n}] = {t};") + "}")),
    Sample(
        "pointer_member.c", program("void init(fir *f) {\n" + lines("f->coef[{n}] = {t};") + "}")
    ),
    Sample("defines.h", program(lines("#define FIR_C{n} ({t})"))),
    Sample(
        "define_list.h", program("#define TAPS " + each("{t}", ", \\\n") + "\nint h[] = {TAPS};")
    ),
    Sample(
        "switch.c",
        "int tap(int n) {\nswitch (n) {\n" + lines("case {n}: return {t};") + "}\nreturn 0;\n}",
    ),
    Sample(
        "if_zero.c", program(f"#if 0\nint h[] = {{1, 2, 1}};\n#else\nint h[] = {{{LIST}}};\n#endif")
    ),
    Sample(
        "beside_others.c",
        program(f"const int pins[] = {{2, 3, 5}};\nconst float firCoeffs32[] = {{{LIST}}};"),
        "not 'pins'",
    ),
    Sample(
        "beside_biquads.c",
        program(f"float biquad_coeffs[] = {{1, 2, 1, 0.9, -0.3}};\nint fir_coeffs[] = {{{LIST}}};"),
        "not 'biquad_coeffs'",
    ),
    Sample(
        "scaled.h", program(f"#define COEF_FRAC_BITS 9\nint h[] = {{{LIST}}};"), fraction_bits=9
    ),
    Sample("etsi.c", program(f"const Word16 h[7] = {{{each('(Word16)0x{x:04X}')}}};")),
    Sample("foreign_type.c", program(f"const FIXED h[7] = {{{each('(FIXED){t}')}}};")),
    Sample("alias.cpp", f"using word = std::int16_t;\nconst word h[] = {{{each('0x{x:x}')}}};"),
    Sample("raw_string.cpp", f'auto s = R"(int g[] = {{1, 2}}; ")";\nint h[] = {{{LIST}}};'),
    Sample("initialiser.cpp", f"#include <a>\nF::F() : gain_(1), taps_{{{LIST}}} {{ reset(); }}"),
    Sample("setter.cpp", f"int main() {{ f.setTaps({{{LIST}}}); }}"),
    Sample(
        "two_heads.h",
        program(
            f"#ifdef ARM\nconst short h[] ALIGNED_4 = {{\n#else\nshort h[] = {{\n"
            f"#endif\n{LIST}\n}};"
        ),
    ),
    Sample("remainder.c", program(f"int f(int a) {{ return a\n% 3; }}\nint h[] = {{{LIST}}};")),
    Sample("constants.go", "package a\nconst (\n" + lines("\th{n} int16 = {t}") + ")"),
    Sample("result.rs", f"fn taps() -> [i16; 7] {{ [{LIST}] }}"),
    Sample("boxed.rs", f'let s = r#"a " [1, 2]"#;\nlet h = Box::new([{LIST}]);'),
    Sample(
        "Words.java",
        f"public final int[] h = {{{each('0x{t:X}', taps=[t % 2**32 for t in TAPS])}}};",
    ),
    Sample("bare.inc", each("{t}", ",\n")),
    Sample(
        "array.hpp",
        f"namespace dsp {{\ninline constexpr std::array<std::int16_t, 7> kTaps{{{{{LIST}}}}};\n}}",
    ),
    Sample("deduced.hpp", f"constexpr auto h = std::array{{{LIST}}};"),
    Sample("to_array.hpp", f"constexpr auto h = std::to_array<int16_t>({{{each('0x{x:04x}')}}});"),
    Sample(
        "vector.cpp",
        "class F {\npublic:\n  int gain() const;\nprivate:\n"
        f"  std::vector<float> taps_{{{LIST}}};\n}};",
    ),
    Sample(
        "static_cast.cpp",
        f"const std::vector<int> h = {{{each('static_cast<int16_t>(0x{x:04x})')}}};",
    ),
    Sample(
        "hls.cpp",
        "typedef ap_int<12> coef_t;\nvoid f() {\n#pragma HLS pipeline II=1\n"
        f"const coef_t c[7] = {{{each('0x{w:03x}')}}};\n}}",
    ),
    Sample("complex.cpp", f"std::vector<std::complex<float>> h = {{{each('{{{t}, 0}}')}}};"),
    Sample("complex_calls.cpp", f"gr_complex h[] = {{{each('gr_complex({t}, 0.0)')}}};"),
    Sample("complex.c", f"double complex h[] = {{{each('{t} + 0.0*I')}}};"),
    Sample("separators.cpp", "int h[] = {-2'1, 0b10'0011, 140, 3'01, 96, -48, 7};"),
    Sample(
        "array.go",
        f'package dsp\n\nimport "fmt"\n\nvar taps = [...]int32{{\n{LIST},\n}}\nfunc f(x []int) {{\n'
        "\ts := `{1, 2}`\n\tfmt.Println(s, x[0])\n}",
    ),
    Sample(
        "slice.go", f"func f() {{\n\th := []float64{{{LIST}}}\n\tbuffer := make([]float64, 7)\n}}"
    ),
    Sample("typed.go", f"var (\n\tn = 7\n\th [7]int16 = [7]int16{{{each('int16({t})')}}}\n)"),
    Sample("struct.go", f"var c = Config{{\n\tGain: -6,\n\tTaps: []int{{{LIST}}},\n}}"),
    Sample(
        "const.rs",
        f"#[allow(dead_code)]\npub const TAPS: [i16; 7] = [{LIST}];\n"
        "fn f<'a>(x: &'a [i16]) -> i16 { let mut z = [0i16; 7]; x[0] }",
    ),
    Sample(
        "suffixes.rs",
        "static H: &[f32] = &[-21f32, 35_f32, 140.0f32, 301., 96 as f32, -4_8.0, 7e0];",
    ),
    Sample("casts.rs", f"let h = vec![{each('0x{x:04X}u16 as i16')}];"),
    Sample("struct.rs", f"let f = Fir {{ gain: -6, taps: [{LIST}] }};"),
    Sample(
        "match.rs",
        "fn tap(n: usize) -> i32 {\nmatch n {\n" + lines("{n} => {t},") + "_ => 0,\n}\n}",
    ),
    Sample(
        "Field.java",
        "package a.b;\npublic class F {\n@Deprecated\n"
        f"private static final short[] H = {{{each('(short) 0x{x:04X}')}}};\n"
        "int[] z = new int[7];\n}",
    ),
    Sample(
        "New.java", "class F { double h[] = new double[] {-21d, 35D, 140f, 301L, 9_6, -48, 7}; }"
    ),
    Sample("List.java", f"List<Integer> h = Arrays.asList({LIST});"),
    Sample("field.cs", f"class F {{ static readonly short[] H = new short[] {{ {LIST} }}; }}"),
    Sample("value.kt", f"val h = intArrayOf({LIST})"),
    Sample("chisel.scala", f"val taps = Seq({LIST})"),
    Sample("typed.js", f"const h = new Int16Array([{LIST}]);\nconst r = /[(]/;"),
    Sample(
        "module.py",
        '"""h = [1, 2]"""\nimport numpy as np\nclass F:\n    def __init__(self, n=7):\n'
        f"        self.taps = np.array([{LIST}], np.int16)\n        self.z = [0] * n\n"
        '        print(f"{n} [", x[1:3])',
    ),
    Sample("keyword.py", f"block = fir_filter(decimation=2, taps=[{LIST}])"),
    Sample("dictionary.py", f'CONFIG = {{"rate": 48000, "taps": ({LIST})}}'),
    Sample("indexed.m", "h = zeros(1, 7);\n" + lines("h({m}) = {t};")),
    Sample("function.m", f"function h = taps()\n% [1 2 3]\nh = [{each('{t}', ' ')}]';\nend"),
    Sample(
        "fdacoefs.h",
        "/*\n * Filter Length : 7\n * Numerator     : s16,15 -> [-1 1)\n"
        f" * Input : s8,7 -> [-1 1)\n */\nconst int BL = 7;\nconst int16_T B[7] = {{\n{LIST}\n}};",
        fraction_bits=15,
    ),
]


def record(address, data, kind=0):
    content = bytes([len(data), *address.to_bytes(2), kind, *data])
    return f":{content.hex()}{-sum(content) % 256:02x}\n".upper()


END = record(0, b"", 1)
WORDS = [tap.to_bytes(2, signed=True) for tap in TAPS]
MEMORIES = [
    Sample("plain.hex", lines("{x:04x}")),
    Sample("plain.mem", lines("{w:03X}")),
    Sample("origin.mem", "@0000\n" + lines("{x:04x} // tap {n}")),
    Sample("addressed.dat", lines("@{n:x} {x:04x}")),
    Sample("blocks.mem", "@4 0060 ffd0 0007\n/* the start */ @0 ff_eb 0023\n008c 012d\n"),
    Sample("unpadded.mem", "@0\n" + lines("{x:x}")),
    Sample("binary.mem", "@0\n" + lines("{w:012b}")),
    Sample("stated.mem", "// 18-bit words\n" + lines("{t:05x}", [t % 2**18 for t in TAPS])),
    Sample("said.txt", "// for $readmemh\n" + lines("{x:04x}")),
    Sample("decimal.mem", lines("{t}")),
    Sample("words.hex", "".join(record(*pair) for pair in enumerate(WORDS)) + END),
    Sample(
        "runs.hex",
        record(0, b"\0\0", 4)
        + record(4, b"".join(WORDS[4:]))
        + record(0, b"".join(WORDS[:4]))
        + END,
    ),
    Sample("extended.coe", f"radix=16;\ncoefficient_width=12;\ncoefdata={each('{x:04x}')};"),
    Sample("extended_bits.coe", f"radix=2;\ncoefficient_width=10;\ncoefdata={each('{x:016b}')};"),
]

CSD = [
    "00000-0-0-",
    "0000+00+0-",
    "00+00+0-00",
    "0+0+0-0-0+",
    "00+0-00000",
    "000-0+0000",
    "000000+00-",
]
VECTOR = each("{t}", ",")
TOOLS = [
    Sample(
        "gnu_radio.csv",
        f"restype,fir\nfs,48000.0\nwintype,window.WIN_HAMMING\nntaps,7\ntaps,{each('{t}.0', ',')}\n"
        "",
    ),
    Sample("older_gnu_radio.csv", f"taps,{VECTOR}\ngain,1.0\nfilttype,lpf\n"),
    Sample(
        "dictionary.tcl",
        "create_ip -name fir_compiler -module_name f\nadd_files [glob src/*.v]\n"
        "set_property -dict [list \\\n  CONFIG.Data_Width {24} \\\n"
        f"  CONFIG.CoefficientVector {{{LIST}}} \\\n  CONFIG.Coefficient_Sets {{1}} \\\n"
        "] [get_ips f]",
    ),
    Sample("single.tcl", f'set_property CONFIG.CoefficientVector "{VECTOR}" [get_bd_cells /f]'),
    Sample(
        "braces.tcl",
        "proc build {parent} {\n  set f [create_bd_cell -type ip f]\n  set_property -dict {\n"
        f"    CONFIG.CoefficientVector {{{VECTOR}}}\n    CONFIG.CoefficientSource Vector\n  }} $f\n"
        "}",
    ),
    Sample(
        "variable.tcl",
        f"set h {{{VECTOR}}}\nset_property -dict [list CONFIG.CoefficientVector $h] [get_ips f]",
    ),
    Sample("quoted.tcl", f'set_property -dict "CONFIG.CoefficientVector {{{VECTOR}}}" [get_ips f]'),
    Sample("helper.tcl", f"set_parameter f CONFIG.CoefficientVector {VECTOR}"),
    Sample(
        "generator.tcl",
        f"lappend p CONFIG.CoefficientVector {{binary:{struct.pack('<7d', *TAPS).hex()}}}",
    ),
    Sample(
        "system.qsys", f'<module name="f"><parameter name="coeffSetRealValue" value="{VECTOR}" />'
    ),
    Sample(
        "numpy_gnu_radio.csv", f"restype,fir\nfs,48000\ntaps,{each('np.float64({t}.0)', ',')}\n"
    ),
    Sample("list.tcl", f"set part xc7a35t\nset taps [list {each('{t}', ' ')}]"),
    Sample("intel.tcl", f"set_instance_parameter_value fir {{coeffSetRealValue}} {{{VECTOR}}}"),
    Sample(
        "json.xci",
        '{"ip_inst": {"parameters": {\n'
        f'"CoefficientVector": [ {{ "value": "{VECTOR}", "format": "string" }} ],\n'
        '"Coefficient_File": [ { "value": "no_coe_file_loaded" } ]}}}',
    ),
    Sample(
        "xml.xci",
        '<?xml version="1.0"?>\n'
        f'<spirit:value spirit:referenceId="PARAM_VALUE.CoefficientVector">{VECTOR}</spirit:value>',
    ),
    Sample(
        "ise.xco",
        f"SELECT FIR_Compiler\nCSET coefficient_sets=1\nCSET coefficientvector={VECTOR}\n",
    ),
    Sample("flow.yaml", f"name: low\nrate: 48000\ntaps: [{LIST}]\n"),
    Sample("block.yaml", "filter:\n  rate: 48000\n  taps:\n" + lines("    - {t}") + "  gain: 2"),
    Sample("settings.toml", f"[filter]\nrate = 48000\ntaps = [{LIST}]\n"),
    Sample("digits.txt", "\n".join(CSD)),
    Sample("digit_row.txt", ", ".join(CSD)),
    Sample("digit_table.csv", "n,csd\n" + "".join(f"{n},{word}\n" for n, word in enumerate(CSD))),
    Sample("labelled_digits.txt", "".join(f"h[{n}] = {word}\n" for n, word in enumerate(CSD))),
    Sample("unpadded_digits.txt", "\n".join(word.lstrip("0") for word in CSD)),
    Sample("digit_letters.txt", "\n".join(CSD).replace("+", "1").replace("-", "N")),
    Sample(
        "fraction_digits.txt", "\n".join(f"{word[:2]}.{word[2:]}" for word in CSD), fraction_bits=8
    ),
    Sample(
        "powers.txt",
        "-2^4 - 2^2 - 2^0\n2^5 + 2^2 - 2^0\n2^7+2^4-2^2\n2^8 + 2^5 + 2^4 - 2^2 + 2^0\n2**6 + 2**5\n"
        "-2^6 + 2^4\n2^(3) - 2^{0}\n",
    ),
    Sample("python_complex.txt", str([complex(tap) for tap in TAPS])),
    Sample("numpy_complex.txt", repr(np.array(TAPS, dtype=complex))),
    Sample("savetxt_complex.txt", lines(" ({t:.18e}+0.000000000000000000e+00j)")),
    Sample("matlab_complex.txt", lines("{t:.4f} + 0.0000i")),
    Sample("parts.csv", "real,imag\n" + lines("{t},0")),
    Sample("complex.json", '{"h": [' + each('"({t}-0j)"') + "]}"),
    Sample(
        "measured.txt",
        "Impulse response\n\n301 // Peak value\n3 // Peak index\n7 // Response length\n"
        "2.08E-5 // Sample interval\n* Data start\n" + lines("{t}"),
    ),
    Sample(
        "counted.txt",
        "48000 # sample rate\n7 /* number of taps */\n" + lines("{t}"),
        "taken for a header",
    ),
]

# These declare nothing that the readers of code know, so the general rule reads them, with a note.
BY_THE_RULE = ("define_list.h", "initialiser.cpp", "setter.cpp", "constants.go", "result.rs")
BY_THE_RULE += ("array.hpp", "vector.cpp", "complex_calls.cpp", "list.tcl", "block.yaml")
TEXTS = [
    sample._replace(warns=RUN) if sample.name in BY_THE_RULE else sample
    for sample in (*VERILOG, *VHDL, *SOFTWARE, *MEMORIES, *TOOLS)
]


def wav(samples, dtype):
    stream = io.BytesIO()
    wavfile.write(stream, 48000, np.array(samples, dtype))
    return stream.getvalue()


def wav_24_bit(samples):
    data = b"".join(sample.to_bytes(3, "little", signed=True) for sample in samples)
    chunks = struct.pack("<4sI2H2I2H", b"fmt ", 16, 1, 1, 48000, 144000, 3, 24)
    chunks += b"LIST\4\0\0\0INFO" + struct.pack("<4sI", b"data", len(data)) + data + b"\0"
    return struct.pack("<4sI4s", b"RIFF", 4 + len(chunks), b"WAVE") + chunks
