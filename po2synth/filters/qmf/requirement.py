"""What a QMF design must meet: a reference's six metrics, as the user has adjusted them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters import decibels
from po2synth.filters.amplitude import Symmetry, symmetry_of
from po2synth.filters.qmf.limits import parse_limit
from po2synth.filters.qmf.measure import measure
from po2synth.filters.qmf.metrics import Metrics
from po2synth.filters.qmf.options import QmfOptions
from po2synth.filters.qmf.prototype import prototype_scale
from po2synth.filters.recorded import Quantised, word_contradictions
from po2synth.filters.requirement import Requirement

# With --attenuation there is a seventh limit, on the gain at the stop-band edge that was asked for.
LEAKAGE = "stopband_leakage"


@dataclass(frozen=True)
class QmfRequirement(Requirement):
    is_bank = True

    options: QmfOptions

    @cached_property
    def reference_metrics(self) -> Metrics:
        return measure(self.reference)

    @cached_property
    def limits(self) -> dict[str, float]:
        limits = self.reference_metrics.by_name()
        for name, text in self.options.limits.items():
            limit = parse_limit(name, text, self.options.sample_rate)
            limits[name] = limit.value * (limits[name] if limit.relative else 1)
        if self.options.attenuation is not None:
            limits[LEAKAGE] = decibels.stopband_ripple(self.options.attenuation)
        return limits

    @property
    def leakage_frequency(self) -> float:
        if self.options.attenuation is None or self.options.stopband is None:
            return math.pi
        return math.pi * self.options.in_units_of_pi(self.options.stopband)

    def measure(self, taps: Floats) -> dict[str, float]:
        metrics = measure(taps).by_name()
        if LEAKAGE in self.limits:
            symmetry = Symmetry(len(taps))
            metrics[LEAKAGE] = float(
                abs(symmetry.basis(self.leakage_frequency) @ symmetry.half(taps))
            )
        return metrics

    def fault(self, coefficients: Sequence[int]) -> tuple[str, str] | None:
        symmetry = symmetry_of(np.array(coefficients, dtype=float), tolerance=0)
        if symmetry is None or symmetry.antisymmetric or len(coefficients) % 2:
            return "coefficients", "symmetric and even in number"
        if not (self.reference and prototype_scale(np.array(self.reference)) > 0):
            return "reference", "a QMF prototype"
        return None

    def contradictions(self, design: Quantised) -> list[str]:
        return list(word_contradictions(self.options, design))

    @property
    def spans(self) -> dict[str, tuple[float, float]]:
        edge = self.leakage_frequency / math.pi
        return {LEAKAGE: (edge, edge)} if LEAKAGE in self.limits else {}

    @property
    def reference_values(self) -> dict[str, float]:
        return self.reference_metrics.by_name()

    @property
    def given_reference(self) -> tuple[float, ...]:
        return self.reference if self.options.stopband is None else ()

    def file_keys(self, taps: Floats) -> dict[str, Any]:
        metrics = measure(taps)
        return {"edges": {"passband": metrics.passband_edge, "stopband": metrics.stopband_edge}}
