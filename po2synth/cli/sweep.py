"""`po2synth sweep`. Its options are borrowed from `design`, `fir` and `synth`."""

from __future__ import annotations

import dataclasses
import os
import sys
from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from po2synth.base.errors import InputError
from po2synth.base.text import printable
from po2synth.cli import design, fir, synth
from po2synth.cli.shared.designing import json_option
from po2synth.cli.shared.hardware import is_given
from po2synth.cli.shared.outputs import check_outputs
from po2synth.cli.shared.printing import print_table
from po2synth.cli.shared.sources import Callback
from po2synth.files.values.options import ReadOptions
from po2synth.filters.options import flag
from po2synth.sources import load_source
from po2synth.sweep.axes import AXES

if TYPE_CHECKING:
    from po2synth.sweep import Sweep

_READER = [field.name for field in dataclasses.fields(ReadOptions)]
# Not synth's --effort and --gain: here those words belong to the design.
_HARDWARE = (
    *("block", "decimate", "interpolate", "input_width", "output_width", "output_shift"),
    *("rounding", "overflow", "unity_gain", "architecture", "pipeline", "no_ready", "max_depth"),
)


def _axis(name: str, help: str) -> Callable[[Callback], Callback]:
    return click.option(flag(name), metavar="LIST", multiple=True, help=help)


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


class _SweepCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """--stopband takes one number for a QMF and two for a FIR, so make one word of them."""
        words: list[str] = []
        for word in args:
            before, last = ["", "", *words][-2:]
            after_an_edge = before == "--stopband" or last.startswith("--stopband=")
            if after_an_edge and _is_number(word):
                words[-1] += f" {word}"
            else:
                words.append(word)
        return super().parse_args(ctx, words)


def _stopband(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> Any:
    bands = [text.split() for text in given]
    if not all(len(band) in (1, 2) and all(map(_is_number, band)) for band in bands):
        raise click.BadParameter("give a QMF's edge, or the two edges of a FIR's band.")
    edges = [[float(word) for word in band] for band in bands]
    return edges[0][0] if list(map(len, edges)) == [1] else edges


@click.command(cls=_SweepCommand, short_help="Design over ranges, and plot quality against cost.")
@click.argument("source", required=False)
@_axis("bits", "The most signed powers of two in one coefficient; not a word length.")
@_axis("taps", "Lengths.")
@_axis("fraction_bits", "Word lengths: the smallest power of two is 2^-N.")
@_axis("seed", "Seeds.")
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    default="sweep",
    show_default=True,
    help="The folder for the designs, sweep.csv and pareto.png.",
)
@click.option("--plot", metavar="FILE", help="Also draw the front to this .png or .svg file.")
@json_option
@click.option("--synth", "synthesize", is_flag=True, help="Take logic cells as the cost.")
@click.option(
    "--threads", type=click.IntRange(1, 1024), metavar="N", help="Cores to use. Default: all."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster (tcp://HOST:PORT).")
@click.option(
    "--stopband",
    multiple=True,
    callback=_stopband,
    metavar="EDGE|LOW HIGH",
    help="Where a QMF's stop band starts, or a FIR's stop band. The latter repeats.",
)
@click.option("--attenuation", type=float, metavar="DB", help="Stop-band attenuation.")
def command(
    source: str | None,
    output: str,
    plot: str | None,
    as_json: bool,
    synthesize: bool,
    target: Any,
    **options: Any,
) -> None:
    """Make a design for every combination of --bits, --taps, --fraction-bits and --seed.

    A LIST is 4 or 3,5 or 3:6 or 12:18:2 (first, last, step); `auto` in it lets the designer choose.
    SOURCE and the other options are those of `design` or `fir`, and with --synth those of `synth`.
    A design file as SOURCE stands for the request that made it, and options override that.

    Each design is saved as it finishes. Run a stopped sweep again, and it does only the rest.
    """
    from po2synth.sweep import run_sweep

    reader = ReadOptions(**{name: options.pop(name) for name in _READER})
    given = {name: value for name, value in options.items() if is_given(name)}
    given |= {name: ",".join(given[name]) for name in AXES if name in given}
    hardware = _take_hardware(given, synthesize)
    loaded = None if source is None else load_source(source, reader)
    if plot is not None:
        _check_plot(plot, output, source)
    try:
        sweep = run_sweep(
            loaded,
            folder=output,
            target=target if synthesize else None,
            hardware=hardware,
            progress=lambda line: click.echo(line, err=True),
            **given,
        )
    except KeyboardInterrupt:
        click.echo("Finished points are saved; the same command does the rest.", err=True)
        raise
    if plot is not None:
        sweep.save_plot(plot)
    _report(sweep, output, as_json)


def _take_hardware(given: dict[str, Any], synthesize: bool) -> dict[str, Any]:
    """Move the hardware's options out of `given`, as `Core` takes them."""
    if not synthesize and (idle := next(filter(is_given, ("target", *_HARDWARE)), None)):
        raise InputError(f"{flag(idle)} only matters for synthesis; add --synth.")
    hardware = {name: given.pop(name) for name in _HARDWARE if name in given}
    if hardware.pop("unity_gain", False):
        hardware["target_gain"] = 1
    if hardware.pop("no_ready", False):
        hardware["ready"] = False
    return hardware


def _check_plot(plot: str, output: str, source: str | None) -> None:
    from po2synth.report.plots import check_plot_path

    try:
        check_plot_path(plot)
        check_outputs({"--plot": plot}, [source])
    except FileNotFoundError:
        is_in_new_folder = os.path.realpath(os.path.dirname(plot)) == os.path.realpath(output)
        if not is_in_new_folder:
            raise


def _report(sweep: Sweep, folder: str, as_json: bool) -> None:
    from po2synth.sweep.runner import CSV_NAME, PLOT_NAME
    from po2synth.sweep.tables import table

    if as_json:
        click.echo(sweep.to_json(), nl=False)
    else:
        click.secho(printable(sweep.name) + "\n", bold=True)
        print_table(*table(sweep))
        click.echo(f"\nThe designs, {CSV_NAME} and {PLOT_NAME} are in {printable(folder)}.")
    failures = Counter(point.error for point in sweep.points if point.error)
    for error, count in failures.items():
        click.echo(f"{count} failed: {printable(error)}", err=True)
    any_meets = any(point.meets_limits for point in sweep.points)
    if not any_meets:
        click.echo("No design meets the limits. Each file's notes say what to try.", err=True)
    if failures or not any_meets:
        sys.exit(1)


def _borrow_options() -> None:
    """Add every option of the designers that isn't declared above, then the hardware's."""
    hardware = [option for option in synth.command.params if option.name in ("target", *_HARDWARE)]
    offered = [*design.command.params, *fir.command.params, *hardware]
    for option in sorted(offered, key=lambda option: option.name in _READER):
        is_new = all(option.name != own.name for own in command.params)
        if isinstance(option, click.Option) and is_new:
            command.params.append(option)


_borrow_options()
