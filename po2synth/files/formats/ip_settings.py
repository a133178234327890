"""The settings of a vendor's FIR core: in Tcl, in Vivado's .xci and in ISE's .xco."""

import re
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
    r"""(?:"[^<>\n:]{0,200}+>|=|"\s*+:\s*+[\[{\s]++"value"\s*+:\s*+"|"[ ]value=")([^<"\n]*+)""",
    re.IGNORECASE | re.MULTILINE,
)
_NAMING = ("get_ips", "get_bd_cells", "set_instance_parameter_value")


@dataclass
class _Core:
    name: str
    settings: dict[str, Cell] = field(default_factory=dict)


def parse_stored_settings(text: str) -> list[Array]:
    """No array unless the text has a core's coefficient settings as Vivado or ISE stores them."""
    core = _Core("CoefficientVector")
    for match in _STORED.finditer(text):
        if (key := match[1].lower()) not in core.settings:
            core.settings[key] = Cell(match[2].strip(), text.count("\n", 0, match.start()) + 1)
    return list(_arrays(core))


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
            if (setting := key.word.strip('"').removeprefix("config.")) in _KEYS:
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


def _flattened(words: Tokens) -> Iterator[Token]:
    """Each word, and after a group those within it. `{CONFIG.Name}` counts as its content."""
    for word in words:
        if not (
            word.opens("{")
            and len(word.items) == 1
            and word.items[0].word.removeprefix("config.") in _KEYS
        ):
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
    sets = [
        re.split(r"\s*,\s*|\s+", part.strip().rstrip(",").strip())
        for part in value.text.split(";")
        if part.strip()
    ]
    cells = (Cell(word, value.line) for words in sets for word in words)
    lengths = list(map(len, sets)) if sets[1:] else []
    return Array(name, column_of(cells), radix=10, is_memory=True, set_lengths=lengths)
