"""`po2synth sweep`. It has every option of `design`, of `fir` and of the hardware."""

from __future__ import annotations

import sys
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from po2synth.base.options import Choice, Kind, Option, Unfit, flag_of, quantity
from po2synth.base.text import printable
from po2synth.cli.shared.command import Callback, Command, flag, is_given, json_option
from po2synth.cli.shared.declared import declared
from po2synth.cli.shared.designing import design_flags, threads_option
from po2synth.cli.shared.files import INPUT_FILE, OUTPUT_FILE, OUTPUT_FOLDER, claim_outputs
from po2synth.cli.shared.printing import print_table
from po2synth.cli.shared.sources import optional_source, read_options
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.hardware import HARDWARE_FLAGS, with_unity_gain
from po2synth.filters.options import CORE, SPEC
from po2synth.filters.qmf.options import QmfOptions
from po2synth.hdl.targets.catalog import DEFAULT_TARGET, TARGET_OF_DEVICE
from po2synth.sources import ReadOptions
from po2synth.sweep.axes import AXES, LIMIT_AXES, is_list_of_limits
from po2synth.sweep.hardware import may_vary, parse_hardware

if TYPE_CHECKING:
    from po2synth.sweep.results.sweep import Sweep


@dataclass(frozen=True)
class _LimitList(Kind):
    """A limit of the spec. Given once, it may be a list to sweep; repeated, it is for each band."""

    kind: Kind
    repeats = True

    def read(self, uses: Sequence[Sequence[str]]) -> Any:
        is_swept = len(uses) == 1 and is_list_of_limits(uses[0][0])
        return uses[0][0] if is_swept else self.kind.read(uses)


def _design_flags() -> list[Option]:
    """Where both designers have an option, the FIR's form also reads what a QMF takes."""
    offered = {each.name: each for each in design_flags(QmfOptions)}
    for each in design_flags(FirOptions):
        other = offered.get(each.name, each)
        if isinstance(each.kind, Choice) and isinstance(other.kind, Choice) and other != each:
            choices = Choice(tuple(dict.fromkeys(other.kind.choices + each.kind.choices)))
            each = replace(other, kind=choices, default=None)
        offered[each.name] = each
    for name in LIMIT_AXES:
        offered[name] = replace(offered[name], kind=_LimitList(offered[name].kind), metavar="LIST")
    own = (*AXES, "stopband")
    return [each for each in offered.values() if each.name not in own and each.topic != CORE]


@dataclass(frozen=True)
class _HardwareList(Kind):
    """The values of a hardware option that the sweep may vary."""

    option: Option
    repeats = True

    @property
    def metavar(self) -> str:
        kind = self.option.kind
        return kind.metavar if isinstance(kind, Choice) else "LIST"

    def read(self, uses: Sequence[Sequence[str]]) -> Any:
        return parse_hardware(self.option, ",".join(word for (word,) in uses))


def _hardware_flags() -> list[Option]:
    """--effort and --gain belong to the design here, so the core's are --core-effort and so on."""
    taken = {word for each in _design_flags() for word in (each.flag, *each.aliases)}
    listed = [
        replace(o, kind=_HardwareList(o), metavar=None) if may_vary(o) else o
        for o in HARDWARE_FLAGS
    ]
    return [
        replace(each, name=f"core_{each.name}", flag=f"--core{str(each.flag)[1:]}")
        if each.flag in taken
        else each
        for each in listed
    ]


_DESIGN_FLAGS, _HARDWARE_FLAGS = _design_flags(), _hardware_flags()


def _axis(name: str, help: str) -> Callable[[Callback], Callback]:
    return flag(flag_of(name), metavar="LIST", multiple=True, help=help, topic="Ranges")


def _is_number(word: str) -> bool:
    try:
        quantity(word, "Hz")
    except Unfit:
        return False
    return True


class _SweepCommand(Command):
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
    edges = [[quantity(word, "Hz") for word in band] for band in bands]
    return edges[0][0] if list(map(len, edges)) == [1] else edges


