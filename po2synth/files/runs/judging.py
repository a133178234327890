"""Makes an array of each run, with its name and any reason not to take it for the taps.

The patterns here match the texts of a `Run`: tokens with a blank between them, each number a 0.
"""

import re
from heapq import nlargest
from itertools import pairwise

from po2synth.files.runs.scanning import Run, find_runs, without_comments
from po2synth.files.text import labels
from po2synth.files.text.numerals import is_linear_phase, looks_like_filter, rough_values
from po2synth.files.values.arrays import COMPLEX, COMPUTED, IN_FORMULA, Array, Cell, quoted
from po2synth.files.values.options import ReadOptions

_MOST_RUNS = 200
_NAME = r"(?<![-\w])[^\W\d][-\w]*+"
_LABEL = re.compile(rf"({_NAME})(?: [\"'])?(?: \[[^]]*\]| \([\w :]*\))* (?::=|=>?|<-|:)(?!\S)")
_CALLEE = re.compile(rf"({_NAME}) (?:\[[^]]*\] )?\((?![^()]*\))")
# `set h {`, `#define H`, YAML's `h: -`, `h = [3]int{`, `h =`, or C++'s `vector<int> h{`.
_DECLARATION = re.compile(
    r"(set|# define) \w+( \[ list| [{\"])?|.*\w : -|.*[\w\]] = (\[ \w* ?\] \w+ )?[{\[]|[\w .]+ ="
    r"|[\w :<>,{()]*[\w>] (?!in |return )\w+ (\[ \w* ?\] )?(\( )?\{( \{)?"
)
_COUNT = re.compile(r"(?i)num|n(um)?_?(taps|coef.*)")
_OPERATOR = r"(?:\. )?(?:[-+*/^]|<<|>>)"


def arrays_of_runs(text: str, options: ReadOptions) -> list[Array]:
    """The longest runs, in the file's order. One that is unlikely to be taps `is_minor`."""
    runs = nlargest(_MOST_RUNS, find_runs(text, options), key=lambda run: len(run.cells))
    code = without_comments(text) if runs else ""
    found = [_judged(run, code) for run in sorted(runs, key=lambda run: run.cells[0].line)]
    return [array for array in found if array.size > 2 or not array.is_minor]


def _judged(run: Run, code: str) -> Array:
    rows = run.values()
    cells = [cell for row in rows for cell in row]
    name, wrappers = _name(run), _wrappers(run)
    is_table = len(rows) < len(cells)  # which only --column or --row can read
    is_likely = not is_table and _is_likely(run, name, cells)
    doubt = _formula(run) or _loose_end(run, cells)
    if is_likely and name and re.search(_reassignment(name), code):
        doubt = "is changed later, and po2synth evaluates nothing"
    first, last, width = run.cells[0].line, run.cells[-1].line, _word_length(cells)
    place = f"lines {first}-{last}" if last > first else f"line {first}"
    note = f"read {len(cells)} numbers from {place}"
    note += f" as {width}-bit two's complement" * bool(width)
    note += "".join(f", ignoring {quoted(wrapper)}" for wrapper in wrappers[:1])
    return Array(
        name or f"line{first}",
        rows,
        width=width,
        problem=_problem(run, cells),
        doubt=None
        if (is_likely or is_table) and not doubt
        else f"on {place} {doubt or 'may not be taps'}",
        notes=[f"{note}." + f" It {doubt}." * bool(doubt)],
        is_minor=not (is_likely or (len(cells) > 4 and labels.mentions_taps(name))),
        is_bare=_is_bare(run),
        separator=";" * all(re.fullmatch(r"[\w\s]*;[\w\s]*", gap) for gap in run.gaps),
    )


def _name(run: Run) -> str:
    """A word that speaks of taps, or else the one that is assigned or that stands last."""
    stems = [name.rstrip("0123456789_") for name in re.findall(_NAME, run.prefix)]
    own = [name for name in re.findall(_NAME, run.statement) + stems if not _COUNT.fullmatch(name)]
    assigned = [name for name in _LABEL.findall(run.statement)[:1] if run.statement[0] != "<"]
    unassigned = re.findall(rf"(?<!\. )(?!list\b|dc\b|d[bwd]\b){_NAME}", run.statement)
    ranked = (
        (name for name in assigned if name in own and labels.names_filter(name)),
        filter(labels.mentions_taps, reversed(own)),
        assigned,
        filter(labels.hints_at_taps, own),
        stems[:1] if re.search(r"\d|\[", run.prefix) else [],
        reversed(unassigned),
    )
    return next((name[:64] for names in ranked for name in names), "")


