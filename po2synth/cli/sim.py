"""`po2synth sim`: proof that the Verilog computes what the model does."""

from __future__ import annotations

import json
import math
import sys
from typing import TYPE_CHECKING, Any, get_args

import click

from po2synth.base.atomic import write_atomically
from po2synth.base.tools import Deadline
from po2synth.cli.shared import hardware
from po2synth.cli.shared.command import Command, flag, is_given, json_option
from po2synth.cli.shared.declared import declared
from po2synth.cli.shared.files import INPUT_FILE, OUTPUT_FILE, OUTPUT_FOLDER, claim_outputs
from po2synth.cli.shared.heartbeat import heartbeat
from po2synth.cli.shared.sources import optional_source, read_options
from po2synth.sim.choices import Bench, Language, Simulator
from po2synth.sources import ReadOptions, Source
from po2synth.sources.cores import default_name

if TYPE_CHECKING:
    from po2synth.hdl.core import Core
    from po2synth.hdl.figures import Figures
    from po2synth.sim.audio import RoundTrip
    from po2synth.sim.bench.report import Report

_STATED = ("latency", "clocks_per_sample", "error_bound")
_INSTEAD = "Instead of the checks"
_NOT_WITH = {
    "wav": ("verilog", "vhdl", "waveform", "export_testbench", "block", "name", "samples", "seed"),
    "export_testbench": ("verilog", "vhdl", "waveform", "junit", "bench"),
}


def _implies_a_bank(context: click.Context, _flag: click.Parameter, wav: str | None) -> str | None:
    """Sound goes through banks, so --levels needs no --block."""
    if wav is not None:
        context.default_map = {**(context.default_map or {}), "block": "analysis"}
    return wav


@click.command("sim", cls=Command, short_help="Check the Verilog against the bit-exact model.")
@click.argument("source", type=INPUT_FILE, required=False)
@read_options
@declared(hardware.FLAGS, "flags", brief=hardware.FLAGS)
@flag(
    "--simulator",
    type=click.Choice(get_args(Simulator)),
    help="ghdl checks the VHDL, and amaranth no text at all.  [default: verilator, else icarus]",
)
@flag(
    "--bench",
    type=click.Choice(get_args(Bench)),
    help="What drives the simulator; both make the same checks.  [default: cocotb, or compiled "
    "for a long run on verilator]",
)
@flag("--verilog", type=INPUT_FILE, help="Check this file, not freshly generated Verilog.")
@flag("--vhdl", type=INPUT_FILE, help="Check this VHDL file, on GHDL.")
@flag("--name", metavar="MODULE", help="The module's name, where FILE has several.")
@flag("--samples", default=4000, show_default=True, help="Samples of noise.")
@flag("--seed", default=0, show_default=True, help="Seed of the noise and the stalls.")
@flag("--junit", type=OUTPUT_FILE, help="Write the results as JUnit XML.")
@flag("--waveform", type=OUTPUT_FILE, help="Write a VCD waveform.")
@flag(
    "--timeout", default=600.0, show_default=True, metavar="S", help="Seconds for all of the work."
)
@flag("--quiet", is_flag=True, help="Show no progress.")
@json_option
@flag(
    "--export-testbench",
    type=OUTPUT_FOLDER,
    help="Write the core, vectors and a plain testbench for another simulator: in Verilog, or "
    "with --simulator ghdl in VHDL.",
    topic=_INSTEAD,
)
@flag(
    "--wav",
    type=INPUT_FILE,
    help="Send this sound through both banks.",
    topic=_INSTEAD,
    is_eager=True,
    callback=_implies_a_bank,
)
@flag("--wav-output", type=OUTPUT_FILE, help="Write the sound that comes back.", topic=_INSTEAD)
def command(
    source: str | None,
    read_options: ReadOptions,
    flags: dict[str, Any],
    junit: str | None,
    export_testbench: str | None,
    wav: str | None,
    wav_output: str | None,
    as_json: bool,
    quiet: bool,
    **options: Any,
) -> None:
    """Simulate SOURCE's Verilog and compare every output with the bit-exact model.

    The inputs are an impulse, full-scale steps, the patterns that drive the sums to their limits,
    and noise, under random stalls and resets. A mismatch names the first bad sample and exits 1.

    With --verilog or --vhdl, the file's header is compared with SOURCE and the options first. With
    no SOURCE, the file is judged by its own header.
    """
    deadline = options["timeout"] = Deadline(options["timeout"])
    from po2synth import sim

    _check_modes()
    has_file = bool(options["verilog"] or options["vhdl"])
    if source is None:
        _check_file_alone(has_file, flags)
    with heartbeat("Preparing the simulation", quiet=quiet) as beat:
        with deadline.limiting("Building the core"):
            loaded = optional_source(source, read_options)
            core = hardware.asked_core(loaded, flags) if loaded else None
        if loaded and core and options["name"] is None and not has_file:
            options["name"] = default_name(loaded, core)
        if loaded and core and export_testbench is not None:
            with deadline.limiting("The export"):
                _export(loaded, core, export_testbench, options, as_json)
            hardware.enforce_budgets(core)
            return
        if core and wav is not None:
            how = {name: options[name] for name in ("simulator", "bench", "timeout")}
            trip = sim.round_trip(core, wav, output=wav_output, progress=beat.announce, **how)
            report = trip.report
        else:
            trip, report = None, sim.simulate(core, progress=beat.announce, **options)
    if junit is not None:
        write_atomically(junit, report.junit_xml())
    if core is None:
        assert report.header  # `simulate` has refused any other file
        core = report.header.core
    if as_json:
        click.echo(json.dumps(_document(report, core, trip), indent=2))
    else:
        ran_on = [f"Ran on {report.build}"] * (not report.is_stale)
        click.echo("\n".join([*_check_lines(report), *ran_on, _verdict(report, core, trip)]))
    if not report.passed:
        sys.exit(1)
    if loaded:
        hardware.enforce_budgets(core)


