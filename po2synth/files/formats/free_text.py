"""Text that no exact format claims: the arrays that code declares, a table, or runs of numbers."""

import re
from collections import Counter
from dataclasses import replace

from po2synth.base.errors import InputError
from po2synth.files.choosing.columns import choose_cells
from po2synth.files.choosing.feedback import refuse_iir_header, refuse_iir_headings
from po2synth.files.code.languages import PASTED, languages_of
from po2synth.files.code.program import SourceCode
from po2synth.files.formats.matlab_header import with_phases_joined
from po2synth.files.formats.tables import parse_table
from po2synth.files.runs.judging import arrays_of_runs
from po2synth.files.runs.scanning import without_comments
from po2synth.files.text.labels import mentions_taps, names_filter, names_scaling
from po2synth.files.text.numerals import is_linear_phase, looks_like_filter, read_numbers
from po2synth.files.text.signed_digits import read_signed_digits
from po2synth.files.values.arrays import Ambiguity, Array, FinalRefusal, Reading, quoted

_MEMORY_FILE = re.compile(r"\$readmem[hb]\s*+\(\s*+(?:\"([^\"\n]*+)\")?")
# A table would take the `dw 9` of `dw 9, -48` for a label.
_DIRECTIVE = re.compile(r"(?m)(?<!\S)(\.[a-zA-Z]\w++|DATA|(?i:d[wd]|dc\.?[wdl]))[ \t]++[-+$#\d]")
_NUMBER_LINE = re.compile(r"\s*+[-+.]*+\d[^:=]*+$")


def parse_free_text(text: str, suffix: str, reading: Reading) -> list[Array]:
    """In the first of its likely languages that finds an array; failing that, as any text."""
    if not (reading.options.variable or reading.options.lines):
        refuse_iir_header(text)
    runs = arrays_of_runs(text, reading.options) if re.search(r"[^-+.,;\deE\s]", text) else []
    has_taps = any((run.is_sure and not run.is_minor) or reading.options.variable for run in runs)
    sources = []
    for language in languages_of(text, suffix) if re.search(r"[\[{(=]|define", text) else ():
        try:
            sources.append(source := SourceCode(text, language, reading.options))
        except InputError as error:  # it may only be in another language
            if isinstance(error, FinalRefusal) or suffix in language.suffixes or not has_taps:
                raise
            continue
        if _is_code(source, arrays := with_phases_joined(source.arrays()), text, reading):
            return _with_runs(arrays, runs, language.is_hdl, bool(reading.options.variable))
    if reason := next(filter(None, (_why_no_taps(source, text) for source in sources)), None):
        if has_taps or (runs and reason.startswith("it is ")):
            return _named_apart([], runs)
        raise InputError(reason)
    return table_or_runs(text, runs, reading)


def _is_code(source: SourceCode, arrays: list[Array], text: str, reading: Reading) -> bool:
    vectors = [a for a in arrays if a.size > 1 or (a.problem and not names_scaling(a.name))]
    if source.has_literal:
        return bool(vectors) or any(each.array in arrays for each in source.definitions)
    if source.language is not PASTED:
        return bool(vectors)
    # `h[0] = 0,5` on each line is a table. Only statements, ended by semicolons, are code.
    is_statements = ";" in text and all(s.operator or not s.value for s in source.statements)
    if reading.options.picks_a_part or not is_statements or re.search(r"\d,\d", text):
        return False
    refuse_iir_headings(text)
    return any(not array.problem for array in vectors)


def _why_no_taps(source: SourceCode, text: str) -> str | None:
    """None unless it is plainly code, and no list of numbers to include between braces."""
    code, language = without_comments(text), source.language
    if match := _MEMORY_FILE.search(code):
        name = quoted(match[1]) if match[1] else "a file"
        return f"it loads its memory from {name}. Give that file in its place."
    lines = [line for line in code.split("\n") if line.strip()]
    numeric = sum(bool(_NUMBER_LINE.match(line)) for line in lines)
    if not numeric and (formula := source.computed_taps()):
        return formula
    if language is PASTED or 2 * numeric >= len(lines) or not (language.is_sure or ";" in code):
        return None
    return (
        f"it is {language.name} code with no array, case table or run of plain numbers, and "
        "po2synth evaluates nothing. Give the file that lists the taps, or their --lines."
    )


