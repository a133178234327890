"""What the search holds a bank to, on a grid of frequencies: band limits, or a wavelet."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.lossless.limits import BandLimits
from po2synth.lossless.layout import Complexes, Layout

COARSE, FINE = 4, 20  # grid points for each tap: in the beam's model, and where designs are checked
_FINE_MARGIN = 1 / math.cos(math.pi / 2 / FINE)  # the most that a peak rises between points
_TRANSITION_POINTS = 3  # times the density
_FIRMNESS = 100.0  # the peak's limit is weighted as a ripple of 1% would be
_SIDES = 6  # pairs of sides, in the polygon that stands for a circle of complex error


class BankGoal(Protocol):
    @property
    def trust_radius(self) -> float:
        """How far a parameter may move before a linear model of the errors fails."""

    def errors(self, layout: Layout, points: Floats) -> tuple[Floats, Floats]:
        """Smooth errors of each point on a coarse grid, and the bound on each one's magnitude."""

    def ratios(self, layout: Layout, points: Floats) -> Floats:
        """For each point, each metric divided by its limit, with a margin for the grid."""


@dataclass(frozen=True)
class BandGoal:
    """For linear-phase steps, whose filters have real amplitudes."""

    limits: BandLimits
    trust_radius = 0.1

    def errors(self, layout: Layout, points: Floats) -> tuple[Floats, Floats]:
        limits, errors, bounds = self.limits, [], []
        for passed, between, stopped in self._amplitudes(layout, points, COARSE):
            gain = passed.mean(axis=1, keepdims=True)
            errors += [(passed / gain - 1) / limits.passband, stopped / gain / limits.stopband]
            errors.append(_FIRMNESS * between / gain)
            bounds += [1.0] * 2 * passed.shape[1] + [_FIRMNESS * limits.peak] * between.shape[1]
        return np.hstack(errors), np.array(bounds)

    def ratios(self, layout: Layout, points: Floats) -> Floats:
        limits, ratios = self.limits, []
        for passed, between, stopped in self._amplitudes(layout, points, FINE):
            top, bottom = abs(passed).max(axis=1), abs(passed).min(axis=1)
            gain = (top + bottom) / 2
            ratios += [
                (top / gain - 1) / limits.passband,
                abs(stopped).max(axis=1) / gain / limits.stopband,
                abs(between).max(axis=1) / gain / limits.peak,
            ]
        return np.asarray(np.column_stack(ratios) * _FINE_MARGIN)

    def _amplitudes(self, layout: Layout, points: Floats, density: int) -> list[list[Floats]]:
        """Of each band: its pass band, its transition band and its stop band."""
        width = math.pi * (1 - self.limits.edge)
        # Ripples crowd towards a band's edge, as Chebyshev nodes do.
        count = math.ceil(density * (layout.length * (1 - self.limits.edge) + 4))
        flat = width * np.sin(np.linspace(0, math.pi / 2, count))
        between = np.linspace(width, math.pi - width, _TRANSITION_POINTS * density + 2)[1:-1]
        frequencies = np.concatenate([flat, between, math.pi - flat[::-1]])
        low, high = layout.responses(points, frequencies)
        mirrored = (high * np.exp(-1j * frequencies)).real[:, ::-1]
        return [np.hsplit(band, [count, -count]) for band in (low.real, mirrored)]


@dataclass(frozen=True, eq=False)
class WaveletGoal:
    """Each band must be a multiple of the sum of taps[k] x[2m + first + k], within `tolerance`."""

    taps: tuple[Floats, Floats]
    firsts: tuple[int, int]
    tolerance: float

    @property
    def trust_radius(self) -> float:
        return math.sqrt(self.tolerance) / 2

    def errors(self, layout: Layout, points: Floats) -> tuple[Floats, Floats]:
        turns = np.exp(1j * np.pi * np.arange(_SIDES) / _SIDES)
        deviations = np.hstack(self._deviations(layout, points, COARSE // 2))
        errors = (deviations[:, :, None] * turns).real.reshape(len(points), -1)
        return errors, np.ones(errors.shape[1])

    def ratios(self, layout: Layout, points: Floats) -> Floats:
        worst = [abs(each).max(axis=1) for each in self._deviations(layout, points, FINE // 2)]
        return np.asarray(np.column_stack(worst) * _FINE_MARGIN)

    def _deviations(self, layout: Layout, points: Floats, density: int) -> list[Complexes]:
        """Each band's error from the wavelet, divided by the tolerance.

        Each band appears twice: with its gain fitted by least squares, and with its gain matched at
        DC (for the high band, at the Nyquist frequency).
        """
        frequencies = np.linspace(0, math.pi, density * max(map(len, self.taps)) + 4 * density + 1)
        deviations = []
        for band, found in enumerate(layout.responses(points, frequencies)):
            positions = self.firsts[band] + np.arange(len(self.taps[band]))
            wanted = self.taps[band] @ np.exp(1j * np.outer(positions, frequencies))
            wanted /= abs(wanted).max()
            weights = wanted.conj() * np.r_[0.5, np.ones(len(wanted) - 2), 0.5]
            fitted = (found @ weights).real / (wanted @ weights).real
            at_end = (found[:, -band] / wanted[-band]).real
            deviations += [
                (found / gain[:, None] - wanted) / self.tolerance for gain in (fitted, at_end)
            ]
        return deviations
