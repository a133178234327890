"""The options that describe a core, which `verilog`, `sim` and `synth` share."""

from __future__ import annotations

import dataclasses
import functools
import shlex
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, get_args

import click
from click.core import ParameterSource

from po2synth.base.errors import InputError
from po2synth.files.values.options import ReadOptions
from po2synth.hdl.spec import choices
from po2synth.sources import Source
from po2synth.sources.cores import core_for

if TYPE_CHECKING:
    from po2synth.hdl.core import Core

Callback = Callable[..., Any]


def _choice(allowed: object, default: str, help: str) -> dict[str, Any]:
    choice = click.Choice(get_args(allowed))
    return {"type": choice, "default": default, "show_default": True, "help": help}


def _number(
    metavar: str, help: str, default: float | None = None, kind: type = int
) -> dict[str, Any]:
    return {
        "type": kind,
        "metavar": metavar,
        "default": default,
        "show_default": True,
        "help": help,
    }


_OPTIONS = {
    "--block": _choice(choices.Block, "fir", "The filter itself, or one of the two-band banks."),
    "--decimate": _number("N", "Give one output for every N inputs (fir only).", 1),
    "--interpolate": _number("N", "Give N outputs for every input (fir only).", 1),
    "--input-width": _number("BITS", "Bits in a sample; for synthesis, in one band's.", 16),
    "--output-width": _number("BITS", "Bits in an output sample.  [default: full precision]"),
    "--output-shift": _number(
        "BITS", "Low bits to drop.  [default: as few as let a full-scale tone fit the width]"
    ),
    "--rounding": _choice(choices.Rounding, "half-even", "How low bits are dropped."),
    "--overflow": _choice(choices.Overflow, "saturate", "How high bits are dropped."),
    "--unity-gain": {"is_flag": True, "help": "Correct the gain to 1 with shifts and adds."},
    "--gain": _number("G", "Correct the gain to G instead.", kind=float),
    "--gain-tolerance": _number("ERROR", "The correction's relative error.", 1e-4, float),
    "--architecture": _choice(
        choices.Architecture,
        "transposed",
        "A shared adder graph, the symmetric direct form, or `*` as a baseline.",
    ),
    "--pipeline": _choice(
        choices.Pipeline, "balanced", "Adders between registers: any number, two, or one."
    ),
    "--no-ready": {"is_flag": True, "help": "Leave out back-pressure, for a fixed-rate pipeline."},
    "--max-depth": _number(
        "N", "The most adders on a path through the shared graph.  [default: the smallest core's]"
    ),
    "--effort": _choice(choices.Effort, "default", "How hard to search for the shared graph."),
}
_NAMES = [flag.removeprefix("--").replace("-", "_") for flag in _OPTIONS]


def core_options(callback: Callback) -> Callback:
    """Add the options, and pass on `core: Core` beside `source`. Goes below `source_argument`."""

    @functools.wraps(callback)
    def gather(*arguments: Any, source: Source, **keywords: Any) -> Any:
        options = {name: keywords.pop(name) for name in _NAMES}
        core = _core_from_flags(source, **options)
        _warn_of_idle_options(core)
        return callback(*arguments, source=source, core=core, **keywords)

    decorated: Callback = gather
    for flag, settings in reversed(_OPTIONS.items()):
        decorated = click.option(flag, **settings)(decorated)
    return decorated


def verilog_command(source: Source, name: str) -> str:
    """The command that writes this core again. It has no folder, so it is the same anywhere."""
    from po2synth.sources.source import command_words

    context = click.get_current_context()
    relevant = {*_NAMES, *(field.name for field in dataclasses.fields(ReadOptions))}
    words = ["po2synth", "verilog", command_words(source)[0], "--name", name]
    for option in context.command.params:
        value = context.params[str(option.name)]
        if option.name in relevant and value not in (None, option.get_default(context)):
            words += [option.opts[0]] if value is True else [option.opts[0], str(value)]
    return shlex.join(words)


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
    }


def show_progress(step: str) -> None:
    click.echo(f"{step} ...", err=True)


def is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) == ParameterSource.COMMANDLINE


def _core_from_flags(
    source: Source, *, unity_gain: bool, gain: float | None, no_ready: bool, **options: Any
) -> Core:
    if unity_gain and gain is not None:
        raise InputError("--unity-gain is short for --gain 1. Give only one of them.")
    return core_for(source, target_gain=1 if unity_gain else gain, ready=not no_ready, **options)


def _warn_of_idle_options(core: Core) -> None:
    narrowed = core.output_width is not None
    rounded = narrowed or core.output_shift is not None or core.target_gain is not None
    for name, in_use, needed in (
        ("rounding", rounded, "--output-width"),
        ("overflow", narrowed, "--output-width"),
        ("gain_tolerance", core.target_gain is not None, "--unity-gain or --gain"),
    ):
        if is_given(name) and not in_use:
            warnings.warn(
                f"--{name.replace('_', '-')} does nothing without {needed}.", stacklevel=2
            )