def _with_runs(declared: list[Array], runs: list[Array], is_hdl: bool, named: bool) -> list[Array]:
    """A run stands in for an array in unknown wrappers, and competes with an unlikely one."""
    read = [(a, a.lines) for a in declared if a.size > 1 and not a.problem]
    unread = {array.name.rpartition(".")[2] for array in declared if array.problem}
    is_settled = any(names_filter(a.name) or looks_like_filter(a.cells) for a, _ in read)
    kept = []
    for run in runs:
        lines = run.lines
        sizes = [a.size for a, at in read if max(at[0], lines[0]) <= min(at[-1], lines[-1])]
        if len(run.rows) <= max(sizes, default=0):
            continue
        if wrapped := next((each for each in declared if each.unread_line in lines), None):
            # Only a hardware array's type says which end is tap 0.
            is_ordered = is_linear_phase(run.cells) or (run.is_sure and not is_hdl)
            if is_ordered and not run.problem and len(run.rows) > 2:
                declared = [each for each in declared if each is not wrapped]
                kept += [replace(run, name=wrapped.name) if run.name in wrapped.name else run]
        elif run.name not in unread:
            is_named = run.is_sure and not run.is_minor and mentions_taps(run.name) and not is_hdl
            competes = is_named or (not is_settled and (run.is_bare or not run.is_minor))
            kept += [replace(run, is_minor=not competes)] * (competes or named)
    if not is_settled and any(run.is_sure and looks_like_filter(run.cells) for run in kept):
        declared = [replace(array, is_minor=array.is_minor or array.size < 5) for array in declared]
    return _named_apart(declared, kept)


def table_or_runs(text: str, runs: list[Array], reading: Reading) -> list[Array]:
    """The table, unless it leaves out a longer run, or fails where a run has surroundings."""
    options, trial = reading.options, Reading(reading.options)
    surrounded = [run for run in runs if not run.is_bare]
    try:
        [table, *_] = parse_table(text, trial) if runs else [Array("")]
        cells = choose_cells(table, trial) if surrounded else table.cells
        longer, lines = (
            [run for run in runs if len(run.rows) + (run.size > 4) > len(cells)],
            set(table.lines),
        )
        shared = [(run, len(lines.intersection(run.lines))) for run in longer]
        is_table = all(count >= (1 if run.is_bare else len(run.lines) / 2) for run, count in shared)
        if surrounded and not read_signed_digits(cells):
            read_numbers(cells, table, trial)
    except InputError as error:
        is_open = isinstance(error, Ambiguity) and not re.search(r"[<({]\S{0,20}\d", text)
        readable = [run for run in surrounded if not run.problem]
        is_wanted = any(not run.is_minor or (run.is_sure and not is_open) for run in readable)
        is_wanted |= bool(options.lines and readable) or sum(not r.is_minor for r in runs) > 1
        is_table = isinstance(error, FinalRefusal) or not is_wanted
    is_assembler = surrounded and _DIRECTIVE.search(without_comments(text))
    if is_table and not (is_assembler or (runs and options.variable)):
        return parse_table(text, reading)
    return _named_apart([], runs)


def _named_apart(declared: list[Array], runs: list[Array]) -> list[Array]:
    """Runs that share a name get their line too. Of two likely runs, neither is taken unasked."""
    counts = Counter(array.name for array in (*declared, *runs))
    likely = [run for run in runs if not run.is_minor]
    likely = [r for r in likely if names_filter(r.name) or looks_like_filter(r.cells)] or likely
    sizes = {run.size for run in likely if run.size > 4}  # such as a bank's other filter has
    arrays: dict[str, Array] = {}
    for run in runs:
        name = run.name if counts[run.name] == 1 else f"{run.name}@line{run.lines[0]}"
        name += f"_{len(arrays) + 1}" * (name in arrays)
        is_minor = run not in likely and run.size not in sizes
        arrays[name] = replace(run, name=name, is_minor=is_minor, is_alternative=len(likely) > 1)
    return [*declared, *arrays.values()]
