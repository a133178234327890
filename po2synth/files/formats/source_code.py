"""Decides whether a text is source code or a table, and reads the code through `code`."""

import re
from itertools import pairwise

from po2synth.base.errors import InputError
from po2synth.files.code.languages import PASTED, TCL, Language, languages_of
from po2synth.files.code.program import Program
from po2synth.files.code.tokens import leaves
from po2synth.files.formats import matlab_header, table_headers
from po2synth.files.formats.ip_settings import parse_tcl
from po2synth.files.formats.tables import parse_table
from po2synth.files.text.labels import names_scaling
from po2synth.files.text.yaml_lists import with_lists_bracketed
from po2synth.files.values.arrays import COMPUTED, Array, Cell, Reading, quoted

_NUMBER_LINE = re.compile(r"[ \t]*+[-+.]*+\d[-+.,;\deE \t]*+")
_BEGINS_WITH_NUMBER = re.compile(r"^[ \t]*+[-+.]*+\d", re.MULTILINE)


def parse_code_or_table(text: str, suffix: str, reading: Reading) -> list[Array]:
    """In the first of its likely languages that finds an array; failing that, as a table."""
    if reading.options.variable is None:
        matlab_header.refuse_iir(text)
    text = with_lists_bracketed(text) if suffix in (".yaml", ".yml", "") else text
    languages = languages_of(text, suffix)
    may_be_code = re.search(r"[\[{(=]|define|set[ _]|CONFIG\.|`include|ieee", text)
    programs = []
    for language in languages if may_be_code else ():
        if language.name == TCL.name:
            if arrays := parse_tcl(text):
                return arrays
            continue
        program = Program(text, language, reading.options)
        arrays = program.arrays()
        if _is_code(program, arrays, text, reading):
            _refuse_loose_numbers(text, program)
            return arrays
        programs.append(program)
    for program in programs:
        _refuse_without_taps(program, text)
    if may_be_code and _is_all_code(text, languages[0], programs):
        raise InputError(
            f"it is {languages[0].name} code with no array, case table or numbered constants that "
            "hold plain numbers, and po2synth evaluates nothing. Give the file that lists the taps."
        )
    return parse_table(text, reading)


def _is_code(program: Program, arrays: list[Array], text: str, reading: Reading) -> bool:
    vectors = [a for a in arrays if a.size > 1 or (a.problem and not names_scaling(a.name))]
    if program.has_literal:
        return bool(vectors) or any(each.array in arrays for each in program.definitions)
    if program.language is not PASTED:
        return bool(vectors)
    # `h[0] = 0,5` on each line is a table. Only statements, ended by semicolons, are code.
    is_chosen = reading.options.row is not None or reading.options.column is not None
    is_statements = ";" in text and all(s.operator or not s.value for s in program.statements)
    if is_chosen or not is_statements or re.search(r"\d,\d", text):
        return False
    table_headers.refuse_iir(text)
    return any(not array.problem for array in vectors)


def _refuse_without_taps(program: Program, text: str) -> None:
    """The code may show where the taps are, or that they are worked out."""
    for token, following in pairwise(leaves(program.tokens)):
        if token.text in ("$readmemh", "$readmemb"):
            name = quoted(following.text.strip('"')) if following.kind == "string" else "a file"
            raise InputError(f"it loads its memory from {name}. Give that file in its place.")
    if not program.language.is_script or _BEGINS_WITH_NUMBER.search(text):
        return
    for formula in program.formulas:
        inside = leaves([token for token in formula.value if token.kind == "group"])
        if sum(token.kind == "number" for token in inside) > 1 and not formula.indices:
            raise InputError(f"{quoted(formula.name)} {COMPUTED}")
    if program.has_literal:
        raise InputError("all its taps are zero.")


def _is_all_code(text: str, language: Language, programs: list[Program]) -> bool:
    """Not a file of bare numbers, such as one that is included between braces."""
    if language is PASTED:
        return False
    assigns = any(each.operator for program in programs[:1] for each in program.statements)
    lines = [line for line in text.split("\n") if line.strip()]
    numeric = sum(bool(_BEGINS_WITH_NUMBER.match(line)) for line in lines)
    if language.is_sure and not language.is_script:
        return assigns or not numeric
    if language.is_sure and programs:  # its numbers may all stand in comments and strings
        numeric = sum(t.kind == "number" and t.starts_line for t in programs[0].tokens)
    return not numeric or (assigns and 2 * numeric < len(lines) and text.count(";") > 1)


def _refuse_loose_numbers(text: str, program: Program) -> None:
    """Lines of numbers beside an array: either may be the taps."""
    lines = text.split("\n")
    assigned = {token for each in program.statements if each.operator for token in each.value}
    is_compiled = program.language.is_sure and not program.language.is_script
    firsts = {token.line: token for token in reversed(program.tokens) if token.kind == "number"}
    for token in () if is_compiled else reversed(firsts.values()):
        if token not in assigned and _NUMBER_LINE.fullmatch(lines[token.line - 1]):
            raise Cell(lines[token.line - 1].strip(), token.line).refusal(
                "stands outside the file's array. "
                "Keep only the taps, or pass a title with --skip-lines."
            )
