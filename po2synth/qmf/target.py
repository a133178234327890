"""What the QMF search aims at, as arrays, and how near a batch of candidates comes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from po2synth.base.arrays import Floats
from po2synth.filters.qmf import kernels
from po2synth.filters.qmf.measure import measure_halves
from po2synth.filters.qmf.metrics import METRIC_NAMES
from po2synth.filters.qmf.requirement import LEAKAGE, QmfRequirement
from po2synth.search.space import MARGIN


@dataclass(frozen=True)
class Target:
    """`limits` are in the order of the kernels' columns; the last is on |A(leakage_frequency)|."""

    limits: Floats
    leakage_frequency: float = math.pi

    @classmethod
    def of(cls, requirement: QmfRequirement) -> "Target":
        limits = [requirement.limits.get(name, math.inf) for name in (*METRIC_NAMES, LEAKAGE)]
        return cls(np.array(limits), requirement.leakage_frequency)

    def assess(self, halves: ArrayLike, gain: float | None) -> tuple[Floats, Floats]:
        """Each half's metrics over their limits, and its gain: `gain`, or else the best one."""
        inner_limits = self.limits * (1 - 2 * MARGIN)
        results = measure_halves(halves, gain, inner_limits, self.leakage_frequency)
        ratios = results[:, : kernels.LIMITED] / self.limits
        ratios[~(results[:, kernels.GAIN] > 0) | ~np.isfinite(ratios).all(axis=1)] = np.inf
        return ratios, results[:, kernels.GAIN]
