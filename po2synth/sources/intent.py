"""Holds a core's options against those that its design file was made for."""

import math
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from po2synth.base.errors import InputError
from po2synth.base.options import spelled
from po2synth.base.text import printable
from po2synth.filters.hardware import (
    CORE_OPTIONS,
    RATE_CHANGE,
    overlaid,
    upsampling,
    with_rates_spelled_out,
)
from po2synth.filters.options import DesignOptions
from po2synth.sources.source import Source


def designed_options(source: Source) -> DesignOptions | None:
    """The request that made the source, if it is a design file."""
    requirement = source.design.requirement if source.design else None
    return requirement.options if requirement else None


def as_designed(source: Source, given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of the core that the source was designed for, with `given` overriding."""
    if (options := designed_options(source)) is None:
        raise InputError(
            f"--as-designed takes the hardware options from a design file, and "
            f"{printable(source.origin or source.name)} records none. Give them as flags."
        )
    return options.core_options(**given)


def warn_of_omissions(source: Source, given: Mapping[str, Any]) -> None:
    """A design doesn't pass on its hardware flags by itself, and that is easy to forget."""
    if (options := designed_options(source)) is None:
        return
    omitted = {n: v for n, v in overlaid(options.hardware, given).items() if n not in given}
    if omitted:
        warnings.warn(
            f"{printable(source.name)} was designed for a core with {_flags(omitted)}. "
            "Add --as-designed if you mean that core.",
            stacklevel=2,
        )


def warn_of_contradictions(
    source: Source, given: Mapping[str, Any], *, rates_only: bool = False
) -> None:
    """Point out each keyword that the design file has another value for.

    Where flags are meant to override the file, `rates_only` keeps to those that make the filter's
    response a wrong one for the core.
    """
    if (options := designed_options(source)) is None:
        return
    given = with_rates_spelled_out(given)
    found = [*_wrong_rates(options, given), *([] if rates_only else _other_values(options, given))]
    for text in found:
        warnings.warn(f"{printable(source.name)} was designed for {text}", stacklevel=2)
    rates = (given.get(name, 1) for name in ("decimate", "interpolate"))
    requirement = source.design.requirement if source.design else None
    if requirement and (aliasing := requirement.aliasing(*rates)):
        warnings.warn(aliasing, stacklevel=2)


def _wrong_rates(options: DesignOptions, given: Mapping[str, Any]) -> Iterator[str]:
    designed = {name: value for name, value in options.hardware.items() if name in RATE_CHANGE}
    asked = {name: value for name, value in given.items() if name in RATE_CHANGE}
    is_mirrored = sorted(designed.values()) == sorted(asked.values())
    changes_rate = max(asked.values(), default=1) > 1  # a factor of 1 can't alias
    if designed and changes_rate and not is_mirrored and not asked.items() <= designed.items():
        yield (
            f"{_flags(designed)}, and this core has {_flags(asked)}. Its stop band may not suit "
            "that rate change: design it again, or correct the flag."
        )
    if options.sample_rate and (rate := given.get("sample_rate")):
        right = options.sample_rate / (factor := upsampling(given))
        if not math.isclose(rate, right, rel_tol=1e-6):
            side = f", {factor} times this core's input rate" * (factor > 1)
            yield (
                f"a sample rate of {spelled(options.sample_rate)} Hz{side}. A core's "
                f"--sample-rate is that of its input: give {spelled(right)}, not "
                f"{spelled(float(rate))}."
            )


def _other_values(options: DesignOptions, given: Mapping[str, Any]) -> Iterator[str]:
    if {options.block, given.get("block")} == {"analysis", "synthesis"}:
        return  # a prototype serves both banks, and their options differ
    recorded = {n: value for n, value in options.hardware.items() if n not in RATE_CHANGE}
    kept = overlaid(recorded, given)
    designed = {name: value for name, value in recorded.items() if kept.get(name) != value}
    if designed:
        asked = {n: v for n, v in given.items() if overlaid(designed, {n: v}) != {n: v} | designed}
        yield f"{_flags(designed)}, and this core has {_flags(asked)}."


def _flags(keywords: Mapping[str, Any]) -> str:
    """Unlike `arguments_of`, this also spells a default."""
    return " ".join(
        word
        for name, value in keywords.items()
        for words in CORE_OPTIONS[name].kind.uses(value)
        for word in (str(CORE_OPTIONS[name].flag), *words)
    )
