"""`po2synth analyze`."""

from __future__ import annotations

import dataclasses
import json
import sys
from typing import TYPE_CHECKING, Any

import click

from po2synth.cli.shared import hardware
from po2synth.cli.shared.command import Command, json_option
from po2synth.cli.shared.declared import declared
from po2synth.cli.shared.designing import plot_option
from po2synth.cli.shared.printing import print_analysis
from po2synth.cli.shared.sources import source_argument
from po2synth.filters.estimate import AreaEstimate
from po2synth.sources import Source
from po2synth.sources.cores import estimate_for

if TYPE_CHECKING:
    from po2synth.analysis.summary import Analysis


@click.command(cls=Command, short_help="Show a filter's taps, metrics and cost.")
@source_argument
@plot_option
@json_option
@declared(hardware.FLAGS, "flags", brief=hardware.FLAGS)
def command(source: Source, plot: str | None, as_json: bool, flags: dict[str, Any]) -> None:
    """Show the taps, metrics and cost of SOURCE: a design file, a catalog name or a file of taps.

    The area is an estimate, for the core that the hardware options describe; without any, for the
    one that a design was made for. Exits with 1 for a design that does not meet its limits.
    """
    from po2synth.analysis.summary import analyze
    from po2synth.filters.qmf.catalog import CATALOG

    core = hardware.asked_core(source, flags) if flags else None
    analysis, area = analyze(source), AreaEstimate.of(core) if core else estimate_for(source)
    if plot is not None:
        from po2synth.report.plots.sheet import save_plot

        save_plot(source, plot)
    entry = CATALOG.get(source.origin.lower())
    provenance = {"provenance": entry.provenance, "note": entry.note} if entry else {}
    if as_json:
        estimate = {"estimated_area": dataclasses.asdict(area)} if area else {}
        click.echo(json.dumps(_document(analysis) | estimate | provenance, indent=2))
    else:
        print_analysis(analysis, area)
        if entry:
            click.echo(f"\nProvenance: {entry.provenance}. {entry.note}")
        elif source.caveat:
            click.echo(source.caveat)
    if source.design and not source.design.meets_limits:
        sys.exit(1)
    if core:
        hardware.enforce_budgets(core)


def _document(analysis: Analysis) -> dict[str, Any]:
    from po2synth.filters.lossless.design import LosslessDesign

    source, metrics, cost = analysis.source, analysis.metrics, analysis.cost
    document: dict[str, Any] = {
        "name": source.name,
        "coefficients": source.taps,
        "fraction_bits": source.fraction_bits,
        "scale": source.scale,
        "symmetry": analysis.symmetry,
        "dc_gain": analysis.dc_gain,
    }
    if metrics:
        edges = {"passband": metrics.passband_edge, "stopband": metrics.stopband_edge}
        document |= {
            "metrics": metrics.by_name(),
            "metrics_gain": analysis.metrics_gain,
            "edges": edges,
        }
    else:
        document["not_qmf"] = analysis.not_qmf
    if (design := source.design) and design.limits:
        document |= {"metrics": design.metrics, "limits": design.limits}
        document["meets_limits"] = design.meets_limits
    if cost:
        document |= {"adders": cost.counts(), "adder_graph": cost.graph.fundamentals}
    if design and design.stages:
        document["stages"] = [stage._asdict() for stage in design.stages]
        for stage, own in zip(document["stages"], design.cost.stages, strict=False):
            stage |= {"adders": own.counts(), "adder_graph": own.graph.fundamentals}
        del document["adder_graph"]
    if isinstance(design, LosslessDesign):
        document |= design.facts
        del document["adder_graph"]
    return document
