"""`po2synth export`: a filter's integer taps in another tool's format."""

import click

from po2synth.base.paths import descriptor_of
from po2synth.cli.shared.command import Command
from po2synth.cli.shared.files import OUTPUT_FILE
from po2synth.cli.shared.sources import source_argument
from po2synth.files.writer import FORMATS
from po2synth.sources import Source
from po2synth.sources.export import export_coefficients


@click.command("export", cls=Command, short_help="Write the coefficients in another tool's format.")
@source_argument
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
    type=click.Choice(FORMATS),
    help="The format, where FILE's extension doesn't give it.",
)
@click.option(
    "--name", metavar="NAME", help="What identifiers begin with.  [default: SOURCE's name]"
)
@click.option(
    "--word-length",
    type=int,
    metavar="BITS",
    help="Bits in a coefficient, with the sign.  [default: the fewest that hold every tap]",
)
def command(
    source: Source, output: str, format: str | None, name: str | None, word_length: int | None
) -> None:
    """Write SOURCE's integer coefficients and their scale in another tool's format.

    SOURCE is a design file, a catalog name or a coefficient file. FILE's extension chooses the
    format: .coe, .mif (Intel's), .csv, .h, .m, .sv or .vhd.
    """
    export_coefficients(source, output, format=format, name=name, word_length=word_length)
    if descriptor_of(output) is None:
        click.echo(f"Wrote {len(source.taps)} coefficients to {output}.", err=True)
