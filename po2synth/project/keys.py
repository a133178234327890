"""The keys of each table in a project file. All but a few are the commands' declared options."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from po2synth.base.options import Choice, Kind, Option, Repeated, Unfit, options_of
from po2synth.base.paths import STANDARD_STREAM
from po2synth.files.values.options import ReadOptions
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.hardware import HARDWARE_FLAGS, UNITY_GAIN
from po2synth.filters.options import CORE, DesignOptions
from po2synth.filters.qmf.options import QmfOptions

FILE_NAME = "po2synth.toml"
COMMANDS: dict[str, type[DesignOptions]] = {each.command: each for each in (FirOptions, QmfOptions)}

Keys = dict[str, Option]


class Text(Kind):
    """A name or a path."""

    def checked(self, value: Any) -> str:
        if not isinstance(value, str) or value in ("", STANDARD_STREAM) or "\0" in value:
            raise Unfit("a name in quotes")
        return value


def _own(name: str, kind: Kind, help: str) -> Option:
    return Option(name, None, kind, help, "Project", f"--{name}")


_PATHS = Repeated(Text(), 100)
COMMAND = _own("command", Choice(tuple(COMMANDS)), "The designer. Its options are keys here.")
_SOURCE = _own(
    "source",
    Text(),
    "A design file, a catalog name or a file of taps. Alone, it is used as it is. With `command`, "
    "it is that command's argument.",
)
_FILTER_OUTPUT = _own(
    "output",
    _PATHS,
    "The design file (.json), and the taps for other tools (.coe, .mif, .csv, .h, .m, .sv, .vhd). "
    "Default: NAME.json.",
)
_PLOT = _own("plot", Text(), "Draw the responses to this .png or .svg file.")
_FILTER = _own("filter", Text(), "The name of the [filter] that has the taps.")
_CORE_OUTPUT = _own(
    "output",
    _PATHS,
    "Verilog (.v), VHDL (.vhd), a C model (.h) or a report (.html). Default: NAME.v.",
)


def _by_key(options: Iterable[Option]) -> Keys:
    return {
        flag.removeprefix("--"): each
        for each in options
        if each.flag
        for flag in (each.flag, *each.aliases)
    }


READING_KEYS = _by_key(options_of(ReadOptions).values())
DEFAULTS_KEYS = _by_key([_FILTER, *HARDWARE_FLAGS])
CORE_KEYS = _by_key([_FILTER, _CORE_OUTPUT, *HARDWARE_FLAGS])


def filter_keys(command: str | None) -> Keys:
    """With no designer, a filter can still state a sample rate and hardware for its cores."""
    declared = options_of(COMMANDS[command] if command else DesignOptions).values()
    options = [each for each in declared if command or _is_inherited(each)]
    own = [COMMAND, _SOURCE, _FILTER_OUTPUT, _PLOT]
    return _by_key([*own, *options, replace(UNITY_GAIN, topic=CORE)]) | READING_KEYS


def _is_inherited(option: Option) -> bool:
    return option.topic == CORE or option.name == "sample_rate"
