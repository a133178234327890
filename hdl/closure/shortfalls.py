"""Warns when a core does not suit its chip or its clock, and says what to try."""

import warnings
from collections.abc import Sequence

from po2synth.hdl.spec.options import CoreOptions


def warn_of_misfit(
    options: CoreOptions, cells: int, flip_flops: int, rams: int, *, is_measured: bool
) -> None:
    """Warn if a core of this size exceeds its device or, with none, its family's largest."""
    parts = [options.part] if options.device else options.family.devices
    if not (largest := max(filter(None, parts), key=lambda part: part.cells, default=None)):
        return
    if not (lacking := largest.shortages(cells, flip_flops, rams)):
        return
    chip = f"the {largest.title}" if options.device else f"even the {largest.title}"
    remedies = ["a larger --device" if options.device else "another --target"]
    if rams > largest.rams:
        remedies.append(f"--max-rams {largest.rams}")
    elif (options.asked_clocks or 1) == 1:
        remedies.append("--clocks-per-sample, if your clock has time to spare")
    if options.rounding != "faithful":
        remedies.append("--output-width with --rounding faithful")
    warnings.warn(
        f"The core does not fit {chip}: {'' if is_measured else 'by the estimate '}it needs "
        f"{lacking}. Try {_one_of(remedies)}.",
        stacklevel=2,
    )


def warn_of_slow_clock(
    options: CoreOptions, fmax_mhz: float | None, path: Sequence[str], *, is_measured: bool
) -> None:
    """Warn if `fmax_mhz` misses --clock or --min-fmax. `path` has the critical path's signals."""
    if not (fmax_mhz and (required := options.required_fmax)) or fmax_mhz * 1e6 >= required:
        return
    flag = "--clock" if required == options.clock else "--min-fmax"
    reached = f"{fmax_mhz:.1f} MHz" if is_measured else f"an estimated {fmax_mhz:.0f} MHz"
    where = f"is {' -> '.join(path)}" if len(path) > 1 else f"ends at {''.join(path)}"
    warnings.warn(
        f"The core reaches {reached}, and misses {flag} {required / 1e6:g}MHz. "
        + (f"Its critical path {where}. " if path else "")
        + f"Try {_one_of(_faster_choices(options, fmax_mhz * 1e6, is_measured))}.",
        stacklevel=2,
    )


def _faster_choices(options: CoreOptions, fmax: float, is_measured: bool) -> list[str]:
    if options.pipeline != "auto":
        return ["--pipeline auto"]
    choices = []
    required, part = options.required_fmax or fmax, options.part
    if is_measured:
        # The estimate was too hopeful by this ratio, so ask for that much more.
        choices.append(f"--min-fmax {required**2 / fmax / 1e6:.0f}MHz for a deeper pipeline")
    if options.architecture == "multiplier":
        choices.append("another --architecture, since a `*` is never pipelined")
    if options.ready:
        choices.append("--no-ready")
    if part and any(
        each.slowness < part.grade(options.speed_grade).slowness
        for each in part.speed_grades.values()
    ):
        choices.append("a faster --speed-grade")
    return [*choices, "a slower clock with more --samples-per-clock"]


def _one_of(choices: Sequence[str]) -> str:
    return choices[0] if len(choices) == 1 else f"{', '.join(choices[:-1])}, or {choices[-1]}"
