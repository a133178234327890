"""A filter's facts as rows of text, for the terminal and the report alike."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from po2synth.analysis.lossless_tables import lossless_facts
from po2synth.analysis.stage_runs import runs_of
from po2synth.analysis.summary import Analysis, symmetry_name
from po2synth.base.digits import csd_terms
from po2synth.filters import decibels
from po2synth.filters.cost import Cost
from po2synth.filters.design import Design
from po2synth.filters.estimate import AreaEstimate
from po2synth.filters.lossless.design import LosslessDesign
from po2synth.hdl.spec.lifting import LiftingStep
from po2synth.hdl.spec.stages import Stage
from po2synth.sources import Source


class TextTable(NamedTuple):
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


def powers_of_two(value: int, fraction_bits: int = 0) -> str:
    """`value / 2**fraction_bits` in canonical signed digits, such as "+2^-1 -2^-4"."""
    terms = (
        f"{'+' if sign > 0 else '-'}2^{shift - fraction_bits}" for sign, shift in csd_terms(value)
    )
    return " ".join(terms) or "0"


def coefficient_table(source: Source, symmetry: str) -> TextTable:
    """One row for each tap, or for each mirrored pair. A cascade's taps are its stages'."""
    header = ("Tap", "Integer", "Powers of two") if source.is_integer else ("Tap", "Value")
    if source.lifting:
        return TextTable(header, list(_step_rows(source.lifting)))
    if not source.stages:
        return TextTable(header, list(_tap_rows(source.taps, symmetry, source.fraction_bits)))
    rows: list[tuple[str, ...]] = []
    for name, stage, _ in runs_of(source.stages):
        taps = stage.coefficients
        own = list(_tap_rows(taps, symmetry_name(np.array(taps, dtype=float), tolerance=0), 0))
        if stage.is_running_sum:
            own = [(f"0 to {len(taps) - 1}", *own[0][1:])]
        rows += [(f"{name}: {label}", *rest) for label, *rest in own]
    return TextTable(header, rows)


def _step_rows(steps: Sequence[LiftingStep]) -> Iterator[tuple[str, ...]]:
    for number, (_, taps, fraction_bits, _) in enumerate(steps, 1):
        symmetry = symmetry_name(np.array(taps, dtype=float), tolerance=0)
        for label, *rest in _tap_rows(taps, symmetry, fraction_bits):
            yield (f"step {number}: {label}", *rest)


def _tap_rows(
    taps: Sequence[float], symmetry: str, fraction_bits: int
) -> Iterator[tuple[str, ...]]:
    count = len(taps)
    for index, tap in enumerate(taps[: count if symmetry == "none" else (count + 1) // 2]):
        paired = symmetry != "none" and 2 * index + 1 < count
        negated = " negated" * (symmetry == "antisymmetric")
        label = f"{index}, {count - 1 - index}{negated}" if paired else str(index)
        digits = (powers_of_two(tap, fraction_bits),) if isinstance(tap, int) else ()
        yield (label, repr(tap), *digits)


def in_decibels(name: str, value: float) -> str:
    """A ripple as engineers quote it; nothing for the other metrics."""
    if "passband" in name and name.endswith("ripple"):
        return f"{decibels.ripple_db(value):.3g} dB p-p"
    if name.endswith(("ripple", "leakage", "deviation", "peak")) or name == "isi":
        return f"{-decibels.attenuation_db(value):.2f} dB"
    return ""


def metrics_table(metrics: Mapping[str, float]) -> TextTable:
    rows = [(name, f"{value:.6e}", in_decibels(name, value)) for name, value in metrics.items()]
    return TextTable(("Metric", "Value", ""), list(rows))


def limits_table(design: Design) -> TextTable:
    """Each metric beside its limit, and beside the reference's where that differs."""
    limits, ratios, requirement = design.limits, design.ratios, design.requirement
    reference = requirement.reference_values if requirement else {}
    adjusted = bool(reference) and reference != limits
    titles = ("Reference", "Limit") if adjusted else ("Reference",) if reference else ("Limit",)
    rows: list[tuple[str, ...]] = []
    for name, value in design.metrics.items():
        own = (f"{reference[name]:.6e}" if name in reference else "",) if adjusted else ()
        over = f"over by {100 * (ratios[name] - 1):.2g}%" if ratios[name] < 1.1 else "over"
        verdict = "ok" if value <= limits[name] else over
        figures = f"{value:.6e}", *own, f"{limits[name]:.6e}", f"{ratios[name]:.4f}"
        rows.append((name, *figures, verdict, in_decibels(name, value)))
    return TextTable(("Metric", "Design", *titles, "Ratio", "", ""), rows)


