"""`po2synth verilog`: a filter or bank as one Verilog module."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

import click

from po2synth.base.atomic import write_atomically
from po2synth.cli.shared import hardware
from po2synth.cli.shared.command import Command
from po2synth.cli.shared.outputs import check_outputs
from po2synth.cli.shared.sources import source_argument
from po2synth.hdl.emit.identifiers import name_fault
from po2synth.sources import Source
from po2synth.sources.cores import default_name

if TYPE_CHECKING:
    from po2synth.hdl.core import Core

_STANDARD_OUTPUT = ("-", "/dev/stdout")


@click.command(
    "verilog", cls=Command, short_help="Write a filter or bank as multiplier-free Verilog."
)
@source_argument
@hardware.core_options
@click.option(
    "-o", "--output", default="-", metavar="FILE", help="The file to write.  [default: print it]"
)
@click.option(
    "--name", metavar="MODULE", help="The module's name.  [default: FILE's, if that is legal]"
)
@click.option("--json", "as_json", is_flag=True, help="Print the core's figures as JSON.")
def command(source: Source, core: Core, output: str, name: str | None, as_json: bool) -> None:
    """Write SOURCE as one Verilog module with AXI4-Stream ports.

    SOURCE is a design file, a catalog name or a coefficient file, with integer taps. The header
    of the Verilog states its coefficients, widths, gain and latency.
    """
    from po2synth.hdl.description import describe

    to_file = output not in _STANDARD_OUTPUT
    if to_file:
        check_outputs({"-o": output}, [source.origin])
    elif as_json:
        raise click.UsageError("With --json the Verilog needs a file of its own. Add -o FILE.")
    if name is None:
        stem = Path(output).stem
        name = stem if to_file and not name_fault(stem) else default_name(source, core)
    text = core.verilog(name, command=hardware.verilog_command(source, name))
    if not to_file:
        click.echo(text, nl=False)
        return
    write_atomically(output, text)
    if as_json:
        click.echo(json.dumps({"module": name, "file": output, **hardware.summary(core)}, indent=2))
        return
    click.echo(f"Wrote module {name} to {output}.")
    for label, fact in describe(core).items():
        click.echo(f"  {label:<14}{fact}")
