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
from po2synth.hdl.figures import Figures
from po2synth.hdl.spec.options import CoreOptions
from po2synth.sources import Source, intent
from po2synth.sources.cores import command_for, core_for

if TYPE_CHECKING:
    from po2synth.hdl.core import Core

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
    keywords = intent.as_designed(source, given) if is_as_designed else given
    options = click.get_current_context().meta[_ASKED] = CoreOptions(**keywords)
    warn_of_idle(options, given)
    core = core_for(source, **keywords)
    if caveat := core.function.caveat:
        warnings.warn(caveat, stacklevel=1)
    checked = {name: getattr(options, name) for name in keywords}
    if not is_as_designed:
        intent.warn_of_omissions(source, checked)
    intent.warn_of_contradictions(source, checked, rates_only=is_as_designed)
    return core


def enforce_budgets(core: Core, measured: Figures | None = None) -> None:
    """Exit with 1 if the core misses a budget: as it was `measured`, or else by the estimate."""
    if core.has_budget and (missed := (measured or Figures.of(core)).missed_budgets(core)):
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
        "architecture": core.architecture,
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
    }


def show_progress(step: str) -> None:
    click.echo(f"{step} ...", err=True)
