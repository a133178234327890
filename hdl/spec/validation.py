"""Refuses, at once, the taps and options that no core can be built from."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from itertools import islice
from typing import get_args

from po2synth.base.errors import HardwareError
from po2synth.hdl.mcm.splitting import least_depth
from po2synth.hdl.spec import choices
from po2synth.hdl.spec.options import CoreOptions


def checked_taps(given: Iterable[int], core: CoreOptions) -> tuple[int, ...]:
    taps = _taps(given)
    _check_combination(core)
    if core.max_depth is not None and core.max_depth < (least := least_depth(taps)):
        raise HardwareError(
            f"No adder graph for these taps has a depth of {core.max_depth}: "
            f"the least possible depth is {least}. Allow that or more."
        )
    return taps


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


def _check_combination(core: CoreOptions) -> None:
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