def adder_summary(cost: Cost) -> str:
    if cost.core_block_adders is not None:
        return f"{cost.total_adders}, in the core that it was designed for"
    return (
        f"{cost.total_adders} = {cost.block_adders} in the shared block "
        f"+ {cost.structural_adders} structural (plain CSD: {cost.csd_adders} in the block)"
    )


def _stage_facts(stages: Sequence[Stage], cost: Cost) -> Iterator[tuple[str, str]]:
    adders = {stage: own.total_adders for stage, own in zip(stages, cost.stages, strict=False)}
    for name, stage, count in runs_of(stages):
        kind = "a running sum of " * stage.is_running_sum + f"{len(stage.coefficients)} taps"
        spread = f", {stage.spread} samples apart" * (stage.spread > 1)
        if stage in adders:
            own = f"{adders[stage]} adder{'s' * (adders[stage] != 1)}"
        else:  # a resampler's, whose taps are read from a ROM
            taps = stage.coefficients
            word = max(map(abs, taps)).bit_length()
            own = f"{word} bits and a sign" + f", and {taps.count(0)} are zero" * (0 in taps)
        yield name.capitalize(), f"{'each ' * (count > 1)}{kind}{spread}; {own}"


def _quarter_turn(taps: Sequence[float]) -> str:
    """The sign of an antisymmetric filter's phase, which its magnitude does not show."""
    size = 16 * len(taps)
    delay = np.exp(1j * np.pi * np.arange(size // 2 + 1) * (len(taps) - 1) / size)
    amplitude = (np.fft.rfft(np.array(taps, dtype=float), size) * delay).imag
    if amplitude[abs(amplitude).argmax()] < 0:
        return "-90 degrees beside the delay, as in the textbook's Hilbert transformer"
    return "+90 degrees beside the delay, as in a differentiator; a gain of -1 gives -90"


def facts(analysis: Analysis, area: AreaEstimate | None = None) -> list[tuple[str, str]]:
    """Labelled one-line facts: scale, gain, edges and cost."""
    source, cost, metrics = analysis.source, analysis.cost, analysis.metrics
    if isinstance(source.design, LosslessDesign):
        sizes = [("Adders", adder_summary(source.design.cost)), ("Area", str(area or ""))]
        return [*lossless_facts(source.design), *(size for size in sizes if size[1])]
    lines = [("Taps", f"{len(source.taps)}, {analysis.symmetry.replace('none', 'not symmetric')}")]
    if source.fraction_bits or source.scale != 1:
        divisors = f"2^{source.fraction_bits} / {source.scale:.10g}"
        lines.append(
            ("Scale", f"{source.scale:.10g}; the real filter is the integers / {divisors}")
        )
    own_gain = f" ({sum(source.taps)} as integers)" if cost and source.fraction_bits else ""
    lines.append(("Gain at DC", f"{analysis.dc_gain:.8g}{own_gain}"))
    if analysis.symmetry == "antisymmetric":
        lines.append(("Phase", _quarter_turn(source.taps)))
    if metrics:
        requirement = source.design.requirement if source.design else None
        rate = requirement.options.sample_rate if requirement else None
        passband, stopband = (
            f"{edge * rate / 2:.6g} Hz" if rate else f"{edge:.5f} pi"
            for edge in (metrics.passband_edge, metrics.stopband_edge)
        )
        lines.append(("Edges", f"pass band to {passband}, stop band from {stopband}"))
    if cost:
        lines += _stage_facts(source.stages, cost)
        taps = [tap for stage in source.stages for tap in stage.coefficients] or source.taps
        word = int(max(map(abs, taps))).bit_length()
        terms = f"at most {cost.terms} power{'s' * (cost.terms > 1)} of two in a tap"
        lines.append(("Word", f"{word} bits and a sign, {terms}"))
        lines.append(("Adders", adder_summary(cost)))
    if area:
        lines.append(("Area", str(area)))
    return lines
