"""What a FIR design must meet: a deviation in each band, from a flat gain or a given filter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.base.errors import InputError
from po2synth.filters.amplitude import Symmetry, slope_table, symmetry_of
from po2synth.filters.fir import kernels
from po2synth.filters.fir.options import Band, FirOptions
from po2synth.filters.options import MOST_TAPS
from po2synth.filters.requirement import Requirement


@dataclass(frozen=True)
class FirRequirement(Requirement):
    """With a `reference`, deviations are from its response, and not from 1 and 0."""

    options: FirOptions

    def __post_init__(self) -> None:
        if self.options.tolerance is not None and not self.reference:
            raise InputError("--tolerance is a deviation from a given filter: name its file too.")
        if len(self.reference) > MOST_TAPS:
            raise InputError(f"There are {len(self.reference)} taps, and the limit is {MOST_TAPS}.")
        if self.reference and self.reference_symmetry is None:
            raise InputError(
                "The taps are neither symmetric nor antisymmetric, and this designer needs linear "
                "phase. To round them as they are, give --quantize to `verilog`."
            )

    @cached_property
    def bands(self) -> list[Band]:
        return self.options.bands()

    @cached_property
    def reference_symmetry(self) -> Symmetry | None:
        return symmetry_of(np.array(self.reference)) if self.reference else None

    @cached_property
    def is_half_band(self) -> bool:
        """Whether the spec is its own mirror image about half the Nyquist frequency."""
        if self.reference or len(self.bands) != 2:
            return False
        lower, upper = self.bands
        mirrored = (1 - upper.high, 1 - upper.low, 1 - upper.gain, upper.ripple)
        return lower.low == 0 and bool(np.allclose(lower[1:], mirrored, rtol=1e-9, atol=1e-12))

    def free_taps(self, symmetry: Symmetry, half_band: bool) -> Integers:
        """The positions in a half that may differ from zero."""
        positions = np.arange(symmetry.size)
        if self.reference:
            half = abs(symmetry.half(self.reference))
            return np.flatnonzero(half > 1e-12 * half.max())
        if half_band and symmetry.has_centre_tap:
            return np.flatnonzero((positions % 2 == 1) | (positions == 0))
        return positions

    @property
    def limits(self) -> dict[str, float]:
        return {band.name: band.ripple for band in self.bands}

    def measure(self, taps: Floats) -> dict[str, float]:
        symmetry = symmetry_of(taps) or Symmetry(len(taps))
        deviations, _ = self.deviations(symmetry, symmetry.half(taps)[None], np.ones(1), False)
        return dict(zip(self.limits, deviations[0].tolist(), strict=True))

    def fault(self, coefficients: Sequence[int]) -> tuple[str, str] | None:
        symmetry = symmetry_of(np.array(coefficients, dtype=float), tolerance=0)
        if symmetry is None:
            return "coefficients", "symmetric or antisymmetric"
        if self.reference and self.reference_symmetry != symmetry:
            return "coefficients", "of the reference's length and symmetry"
        return None

    def deviations(
        self, symmetry: Symmetry, halves: Floats, gains: Floats, improve_gains: bool
    ) -> tuple[Floats, Floats]:
        """Each half's deviation in each band, times its gain or a better one nearby; and that."""
        bands = np.array([band[1:] for band in self.bands], dtype=float)
        bands[:, [kernels.LOW, kernels.HIGH]] *= math.pi
        reference = (
            symmetry.half(self.reference) * symmetry.weights if self.reference else np.empty(0)
        )
        table, gains = slope_table(symmetry), np.array(gains, dtype=float)
        deviations = np.zeros((len(halves), len(bands)))
        kernels.measure_batch(
            np.ascontiguousarray(halves * symmetry.weights),
            gains,
            improve_gains,
            reference,
            symmetry.offset,
            symmetry.phase,
            bands,
            table,
            np.empty(symmetry.size),
            np.empty((3, table.shape[1])),
            np.empty((3, table.shape[1] + 4 * len(bands))),
            deviations,
        )
        return deviations, gains
