"""`po2synth diff`: two filters, or two generated cores, side by side."""

from __future__ import annotations

import dataclasses
import json
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from po2synth.base.errors import HardwareError, InputError
from po2synth.base.paths import STANDARD_STREAM
from po2synth.base.text import printable
from po2synth.cli.shared import hardware
from po2synth.cli.shared.command import Command, flag, json_option
from po2synth.cli.shared.declared import declared
from po2synth.cli.shared.files import INPUT_FILE, OUTPUT_FILE
from po2synth.cli.shared.printing import print_table
from po2synth.cli.shared.sources import read_options
from po2synth.sources import ReadOptions, Source, intent, load_source
from po2synth.sources.cores import core_for

if TYPE_CHECKING:
    from po2synth.analysis.comparison import Compared
    from po2synth.hdl.core import Core

_HEADER_BYTES = 1 << 22  # holds the header of the longest filter


@click.command("diff", cls=Command, short_help="Compare two filters, or two generated cores.")
@click.argument("old", type=INPUT_FILE)
@click.argument("new", type=INPUT_FILE)
@flag("--plot", type=OUTPUT_FILE, help="Draw both responses to a .png or .svg file.")
@json_option
@read_options
@declared(hardware.FLAGS, "flags", brief=hardware.FLAGS)
def command(
    old: str, new: str, plot: str | None, as_json: bool, read_options: ReadOptions, flags: Any
) -> None:
    """Show the specs, metrics, adders, area and latency of OLD and NEW side by side.

    Each is a design file, a catalog name, a file of taps, or Verilog or VHDL that po2synth wrote.
    A filter's area is an estimate, for the core that the hardware options describe; without any,
    for the one that it was designed for. A generated core's figures are those in its header.
    """
    from po2synth.analysis.comparison import Comparison

    with tempfile.TemporaryDirectory(prefix="po2synth-") as scratch:
        before, after = (_side(each, Path(scratch), read_options, flags) for each in (old, new))
    comparison = Comparison.of(before, after)
    if plot is not None:
        from po2synth.report.plots.overlay import save_overlay

        names = (old, new) if old != new else (f"{old}, old", f"{new}, new")
        save_overlay(before.source, after.source, names, plot)
    if as_json:
        click.echo(json.dumps(comparison._asdict(), indent=2))
        return
    header, rows = comparison.table(old, new)
    print_table([*map(printable, header)], ([*map(printable, row)] for row in rows))
    count = comparison.changed_taps
    taps = {0: "The taps are the same.", 1: "1 tap differs."}.get(count, f"{count} taps differ.")
    click.echo(f"\n{taps}" + " Sizes are estimates." * bool(before.core or after.core))


def _side(given: str, scratch: Path, reading: ReadOptions, flags: dict[str, Any]) -> Compared:
    from po2synth.analysis.comparison import Compared
    from po2synth.hdl.contract.reader import decoded, generated_modules, read_header

    path = _rereadable(given, scratch)
    if os.path.isfile(path):
        with open(path, "rb") as file:
            text = decoded(file.read(_HEADER_BYTES))
        if modules := generated_modules(text):
            if flags or modules[1:]:
                cause = "has several cores" if modules[1:] else "is a core, with its own options"
                fix = "Split it" if modules[1:] else "Leave out the hardware flags"
                raise InputError(f"{given} {cause}. {fix}.")
            try:
                return Compared.of_header(read_header(text, modules[0]))
            except HardwareError as error:
                raise InputError(f"{given}: {error}. Compare the filters instead.") from error
    try:
        source = dataclasses.replace(load_source(path, reading), origin=given)
    except InputError as error:
        raise InputError(str(error).replace(path, given)) from error
    return Compared(source, hardware.asked_core(source, flags) if flags else _own_core(source))


def _rereadable(given: str, scratch: Path) -> str:
    """A pipe, such as `<(git show HEAD:lowpass.json)`, can be read only once, so it is copied."""
    if given != STANDARD_STREAM and not Path(given).is_fifo():
        return given
    content = sys.stdin.buffer.read() if given == STANDARD_STREAM else Path(given).read_bytes()
    (scratch / "piped").write_bytes(content)
    return str(scratch / "piped")


def _own_core(source: Source) -> Core | None:
    options = intent.designed_options(source)
    with suppress(HardwareError):
        if source.is_integer:
            return core_for(source, **(options.core_options() if options else {}))
    return None
