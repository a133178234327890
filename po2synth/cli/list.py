"""`po2synth list`."""

import json

import click

from po2synth.cli.shared.command import Command, json_option
from po2synth.cli.shared.printing import print_table
from po2synth.hdl.targets.catalog import DEVICES, FAMILIES, TARGET_OF_DEVICE
from po2synth.hdl.targets.family import Device

_LEGEND = """
copied: digits taken from public source code.
model-recalled: digits recalled by a language model, and not compared with a printed table.
stand-in: not the published filter, but one computed for the same length and band.
`po2synth analyze NAME` gives a filter's taps, all its metrics and the details of its source.
`po2synth design --lossless` also takes the wavelets of PyWavelets by name, such as db4."""
_DEVICES_LEGEND = """
Cells are logic cells on iCE40, and LUTs elsewhere. A block RAM has 4 kbit on iCE40, and 18 kbit
elsewhere. The first speed grade is the default."""


@click.command(cls=Command, short_help="Show the reference QMF filters, or the devices.")
@click.option("--devices", is_flag=True, help="Show the parts that --device takes instead.")
@json_option
def command(devices: bool, as_json: bool) -> None:
    """Show the catalog of reference QMF filters, and where their digits come from."""
    (_show_devices if devices else _show_filters)(as_json)


def _show_devices(as_json: bool) -> None:
    parts = [
        {
            "name": name,
            "target": TARGET_OF_DEVICE[name],
            "cells": device.cells,
            "flip_flops": device.flip_flops,
            "rams": device.rams,
            "speed_grades": list(device.speed_grades),
        }
        for name, device in sorted(DEVICES.items(), key=_by_family_and_size)
    ]
    if as_json:
        click.echo(json.dumps({"devices": parts}, indent=2))
        return
    print_table(
        ("Device", "Target", "Cells", "Flip-flops", "Block RAMs", "Speed grades"),
        ([str(value).strip("[]") or "-" for value in part.values()] for part in parts),
    )
    click.echo(_DEVICES_LEGEND)


def _by_family_and_size(entry: tuple[str, Device]) -> tuple[int, int]:
    name, device = entry
    return list(FAMILIES).index(TARGET_OF_DEVICE[name]), device.cells


def _show_filters(as_json: bool) -> None:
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
