"""The headers of version 0.1.0, which state a core's contract only in words.

The patterns here match what that version wrote, so they never follow a change of wording.
"""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

from po2synth.base.errors import HardwareError
from po2synth.base.options import options_of, read_arguments
from po2synth.hdl.contract.behaviour import Behaviour
from po2synth.hdl.contract.stated import Header
from po2synth.hdl.core import Core
from po2synth.hdl.figures import Figures
from po2synth.hdl.spec.options import CoreOptions, is_behavioural

VERSION = "0.1.0"

_OPTIONS = options_of(CoreOptions)
_NEEDED = ("Block", "Input", "Output", "Scaling", "Gain", "Latency", "Rate")
# For each option: the label of its line, and a pattern whose one group is its value.
_PATTERNS = {
    "block": ("Block", r"(analysis|synthesis)"),
    "decimate": ("Block", r"(?:decimator by |resampler by \d+/)(\d+)"),
    "interpolate": ("Block", r"(?:interpolator|resampler) by (\d+)"),
    "levels": ("Block", r"tree of (\d+) levels"),
    "channels": ("Block", r"(\d+) channels"),
    "lanes": ("Block", r"(\d+) lanes"),
    "samples_per_clock": ("Rate", r"beat of (\d+) samples"),
    "input_width": ("Input", r"^(\d+) bit"),
    "output_width": ("Output", r"^(\d+) bit"),
    "tuser_width": ("Side bands", r"(\d+) bits of tuser"),
    "reset_polarity": ("Reset", r"active (high|low)"),
}
# The same for options that are stated only where they have an effect.
_PATTERNS_IF_EFFECTIVE = {
    "tree": ("Block", r"(uniform|octave)"),
    "rounding": ("Scaling", r"with rounding ([\w-]+)"),
    "overflow": ("Scaling", r"(saturate|wrap)s on overflow"),
}
_INPUT_FORMATS = {"unsigned": "unsigned", "offset binary": "offset-binary", "0 for -1": "pdm"}
_EFFECTS = ("output_width", "output_shift", "target_gain", "band_gains")
_FINEST_TOLERANCE = 1e-12

Choices = Sequence[dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class ProseHeader(Header):
    """A header of version 0.1.0.

    Its `keywords` are only the options that affect the structure; `behaviour` has the others.
    """

    @cached_property
    def behaviour(self) -> Behaviour:
        facts = self.facts
        unstated = {"gain_tolerance", "filter_gain", "band_gains", *_PATTERNS_IF_EFFECTIVE}
        defaults = Behaviour.of(Core([1, 1])).settings
        settings = {name: value for name, value in defaults.items() if name not in unstated}
        for name, (label, pattern) in (_PATTERNS | _PATTERNS_IF_EFFECTIVE).items():
            if word := _found(pattern, facts.get(label, "")):
                settings[name] = int(word) if word.isdecimal() else word
        formats = (name for words, name in _INPUT_FORMATS.items() if words in facts["Input"])
        settings |= {
            "input_format": next(formats, "signed"),
            "output_shift": int(_found(r"divided by 2\^(\d+)", facts["Scaling"]) or 0),
            "target_gain": int(_found(r"times (\d+)", facts["Scaling"]) or 1),
            "tlast": "tlast" in facts.get("Side bands", ""),
            "ready": "without back-pressure" not in facts["Rate"],
        }
        if weights := _found(r"from the lowest, times ([\d, ]+)", facts.get("Function", "")):
            settings["band_gains"] = tuple(map(int, re.findall(r"\d+", weights)))
        return Behaviour(self.taps, settings)

    @cached_property
    def core(self) -> Core:
        for keywords in self._candidates():
            with suppress(HardwareError):
                core = Core(self.taps, stages=self.stages, **self.keywords, **keywords)
                if not self.behaviour.differences(Behaviour.of(core)):
                    return core
        raise HardwareError("no options give the scaling that its header states")

    def _candidates(self) -> Iterator[dict[str, Any]]:
        """Sets of options that may have the effects on the scaling that the header states."""
        stated = self.behaviour.settings
        plain = {name: value for name, value in stated.items() if name not in _EFFECTS}
        factor = stated["target_gain"] / 2 ** stated["output_shift"]
        gain = float(self.facts["Gain"].split()[0])
        unrounded: dict[str, Any] = plain | {"rounding": "half-even"}
        # The gain of a tree grows with the gain of its taps once for each level.
        at_unit_gain = Core(self.taps, stages=self.stages, filter_gain=1, **unrounded).gain
        filter_gain = (gain / factor / at_unit_gain) ** (1 / stated["levels"])
        scalings: Choices = [{}, {"output_shift": stated["output_shift"]}]
        if asked := re.search(r"within a relative (\S+) of (\S+)", self.facts["Gain"]):
            scalings = [
                {"target_gain": float(asked[2]), "gain_tolerance": float(asked[1])},
                {"target_gain": gain, "gain_tolerance": _FINEST_TOLERANCE},
            ]
        widths: Choices = ({}, {"output_width": stated["output_width"]})
        bands = [{"band_gains": each} for each in ("raw", "equal") if "band_gains" in stated]
        gains: Choices = (
            {"filter_gain": filter_gain},
            {},
        )  # the second is that of a plain list of taps
        for parts in product(scalings, widths, bands or [{}], gains):
            yield plain | {name: value for part in parts for name, value in part.items()}


def prose_header(facts: Mapping[str, str], **listed: Any) -> ProseHeader:
    """Parses the descriptive lines of a header. Raises `ValueError` if they are damaged.

    `listed` has the module's name, taps and stages.
    """
    if missing := [label for label in _NEEDED if not facts.get(label)]:
        raise ValueError(f"it has no {missing[0]} line")
    cells = _found(r"about (\d+)", facts.get("Area", ""))
    figures = Figures(
        latency=int(facts["Latency"].split()[0]),
        clocks_per_sample=int(_found(r" in (\d+) clocks", facts["Rate"]) or 1),
        error_bound=_error_bound(facts),
        cells=int(cells) if cells else None,
    )
    float(facts["Gain"].split()[0])
    keywords = _structural_keywords(facts)
    return ProseHeader(version=VERSION, keywords=keywords, figures=figures, facts=facts, **listed)


def _error_bound(facts: Mapping[str, str]) -> float:
    if "Error" in facts:
        return float(_found(r"at most (\S+) of a step", facts["Error"]) or 1)
    rounding = _found(_PATTERNS_IF_EFFECTIVE["rounding"][1], facts["Scaling"])
    return {"": 0, "truncate": 1}.get(rounding, 0.5)


def _structural_keywords(facts: Mapping[str, str]) -> dict[str, Any]:
    """The options that affect the structure, from the command that the header quotes.

    A core written from Python may quote no command, or any text in its place.
    """
    pipeline = _found(r"pipeline (none|full)", facts.get("Architecture", ""))
    keywords = {"pipeline": pipeline} if pipeline else {}
    with suppress(ValueError):
        structural = (each for each in _OPTIONS.values() if not is_behavioural(each))
        asked = read_arguments(structural, shlex.split(facts.get("Command", "")))
        keywords |= {name: _OPTIONS[name].kind.checked(value) for name, value in asked.items()}
    return keywords


def _found(pattern: str, text: str) -> str:
    return match[1] if (match := re.search(pattern, text)) else ""
