"""What `verilog` and `vhdl` share: they differ only in the language."""

from __future__ import annotations

import json
import warnings
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from po2synth.base.atomic import write_atomically
from po2synth.base.paths import descriptor_of
from po2synth.cli.shared import hardware
from po2synth.cli.shared.command import Command
from po2synth.cli.shared.files import OUTPUT_FILE
from po2synth.cli.shared.sources import source_argument
from po2synth.hdl.emit.identifiers import Language, name_fault
from po2synth.sources import Source
from po2synth.sources.cores import default_name

if TYPE_CHECKING:
    from po2synth.hdl.core import Core

_UNITS = {"Verilog": "module", "VHDL": "entity"}
_SUFFIXES = {"Verilog": (".v", ".sv", ".vh", ".svh"), "VHDL": (".vhd", ".vhdl")}


def writing_command(language: Language) -> click.Command:
    unit, verb = _UNITS[language], language.lower()

    @click.command(
        verb,
        cls=Command,
        short_help=f"Write a filter or bank as multiplier-free {language}.",
        help=f"""Write SOURCE as one {language} {unit} with AXI4-Stream ports.

        SOURCE is a design file, a catalog name or a coefficient file, with integer taps. The
        header of the {language} states its coefficients, widths, gain and latency.
        """,
    )
    @source_argument
    @partial(hardware.core_options, explained=True)
    @click.option(
        "-o",
        "--output",
        type=OUTPUT_FILE,
        default="-",
        help="The file to write.  [default: print it]",
    )
    @click.option(
        "--name",
        metavar=unit.upper(),
        help=f"The {unit}'s name.  [default: FILE's, if that is legal]",
    )
    @click.option("--json", "as_json", is_flag=True, help="Print the core's figures as JSON.")
    def command(source: Source, core: Core, output: str, name: str | None, as_json: bool) -> None:
        from po2synth.hdl.description import describe

        to_file = descriptor_of(output) is None
        if name is None:
            stem = Path(output).stem
            ports = [port.name for port in core.ports]
            is_usable = to_file and not name_fault(stem, language, ports)
            name = stem if is_usable else default_name(source, core)
        _warn_of_other_language(output, language)
        write = core.verilog if language == "Verilog" else core.vhdl
        write_atomically(output, write(name, command=hardware.verilog_command(source, name, verb)))
        if as_json:
            document = {"module": name, "file": output, **hardware.summary(core)}
            click.echo(json.dumps(document, indent=2))
        elif to_file:
            click.echo(f"Wrote {unit} {name} to {output}.")
            for label, fact in describe(core).items():
                click.echo(f"  {label:<14}{fact}")
        hardware.enforce_budgets(core, is_described=True)

    return command


def _warn_of_other_language(output: str, language: Language) -> None:
    for other, suffixes in _SUFFIXES.items():
        if other != language and Path(output).suffix.lower() in suffixes:
            warnings.warn(
                f"{output} is named like a {other} file, but gets {language}. "
                f"For {other}, run `po2synth {other.lower()}`.",
                stacklevel=2,
            )
