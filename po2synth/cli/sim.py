"""`po2synth sim`: proof that the Verilog computes what the model does."""

from __future__ import annotations

import json
import math
import sys
from typing import TYPE_CHECKING, Any, get_args

import click

from po2synth.base.atomic import write_atomically
from po2synth.cli.shared import hardware
from po2synth.cli.shared.command import Command
from po2synth.cli.shared.outputs import check_outputs
from po2synth.cli.shared.sources import source_argument
from po2synth.sim.choices import Simulator
from po2synth.sources import Source
from po2synth.sources.cores import default_name

if TYPE_CHECKING:
    from po2synth.hdl.core import Core
    from po2synth.sim.audio import RoundTrip
    from po2synth.sim.bench.report import Report

_NOT_WITH = {
    "wav": ("verilog", "waveform", "export_testbench", "block", "name", "samples", "seed"),
    "export_testbench": ("verilog", "waveform", "junit", "simulator"),
}


@click.command("sim", cls=Command, short_help="Check the Verilog against the bit-exact model.")
@source_argument
@hardware.core_options
@click.option(
    "--simulator",
    type=click.Choice(get_args(Simulator)),
    help="[default: the first of these that is installed]",
)
@click.option("--verilog", metavar="FILE", help="Check this file, not freshly generated Verilog.")
@click.option("--name", metavar="MODULE", help="The module's name, where FILE has several.")
@click.option("--samples", default=4000, show_default=True, help="Samples of noise.")
@click.option("--seed", default=0, show_default=True, help="Seed of the noise and the stalls.")
@click.option("--junit", metavar="FILE", help="Write the results as JUnit XML.")
@click.option("--waveform", metavar="FILE", help="Write a VCD waveform.")
@click.option(
    "--export-testbench",
    metavar="FOLDER",
    help="Instead, write the core, vectors and a plain Verilog testbench for another simulator.",
)
@click.option("--wav", metavar="FILE", help="Instead, send this sound through both banks.")
@click.option("--wav-output", metavar="FILE", help="Write the sound that comes back.")
@click.option(
    "--timeout", default=600.0, show_default=True, metavar="S", help="Seconds to build and run in."
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON.")
def command(
    source: Source,
    core: Core,
    junit: str | None,
    export_testbench: str | None,
    wav: str | None,
    wav_output: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Simulate SOURCE's Verilog and compare every output with the bit-exact model.

    The inputs are an impulse, full-scale steps, the patterns that drive the sums to their limits,
    and noise, under random stalls and resets. A mismatch names the first bad sample and exits 1.
    """
    from po2synth import sim

    _check_modes()
    outputs = {"--junit": junit, "--waveform": options["waveform"], "--wav-output": wav_output}
    check_outputs(outputs, [source.origin, options["verilog"], wav])
    if options["name"] is None and options["verilog"] is None:
        options["name"] = default_name(source, core)
    if export_testbench is not None:
        _export(source, core, export_testbench, options, as_json)
        return
    if wav is None:
        trip, report = None, sim.simulate(core, progress=hardware.show_progress, **options)
    else:
        how = {"simulator": options["simulator"], "timeout": options["timeout"]}
        trip = sim.round_trip(core, wav, output=wav_output, progress=hardware.show_progress, **how)
        report = trip.report
    if junit is not None:
        write_atomically(junit, report.junit_xml())
    if as_json:
        click.echo(json.dumps(_document(report, core, trip), indent=2))
    else:
        click.echo("\n".join([*_check_lines(report), _verdict(report, core, trip)]))
    sys.exit(0 if report.passed else 1)


def _check_modes() -> None:
    if hardware.is_given("wav_output") and not hardware.is_given("wav"):
        raise click.UsageError("--wav-output needs a sound to start from. Add --wav FILE.")
    for mode, others in _NOT_WITH.items():
        for other in others:
            if hardware.is_given(mode) and hardware.is_given(other):
                message = f"--{other} does not go with --{mode}. Leave one of them out."
                raise click.UsageError(message.replace("_", "-"))


def _export(
    source: Source, core: Core, folder: str, options: dict[str, Any], as_json: bool
) -> None:
    from po2synth.sim import export_testbench

    wanted = {key: options[key] for key in ("name", "samples", "seed")}
    origin = hardware.verilog_command(source, options["name"])
    paths = list(map(str, export_testbench(core, folder, command=origin, **wanted)))
    lines = (f"Wrote {path}" for path in paths)
    click.echo(json.dumps({"files": paths}, indent=2) if as_json else "\n".join(lines))


def _check_lines(report: Report) -> list[str]:
    lines, seen = [], set()
    for check in report.checks:
        outcome = "as above" if check.failure in seen else check.failure
        status = "FAIL" if check.failure else "ok"
        lines.append(f"{status:<6}{check.name:<22}{outcome or f'{len(check.outputs)} samples'}")
        seen |= {check.failure} - {None}
    return lines


def _verdict(report: Report, core: Core, trip: RoundTrip | None) -> str:
    if not report.passed:
        return f"FAIL: {len(report.failures)} of {len(report.checks)} checks on {report.simulator}."
    verdict = f"PASS: bit-exact on {report.simulator} over {report.samples} samples."
    if trip is None:
        return f"{verdict} Gain {core.gain:.9g}, latency {core.latency} clocks."
    snr = "The sound is silent" if trip.snr_db is None else f"SNR {trip.snr_db:.1f} dB"
    return f"{verdict}\n{snr}, after a gain of {trip.gain:.9g} and a delay of {trip.delay} samples."


def _document(report: Report, core: Core, trip: RoundTrip | None) -> dict[str, Any]:
    document = {
        "passed": report.passed,
        "simulator": report.simulator,
        "samples": report.samples,
        "checks": [
            {"name": check.name, "samples": len(check.outputs), "failure": check.failure}
            for check in report.checks
        ],
    }
    if trip is None:
        return document | {"module": report.module, **hardware.summary(core)}
    exact = trip.snr_db == math.inf  # JSON has no infinity
    snr_db = None if exact else trip.snr_db
    return document | {"snr_db": snr_db, "exact": exact, "gain": trip.gain, "delay": trip.delay}
