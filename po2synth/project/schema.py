"""The JSON Schema of the project file, from which editors offer keys and flag mistakes."""

import json
import math
from typing import Any

from po2synth.base.options import Choice, Kind, Number, Option, Repeated, Several, Switch, Whole
from po2synth.project import keys

SCHEMA_NAME = "po2synth.schema.json"

Schema = dict[str, Any]


def schema_text() -> str:
    """It is made from the options' declarations, so it always suits this version."""
    filters = [
        {
            "if": {"required": ["command"], "properties": {"command": {"const": command}}},
            "then": _table(keys.filter_keys(command)),
        }
        for command in keys.COMMANDS
    ]
    as_it_is = _table(keys.filter_keys(None)) | {"required": ["source"]}
    filters.append({"if": {"not": {"required": ["command"]}}, "then": as_it_is})
    filter = {"type": "object", "properties": {"command": _key(keys.COMMAND)}, "allOf": filters}
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": keys.FILE_NAME,
        "type": "object",
        "additionalProperties": False,
        "properties": {
            "defaults": _table(keys.DEFAULTS_KEYS) | {"description": "Keys for every core."},
            "filter": _named(filter, "Each filter, by its name."),
            "core": _named(_table(keys.CORE_KEYS), "Each core, by the name of its module."),
        },
    }
    return json.dumps(schema, indent=1) + "\n"


def _named(each: Schema, description: str) -> Schema:
    return {"type": "object", "description": description, "additionalProperties": each}


def _table(declared: keys.Keys) -> Schema:
    properties = {key: _key(option) for key, option in declared.items()}
    return {"type": "object", "additionalProperties": False, "properties": properties}


def _key(option: Option) -> Schema:
    return {"description": option.help, **_values(option.kind)}


def _values(kind: Kind) -> Schema:
    """The schema of a kind of option. A kind with its own syntax is left for `build` to check."""
    if isinstance(kind, Switch):
        return {"type": "boolean"}
    if isinstance(kind, Choice):
        return {"enum": list(kind.choices)}
    if isinstance(kind, keys.Text):
        return {"type": "string"}
    if type(kind) is Whole:
        return {"type": "integer", "minimum": kind.least, "maximum": kind.most}
    if isinstance(kind, Whole):
        return {"type": "integer"}
    if isinstance(kind, Number):
        names = ("minimum", "maximum") if kind.closed else ("exclusiveMinimum", "exclusiveMaximum")
        limits = zip(names, (kind.low, kind.high), strict=True)
        types = ["number", "string"] if kind.unit else "number"
        return {"type": types} | {name: limit for name, limit in limits if math.isfinite(limit)}
    if isinstance(kind, Several):
        items, count = [_values(each) for each in kind.kinds], len(kind.kinds)
        return {"type": "array", "items": items, "minItems": count, "maxItems": count}
    if isinstance(kind, Repeated):
        one = _values(kind.kind)
        return {"anyOf": [one, {"type": "array", "items": one, "maxItems": kind.most}]}
    return {}
