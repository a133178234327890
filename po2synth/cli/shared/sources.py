"""The SOURCE argument and the reader options, which every command that takes taps shares."""

import functools
import warnings
from typing import Any

import click

from po2synth.cli.shared.command import Callback
from po2synth.cli.shared.declared import declared, flags_of
from po2synth.cli.shared.files import INPUT_FILE
from po2synth.files.values.options import ReadOptions
from po2synth.sources import Source, load_source


def read_options(callback: Callback) -> Callback:
    """Add the reader options, and pass them on as `read_options: ReadOptions`."""

    @functools.wraps(callback)
    def gather(*, reading: dict[str, Any], **keywords: Any) -> Any:
        return callback(read_options=ReadOptions(**reading), **keywords)

    flags = flags_of(ReadOptions)
    return declared(flags, "reading", brief=flags)(gather)


def source_argument(callback: Callback) -> Callback:
    """Add SOURCE and the reader options, and pass on the loaded `source: Source`."""

    @functools.wraps(callback)
    def load(*arguments: Any, source: str, read_options: ReadOptions, **keywords: Any) -> Any:
        return callback(*arguments, source=load_source(source, read_options), **keywords)

    return click.argument("source", type=INPUT_FILE)(read_options(load))


def optional_source(given: str | None, options: ReadOptions) -> Source | None:
    if given is None and (unused := options.arguments()):
        warnings.warn(f"{unused[0]} does nothing without a file of taps.", stacklevel=2)
    return None if given is None else load_source(given, options)
