"""Writes declared options into a docstring's Parameters, for `help` and the API reference."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from po2synth.base.options import (
    Choice,
    Kind,
    Number,
    Option,
    Repeated,
    Several,
    Switch,
    Whole,
    options_of,
)

Documented = TypeVar("Documented")

_PLACEHOLDER = "{options}"


def documents_options(owner: Any = None) -> Callable[[Documented], Documented]:
    """A decorator that replaces the line `{options}` of a docstring with an entry for each option.

    The options are those of the dataclass `owner`, by default the decorated class. One that the
    docstring lists itself is left out: that is for a value whose form differs from its flag's.
    """

    def decorate(target: Documented) -> Documented:
        if target.__doc__:  # `python -OO` removes it
            text, options = inspect.cleandoc(target.__doc__), options_of(owner or target)
            keywords = {each.flag: name for name, each in options.items() if each.flag}
            listed = set(re.findall(r"^(\w+) : ", text, re.MULTILINE))
            entries = [_entry(o, keywords) for name, o in options.items() if name not in listed]
            target.__doc__ = text.replace(_PLACEHOLDER, "\n".join(entries))
        return target

    return decorate


def _entry(option: Option, keywords: Mapping[str, str]) -> str:
    """The option's help, with keywords in place of the flags that it mentions."""
    text = re.sub(
        r"`[^`]*`|--[a-z][a-z-]*",  # a command in backticks stays as it is
        lambda found: f"`{keywords.get(found[0], found[0]).strip('`')}`",
        option.help.replace(" Repeats.", "").replace("Exit with", "A command exits with"),
    )
    if isinstance(option.kind, Switch) and option.default:
        text = f"If False: {text}"
    if option.flag:
        shows_values = option.metavar and not isinstance(option.kind, Choice)
        text += f" (``{option.flag}{f' {option.metavar}' if shows_values else ''}``)"
    default = "optional" if option.default in (None, ()) else f"default {option.default!r}"
    heading = ", ".join(filter(None, [_type_of(option.kind), default]))
    return f"{option.name} : {heading}\n" + textwrap.indent(
        textwrap.fill(text, 76, break_on_hyphens=False), "    "
    )


def _type_of(kind: Kind) -> str:
    """In NumPy's notation. It is empty for a kind that only its help can describe."""
    match kind:
        case Whole():
            return "int"
        case Number():
            return "float or str" if kind.unit else "float"
        case Switch():
            return "bool"
        case Choice():
            return "{" + ", ".join(map(repr, kind.choices)) + "}"
        case Several():
            return f"tuple of {kind.word_count}"
        case Repeated():
            return f"{_type_of(kind.kind) or 'one value'}, or a list of them"
    return ""
