"""Parameters that name files. `Command` checks them all before any work is done."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import click

from po2synth.base.atomic import check_writable
from po2synth.base.errors import InputError
from po2synth.base.paths import (
    STANDARD_INPUT,
    STANDARD_OUTPUT,
    AnyPath,
    check_distinct,
    descriptor_of,
)

_NAMED = "po2synth.named files"


@dataclass(frozen=True)
class NamedFile:
    flag: str
    path: str
    role: "_Role"


class _Role(click.types.StringParamType):
    """The value stays the text that was typed, and is noted in the context."""

    def __init__(self, name: str) -> None:
        self.name = name

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        if not value:
            self.fail("the name is empty.", param, ctx)
        if ctx and param:
            ctx.meta.setdefault(_NAMED, []).append(NamedFile(param.opts[0], value, self))
        return value


INPUT_FILE, OUTPUT_FILE, OUTPUT_FOLDER = _Role("file"), _Role("file"), _Role("folder")


def check_files(context: click.Context) -> bool:
    """Refuse what can't or mustn't be written. Returns whether an output is standard output."""
    piped = [file.flag for file in _named(INPUT_FILE) if _is(file, STANDARD_INPUT)]
    if piped[1:]:
        raise InputError(f"{piped[0]} and {piped[1]} can't both read standard input. Name a file.")
    for folder in _named(OUTPUT_FOLDER):
        if descriptor_of(folder.path) is not None:
            raise InputError(f"{folder.flag} writes to a folder, and {folder.path!r} is none.")
    printed = [file.flag for file in _named(OUTPUT_FILE) if _is(file, STANDARD_OUTPUT)]
    if printed and len(rivals := printed + ["--json"] * bool(context.params.get("as_json"))) > 1:
        raise InputError(
            f"{rivals[0]} and {rivals[1]} would both write to standard output. "
            f"Add {printed[0]} FILE, with a name of its own."
        )
    claim_outputs("", [])
    for file in _named(OUTPUT_FILE):
        if not _is_in_new_folder(file.path):
            check_writable(file.path)
    return bool(printed)


def claim_outputs(flag: str, paths: Iterable[AnyPath]) -> None:
    """Before writing files that no parameter names, such as those in an `OUTPUT_FOLDER`.

    Refuses one that is among the command's inputs or its other outputs.
    """
    named = [(file.flag, file.path) for file in (*_named(OUTPUT_FOLDER), *_named(OUTPUT_FILE))]
    inputs = [file.path for file in _named(INPUT_FILE)]
    check_distinct(inputs, [*named, *((flag, path) for path in paths)])


def _named(role: _Role) -> Iterator[NamedFile]:
    files = click.get_current_context().meta.get(_NAMED, ())
    return (file for file in dict.fromkeys(files) if file.role is role)


def _is(file: NamedFile, stream: int) -> bool:
    return descriptor_of(file.path, dash=stream) == stream


def _is_in_new_folder(path: str) -> bool:
    folder = os.path.dirname(os.path.realpath(path))
    new = (file.path for file in _named(OUTPUT_FOLDER) if not os.path.exists(file.path))
    return folder in map(os.path.realpath, new)
