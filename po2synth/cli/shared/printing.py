"""Prints tables and a filter's summary on standard output."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import click

from po2synth.base.text import printable

if TYPE_CHECKING:
    from po2synth.analysis.summary import Analysis
    from po2synth.filters.estimate import AreaEstimate


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned columns that are never wrapped or cut, so that they can be piped and searched."""
    lines = [header, *rows] if header else list(rows)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        text = "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True))
        click.secho(text.rstrip(), bold=bool(header) and number == 0)


def print_analysis(analysis: Analysis, area: AreaEstimate | None) -> None:
    from po2synth.analysis import tables

    source, design = analysis.source, analysis.source.design
    click.secho(printable(source.name) + "\n", bold=True)
    print_table(*tables.coefficient_table(source, analysis.symmetry))
    click.echo()
    if design and design.limits:
        print_table(*tables.limits_table(design))
    elif analysis.metrics:
        print_table(*tables.metrics_table(analysis.metrics.by_name()))
        if analysis.metrics_gain != 1:
            click.echo(
                f"Measured with the taps divided by {analysis.metrics_gain:.8g}, for least error."
            )
    else:
        click.echo(f"No QMF metrics. {analysis.not_qmf}")
    click.echo()
    print_table((), tables.facts(analysis, area))
    if design and design.limits:
        click.echo(
            "\n" + ("Meets all limits." if design.meets_limits else "Does NOT meet its limits.")
        )