@click.command(cls=_SweepCommand, short_help="Design over ranges, and plot quality against cost.")
@click.argument("source", type=INPUT_FILE, required=False)
@_axis("bits", "The most signed powers of two in one coefficient; not a word length.")
@_axis("taps", "Lengths.")
@_axis("fraction_bits", "Word lengths: the smallest power of two is 2^-N.")
@_axis("seed", "Seeds.")
@click.option(
    "-o",
    "--output",
    type=OUTPUT_FOLDER,
    default="sweep",
    show_default=True,
    help="The folder for the designs, sweep.csv and pareto.png.",
)
@click.option("--plot", type=OUTPUT_FILE, help="Also draw the front to this .png or .svg file.")
@json_option
@click.option("--estimate", is_flag=True, help="Take the estimated logic cells as the cost.")
@click.option(
    "--synth", "synthesize", is_flag=True, help="Take measured cells as the cost, and give Fmax."
)
@flag(
    "--placements",
    brief=True,
    type=int,
    metavar="N",
    help="With --synth: placements whose median Fmax is given; 0 for the area alone. Default: 1.",
)
@flag("--native", is_flag=True, brief=True, help="With --synth: use the Yosys and nextpnr on PATH.")
@threads_option
@flag("--quiet", is_flag=True, brief=True, help="Show no progress.")
@flag(
    "--scheduler", metavar="ADDRESS", brief=True, help="Run on this Dask cluster (tcp://HOST:PORT)."
)
@flag(
    "--stopband",
    topic=SPEC,
    brief=True,
    multiple=True,
    callback=_stopband,
    metavar="EDGE|LOW HIGH",
    help="Where a QMF's stop band starts, or a FIR's stop band. The latter repeats.",
)
@declared(_DESIGN_FLAGS, "given", brief=_DESIGN_FLAGS)
@declared(_HARDWARE_FLAGS, "core", brief=_HARDWARE_FLAGS)
@read_options
def command(
    source: str | None,
    output: str,
    plot: str | None,
    as_json: bool,
    quiet: bool,
    synthesize: bool,
    read_options: ReadOptions,
    given: dict[str, Any],
    core: dict[str, Any],
    **options: Any,
) -> None:
    """Make a design for every combination of --bits, --taps, --fraction-bits and --seed.

    A LIST is 4 or 3,5 or 3:6 or 12:18:2 (first, last, step); `auto` in it lets the designer choose.
    The other options are those of `design`, `fir` and the hardware. --attenuation, --ripple-db and
    the hardware's whole numbers and choices take lists too, as in --clocks-per-sample 1,16,128.
    A design file as SOURCE stands for the request that made it, and options override that. If
    only the hardware varies, integer taps are kept as they are.

    Each design is saved as it finishes. Run a stopped sweep again, and it does only the rest.
    """
    from po2synth.report.plots.sheet import plot_format
    from po2synth.sweep.runner import CSV_NAME, PLOT_NAME, run_sweep

    given |= {name: value for name, value in options.items() if is_given(name)}
    given |= {name: ",".join(given[name]) for name in AXES if name in given}
    for name in ("placements", "native"):
        if name in given and not synthesize:
            warnings.warn(f"--{name} does nothing without --synth.", stacklevel=1)
    core = with_unity_gain({name.removeprefix("core_"): v for name, v in core.items()})
    implied = TARGET_OF_DEVICE.get(core.get("device", ""), DEFAULT_TARGET)
    target = core.pop("target", implied) if synthesize else None
    loaded = optional_source(source, read_options)
    redrawn = plot is not None and Path(plot).resolve() == Path(output, PLOT_NAME).resolve()
    claim_outputs("-o", [Path(output, CSV_NAME), *[Path(output, PLOT_NAME)] * (not redrawn)])
    if plot is not None:
        plot_format(plot)
    try:
        sweep = run_sweep(
            loaded,
            folder=output,
            target=target,
            hardware=core,
            progress=lambda line: None if quiet else click.echo(line, err=True),
            **given,
        )
    except KeyboardInterrupt:
        click.echo("Finished points are saved; the same command does the rest.", err=True)
        raise
    if plot is not None:
        sweep.save_plot(plot)
    if loaded and loaded.caveat:
        click.echo(loaded.caveat, err=True)
    _report(sweep, output, as_json)


def _report(sweep: Sweep, folder: str, as_json: bool) -> None:
    from po2synth.sweep.results.tables import table
    from po2synth.sweep.runner import CSV_NAME, PLOT_NAME

    if as_json:
        click.echo(sweep.to_json(), nl=False)
    else:
        click.secho(printable(sweep.name) + "\n", bold=True)
        print_table(*table(sweep))
        click.echo(f"\nThe results, {CSV_NAME} and {PLOT_NAME} are in {printable(folder)}.")
    failures = Counter(point.error for point in sweep.points if point.error)
    for error, count in failures.items():
        click.echo(f"{count} failed: {printable(error)}", err=True)
    any_meets = any(point.meets_limits for point in sweep.points)
    if not any_meets:
        click.echo("No design meets the limits. Each file's notes say what to try.", err=True)
    if failures or not any_meets:
        sys.exit(1)
