"""The options that describe a core, which every hardware command takes."""

from __future__ import annotations

import dataclasses
import functools
import sys
import warnings
from typing import TYPE_CHECKING, Any

import click

from po2synth.base.options import Option, Switch, warn_of_idle
from po2synth.base.text import shell_command
from po2synth.cli.shared.command import Callback
from po2synth.cli.shared.declared import declared
from po2synth.filters.estimate import AreaEstimate
from po2synth.filters.hardware import CORE_OPTIONS, HARDWARE_FLAGS, with_unity_gain
from po2synth.hdl.closure.shortfalls import warn_of_misfit, warn_of_slow_clock
from po2synth.hdl.description import device_use
from po2synth.hdl.figures import Figures
from po2synth.hdl.spec.options import CoreOptions, check_device
from po2synth.sources import Source, intent
from po2synth.sources.cores import command_for, core_for

if TYPE_CHECKING:
    from po2synth.hdl.core import Core
    from po2synth.hdl.synth.silicon import Silicon

_ASKED = "po2synth.core options"
_AS_DESIGNED = Option(
    "as_designed",
    False,
    Switch(),
    "Take the hardware options that the design file records. Flags override them.",
    CORE_OPTIONS["block"].topic,
    "--as-designed",
)
FLAGS = [_AS_DESIGNED, *HARDWARE_FLAGS]


def core_options(callback: Callback, optional: bool = False, explained: bool = False) -> Callback:
    """Add the options, and pass on `core: Core` beside `source`. Goes below `source_argument`.

    If the core is `optional`, real-valued taps get None unless hardware is asked for. Unless
    the options are `explained`, --help only names them.
    """

    @functools.wraps(callback)
    def build(*, source: Source, hardware: dict[str, Any], **keywords: Any) -> Any:
        if optional and not (source.is_integer or hardware):
            return callback(source=source, core=None, **keywords)
        return callback(source=source, core=asked_core(source, hardware), **keywords)

    return declared(FLAGS, "hardware", brief=() if explained else FLAGS)(build)


def asked_core(source: Source, flags: dict[str, Any]) -> Core:
    """The core that the values of `FLAGS` ask for, with a warning for each that is doubtful."""
    given = with_unity_gain(flags)
    is_as_designed = given.pop(_AS_DESIGNED.name, False)
    if given.keys() >= {"device", "target"}:
        check_device(given["device"], given["target"])
    keywords = intent.as_designed(source, given) if is_as_designed else given
    options = click.get_current_context().meta[_ASKED] = CoreOptions(**keywords)
    warn_of_idle(options, given)
    core = core_for(source, **keywords)
    if core.lifting:  # the design may have chosen these
        chosen = dataclasses.replace(options, block=core.block, input_width=core.input_width)
        click.get_current_context().meta[_ASKED] = chosen
    if caveat := core.function.caveat:
        warnings.warn(caveat, stacklevel=1)
    checked = {name: getattr(options, name) for name in keywords}
    if not is_as_designed:
        intent.warn_of_omissions(source, checked)
    intent.warn_of_contradictions(source, checked, rates_only=is_as_designed)
    return core


def enforce_budgets(
    core: Core, silicon: Silicon | None = None, *, is_described: bool = False
) -> None:
    """Warn if the core does not suit its chip or its clock, and exit with 1 if it misses a budget.

    That is judged by the measurements of `silicon`, or else by the estimates. The share of the
    device is shown too, unless the command has measured it or the core `is_described` already.
    """
    from po2synth.hdl.hints import smaller_with_auto

    figures, measured = Figures.of(core), silicon is not None
    if silicon:
        figures = figures.as_measured(silicon)
        size = silicon.logic_cells, silicon.flip_flops, silicon.rams
    else:
        size = core.area.cells, core.area.flip_flops, core.area.rams
        if core.device and not is_described:
            click.echo(f"{device_use(core)} (an estimate).", err=True)
    if hint := smaller_with_auto(core):
        click.echo(hint, err=True)
    warn_of_misfit(core, *size, is_measured=measured)
    path = silicon.critical_path if silicon else ()
    warn_of_slow_clock(core, figures.fmax_mhz, path, is_measured=bool(silicon and silicon.fmax_mhz))
    if missed := figures.missed_budgets(core):
        basis = "as measured" if measured else "by the estimate"
        click.echo(f"The core misses its budget, {basis}: {'; '.join(missed)}.", err=True)
        sys.exit(1)


def verilog_command(source: Source, name: str, command: str = "verilog") -> str:
    """The command that writes this core again, fit for a comment."""
    return shell_command(verilog_words(source, name, command))


def verilog_words(source: Source, name: str, command: str = "verilog") -> list[str]:
    return command_for(source, name, click.get_current_context().meta[_ASKED], command)


def summary(core: Core) -> dict[str, Any]:
    """The core's figures, for --json."""
    return {
        "block": core.block,
        "architecture": core.datapath.spec.form,
        "taps": len(core.taps),
        "input_width": core.input.width,
        "output_width": core.output.width,
        "gain": core.gain,
        "latency": core.latency,
        "adders": core.adders,
        "clocks_per_sample": core.clocks_per_beat,
        "memories": [
            {key: getattr(memory, key) for key in ("name", "depth", "width", "style")}
            for memory in core.memories
        ],
        "error_bound": core.error_bound,
        "estimated_area": dataclasses.asdict(AreaEstimate.of(core)),
        **core.function.figures,
    } | device_share(core, core.area.cells, core.area.flip_flops, core.area.rams)


def device_share(core: Core, cells: int, flip_flops: int, rams: int) -> dict[str, Any]:
    """For --json: the fraction of each of its device's resources, if the core names one."""
    if not (core.device and core.part):
        return {}
    return {"device_share": {"device": core.device, **core.part.shares(cells, flip_flops, rams)}}


def show_progress(step: str) -> None:
    click.echo(f"{step} ...", err=True)