def _wrappers(run: Run) -> list[str]:
    """What surrounds each number, and then what surrounds them all."""
    each = [f"{run.prefix}...{run.suffix}"] * bool(run.prefix or run.suffix)
    directives = re.findall(r"(?:^|(?<=: ))(?:dc )?\. \w+$", run.statement)
    calls = [f"{callee}(...)" for callee in reversed(_CALLEE.findall(run.statement))]
    return [text.replace(" ", "") for text in (*each, *directives, *calls)]


def _is_likely(run: Run, name: str, cells: list[Cell]) -> bool:
    """By its values alone, or by being the whole value of a name that suits it."""
    values, statement = rough_values(cells), run.statement
    if labels.names_other_data(name):
        return False
    if "=" in run.prefix and run.period == 1 and not re.search(r"\d", run.prefix):
        return looks_like_filter(cells) and is_linear_phase(cells)  # or it is a test signal
    if looks_like_filter(cells):
        return True
    is_declared = bool(_DECLARATION.fullmatch(statement)) and len(cells) > 2 and any(values)
    callees = [] if is_declared else _CALLEE.findall(statement)
    is_argument = re.search(r"\w \($|, [(\[{]$|\) \[$", statement)
    is_followed = re.match(r"[\]})] , \S" + r"|[\]}] (, \n|\))" * ("(" not in statement), run.trail)
    is_in_message = statement.count('"') % 2 and not statement.endswith('"')
    is_passed = not all(map(labels.mentions_taps, callees[-1:]))
    if is_argument or is_followed or is_in_message or is_passed:
        return False
    if labels.mentions_taps(name) and (labels.names_taps(name) or len(cells) > 2):
        return not _COUNT.fullmatch(name)
    if len(cells) < 3 or (values[0] != values[-1] and sorted(values) in (values, values[::-1])):
        return False  # band edges, rates or sizes
    is_shaped = (is_linear_phase(cells) and values[0]) or (len(cells) > 4 and min(values) < 0)
    is_labelled = _LABEL.search(statement) and "=" not in run.prefix
    return labels.names_filter(name) or is_declared or bool(is_shaped and is_labelled)


def _problem(run: Run, cells: list[Cell]) -> str | None:
    """What is wrong among the numbers themselves, so that naming the run is no help."""
    record = "0".join(["", *run.gaps[: run.period], ""])
    if re.search(r"0 ?\*? ?(?:[ij]|im)\b", record, re.IGNORECASE):
        return COMPLEX
    is_negated = re.search(r"(?:^|[(=:] )-(?: \w+)?(?: \()?$", run.prefix)
    if labels.changes_values(run.prefix) or is_negated or re.search(r"0 ?[-+/^] ?0", record):
        return COMPUTED
    inline = {re.sub(r"[^,;]", "", gap) for gap in run.gaps if "\n" not in gap}
    if run.period == 1 and (len(inline) > 1 or any(re.search(r",\s*,", gap) for gap in run.gaps)):
        return "has different separators between its values. Use one, and 0 for a zero tap."
    numbering = (re.findall(r"\d{1,9}", gap) for gap in run.gaps[run.period - 1 :: run.period])
    for numbers in (list(map(int, each)) for each in zip(*numbering, strict=False)):
        steps = {b - a for a, b in pairwise(numbers)}
        if steps - {0} and (steps != {1} or numbers[0] > 2):
            return "is not numbered from 0 or 1 without a gap. Give each tap its number, in order."
    if _is_fragment(run) and not (is_linear_phase(cells) or _is_bare(run)):
        return "is cut off, or only part of a list. Write the others as plain numbers too."
    return None


def _is_bare(run: Run) -> bool:
    return not (_wrappers(run) or run.is_enclosed or run.lead.rpartition("\n")[2].strip())


