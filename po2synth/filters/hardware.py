"""A core's options as keywords, wherever they are given: flags, a design file or a project."""

import shlex
from collections.abc import Mapping
from typing import Any

from po2synth.base.errors import InputError
from po2synth.base.options import (
    Kind,
    Option,
    Switch,
    Unfit,
    arguments_of,
    options_of,
    read_arguments,
)
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.rates import RATES, implied_by_rates

CORE_OPTIONS = options_of(CoreOptions)
UNITY_GAIN = Option(
    "unity_gain",
    False,
    Switch(),
    "Correct the gain to 1 with shifts and adds.",
    CORE_OPTIONS["target_gain"].topic,
    "--unity-gain",
)
HARDWARE_FLAGS = [*(each for each in CORE_OPTIONS.values() if each.flag), UNITY_GAIN]

THROUGHPUT = {"clock", "clocks_per_sample"}
RATE_CHANGE = {"decimate", "interpolate"}
# Each set says one thing in several ways, so a core takes all of it from one place.
_ALTERNATIVES = (THROUGHPUT, {"target_gain", "output_shift"}, {"target", "device"})


class CoreFlags(Kind):
    """The hardware flags of one core, as one text. It is kept in a standard order and spelling."""

    metavar = "FLAGS"

    def checked(self, value: Any) -> str:
        wanted = 'hardware flags in quotes, such as "--block synthesis --input-width 18"'
        try:
            words = shlex.split(value) if isinstance(value, str) else [""]
            keywords = read_arguments(HARDWARE_FLAGS, words)
            options = {each.name: each for each in HARDWARE_FLAGS}
            if len(words) == sum(1 + options[name].kind.word_count for name in keywords):
                return core_flags(with_unity_gain(keywords))
        except ValueError:
            pass
        raise Unfit(wanted)


def core_flags(keywords: Mapping[str, Any]) -> str:
    """The flags that ask for these keywords of `Core`."""
    return shlex.join(arguments_of(CoreOptions(**keywords)))


def core_keywords(flags: str) -> dict[str, Any]:
    """The reverse of `core_flags`."""
    return read_arguments(HARDWARE_FLAGS, shlex.split(flags))


def with_unity_gain(given: Mapping[str, Any], gain: str = "target_gain") -> dict[str, Any]:
    """The flags' values as keywords: --unity-gain sets the keyword `gain` to 1."""
    keywords = dict(given)
    if keywords.pop(UNITY_GAIN.name, False):
        if gain in keywords:
            flag = "--gain" if gain == "target_gain" else "--core-gain"
            raise InputError(f"--unity-gain is short for {flag} 1. Give only one of them.")
        keywords[gain] = 1
    return keywords


def overlaid(inherited: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The `given` keywords of a core, and those `inherited` ones that they leave open."""
    replaced = {name for group in _ALTERNATIVES if group & given.keys() for name in group}
    # A decimator's filter also serves the matching interpolator, or a bank: neither is a resampler.
    is_one_way = len(RATE_CHANGE & inherited.keys()) == 1
    if (is_one_way and RATE_CHANGE & given.keys()) or given.get("block", "fir") != "fir":
        replaced |= {*RATE_CHANGE, *RATES}
    if stated := len(given.keys() & RATES):
        replaced |= {"sample_rate", *RATES, *(RATE_CHANGE if stated == len(RATES) else ())}
    return {name: value for name, value in inherited.items() if name not in replaced} | {**given}


def with_rates_spelled_out(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """With the rate change and sample rate that --input-rate and --output-rate stand for."""
    kept = {name: value for name, value in keywords.items() if name not in RATES}
    return kept | implied_by_rates(keywords)


def upsampling(keywords: Mapping[str, Any]) -> int:
    """The filter's sample rate, which a design states, over the core's input rate."""
    is_synthesis = keywords.get("block") == "synthesis"
    return int(2 ** keywords.get("levels", 1) if is_synthesis else keywords.get("interpolate", 1))
