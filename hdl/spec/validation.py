"""Refuses, at once, the taps and options that no core can be built from."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import get_args

from po2synth.base.digits import term_count
from po2synth.base.errors import HardwareError
from po2synth.hdl.spec import choices
from po2synth.hdl.spec.functions.from_options import function_of
from po2synth.hdl.spec.functions.function import Function
from po2synth.hdl.spec.functions.lossless import LosslessAnalysis
from po2synth.hdl.spec.lifting import LiftingStep, analysis_filters
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.stages import Stage, cascaded, cascaded_length

Stages = tuple[Stage, ...]


def check_choice(name: str, value: object, allowed: object) -> None:
    """Refuses a value that is not one of those of the `Literal` type `allowed`."""
    if value not in get_args(allowed):
        raise HardwareError(
            f"The {name} must be one of {', '.join(get_args(allowed))}, not {value!r}."
        )


def checked_taps(given: Iterable[int], *, of_cascade: bool = False) -> tuple[int, ...]:
    """The taps as a tuple of integers. A whole cascade's taps have higher size limits."""
    most = choices.MAX_CASCADE_TAPS if of_cascade else choices.MAX_TAPS
    most_bits = choices.MAX_WIDTH if of_cascade else choices.MAX_TAP_BITS
    try:
        taps = tuple(map(operator.index, islice(given, most + 1)))
    except TypeError as error:
        raise HardwareError(f"The taps must be a sequence of integers: {error}.") from None
    if len(taps) > most:
        raise HardwareError(
            f"A core has at most {most} taps, and this filter has more. "
            f"Shorten it{'' if of_cascade else ', or split it into a cascade'}."
        )
    if not any(taps):
        raise HardwareError("A filter needs at least one tap that is not zero.")
    bits = max(abs(tap) for tap in taps).bit_length()
    if bits > most_bits:
        raise HardwareError(
            f"A tap has at most {most_bits} bits, and the largest here has {bits}. "
            "Quantise the filter to fewer fraction bits."
        )
    return taps


def checked_stages(given: Iterable[tuple[Iterable[int], int]], taps: Sequence[int]) -> Stages:
    """The (taps, spread) pairs as `Stage`s. Their convolution must equal `taps`."""
    try:
        stages = tuple(Stage(checked_taps(each), operator.index(spread)) for each, spread in given)
    except HardwareError:
        raise
    except (TypeError, ValueError):
        raise HardwareError("Each stage must be a pair of its taps and their spread.") from None
    is_sound = cascaded_length(stages) == len(taps) and all(spread > 0 for _, spread in stages)
    if stages and not (is_sound and cascaded(stages) == tuple(taps)):
        raise HardwareError(
            "The taps are not the convolution of the spread stages. Correct them, or leave the "
            "stages out."
        )
    return stages


def taps_of_steps(given: Iterable[int], steps: Sequence[LiftingStep]) -> tuple[int, ...]:
    """A lossless bank's taps are its low-pass filter, which need not be given."""
    taps = analysis_filters(steps)[0].taps
    if tuple(given) not in ((), taps):
        raise HardwareError(
            "The taps are not the lifting steps' low-pass filter. Give () for them."
        )
    return taps


def check_band_width(core: CoreOptions, function: Function, needed: int) -> None:
    """Refuses a lossless analysis bank whose output is narrower than the `needed` bits."""
    if isinstance(function, LosslessAnalysis) and (core.output_width or needed) < needed:
        raise HardwareError(
            f"These bands need {needed} bits, and with --output-width {core.output_width} the pair "
            f"would no longer be lossless. Give {needed} or more, or leave it out."
        )


def check_combination(
    core: CoreOptions, taps: Sequence[int], stages: Stages, lifting: tuple[LiftingStep, ...] = ()
) -> None:
    """Refuses options that contradict each other, or that these taps cannot meet."""
    function = function_of(core, tuple(taps), stages, lifting)
    _check_numbers(core)
    _check_samples_per_clock(core.samples_per_clock, function)
    if core.max_depth is None:
        return
    if not core.has_adder_graph:
        raise HardwareError(
            f"A maximum depth bounds the shared adder graph, and the {core.architecture} "
            "architecture has none. Leave it out, or use the transposed architecture."
        )
    filters = [each.coefficients for each in stages] + [each.coefficients for each in lifting]
    built = [tap for each in filters for tap in each] or taps
    if core.max_depth < (least := (max(map(term_count, built)) - 1).bit_length()):
        raise HardwareError(
            f"No adder graph for these taps has a depth of {core.max_depth}: "
            f"the least possible depth is {least}. Allow that or more."
        )


def check_size(core: CoreOptions, function: Function) -> None:
    """Refuses, before any graph is built, a core with more adders than any device holds."""
    copies = max(core.samples_per_clock // function.inputs_per_output, 1)
    clocks = max((core.asked_clocks or 1) // function.outputs_per_input, 1)
    at_once = function.tap_count * copies * core.lanes // clocks
    if at_once > choices.MAX_TAPS_A_CLOCK:
        raise HardwareError(
            f"This core would weigh {at_once} taps in every clock ({function.tap_count} taps, "
            f"--lanes {core.lanes}, --samples-per-clock {core.samples_per_clock}), and the limit "
            f"is {choices.MAX_TAPS_A_CLOCK}, more than any FPGA holds. Use fewer lanes or samples "
            "a clock, a shorter filter, or --clocks-per-sample."
        )


def samples_out(samples_in: int, up: int, down: int) -> int | None:
    """The samples in an output beat, for `samples_in` in an input beat at a rate of up / down.

    It is None if more than one are needed, and their number is not whole.
    """
    if samples_in == 1 or samples_in * up <= down:
        return 1
    return None if samples_in * up % down else samples_in * up // down


def _check_numbers(core: CoreOptions) -> None:
    if core.target_gain is not None and core.output_shift is not None:
        raise HardwareError("A target gain sets the output shift itself. Give only one of them.")
    if core.rounding == "faithful" and not core.is_narrowed:
        raise HardwareError(
            "Faithful rounding spends the low bits that the output drops, and none are dropped. "
            "Add --output-width or --output-shift."
        )
    if core.input_width == 1 and core.input_format != "pdm":
        raise HardwareError(
            f"The input width must be from 2 to {choices.MAX_WIDTH}. For a stream of single bits, "
            "use --input-format pdm."
        )
    if core.input_format == "pdm" and core.input_width not in (1, CoreOptions.input_width):
        raise HardwareError(
            f"A pdm sample is one bit, not {core.input_width}. Leave out --input-width."
        )


def _check_samples_per_clock(given: int, function: Function) -> None:
    up, down = function.outputs_per_input, function.inputs_per_output

    def works(count: int) -> bool:
        return (samples_out(count, up, down) or math.inf) <= choices.MAX_FACTOR

    if not works(given):
        workable = filter(works, range(choices.MAX_SAMPLES_PER_CLOCK, 0, -1))
        nearest = min(workable, key=lambda count: abs(count - given))
        raise HardwareError(
            f"{given} samples in a beat give {given * up / down:g} outputs, and an output beat "
            f"holds a whole number of them, up to {choices.MAX_FACTOR}. "
            f"The nearest that works is --samples-per-clock {nearest}."
        )
