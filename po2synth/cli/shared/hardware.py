"""The options that describe a core, which every hardware command takes."""

from __future__ import annotations

import dataclasses
import functools
import warnings
from typing import TYPE_CHECKING, Any

import click

from po2synth.base.errors import InputError
from po2synth.base.options import Option, Switch, arguments_of, options_of, warn_of_idle
from po2synth.base.text import printable, shell_command
from po2synth.cli.shared.command import Callback, is_given
from po2synth.cli.shared.declared import declared, flags_of
from po2synth.filters.estimate import AreaEstimate
from po2synth.hdl.spec.options import CoreOptions
from po2synth.sources import Source
from po2synth.sources.cores import core_for
from po2synth.sources.reconstruction import warn_of_poor_round_trip
from po2synth.sources.source import command_words

if TYPE_CHECKING:
    from po2synth.hdl.core import Core

__all__ = ["core_options", "is_given", "show_progress", "summary", "verilog_command"]

_ASKED = "po2synth.core options"
_UNITY_GAIN = Option(
    "unity_gain",
    False,
    Switch(),
    "Correct the gain to 1 with shifts and adds.",
    options_of(CoreOptions)["target_gain"].topic,
    "--unity-gain",
)
FLAGS = [*flags_of(CoreOptions), _UNITY_GAIN]


def core_options(callback: Callback, optional: bool = False, explained: bool = False) -> Callback:
    """Add the options, and pass on `core: Core` beside `source`. Goes below `source_argument`.

    If the core is `optional`, real-valued taps get None unless hardware is asked for. Unless
    the options are `explained`, --help only names them.
    """

    @functools.wraps(callback)
    def build(*, source: Source, hardware: dict[str, Any], **keywords: Any) -> Any:
        if optional and not (source.is_integer or hardware):
            return callback(source=source, core=None, **keywords)
        core = core_for(source, **checked_keywords(hardware))
        if core.block != "fir":
            warn_of_poor_round_trip(core.taps)
        _recall_intended_core(source, hardware)
        return callback(source=source, core=core, **keywords)

    return declared(FLAGS, "hardware", brief=() if explained else FLAGS)(build)


def _recall_intended_core(source: Source, given: dict[str, Any]) -> None:
    """A design doesn't pass on its hardware flags, and that is easy to forget."""
    if not (source.design and source.design.requirement):
        return
    options = source.design.requirement.options
    settled = given.keys() | {"clocks_per_sample"} if "clock" in given else given.keys()
    intended = options.steering(options.core_options())
    missing = [
        word
        for name, value in intended.items()
        if name not in settled
        for word in options_of(CoreOptions)[name].arguments(value)
    ]
    if missing:
        warnings.warn(
            f"{printable(source.name)} was designed for a core with {' '.join(missing)}. "
            "Give that here too, if you mean that core.",
            stacklevel=1,
        )


def checked_keywords(given: dict[str, Any]) -> dict[str, Any]:
    """`core_keywords`, with a warning for each that is idle. They are kept for `verilog_words`."""
    asked = core_keywords(given)
    options = click.get_current_context().meta[_ASKED] = CoreOptions(**asked)
    warn_of_idle(options, asked)
    return asked


def core_keywords(given: dict[str, Any]) -> dict[str, Any]:
    """The flags' values as `Core` takes them."""
    keywords = dict(given)
    if keywords.pop(_UNITY_GAIN.name, False):
        if "target_gain" in keywords:
            raise InputError("--unity-gain is short for --gain 1. Give only one of them.")
        keywords["target_gain"] = 1
    return keywords


def verilog_command(source: Source, name: str, command: str = "verilog") -> str:
    """The command that writes this core again, fit for a comment."""
    return shell_command(verilog_words(source, name, command))


def verilog_words(source: Source, name: str, command: str = "verilog") -> list[str]:
    """They name no folder, so they are the same anywhere."""
    file, *reading = command_words(source)
    hardware = arguments_of(click.get_current_context().meta[_ASKED])
    return ["po2synth", command, file, "--name", name, *hardware, *reading]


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
