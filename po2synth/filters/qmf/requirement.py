"""What a QMF design must meet: a reference's six metrics, as the user has adjusted them."""

import math
from dataclasses import dataclass
from functools import cached_property

from po2synth.base.arrays import Floats
from po2synth.filters import decibels
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.qmf.limits import parse_limit
from po2synth.filters.qmf.measure import measure
from po2synth.filters.qmf.metrics import Metrics
from po2synth.filters.qmf.options import QmfOptions

# With --attenuation there is a seventh limit, on the gain at the stop-band edge that was asked for.
LEAKAGE = "stopband_leakage"


@dataclass(frozen=True)
class QmfRequirement:
    reference: tuple[float, ...]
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
