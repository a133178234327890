"""The settings of a vendor's FIR core: in Tcl, in Vivado's .xci and in ISE's .xco."""

import re
import struct
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from po2synth.base.errors import InputError
from po2synth.files.code.languages import TCL
from po2synth.files.code.tokens import Token, Tokens, leaves, tokenise
from po2synth.files.values.arrays import COMPUTED, Array, Cell, column_of, quoted

_VECTORS = ("coefficientvector", "coeffsetrealvalue")
_KEYS = (*_VECTORS, "coefficientsource", "coefficient_file", "coefficient_sets")
_STORED = re.compile(
    rf"""(?:PARAM_VALUE\.|^[ \t]*+CSET[ \t]++|")({"|".join(_KEYS)})"""
    r"""(?:"[ ]value="|"[^<>\n:]{0,200}+>|=|"\s*+:\s*+[\[{\s]++"value"\s*+:\s*+")([^<"\n]*+)""",
    re.IGNORECASE | re.MULTILINE,
)
# A block design or a system has several cores, and each begins with its name.
_INSTANCE = re.compile(
    r"""<module\b[^<>]{0,999}?\b(?:name|instance)="([^"]{1,64})"|"([^"\n]{1,64})"\s*+:\s*+\{\s*+"vlnv\b""",
    re.IGNORECASE,
)
_NAMING = ("get_ips", "get_bd_cells", "set_instance_parameter_value")


@dataclass
class _Core:
    name: str
    settings: dict[str, Cell] = field(default_factory=dict)


def parse_stored_settings(text: str) -> list[Array]:
    """No array unless the text has a core's coefficient settings as Vivado or ISE stores them."""
    matches = list(_STORED.finditer(text))
    instances = list(_INSTANCE.finditer(text)) if matches else []
    starts = [each.start() for each in instances]
    names = ["CoefficientVector", *(each[1] or each[2] for each in instances)]
    cores: dict[int, _Core] = {}
    line, counted = 1, 0
    for match in matches:
        line, counted = line + text.count("\n", counted, match.start()), match.start()
        at, key, value = bisect(starts, match.start()), match[1].lower(), match[2].strip()
        settings = cores.setdefault(at, _Core(names[at])).settings
        first = settings.setdefault(key, Cell(value, line))
        if key in _VECTORS and value not in ("", first.text):
            raise InputError(
                f"lines {first.line} and {line} give different taps, with nothing to name their "
                "cores. Keep one."
            )
    counts = Counter(core.name for core in cores.values())
    return [
        replace(array, name=f"{array.name}@{number}") if counts[array.name] > 1 else array
        for number, core in enumerate(cores.values(), start=1)
        for array in _arrays(core)
    ]


def parse_tcl(text: str) -> list[Array]:
    """Each core's vector, or else the lists that `set` gives a name."""
    cores: dict[str, _Core] = {}
    variables: dict[str, list[Cell]] = {}
    for command in _commands(tokenise(text, TCL)):
        verb, *words = command
        if verb.text in ("set", "append", "lappend", "lset") and len(words) > 1:
            value = _text(words[1], variables) if verb.text == "set" else Cell("$", verb.line)
            variables.setdefault(words[0].text, []).append(value)
        flat = list(_flattened(command))
        names = [b.text.lstrip("$") for a, b in pairwise(flat) if a.text in _NAMING]
        names += [
            word.text[1:]
            for word in words[-1:]
            if verb.text == "set_property" and word.text[0] == "$"
        ]
        name = next(iter(names), "CoefficientVector")[:64]
        for key, value_token in pairwise(flat):
            if (setting := _key(key)) in _KEYS:
                core = cores.setdefault(name, _Core(name))
                if setting in core.settings and setting in _VECTORS:  # as in the arms of an `if`
                    cores[f"{name}@line{core.settings[setting].line}"] = core
                    core = cores[name] = _Core(name, dict(core.settings))
                core.settings[setting] = _text(value_token, variables)
    arrays = [array for name, core in cores.items() for array in _arrays(replace(core, name=name))]
    return arrays or [
        _list(name, values[0]) if len(values) == 1 else Array(name, problem=COMPUTED)
        for name, values in variables.items()
        if any(re.match(r"\s*[-+.]*\d[-+.\w]*[\s,]+[-+.\d]", value.text) for value in values)
    ]