def _is_fragment(run: Run) -> bool:
    """Whether the surroundings repeat once more at either end, around something else."""
    lead, trail, prefix = (re.sub(r"\d+", "0", text) for text in (run.lead, run.trail, run.prefix))
    if run.is_enclosed and not prefix:
        return False
    earlier = zip(*map(rough_values, (run.before[-run.period :], run.cells[:4])), strict=False)
    has_default = re.match(r"[^0]*(else|default)", trail) and any(rough_values(run.after[:1]))
    if run.period > 1 and ((0, 1) in earlier or has_default):
        return True
    if prefix and "," not in run.joint:
        reach = 2 * len("".join(run.gaps[: run.period])) + 10
        return prefix in lead[-reach:] or prefix in trail[:reach]
    is_labelled = re.search(r"(^|\n )(\w+ )?,$|[\"'] ,$", lead) and not lead.endswith("\n ,")
    if (re.search(r",\s*$", lead) and not is_labelled) or re.match(r"\s*,\s*[-\w(.+*]", trail):
        return True
    before = r"\b0 [^\n=:]{1,20}$|(^|\n) 0 \n [\w ]+ \n$|([(\[{]|< \w[^<>]*>)\s*$"
    after = "; \\w|" * (";" in run.joint) + r"[\w(]|\n [\w ]+ \n 0 \n"
    return not prefix and bool(re.search(before, run.lead) or re.match(after, trail))


def _formula(run: Run) -> str | None:
    """Whether the numbers are only a step on the way to the taps."""
    rest = re.split(r"[;\n<]|^[\"']", run.trail.lstrip(" \n,"))[0]
    functions = _CALLEE.findall(run.statement) + re.findall(r"\. (\w+)", rest)
    before = rf"[\w)] {_OPERATOR}$|(?<=[\w)\]=] ){_OPERATOR}( ([\w.!]+|::))*( [(\[{{])+$"
    after = rf"[\w)\]}}'] {_OPERATOR} [\w(\[]|:: -|^[\]}}] , [\[{{] 0"
    is_fortran = run.statement.endswith(" /") and run.trail.startswith("/")
    is_operand = (re.search(before, run.statement) or re.search(after, rest)) and not is_fortran
    is_scaled = re.match(rf"(\) )*{_OPERATOR} [\w(]", run.suffix)
    is_product = "[" not in run.prefix and {"*", "<<", ">>"} & {*map(str.strip, run.gaps[:4])}
    is_changed = any(map(labels.changes_values, functions))
    return IN_FORMULA if is_changed or is_scaled or is_product or is_operand else None


def _loose_end(run: Run, cells: list[Cell]) -> str | None:
    """Whether the list may begin or end elsewhere than the run does."""
    if not is_linear_phase(cells) and len(cells) > 4:
        longer = [[*cells, *run.after[:count]] for count in (1, len(cells) - 1, len(cells))]
        longer += [[*run.before[-count:], *cells] for count in (1, len(cells) - 1, len(cells))]
        is_counted = cells[0].text == str(len(cells) - 1) and ". " in run.statement[-9:]
        if is_counted or any(map(is_linear_phase, (*longer, cells[1:], cells[:-1]))):
            return "may begin with a count, or lack a value beside it"
    return "may be cut off, or only part of a list" if _is_fragment(run) else None


def _reassignment(name: str) -> str:
    own = rf"(?<![\w.]){re.escape(name)}\b"
    update = rf" ?(\.?[-+*/]=|(=|<-)[^=;\n]{{0,99}}?{own}(?![\"']))"
    return rf"{own}({update}|\.(?i:reverse|append|extend|insert|push|sort)\b)|(append|lset) {own}"


def _word_length(cells: list[Cell]) -> int | None:
    """Hexadecimal words are as long as their digits, if the largest is then a small tap."""
    words = [cell.text[2:] for cell in cells if re.fullmatch("0x[0-9a-fA-F]{1,16}", cell.text)]
    if not words or any(cell.text[0] == "-" for cell in cells):
        return None
    room, top = 4 * max(map(len, words)), max(int(word, 16) for word in words)
    is_padded = room > 8 or any(word[0] == "0" for word in words)
    return room if is_padded and f"{top:b}".startswith("111") == (top >> room - 1 > 0) else None
