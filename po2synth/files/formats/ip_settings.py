"""The settings of a vendor's FIR core: in Tcl, in Vivado's .xci and in ISE's .xco."""

import re
import struct
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from po2synth.base.errors import InputError
from po2synth.files.values.arrays import COMPUTED, Array, Cell, column_of, quoted

_MOST_SETTINGS, _LONGEST_COMMAND = 500, 9999
_VECTORS = ("coefficientvector", "coeffsetrealvalue")
_KEYS = (*_VECTORS, "coefficientsource", "coefficient_file", "coefficient_sets")
_KEY = f"({'|'.join(_KEYS)})"
_STORED = re.compile(
    rf"""(?:PARAM_VALUE\.|^[ \t]*+CSET[ \t]++|"){_KEY}"""
    r"""(?:"[ ]value="|"[^<>\n:]{0,200}+>|=|"\s*+:\s*+[\[{\s]++"value"\s*+:\s*+")([^<"\n]*+)""",
    re.IGNORECASE | re.MULTILINE,
)
# A block design or a system has several cores, and each begins with its name.
_INSTANCE = re.compile(
    r"""<module\b[^<>]{0,999}?\b(?:name|instance)="([^"]{1,64})"|"([^"\n]{1,64})"\s*+:\s*+\{\s*+"vlnv\b""",
    re.IGNORECASE,
)
_TCL_WORD = r"""(\{[^{}]*+\}?|\[[^][]*+\]?|"[^"]*+"?|\$\{\w++\}|[^\s\]}";]++)"""
_TCL_SETTING = re.compile(
    rf"""(?:CONFIG\.|parameters:|[ {{"](?=coeffSet)){_KEY}[}}"]?[\s\\]++{_TCL_WORD}""", re.I
)
_TCL_TARGET = re.compile(
    r"(?:get_ips|get_bd_cells|set_instance_parameter_value)\s++\$?([^\s\]]{1,64})"
    r"|\s\$(\w{1,64})[ \t;]*+$",
    re.MULTILINE,
)


def parse_settings(text: str) -> list[Array]:
    """No array unless the text has a core's coefficient settings."""
    found = list(_stored_settings(text)) or list(_tcl_settings(text))
    cores: dict[str, list[dict[str, Cell]]] = {}
    for name, key, value in found:
        versions = cores.setdefault(name, [{}])
        if key in _VECTORS and key in versions[-1]:  # as in the arms of an `if`
            versions += [dict(versions[-1])] * (value.text not in ("", versions[-1][key].text))
        if value.text or key not in versions[-1]:
            versions[-1][key] = value
    return [
        replace(array, name=f"{name}@line{array.cells[0].line}") if later and array.size else array
        for name, versions in cores.items()
        for later, settings in zip(reversed(range(len(versions))), versions, strict=True)
        for array in _arrays(name, settings)
    ]


def _stored_settings(text: str) -> Iterator[tuple[str, str, Cell]]:
    """Each one's core, key and value."""
    matches = list(islice(_STORED.finditer(text), _MOST_SETTINGS))
    instances = list(_INSTANCE.finditer(text)) if matches else []
    starts = [each.start() for each in instances]
    names = ["CoefficientVector", *(each[1] or each[2] for each in instances)]
    cores = list(dict.fromkeys(bisect(starts, match.start()) for match in matches))
    counts = Counter(names[at] for at in cores)
    for match in matches:
        at, line = bisect(starts, match.start()), text.count("\n", 0, match.start()) + 1
        name = names[at] + f"@{cores.index(at) + 1}" * (counts[names[at]] > 1)
        yield name, match[1].lower(), Cell(match[2].strip(), line)


def _tcl_settings(text: str) -> Iterator[tuple[str, str, Cell]]:
    """A core goes by the name that its command applies to."""
    text = re.sub(r"(?m)(?:^|(?<=;))[ \t]*+#.*", "", text)
    assigned = re.findall(rf"\b(set|l?append|lset)[ \t]++(\w++)\s++{_TCL_WORD}", text)
    for match in islice(_TCL_SETTING.finditer(text), _MOST_SETTINGS):
        word, line = match[2], text.count("\n", 0, match.start(2)) + 1
        if word[0] in '{["' and word[1:][-1:] not in ("}", "]", '"') and match.end() == len(text):
            raise InputError(f"the {word[0]} on line {line} is never closed. Is it cut off?")
        if variable := re.fullmatch(r'"?\$\{?(\w+)\}?"?', word):
            uses = [(verb, value) for verb, name, value in assigned if name == variable[1]]
            word = uses[0][1] if [verb for verb, _ in uses] == ["set"] else word
        command = text[text.rfind("\n", 0, match.start()) + 1 : match.end() + _LONGEST_COMMAND]
        target = _TCL_TARGET.search(command.partition("\nset_property")[0])
        value = re.sub(r'^\[list\s([^]]*)\]$|[{}"\\]', r"\1", word).strip(' {}"')
        name = target[1] or target[2] if target else "CoefficientVector"
        yield name, match[1].lower(), Cell(value.replace("\\", " "), line)


def _arrays(name: str, settings: dict[str, Cell]) -> Iterator[Array]:
    vector = next((settings[key] for key in _VECTORS if key in settings), None)
    source, file, sets = (settings.get(key, Cell("")) for key in _KEYS[2:])
    if source.text.lower() == "coe_file" or (not vector and file.text.lower().endswith(".coe")):
        # Any vector beside it may be the core's default, or an old copy of the file.
        source_file = quoted(file.text.rpartition("/")[2]) if "." in file.text else "a .coe file"
        problem = f"takes its taps from {source_file}. Give that file in place of this one."
        yield Array(name, problem=problem)
    elif vector:
        array = _list(name, vector)
        count = int(sets.text) if re.fullmatch("[0-9]{1,4}", sets.text) else 0
        if count and array.size % count == 0:
            array = replace(array, set_lengths=[array.size // count] * count)
        elif sets.text and not array.problem:
            problem = f"has {array.size} values, not {quoted(sets.text)} equal sets. Fix either."
            array = replace(array, problem=problem)
        yield array


def _list(name: str, value: Cell) -> Array:
    if "$" in value.text or "[" in value.text:
        return Array(name, problem=COMPUTED)
    if match := re.fullmatch("binary:((?:[0-9A-Fa-f]{16})+)", value.text):  # System Generator's
        doubles = struct.iter_unpack("<d", bytes.fromhex(match[1]))
        return Array(name, column_of(Cell(tap, value.line) for (tap,) in doubles), is_memory=True)
    parts = filter(None, (part.strip().rstrip(",").strip() for part in value.text.split(";")))
    sets = [re.split(r"\s*,\s*|\s+", part) for part in parts]
    return Array.memory(name, [[Cell(w, value.line) for w in each] for each in sets], 10, None)
