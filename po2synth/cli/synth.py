"""`po2synth synth`: a core's area and clock rate on an FPGA, or in standard cells."""

from __future__ import annotations

import dataclasses
import json
from typing import TYPE_CHECKING, Any

import click

from po2synth.cli.shared import hardware
from po2synth.cli.shared.command import Command
from po2synth.cli.shared.files import INPUT_FILE
from po2synth.cli.shared.sources import source_argument
from po2synth.sources import Source

if TYPE_CHECKING:
    from po2synth.hdl.core import Core
    from po2synth.hdl.synth.silicon import Silicon


@click.command("synth", cls=Command, short_help="Measure area and Fmax with Yosys and nextpnr.")
@source_argument
@hardware.core_options
@click.option("--compare", is_flag=True, help="Also measure the same block written with `*`.")
@click.option(
    "--seeds",
    default=3,
    show_default=True,
    metavar="N",
    help="Placements whose median Fmax is given; 0 for the area alone.",
)
@click.option(
    "--timeout", default=1800.0, show_default=True, metavar="S", help="Seconds for each core."
)
@click.option("--native", is_flag=True, help="Use the Yosys and nextpnr on PATH.")
@click.option(
    "--liberty", type=INPUT_FILE, help="A standard-cell library, for an ASIC's area and delay."
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def command(source: Source, core: Core, compare: bool, as_json: bool, **options: Any) -> None:
    """Synthesise, place and route SOURCE's Verilog, without DSP blocks.

    Yosys and nextpnr come from po2synth's `synth` extra, or else from PATH.
    """
    from po2synth.hdl.synth.silicon import synthesize

    cores = [core]
    if compare:
        cores.append(dataclasses.replace(core, architecture="multiplier", max_depth=None))
    options["target"] = core.target
    results = [synthesize(each, progress=hardware.show_progress, **options) for each in cores]
    if as_json:
        document, *baseline = map(_document, cores, results)
        click.echo(json.dumps(document | ({"baseline": baseline[0]} if compare else {}), indent=2))
    else:
        click.echo("\n".join(_table(source, cores, results)))
    hardware.enforce_budgets(core, results[0])


def _document(core: Core, silicon: Silicon) -> dict[str, Any]:
    return {
        **hardware.summary(core),
        **dataclasses.asdict(silicon),
        "fmax_mhz": silicon.fmax_mhz,
        **hardware.device_share(core, silicon.logic_cells, silicon.flip_flops, silicon.rams),
    }


def _table(source: Source, cores: list[Core], results: list[Silicon]) -> list[str]:
    ours, is_asic = results[0], not cores[0].family.devices
    unit = "Transistors" if is_asic else "Logic cells"
    lines = [
        f"{source.name}, {cores[0].block} block, on {ours.device}; gain {cores[0].gain:.9g}",
        f"{'Architecture':<14}{unit:>12}{'Flip-flops':>12}{'Block RAMs':>12}"
        f"{'Fmax, MHz':>12}{'Latency':>9}",
    ]
    for core, result in zip(cores, results, strict=True):
        fmax = "-" if result.fmax_mhz is None else f"{result.fmax_mhz:.1f}"
        is_shared = core.datapath.is_time_shared and core.architecture != "multiplier"
        label = "time-shared" if is_shared else core.datapath.spec.form
        lines.append(
            f"{label:<14}{result.logic_cells:>12}{result.flip_flops:>12}"
            f"{result.rams:>12}{fmax:>12}{core.latency:>9}"
        )
    if len(results) > 1 and results[1].logic_cells:
        ratio = ours.logic_cells / results[1].logic_cells
        lines.append(f"This takes {ratio:.2f} times the cells of the same block written with `*`.")
    for core, result in zip(cores, results, strict=True):
        if result.library_area is not None:
            delay = f", and its delay is {result.delay_ns:.2f} ns" if result.delay_ns else ""
            subject = "With `*`, the" if core is not cores[0] else "The"
            lines.append(
                f"{subject} library's cells have an area of {result.library_area:.0f}{delay}."
            )
    if is_asic:
        lines.append("These figures are from before layout: wires and the clock tree are left out.")
    if ours.lut_rams:
        lines.append(f"Its logic cells include {ours.lut_rams} cells of distributed RAM.")
    if cores[0].device and (part := cores[0].part):
        lines.append(f"{part.shares_in_words(ours.logic_cells, ours.flip_flops, ours.rams)}.")
    if ours.critical_path:
        lines.append(f"Critical path: {' -> '.join(ours.critical_path)}.")
    if ours.in_harness:
        lines.append("It was placed in a harness that takes three pins, and is not counted.")
    notes = dict.fromkeys(result.note for result in results if result.note)
    tools = " and ".join(f"{name} {version}" for name, version in ours.tools.items())
    return [*lines, *(f"No Fmax: {note}." for note in notes), f"Measured with {tools}."]
