"""One rule reads the taps of files that no format claims, and refuses what only resembles them."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from po2synth.base.errors import InputError
from po2synth.files.reader import read_bytes
from po2synth.files.values.arrays import Reading
from po2synth.files.values.options import ReadOptions

SYMMETRIC = [9, -48, -133, 361, 2210, 4075, 4075, 2210, 361, -133, -48, 9]
DECAYING = [310, 1873, 1290, -410, -252, 137, 64, -31, -14, 6, 2]

# `<form/separator/count>` stands for the taps, with a line end after every `count` of them. In a
# form, `t` is the tap, `n` and `m` count from 0 and 1, and `x` is its 16-bit word.
SPELLINGS = {
    "gnu.s": "  .global h\n  .align 4\nh:\n<  .short {t}/\n>\n  .size h, .-h\nmain:\n  mov r0, #12",
    "commented.asm": "N .set 12\ncoefs: <.word {t} ; {n}: {t}e-4/\n >\n  .end",
    "rows.s": "table:\n  .half <{t}/, /4/\n  .half >\n  .text\n  li a0, 5\n  addi a0, a0, -1",
    "motorola.asm": "* filter\n  org $1000\ntable <dc.w ${x:04X}/\n  >\n  rts",
    "intel.asm": "data segment\nlowpass <dw 0{x:04X}h/\n  >\ndata ends",
    "arm.s": "  AREA d, DATA\ntable\n<  DCW 0x{x:04X}/\n>\n  END",
    "avr.asm": "table: .dw <{t}/,/5/\n  .dw > ; low-pass",
    "long.s": "table:\n<  .4byte {t} @ tap {n}/\n>",
    "macro.s": "table:\n<  .word Q15({t})/\n>",
    "sharc.asm": ".SECTION/PM seg;\n.VAR table[12] = <{t}/, /4>;\nstart: r0 = 0;",
    "basic.bas": "DIM h(11)\nDATA <{t}/, /6/\nDATA >\nPRINT 1",
    "visual.vb": "' taps\nDim table() As Short = {<{t}S/, /6/, _\n >}",
    "modern.f90": "real :: w(12) = (/ <{t}.0_dp/, /6/, &\n > /) ! taps",
    "old.f": "      DATA W /<{t}.D0/,>/",
    "pascal.pas": "const W: array[0..11] of Integer = (<{t}/, >);\nbegin end.",
    "ada.ads": "W : constant Vector (1 .. 12) := (<{m} =» {t}/, >);",
    "haskell.hs": "w :: Vec 12 (Signed 16)\nw = $(listToVecTH [<{t}/\n  , >])",
    "ocaml.ml": "(* 1; 2; 3 *)\nlet w = [| <{t}./; > |]",
    "lisp.scm": "; kernel\n(define low-pass '(<{t}/ /6>))",
    "lua.lua": "-- kernel\nlocal M = {}\nM.w = table.pack(<{t}/, >)\nreturn M",
    "julia.jl": "const w = SVector{12,Int16}(<{t}/, >)",
    "r.r": "w «- as.integer(c(<{t}L/, >))",
    "perl.pl": "my @w = qw(<{t}/ >);",
    "php.php": "«?php\n$w = array(<{t}/, >);",
    "ruby.rb": "LOW = %w[<{t}/ >].map(&:to_i)",
    "shell.sh": '#!/bin/sh\nW="<{t}/ >"\nrun --rate 48000 $W',
    "make.mk": "RATE := 48000\nCOEFFS := <{t}/ >\nall:\n\tcc -O2 a.c",
    "swift.swift": "let w: [Float] = [<{t}/, /4>]",
    "zig.zig": "const w = [_]i16{ <{t}/, > };",
    "chisel.scala": "val w = VecInit(<({t}).S(16.W)/, /3>)",
    "spinal.scala": "val w = Vec(<S({t}, 16 bits)/, /3>)",
    "mapped.scala": "val w = VecInit(Seq(<{t}/, >).map(_.S))",
    "kotlin.kt": "val s = Stage(2, shortArrayOf(<{t}/, >), true)",
    "faust.dsp": "process = fi.fir((<{t}/, >));",
    "bluespec.bsv": "Vector#(12, Int#(16)) w = vec(<{t}/, >);",
    "macro.c": "const fix w[] = {\n<FIX({t}, 15)/,\n>\n};",
    "nested.c": "const short w[] = {<(short)TO_Q({t}.0f)/, /4>};",
    "calls.c": "void init(void) {\n  reset(1);\n<  fir_write(dev, {n}, {t});/\n>\n  start(3);\n}",
    "registers.c": "void init(void) {\n<  poke(BASE + {a}, {t});/\n>\n}",
    "x_macro.def": "<TAP({n}, {t})/\n>",
    "braces.cpp": "static const Kernel«12» w{<{t}/, >};",
    "constructor.cpp": "Fir f(2, {<{t}/, >}, 0.5);\nint pins[] = {2, 7, 3};",
    "newtype.rs": "static W: Lazy«Taps» = Lazy::new(|| Taps::from_slice(&[<{t}/, >]));",
    "fixed.rs": "const W: [I16F0; 12] = [<I16F0::from_bits({t})/, /2>];",
    "amaranth.py": "w = Array([<Const({t}, signed(16))/, /2>])\nshape = (3, 4)",
    "memory.py": "rom = Memory(width=16, depth=12, init=[<{t}/, >])",
    "string.py": 'w = np.fromstring("<{t}/ >", sep=" ")',
    "parts.c": 'const char *w = "<{t}/,/4/,"\n  ">";',
    "escapes.js": 'const w = parse("<{t}/\\n>");',
    "elements.xml": '«fir rate="2"»\n<  «c»{t}«//c»/\n>\n«/fir»',
    "attributes.xml": '«?xml version="1.0"?»\n«f»<«tap index="{n}" value="{t}"//»/\n>«/f»',
    "records.xml": "«f»\n<«tap»\n«i»{n}«//i»\n«v»{t}«//v»\n«//tap»/\n>\n«/f»",
    "numbered.xml": "«f»«rate»2«/rate»<«c{n}»{t}«//c{n}»/>«/f»",
    "text.xml": "«f»«!-- «w»1 -2 5 -2 1«/w» --»«w»<{t}/ /4>«/w»«/f»",
    "property.xml": '«param name="fs" value="48000"/»\n«param name="w" value="<{t}/;>"/»',
    "cells.html": "«table»\n<«tr»«td»{n}«//td»«td»{t}«//td»«//tr»/\n>\n«/table»",
    "block.yaml": "stages:\n- name: a\n  bands:\n  - 0\n  - 0.2\n  w:\n<  - {t}/\n>\n- name: b",
    "literal.yaml": "rate: 2\nw: |\n<  {t}/\n>\ngain: 3",
    "objects.yaml": "w:\n<  - value: {t}/\n>",
    "block.grc": "parameters:\n  decim: '2'\n  taps: '[<{t}/, >]'\nstates:\n  coordinate: [8, 12]",
    "line.ini": "[fir]\nrate = 48000\nbands = 0 0.2 0.3 0.5\nw = <{t}/ >\ngain = 2",
    "keys.ini": "[fir]\nrate=48000\n<coef{n}={t}/\n>\n[out]\ngain=2",
    "tree.dts": "fir@40 {\n  reg = «0x40 4»;\n  vendor,w = «<({t})/ >»;\n};",
    "commands.txt": "RESET 1\n<WRITE_COEF {n} {t}/\n>\nSTART 1",
    "settings.txt": "mode: real real\nextra_delay: 0\n<{t}/\n>",
    "listing.txt": "FINITE IMPULSE RESPONSE\nLENGTH = 12\n<  H({m:2}) = {t} /\n>\nBAND 1",
    "quoted.json": '{"rate": 2, "gain": 1, "w": "<{t}/, >"}',
    "list.tcl": "add_files [glob src/*.v]\nset w {<{t}/ /6>}",
    "sql.sql": "<INSERT INTO w VALUES ({n}, {t});/\n>",
}


def spelled(template, taps):
    def expand(match):
        parts = [part.replace("\0", "/") for part in match[1].replace("//", "\0").split("/")]
        form, separator, *wrap = parts
        count, end = (int(wrap[0]), [*wrap, f"{separator}\n"][1]) if wrap else (99, "")
        words = [form.format(t=t, n=n, m=n + 1, a=4 * n, x=t % 65536) for n, t in enumerate(taps)]
        return end.join(separator.join(words[at : at + count]) for at in range(0, len(taps), count))

    return re.sub("<([^<>]*)>", expand, template).replace("«", "<").replace("»", ">") + "\n"


def read(text, name, **options):
    """The taps, or None, and all that was said."""
    reading = Reading(ReadOptions(**options))
    data = text if isinstance(text, bytes) else text.encode()
    try:
        taps = read_bytes(data, "." + name.rpartition(".")[2], reading).taps
    except InputError as error:
        return None, str(error)
    return list(taps), " ".join(reading.warnings)


@pytest.mark.parametrize("name", SPELLINGS)
@pytest.mark.parametrize("taps", [SYMMETRIC, DECAYING], ids=["symmetric", "decaying"])
def test_every_spelling_reads(name, taps):
    text = spelled(SPELLINGS[name], taps)
    assert read(text, name)[0] == taps, (text, read(text, name))


@pytest.mark.parametrize("name", SPELLINGS)
def test_it_reads_the_same_however_it_is_saved(name):
    text = spelled(SPELLINGS[name], SYMMETRIC)
    for data in (
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", "\r").encode("utf-8-sig"),
        text.replace("-", "\u2212").replace("!\u2212\u2212", "!--"),
        text.replace("\n", "\n\n") if "_\n" not in text else text,
        text.upper().replace("\\N", "\\n"),
    ):
        assert read(data, name)[0] == SYMMETRIC, (data, read(data, name))


@pytest.mark.parametrize("name", SPELLINGS)
@pytest.mark.parametrize("taps", [SYMMETRIC, DECAYING], ids=["symmetric", "decaying"])
def test_a_value_that_is_no_number_never_leaves_part_of_a_filter(name, taps):
    for at in (1, 5, len(taps) - 2):
        marked = [*taps[:at], 7777, *taps[at + 1 :]]
        text = re.sub("7777|(0x|\\$|0)1E61h?", "GAIN", spelled(SPELLINGS[name], marked))
        assert read(text, name)[0] is None, (text, read(text, name))


@pytest.mark.parametrize("name", SPELLINGS)
def test_two_filters_are_offered_and_each_offer_works(name):
    if name.endswith((".json", ".swift", ".def", ".sql", "settings.txt")):
        return  # two of these end to end are no file of that kind
    other = [5, -20, 77, 300, 77, -20, 5]
    first, second = (spelled(SPELLINGS[name], taps) for taps in (SYMMETRIC, other))
    taps, message = read(first + second, name)
    assert taps is None, (first + second, message)
    offers = re.findall(r"`--variable '?([^ `']+)'?`", message)
    chosen = [read(first + second, name, variable=offer)[0] for offer in offers]
    assert SYMMETRIC in chosen and other in chosen and None not in chosen, message


def test_a_zero_needs_no_wrapper():
    text = "int w[] = {Q(-3), 0, Q(19), Q(32), Q(19), 0, Q(-3)};"
    assert read(text, ".c")[0] == [-3, 0, 19, 32, 19, 0, -3]


@pytest.mark.parametrize("negative", ["(48)", "48-"])
def test_a_spreadsheets_negative_is_never_read_as_positive(negative):
    assert read(f"fs,48000\ntaps,21,35,140,301,96,{negative},7", ".csv")[0] is None


def test_the_note_gives_the_lines_and_the_wrapper():
    assert read(spelled(SPELLINGS["macro.c"], SYMMETRIC), ".c")[1] == (
        "'w': read 12 numbers from lines 2-13, ignoring 'FIX(...)'."
    )
    assert (
        "lines 3-14 as 16-bit two's complement"
        in read(spelled(SPELLINGS["arm.s"], SYMMETRIC), ".s")[1]
    )


@pytest.mark.parametrize(
    ("suffix", "template", "cause"),
    [
        (".jl", "w = Vec(<{t}/, >) ./ 4096", "evaluates nothing"),
        (".jl", "w = 0.5 * Vec(<{t}/, >)", "evaluates nothing"),
        (".jl", "w = Vec(<{t}/, >)\nw = w / sum(w)", "evaluates nothing"),
        (".scala", "val w = Vec(<{t}/, >).map(_ * 2)", "evaluates nothing"),
        (".scala", "val w = Vec(<{t}/, >).reverse", "evaluates nothing"),
        (".py", "w = np.convolve([<{t}/, >], [1, 1])", "evaluates nothing"),
        (".m", "y = filter([<{t}/ >], [1 -0.5], x);", "evaluates nothing"),
        (".c", "float w[] = {<sinf({t})/, >};", "evaluates nothing"),
        (".c", "float w[] = {<exp({t})/, >};", "evaluates nothing"),
        (".c", "float w[] = {<1.0 // {t}/, >};", "evaluates nothing"),
        (".c", "float w[] = {<-F({t})/, >};", "evaluates nothing"),
        (".c", "cplx w[] = {<CMPLX({t}, {t})/, >};", "complex"),
        (".c", "COMP w[] = {<{{0, {t}}}/,\n>};", "complex"),
        (".lua", "w = Vec(<{t}i/, >)", "evaluates nothing"),
        (".c", "int sine[] = {<F({t})/, >};", "may not be taps"),
        (".xml", "«w»<{t}/\n>", "cut off"),
        (".xml", "«f»<«c»{t},{x}«//c»/\n>«/f»", "--decimal-mark"),
        (".s", "w:\n.word 12\n<.word {t}/\n>", "count"),
        (".s", "w:\n.word EDGE\n<.word {t}/\n>\n.word EDGE", "part of a list"),
        (".s", "b:\n<.word {t}/\n>\na:\n.word 4096\n.word -7000\n.word 3100", "IIR"),
        (".ftr", "TX 3 GAIN 0\n«f»\n<{t},{t}1/\n>\n«/f»", "--column"),
        (".txt", "<write({a}0{n}, {t})/\n>", "--column"),
    ],
)
def test_refusals_name_the_cause(suffix, template, cause):
    taps, message = read(spelled(template, SYMMETRIC), suffix)
    assert taps is None and cause in message, message


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".jl", "taps = remez(31, [0, 0.1, 0.2, 0.3, 0.4, 0.5], [0, 1, 0])"),
        (".r", "taps <- fir2(30, c(0, 0.2, 0.3, 0.6, 0.7, 1), c(0, 0, 1, 1, 0, 0))"),
        (".scala", "val fir = Module(new Fir(16, 12, 16))"),
        (".yaml", "rates:\n- 8000\n- 16000\n- 48000\nnum_taps:\n- 31\n- 63\n- 15"),
        (".s", "vectors:\n.word 8192\n.word 101\n.word 345\n.word 77\n.word 901"),
        (".v", "initial begin\n" + "".join(f"#10 din = {x};\n" for x in DECAYING) + "end"),
        (".c", 'int main() { puts("taps = 1, 2, 1"); return f(3, -1, 3); }'),
        (".xml", '<robot><origin xyz="0 1 0" rpy="0 -1.5 0.2"/></robot>'),
        (".py", "def run(x):\n    jit(kernel)[1, 1](x)"),
        (".tcl", "style configure A -padding {6 4 6 2}"),
    ],
)
def test_other_numbers_are_not_taken_for_taps(suffix, text):
    assert read(text, suffix)[0] is None


@given(
    st.lists(st.integers(-9999, 9999), min_size=3, max_size=20, unique=True),
    st.sampled_from(["{}", "F({})", "<v>{}</v>", '"{}"', "{}.S", "to_fix({}, 12)"]),
    st.sampled_from([", ", ",\n", "; ", " ", "\n"]),
)
def test_any_symmetric_list_in_any_wrapper(half, form, separator):
    taps = [*half, *half[-2::-1]]
    text = f"width 16\nlet w = Make([{separator.join(map(form.format, taps))}])\nend 2\n"

    assert read(text, ".unknown")[0] == taps
