"""Refuses, at once, the taps and options that no core can be built from."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from itertools import islice
from numbers import Real
from typing import TYPE_CHECKING, Any, get_args

from po2synth.base.errors import HardwareError
from po2synth.hdl.mcm.splitting import least_depth
from po2synth.hdl.spec import choices

if TYPE_CHECKING:
    from po2synth.hdl.core import Core

_CHOICES = {
    "block": choices.Block,
    "architecture": choices.Architecture,
    "pipeline": choices.Pipeline,
    "rounding": choices.Rounding,
    "overflow": choices.Overflow,
    "effort": choices.Effort,
}
_INTEGERS = {
    "input_width": (2, choices.MAX_WIDTH),
    "output_width": (2, choices.MAX_WIDTH),
    "output_shift": (0, choices.MAX_WIDTH),
    "decimate": (1, choices.MAX_FACTOR),
    "interpolate": (1, choices.MAX_FACTOR),
    "max_depth": (1, choices.MAX_TAP_BITS),
}
_REALS = {
    "target_gain": (1e-30, 1e30),
    "filter_gain": (1e-30, 1e30),
    "gain_tolerance": (1e-12, 0.5),
}
_OPTIONAL = {"output_width", "output_shift", "max_depth", "target_gain", "filter_gain"}


def checked_fields(core: Core) -> dict[str, Any]:
    """The core's numbers as plain Python values, since NumPy's overflow when shifted."""
    for name, allowed in _CHOICES.items():
        check_choice(name, getattr(core, name), allowed)
    fields: dict[str, Any] = {"taps": _taps(core.taps)}
    for name, limits in (_INTEGERS | _REALS).items():
        value = getattr(core, name)
        if value is not None or name not in _OPTIONAL:
            check = _integer if name in _INTEGERS else _real
            fields[name] = check(name.replace("_", " "), value, *limits)
    _check_combination(core)
    if core.max_depth is not None and core.max_depth < (least := least_depth(fields["taps"])):
        raise HardwareError(
            f"No adder graph for these taps has a depth of {core.max_depth}: "
            f"the least possible depth is {least}. Allow that or more."
        )
    return fields


def check_choice(name: str, value: object, allowed: object) -> None:
    """`allowed` is a `Literal` type."""
    if value not in get_args(allowed):
        raise HardwareError(
            f"The {name} must be one of {', '.join(get_args(allowed))}, not {value!r}."
        )


def _taps(given: Iterable[int]) -> tuple[int, ...]:
    try:
        taps = tuple(map(operator.index, islice(given, choices.MAX_TAPS + 1)))
    except TypeError as error:
        raise HardwareError(f"The taps must be a sequence of integers: {error}.") from None
    if len(taps) > choices.MAX_TAPS:
        raise HardwareError(
            f"A core has at most {choices.MAX_TAPS} taps, and this filter has more. "
            "Shorten it, or split it into a cascade."
        )
    if not any(taps):
        raise HardwareError("A filter needs at least one tap that is not zero.")
    bits = max(abs(tap) for tap in taps).bit_length()
    if bits > choices.MAX_TAP_BITS:
        raise HardwareError(
            f"A tap has at most {choices.MAX_TAP_BITS} bits, and the largest here has {bits}. "
            "Quantise the filter to fewer fraction bits."
        )
    return taps


def _integer(name: str, value: Any, least: float, most: float) -> int:
    if not hasattr(value, "__index__") or not least <= value <= most:
        raise HardwareError(
            f"The {name} option must be a whole number from {least} to {most}, not {value!r}."
        )
    return operator.index(value)


def _real(name: str, value: Any, least: float, most: float) -> float:
    if not isinstance(value, Real) or math.isnan(value) or not least <= float(value) <= most:
        raise HardwareError(f"The {name} must be from {least:g} to {most:g}, not {value!r}.")
    return float(value)


def _check_combination(core: Core) -> None:
    if core.decimate > 1 and core.interpolate > 1:
        raise HardwareError(
            "A core either decimates or interpolates. For a rational rate, chain two cores."
        )
    if core.block != "fir" and max(core.decimate, core.interpolate) > 1:
        raise HardwareError(
            f"The {core.block} bank always changes the rate by 2. "
            "To decimate or interpolate by a factor of your own, use the fir block."
        )
    if core.target_gain is not None and core.output_shift is not None:
        raise HardwareError("A target gain sets the output shift itself. Give only one of them.")
    if core.max_depth is not None and core.architecture != "transposed":
        raise HardwareError(
            f"A maximum depth bounds the shared adder graph, and the {core.architecture} "
            "architecture has none. Leave it out, or use the transposed architecture."
        )
