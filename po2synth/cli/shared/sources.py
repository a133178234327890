"""The SOURCE argument and the reader options, which every command that takes taps shares."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import click

from po2synth.files.values.options import ReadOptions
from po2synth.sources import load_source

Callback = Callable[..., Any]

_OPTIONS = (
    click.option(
        "--column",
        metavar="NAME|N",
        help="The column of a table that holds the taps: its heading, or its number from 1.",
    ),
    click.option(
        "--row",
        metavar="NAME|N|all",
        help="The row that holds the taps: its label, its number from 1, or all rows in turn.",
    ),
    click.option(
        "--variable",
        metavar="NAME",
        help="The array to read from a .mat, .npz, JSON or source file that has several.",
    ),
    click.option(
        "--radix",
        type=int,
        metavar="2|8|10|16",
        help="The radix of a file's numbers, where it doesn't say.",
    ),
    click.option(
        "--coefficient-width",
        type=int,
        metavar="BITS",
        help="The word length of a file's two's-complement bit patterns.",
    ),
    click.option(
        "--decimal-mark",
        type=click.Choice(["point", "comma"]),
        help="Whether 1,5 in a file is two numbers (point) or one (comma).",
    ),
    click.option(
        "--skip-lines", type=int, metavar="N", help="Leave the first N lines of a file unread."
    ),
    click.option(
        "--encoding", metavar="NAME", help="The code page of a text file that is not Unicode."
    ),
    click.option(
        "--quantize",
        type=int,
        metavar="BITS",
        help="Round real-valued taps to this many fraction bits.",
    ),
)


def read_options(callback: Callback) -> Callback:
    """Add the reader options, and pass them on as `read_options: ReadOptions`."""

    @functools.wraps(callback)
    def gather(*arguments: Any, **keywords: Any) -> Any:
        given = {field.name: keywords.pop(field.name) for field in dataclasses.fields(ReadOptions)}
        return callback(*arguments, read_options=ReadOptions(**given), **keywords)

    # click lists options from the last one added. These belong after the command's own,
    # wherever this decorator stands among them.
    own = gather.__dict__.pop("__click_params__", [])
    decorated: Callback = gather
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    decorated.__dict__["__click_params__"] += own
    return decorated


def source_argument(callback: Callback) -> Callback:
    """Add SOURCE and the reader options, and pass on the loaded `source: Source`."""

    @functools.wraps(callback)
    def load(*arguments: Any, source: str, read_options: ReadOptions, **keywords: Any) -> Any:
        return callback(*arguments, source=load_source(source, read_options), **keywords)

    return click.argument("source")(read_options(load))
