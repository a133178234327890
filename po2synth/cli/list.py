"""`po2synth list`."""

import json

import click

from po2synth.cli.shared.command import Command, json_option
from po2synth.cli.shared.printing import print_table

_LEGEND = """
copied: digits taken from public source code.
model-recalled: digits recalled by a language model, and not compared with a printed table.
stand-in: not the published filter, but one computed for the same length and band.
`po2synth analyze NAME` gives a filter's taps, all its metrics and the details of its source."""


@click.command(cls=Command, short_help="Show the catalog of reference QMF filters.")
@json_option
def command(as_json: bool) -> None:
    """Show the catalog of reference QMF filters, and where their digits come from."""
    from po2synth.filters.qmf.catalog import CATALOG

    filters = [
        {
            "name": name,
            "taps": len(entry.coefficients),
            "provenance": entry.provenance,
            "note": entry.note,
        }
        for name, entry in CATALOG.items()
    ]
    if as_json:
        click.echo(json.dumps({"filters": filters}, indent=2))
        return
    rows = [[str(entry[key]) for key in ("name", "taps", "provenance")] for entry in filters]
    notes = [entry.note.split(". ")[0].rstrip(".") for entry in CATALOG.values()]
    print_table(
        ("Name", "Taps", "Provenance", "Source"),
        ([*row, note] for row, note in zip(rows, notes, strict=True)),
    )
    click.echo(_LEGEND)
