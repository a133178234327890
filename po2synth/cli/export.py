"""`po2synth export`: a filter's integer taps in another tool's format, or its core's C model."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from po2synth.base.atomic import write_atomically
from po2synth.base.errors import InputError
from po2synth.base.paths import descriptor_of
from po2synth.base.text import shell_command
from po2synth.cli.shared import hardware
from po2synth.cli.shared.command import Callback, Command
from po2synth.cli.shared.files import OUTPUT_FILE
from po2synth.cli.shared.sources import source_argument
from po2synth.files.writer import FORMATS, identifier
from po2synth.sources import Source
from po2synth.sources.cores import default_name
from po2synth.sources.export import export_coefficients

if TYPE_CHECKING:
    from po2synth.hdl.core import Core

_MODEL = "c-model"


def _core_options(callback: Callback) -> Callback:
    """Only the model has a core. Taps are exported even where no core could be built of them."""
    with_core = hardware.core_options(callback)

    @functools.wraps(with_core)
    def choose(**keywords: Any) -> Any:
        if keywords["format"] == _MODEL:
            return with_core(**keywords)
        if given := [each for each in hardware.FLAGS if keywords.pop(each.name) is not None]:
            raise InputError(
                f"{given[0].flag} describes a core, and changes no tap. "
                f"Leave it out, or give --format {_MODEL}."
            )
        return callback(core=None, **keywords)

    return choose


@click.command("export", cls=Command, short_help="Write the taps for another tool, or a C model.")
@source_argument
@_core_options
@click.option(
    "-o",
    "--output",
    required=True,
    type=OUTPUT_FILE,
    metavar="FILE",
    help="The file to write, or - to print it.",
)
@click.option(
    "--format",
    type=click.Choice([*FORMATS, _MODEL]),
    help="The format, where FILE's extension doesn't give it.",
)
@click.option(
    "--name",
    metavar="NAME",
    help="What identifiers begin with.  [default: SOURCE's name; for a C model, FILE's]",
)
@click.option(
    "--word-length",
    type=int,
    metavar="BITS",
    help="Bits in a coefficient, with the sign.  [default: the fewest that hold every tap]",
)
def command(
    source: Source,
    core: Core | None,
    output: str,
    format: str | None,
    name: str | None,
    word_length: int | None,
) -> None:
    """Write SOURCE's integer coefficients and their scale in another tool's format.

    SOURCE is a design file, a catalog name or a coefficient file. FILE's extension chooses the
    format: .coe, .mif (Intel's), .txt (Intel's FIR II), .csv, .h, .m, .sv or .vhd.

    `--format c-model` writes one C header that gives a core's outputs bit for bit. It takes the
    hardware options of `verilog`.
    """
    if core is None:
        export_coefficients(source, output, format=format, name=name, word_length=word_length)
        written = (
            f"{len(source.lifting)} lifting steps"
            if source.lifting
            else f"{len(source.taps)} coefficients"
        )
    elif word_length is not None:
        raise InputError("--word-length is for lists of taps, and a C model has none. Omit it.")
    else:
        written = f"the C model {_write_model(source, core, output, name)}"
    if descriptor_of(output) is None:
        click.echo(f"Wrote {written} to {output}.", err=True)
    if core:
        hardware.enforce_budgets(core)


def _write_model(source: Source, core: Core, output: str, name: str | None) -> str:
    from po2synth.hdl.emit.c_model import c_model

    if name is None:
        is_file = descriptor_of(output) is None
        name = identifier(Path(output).stem) if is_file else default_name(source, core)
    recipe = shell_command([*hardware.verilog_words(source, name, "export"), "--format", _MODEL])
    write_atomically(output, c_model(core, name, command=recipe))
    return name
