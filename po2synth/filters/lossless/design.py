"""A finished lossless bank: its lifting steps, and all that follows from them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.cost import Cost, cost_of, total_cost
from po2synth.filters.design import Design
from po2synth.filters.lossless.measure import band_shape, mirrored, peak_gain, zeros_at
from po2synth.filters.lossless.requirement import KIND, LosslessRequirement
from po2synth.hdl.spec.functions.lossless import LosslessAnalysis
from po2synth.hdl.spec.functions.tree import BankTree
from po2synth.hdl.spec.lifting import (
    BANDS,
    BandFilter,
    LiftingStep,
    analysis_filters,
    cancels_constants,
)

if TYPE_CHECKING:
    from po2synth.hdl.core import Core


@dataclass(frozen=True)
class BandFacts:
    """One analysis filter, as the design file states it.

    `gain` is the middle of the pass band's range, or with no band limits the gain at DC (low) or
    at the Nyquist frequency (high). `peak_db` is the highest gain over that. `zeros` is the order
    of the exact zero at the other end. For a wavelet's filter h, band[m] is about
    `reference_gain` times the sum of h[k] x[2m + `reference_offset` - k].
    """

    taps: int
    gain: float
    peak_db: float
    zeros: int
    reference_gain: float | None = None
    reference_offset: int | None = None


@dataclass(frozen=True, kw_only=True)
class LosslessDesign(Design):
    """`lifting` is the design. `coefficients` are the low-pass filter that it amounts to."""

    requirement: LosslessRequirement | None = None

    @classmethod
    def of(
        cls, steps: Sequence[LiftingStep], requirement: LosslessRequirement | None, **about: Any
    ) -> LosslessDesign:
        low = analysis_filters(steps)[0]
        return cls(
            coefficients=low.taps,
            fraction_bits=low.fraction_bits,
            scale=_facts(0, low, requirement).gain,
            lifting=tuple(steps),
            requirement=requirement,
            **about,
        )

    @cached_property
    def filters(self) -> tuple[Floats, Floats]:
        """The impulse responses of the low and the high band, at their own gains."""
        low, high = (np.array(each.values[::-1]) for each in analysis_filters(self.lifting))
        return low, high

    @cached_property
    def bands(self) -> dict[str, BandFacts]:
        filters = enumerate(analysis_filters(self.lifting))
        return {BANDS[band]: _facts(band, each, self.requirement) for band, each in filters}

    @cached_property
    def metrics(self) -> dict[str, float]:
        length = max(map(len, self.filters))
        rows = np.array([np.pad(taps, (0, length - len(taps))) for taps in self.filters])
        return self.requirement.measure(rows) if self.requirement else {}

    @cached_property
    def cost(self) -> Cost:
        """Each step is a transposed FIR, and one more adder sums it into its band."""
        costs = (cost_of(step.coefficients) for step in self.lifting)
        return total_cost([replace(c, structural_adders=c.structural_adders + 1) for c in costs])

    @property
    def bank(self) -> LosslessAnalysis:
        """One level of analysis, which knows the delays."""
        return LosslessAnalysis(self.lifting, BankTree())

    def core(self, **options: Any) -> Core:
        """A `Core` with these options: the analysis bank, unless `block` is "synthesis".

        With no `input_width`, synthesis takes the bands of samples that have `output_width` bits,
        or 16.
        """
        from po2synth.hdl.core import Core

        options = {"block": "analysis", "lifting": self.lifting, **options}
        if options["block"] == "synthesis" and "input_width" not in options:
            shape = {name: options[name] for name in ("levels", "tree") if name in options}
            samples = Core((), **options).output_width or Core.input_width
            analysis = self.core(input_width=samples, **shape)
            options["input_width"] = analysis.output.width
        return Core((), **options)

    @property
    def _format(self) -> int:
        return 3

    @property
    def _structure_keys(self) -> dict[str, Any]:
        return {"kind": KIND, **self.facts}

    @property
    def facts(self) -> dict[str, Any]:
        """The steps, the bands and the delay, as JSON values."""
        bands = {
            name: {key: value for key, value in asdict(facts).items() if value is not None}
            for name, facts in self.bands.items()
        }
        return {
            "lifting": [step._asdict() for step in self.lifting],
            "bands": bands,
            "delay": {"analysis": self.bank.analysis_delay, "round_trip": self.bank.delay},
            "zero_dc": cancels_constants(self.lifting),
        }


def _facts(band: int, own: BandFilter, requirement: LosslessRequirement | None) -> BandFacts:
    taps, limits = np.array(own.values[::-1]), requirement and requirement.band_limits
    peak, zeros = peak_gain(taps), zeros_at(1 if band else -1, own.coefficients)
    if limits:
        gain = band_shape(mirrored(taps) if band else taps, limits.edge).gain
    else:
        gain = float(own.gain(at_nyquist=bool(band))) or peak
    facts = BandFacts(len(taps), gain, 20 * math.log10(peak / gain), zeros)
    if limits or not requirement:
        return facts
    factor, lag, _ = requirement.match(band, taps)
    return replace(facts, reference_gain=factor, reference_offset=own.first + len(taps) - 1 - lag)