def _check_file_alone(has_file: bool, flags: dict[str, Any]) -> None:
    if not has_file:
        raise click.UsageError(
            "Missing argument 'SOURCE'. To check a generated file by its own header, give "
            "--verilog FILE or --vhdl FILE."
        )
    if given := [each.flag for each in hardware.FLAGS if each.name in flags]:
        raise click.UsageError(
            f"With no SOURCE, the file's header gives the options. Leave out {given[0]}, or add "
            "the SOURCE."
        )


def _check_modes() -> None:
    if is_given("wav_output") and not is_given("wav"):
        raise click.UsageError("--wav-output needs a sound to start from. Add --wav FILE.")
    for mode, others in _NOT_WITH.items():
        for other in others:
            if is_given(mode) and is_given(other):
                message = f"--{other} does not go with --{mode}. Leave one of them out."
                raise click.UsageError(message.replace("_", "-"))


def _export(
    source: Source, core: Core, folder: str, options: dict[str, Any], as_json: bool
) -> None:
    from po2synth.sim.export.vectors import export_testbench, exported_paths

    if options["simulator"] == "amaranth":
        raise click.UsageError("--simulator amaranth runs no exported testbench. Leave it out.")
    language: Language = "vhdl" if options["simulator"] == "ghdl" else "verilog"
    claim_outputs("--export-testbench", exported_paths(folder, options["name"], language))
    wanted = {key: options[key] for key in ("name", "samples", "seed")}
    origin = hardware.verilog_command(source, options["name"], command=language)
    paths = list(
        map(str, export_testbench(core, folder, command=origin, language=language, **wanted))
    )
    lines = (f"Wrote {path}" for path in paths)
    click.echo(json.dumps({"files": paths}, indent=2) if as_json else "\n".join(lines))


def _check_lines(report: Report) -> list[str]:
    lines, seen = [], set()
    width = max([21, *(len(check.name) + 1 for check in report.checks)])
    for check in report.checks:
        outcome = "as above" if check.failure in seen else check.failure
        count = f"{len(check.outputs)} samples{check.note and f', {check.note}'}"
        status = "FAIL" if check.failure else "ok"
        lines.append(f"{status:<6}{check.name:<{width}} {outcome or count}")
        seen |= {check.failure} - {None}
    return lines


def _stated_figures(report: Report) -> Figures | None:
    """Those of a file that another version wrote, which stand in for today's."""
    return report.header.figures if report.header and not report.header.is_this_version else None


def _verdict(report: Report, core: Core, trip: RoundTrip | None) -> str:
    if report.is_stale:
        return (
            "FAIL: the file's header states another core, so nothing was simulated. Write the file "
            "again, or give the SOURCE and options that it was written with."
        )
    if not report.passed:
        return f"FAIL: {len(report.failures)} of {len(report.checks)} checks on {report.simulator}."
    extent = f"on {report.simulator} over {report.samples} samples"
    verdict = f"PASS: bit-exact {extent}."
    if stated := _stated_figures(report):
        if not report.bit_exact:
            bound = math.ceil((stated.error_bound or 0) * 1000) / 1000
            verdict = f"PASS: within the stated error of {bound:g} LSB {extent}; not bit for bit."
        return (
            f"{verdict} Gain {core.gain:.9g}, latency {stated.latency} clocks.\n"
            f"po2synth {report.written_by} wrote the file, so it was held to its own header."
        )
    if trip is None:
        return f"{verdict} Gain {core.gain:.9g}, latency {core.latency} clocks."
    if core.lifting and trip.snr_db in (None, math.inf):
        return f"{verdict}\nEvery sample came back exactly, after a delay of {trip.delay} samples."
    snr = "The sound is silent" if trip.snr_db is None else f"SNR {trip.snr_db:.1f} dB"
    return f"{verdict}\n{snr}, after a gain of {trip.gain:.9g} and a delay of {trip.delay} samples."


def _document(report: Report, core: Core, trip: RoundTrip | None) -> dict[str, Any]:
    document = {
        "passed": report.passed,
        "simulator": report.simulator,
        "build": report.build,
        "samples": report.samples,
        "checks": [
            {"name": check.name, "samples": len(check.outputs), "failure": check.failure}
            | ({"note": check.note} if check.note else {})
            for check in report.checks
        ],
    }
    if trip is None:
        document |= {"module": report.module, **hardware.summary(core)}
        if stated := _stated_figures(report):
            document |= {name: getattr(stated, name) for name in _STATED}
        return document | {"bit_exact": report.bit_exact, "written_by": report.written_by}
    # JSON has no infinity. Lossless banks give back silence too, which has no SNR.
    exact = trip.snr_db == math.inf or bool(core.lifting and report.passed and trip.snr_db is None)
    snr_db = None if exact else trip.snr_db
    return document | {"snr_db": snr_db, "exact": exact, "gain": trip.gain, "delay": trip.delay}
