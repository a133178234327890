"""JSON: a design file, or any document with an array of taps in it."""

import json
import re
from collections.abc import Iterator
from typing import Any

from po2synth.base.errors import InputError
from po2synth.files.text.decoding import plain, without_zero_imaginary
from po2synth.files.text.labels import counts_up, is_label, names_scaling
from po2synth.files.values.arrays import Array, Cell, check_nesting, quoted

_COMMENT_LINE = re.compile(r"^[ \t]*//.*", re.MULTILINE)
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')


def is_json(text: str, suffix: str) -> bool:
    """A list of bare numbers is left to the reader of array literals, which forgives more."""
    start = plain(_COMMENT_LINE.sub("", text).lstrip()[:200])
    if re.match(r"""\{\s*(["'}]|$)|\[\s*\{\s*"|\[[\s\[]*"[^\W\d]""", start):
        return True
    return suffix == ".json" and not start.startswith("[")


def design_document(text: str) -> dict[str, Any] | None:
    document = _load(text)
    return document if isinstance(document, dict) and "format" in document else None


def parse_json(text: str) -> list[Array]:
    # Reals stay text, so that 9007199254740993.0 stays exact.
    return list(_arrays("", _load(text, parse_float=str, parse_constant=str)))


def _load(text: str, **hooks: Any) -> Any:
    text = _COMMENT_LINE.sub("", text)
    depth = 0
    for token in _STRING_OR_BRACKET.findall(text):
        depth = max(depth + (token in "[{") - (token in "]}"), 0)
        check_nesting(depth)
    try:
        try:
            return json.loads(text, object_pairs_hook=_object, **hooks)
        except json.JSONDecodeError:
            return json.loads(plain(text), object_pairs_hook=_object, **hooks)
    except json.JSONDecodeError as error:
        is_cut_off = not text.rstrip().endswith(("}", "]")) or error.pos >= len(text.rstrip())
        raise InputError(
            f"it is damaged JSON: {error.msg.removesuffix(' at')} at line {error.lineno}, column "
            f"{error.colno}. " + ("Is the file cut off?" if is_cut_off else "Fix it there.")
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("it has a number with thousands of digits, which is no tap.") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"it has the key {quoted(key)} twice. Keep one.")
        members[key] = value
    return members


def _arrays(name: str, node: Any) -> Iterator[Array]:
    if isinstance(node, dict) and len(node) > 1 and counts_up([Cell(key) for key in node]):
        node = list(node.values())  # pandas writes a column as an object keyed by the index
    if names_scaling(name) and not isinstance(node, dict | list):
        yield Array(name, [[_cell(node)]], is_minor=True)  # a null here must not pass for 0
    elif isinstance(node, dict):
        for key, child in node.items():
            yield from _arrays(f"{name}.{key[:64]}" if name else key[:64], child)
    elif not isinstance(node, list):
        if node is not None and not isinstance(node, bool) and not is_label(_cell(node)):
            yield Array(name, [[_cell(node)]])
    elif _is_flat(node):
        if not all(is_label(_cell(item)) for item in node):
            yield Array(name, [[_cell(item)] for item in node])
    elif all(isinstance(item, list) and _is_flat(item) for item in node):
        yield Array(name, [list(map(_cell, item)) for item in node])
    elif all(isinstance(r, dict) and r.keys() == {*node[0]} and _is_flat(r.values()) for r in node):
        keys = list(node[0])
        yield Array(name, [[_cell(item[key]) for key in keys] for item in node], keys)
    elif all(isinstance(item, dict | list) for item in node):
        for position, item in enumerate(node):
            yield from _arrays(f"{name}[{position}]", item)
    else:
        yield Array(name, problem="mixes numbers with lists or objects. Make it a flat list.")


def _is_flat(items: Any) -> bool:
    return not any(isinstance(item, dict | list) for item in items)


def _cell(item: Any) -> Cell:
    if isinstance(item, str):
        return Cell(without_zero_imaginary(plain(item)).strip())
    return Cell(item if type(item) is int else json.dumps(item))
