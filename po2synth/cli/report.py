"""`po2synth report`: one HTML page for a design review."""

from __future__ import annotations

import functools
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from po2synth.base.atomic import write_atomically
from po2synth.base.errors import InputError
from po2synth.base.paths import descriptor_of
from po2synth.cli.shared import hardware
from po2synth.cli.shared.command import Command
from po2synth.cli.shared.files import OUTPUT_FILE
from po2synth.cli.shared.sources import source_argument
from po2synth.hdl.emit.identifiers import check_module_name
from po2synth.sources import Source
from po2synth.sources.cores import default_name

if TYPE_CHECKING:
    from po2synth.hdl.core import Core


@click.command("report", cls=Command, short_help="Write an HTML page for a design review.")
@source_argument
@functools.partial(hardware.core_options, optional=True)
@click.option("-o", "--output", required=True, type=OUTPUT_FILE, help="The HTML file to write.")
@click.option("--title", metavar="TEXT", help="The page's heading.  [default: SOURCE's name]")
@click.option(
    "--name", metavar="MODULE", help="The Verilog module's name.  [default: from SOURCE's name]"
)
def command(
    source: Source, core: Core | None, output: str, title: str | None, name: str | None
) -> None:
    """Write one self-contained HTML page on SOURCE, for a design review.

    It has the plots, the metrics against their limits, the coefficients in CSD, the adder graph,
    the ports, latency and gain, and the commands that reproduce it all. SOURCE is a design file,
    a catalog name or a coefficient file; the hardware options are those of `verilog`.

    Exits with 1, having written the page, for a design that does not meet its limits.
    """
    from po2synth.report.page.document import render_page

    if Path(output).suffix.lower() not in ("", ".html", ".htm"):
        raise InputError(
            f"A report is an HTML page, so end {output!r} in .html. For a PDF, print the page; "
            "for a PNG or SVG, use `po2synth analyze SOURCE --plot FILE`."
        )
    if name is not None:
        source.integer_taps()
    recipe = _verilog_recipe(source, core, name) if core else ""
    write_atomically(output, render_page(source, core, title=title, verilog_recipe=recipe))
    if descriptor_of(output) is None:
        click.echo(f"Wrote {output}.", err=True)
    if source.caveat:
        click.echo(source.caveat, err=True)
    if source.design and not source.design.meets_limits:
        click.echo("The design does not meet its limits.", err=True)
        sys.exit(1)
    if core:
        hardware.enforce_budgets(core)


def _verilog_recipe(source: Source, core: Core, name: str | None) -> str:
    name = default_name(source, core) if name is None else name
    check_module_name(name)
    return shlex.join([*hardware.verilog_words(source, name), "-o", f"{name}.v"])