def _commands(tokens: Tokens) -> Iterator[list[Token]]:
    """Also those in the body of a `proc` or an `if`."""
    commands: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind == "group" and not token.is_closed:
            raise InputError(
                f"the {token.text} on line {token.line} is never closed. Is it cut off?"
            )
        if token.starts_line or token.text == ";":
            commands.append([])
        if token.text != ";":
            commands[-1].append(token)
    for command in filter(None, commands):
        if command[0].text in ("proc", "if", "else", "foreach", "for", "namespace", "catch"):
            for body in (token for token in command if token.opens("{")):
                yield from _commands(body.items)
        else:
            yield command


def _key(word: Token) -> str:
    return word.word.strip('"').removeprefix("config.").removeprefix("parameters:")


def _flattened(words: Tokens) -> Iterator[Token]:
    """Each word, and after a group those within it. `{CONFIG.Name}` counts as its content."""
    for word in words:
        if word.kind == "string" and word.word.startswith('"config.') and " " in word.text:
            inside = tokenise(word.text.strip('"'), TCL)
            for token in _flattened([token for token in inside if token.kind != "string"]):
                yield replace(token, line=word.line)
        elif not (word.opens("{") and len(word.items) == 1 and _key(word.items[0]) in _KEYS):
            yield word
        yield from _flattened(word.items)


def _text(word: Token, variables: dict[str, list[Cell]]) -> Cell:
    """What a word stands for, with `$` wherever that would take running the script."""
    if word.opens("[") and [token.text for token in word.items[:1]] != ["list"]:
        return Cell("$", word.line)
    if word.kind == "group":
        inside = word.items[1:] if word.opens("[") else word.items
        if len(inside) == 1:
            return _text(inside[0], variables)
        is_plain = all(token.kind != "group" for token in inside)
        return Cell(
            " ".join(token.text for token in leaves(inside)) if is_plain else "$", word.line
        )
    text = word.text.strip('"').replace("\\\n", " ")
    values = variables.get(text[1:].strip("{}"), []) if text[:1] == "$" else []
    return values[0] if len(values) == 1 else Cell(text, word.line)


def _arrays(core: _Core) -> Iterator[Array]:
    vector = next((core.settings[key] for key in _VECTORS if key in core.settings), None)
    source, file, sets = (core.settings.get(key, Cell("")) for key in _KEYS[2:])
    if source.text.lower() == "coe_file" or (not vector and file.text.lower().endswith(".coe")):
        # Any vector beside it may be the core's default, or an old copy of the file.
        name = quoted(file.text.rpartition("/")[2]) if "." in file.text else "a .coe file"
        problem = f"takes its taps from {name}. Give that file in place of this one."
        yield Array(core.name, problem=problem)
    elif vector:
        array = _list(core.name, vector)
        if (
            re.fullmatch("[0-9]{1,4}", sets.text)
            and int(sets.text)
            and array.size % int(sets.text) == 0
        ):
            array = replace(array, set_lengths=[array.size // int(sets.text)] * int(sets.text))
        elif sets.text and not array.problem:
            problem = f"has {array.size} values, not {quoted(sets.text)} equal sets. Mend either."
            array = replace(array, problem=problem)
        yield array


def _list(name: str, value: Cell) -> Array:
    if "$" in value.text or "[" in value.text:
        return Array(name, problem=COMPUTED)
    if match := re.fullmatch("binary:((?:[0-9A-Fa-f]{16})+)", value.text):  # System Generator's
        doubles = struct.iter_unpack("<d", bytes.fromhex(match[1]))
        return Array(name, column_of(Cell(tap, value.line) for (tap,) in doubles), is_memory=True)
    sets = [
        re.split(r"\s*,\s*|\s+", part.strip().rstrip(",").strip())
        for part in value.text.split(";")
        if part.strip()
    ]
    cells = (Cell(word, value.line) for words in sets for word in words)
    lengths = list(map(len, sets)) if sets[1:] else []
    return Array(name, column_of(cells), radix=10, is_memory=True, set_lengths=lengths)
