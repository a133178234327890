"""`po2synth build`: brings a project's outputs up to date."""

from __future__ import annotations

import sys
import warnings
from typing import TYPE_CHECKING, Any, get_args

import click

from po2synth.base.atomic import write_atomically
from po2synth.base.text import printable
from po2synth.cli.shared.command import Command, flag, is_given, json_option
from po2synth.cli.shared.designing import threads_option
from po2synth.cli.shared.files import INPUT_FILE, OUTPUT_FILE
from po2synth.cli.shared.hardware import show_progress
from po2synth.cli.shared.printing import print_table
from po2synth.sim.choices import Simulator

if TYPE_CHECKING:
    from po2synth.project.results import BuildResult, BuiltCore, BuiltFilter

_CHECKS = "Checking every core"
_NEEDS = {
    **dict.fromkeys(("simulator", "samples"), "sim"),
    **dict.fromkeys(("seeds", "native", "liberty"), "synth"),
}
_COLUMNS = ("", "Taps", "Adders", "Cells", "RAMs", "Fmax, MHz", "Latency", "Clocks/sample")
_FIGURES = ("cells", "rams", "fmax_mhz", "latency", "clocks_per_sample")


@click.command("build", cls=Command, short_help="Bring a po2synth.toml's outputs up to date.")
@click.argument("file", type=INPUT_FILE, required=False)
@flag("--check", is_flag=True, help="Write nothing; exit with 1 if an output is out of date.")
@flag("--redesign", is_flag=True, help="Search again, even where a filter's request is unchanged.")
@flag("--junit", type=OUTPUT_FILE, help="Write the results as JUnit XML.")
@json_option
@threads_option
@flag("--sim", is_flag=True, help="Simulate its Verilog and VHDL files.", topic=_CHECKS)
@flag(
    "--simulator",
    type=click.Choice(get_args(Simulator)),
    help="For the Verilog.  [default: verilator, else icarus]",
    topic=_CHECKS,
)
@flag("--samples", default=4000, show_default=True, help="Samples of noise.", topic=_CHECKS)
@flag("--synth", is_flag=True, help="Hold its budgets against Yosys and nextpnr.", topic=_CHECKS)
@flag(
    "--seeds",
    default=3,
    show_default=True,
    metavar="N",
    help="Placements whose median Fmax is given; 0 for the area alone.",
    topic=_CHECKS,
)
@flag("--native", is_flag=True, help="Use the Yosys and nextpnr on PATH.", topic=_CHECKS)
@flag("--liberty", type=INPUT_FILE, help="A standard-cell library, for ASIC cores.", topic=_CHECKS)
def command(file: str | None, junit: str | None, as_json: bool, **options: Any) -> None:
    """Design the filters and write the cores that FILE states, redoing only what has changed.

    FILE is a project file or its folder; by default, the nearest po2synth.toml from here upwards.
    `po2synth init` writes one. Exits with 1 for a missed limit or budget, or a failed check.
    """
    from po2synth.project.builder import build
    from po2synth.project.project import find_project, read_project

    for name, needed in _NEEDS.items():
        if is_given(name) and not options[needed]:
            warnings.warn(f"--{name} does nothing without --{needed}.", stacklevel=1)
    if junit is not None:
        read_project(find_project(file)).check_unused("--junit", junit)
    result = build(file, progress=show_progress, **options)
    if junit is not None:
        write_atomically(junit, result.junit_xml())
    if as_json:
        click.echo(result.to_json(), nl=False)
    else:
        _print(result, options["check"])
    sys.exit(0 if result.passed else 1)


def _print(result: BuildResult, check: bool) -> None:
    rows = [*map(_filter_row, result.filters.values()), *map(_core_row, result.cores.values())]
    header = (*_COLUMNS, "Verdict", "Files")
    used = [index for index in range(len(header)) if any(row[index] for row in rows)]
    print_table([header[index] for index in used], ([row[i] for i in used] for row in rows))
    lines = []
    if any(core.figures and not core.silicon for core in result.cores.values()):
        lines.append("Sizes are estimates; --synth measures them.")
    if result.written:
        lines.append(f"Wrote {', '.join(result.written)}.")
    lines += result.problems
    if check and any(row[-1] == "out of date" for row in rows):
        lines.append("Run `po2synth build` to bring them up to date.")
    click.echo("\n" + "\n".join(map(printable, lines or ["Everything is up to date."])))


def _filter_row(built: BuiltFilter) -> list[str]:
    unjudged = "taps as given" if built.taps else ""
    verdicts = {True: "meets its limits", False: "MISSES its limits", None: unjudged}
    return [
        f"filter {built.name}",
        _with_change(built.taps, built.taps_before),
        _with_change(built.adders, built.adders_before),
        *[""] * len(_FIGURES),
        verdicts[built.meets_limits],
        _status(built),
    ]


def _core_row(built: BuiltCore) -> list[str]:
    figures = [
        _with_change(getattr(built.figures, name, None), getattr(built.before, name, None))
        for name in _FIGURES
    ]
    verdicts = ["MISSES its budget"] * bool(built.missed_budgets)
    if any(not report.passed for report in built.simulations):
        verdicts.append("sim FAILS")
    elif built.simulations:
        is_exact = all(report.bit_exact for report in built.simulations)
        verdicts.append("sim passes" if is_exact else "sim passes, not bit for bit")
    verdict = ", ".join(verdicts) or "ok" * bool(built.figures)
    return [f"core {built.name}", "", "", *figures, verdict, _status(built)]


def _status(built: BuiltFilter | BuiltCore) -> str:
    found = {file.status for file in built.files}
    return next((each for each in ("out of date", "written", "up to date") if each in found), "")


def _with_change(now: float | None, before: float | None) -> str:
    if now is None:
        return ""
    change = 0 if before is None else round(now) - round(before)
    return f"{round(now)}" + f" ({change:+})" * bool(change)
