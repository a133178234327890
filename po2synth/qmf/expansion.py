"""The QMF problem to second order around one prototype with real coefficients.

The pass-band edge moves with the ripple, which is a maximum over peaks. Naming one peak, the
*anchor*, as the one that sets the ripple makes the problem smooth. Each anchor has its own optimum.
"""

import math
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.qmf import kernels
from po2synth.filters.qmf.measure import quadrature_rule
from po2synth.qmf.target import Target
from po2synth.search.model import Curvature, Model

# The first constraints, in this order, have full Hessians. The leakage follows, then the peaks.
_CURVED = (kernels.PASS_ENERGY, kernels.STOP_ENERGY, kernels.TRANSITION)
FIRST_PEAK = len(_CURVED) + 1


class Anchor(NamedTuple):
    frequency: float
    sign: float  # 1 for a maximum of A, -1 for a minimum


class Quadratic(NamedTuple):
    value: float
    gradient: Floats
    hessian: Floats


def _symmetric_product(left: Floats, right: Floats) -> Floats:
    return np.outer(left, right) + np.outer(right, left)


def power_residuals(half: Floats) -> tuple[Floats, Floats, Floats]:
    """Residuals r with Er = r @ r, their Jacobian, and the sum of r[j] times r[j]'s Hessian.

    A(w)^2 + A(pi - w)^2 - 1 is a cosine series in the even lags of the taps' autocorrelation.
    """
    size = len(half)
    taps = np.concatenate([half[::-1], half])
    padded = np.concatenate([np.zeros(2 * size), taps, np.zeros(2 * size)])
    lags, positions = 2 * np.arange(size)[:, None], 3 * size + np.arange(size)
    weights = np.full(size, 2 * math.sqrt(math.pi))
    weights[0] = math.sqrt(2 * math.pi)
    jacobian = 2 * weights[:, None] * (padded[positions + lags] + padded[positions - lags])
    residuals = jacobian @ half / 2
    residuals[0] -= weights[0] / 2
    by_lag = np.zeros(2 * size)
    by_lag[::2] = 2 * weights * residuals
    by_lag[0] *= 2
    index = np.arange(size)
    curvature = by_lag[abs(index[:, None] - index)] + by_lag[index[:, None] + index + 1]
    return residuals, jacobian, curvature


class Expansion:
    """Values and derivatives of the error ratio, and of each constraint as its ratio less 1."""

    def __init__(self, half: Floats, target: Target, anchor: Anchor | None = None) -> None:
        self.half, self.target = half, target
        self.symmetry = Symmetry(2 * len(half))
        self._find_peaks()
        passing = self.frequencies < math.pi / 2
        if passing.all():
            raise ArithmeticError("the prototype has no stop-band ripple")
        self.pass_peaks, stop_peaks = np.flatnonzero(passing), np.flatnonzero(~passing)
        self.anchor_peak = self._follow(anchor)
        self.anchor = self.anchor_at(self.anchor_peak)
        stop_ripples = abs(self.errors[stop_peaks])
        stop_anchor = stop_peaks[np.argmax(stop_ripples > 0.999 * stop_ripples.max())]

        self.between = self.frequencies[[self.pass_peaks[-1], stop_peaks[0]]]
        pass_ripple, shortfall = self._pass_ripple()
        stop_ripple = self._ripple(stop_anchor, np.sign(self.errors[stop_anchor]))
        pass_edge = self._edge(1, -1, pass_ripple)
        stop_edge = self._edge(0, 1, stop_ripple)
        self.pass_energy, pass_root = self._energy(1, -1, pass_ripple, pass_edge, 0.0)
        self.stop_energy, stop_root = self._energy(0, 1, stop_ripple, stop_edge, math.pi)
        slope = float(self.symmetry.basis(pass_edge.value, 1) @ half)
        transition = Quadratic(
            stop_edge.value - pass_edge.value + shortfall / max(-slope, 1e-6),
            stop_edge.gradient - pass_edge.gradient,
            stop_edge.hessian - pass_edge.hessian,
        )
        self.curved = self.pass_energy, self.stop_energy, transition
        self._collect_constraints()

        self.residuals, self.residual_jacobian, self.residual_curvature = power_residuals(half)
        self.error = float(self.residuals @ self.residuals) / target.limits[kernels.ERROR]
        # Each of the three energies changes by about itself over a unit step in this metric.
        self.metric_root = np.vstack(
            [
                self.residual_jacobian / np.linalg.norm(self.residuals),
                pass_root / math.sqrt(self.pass_energy.value + 1e-3 * self.stop_energy.value),
                stop_root / math.sqrt(self.stop_energy.value),
            ]
        )

    def anchor_at(self, peak: int) -> Anchor:
        return Anchor(float(self.frequencies[peak]), float(self.signs[peak]))

    def _find_peaks(self) -> None:
        self.frequencies = np.append(0.0, self.symmetry.peaks(self.half)[0])
        self.basis = self.symmetry.basis(self.frequencies)
        self.slopes = self.symmetry.basis(self.frequencies, 1)
        self.errors = self.basis @ self.half - (self.frequencies < math.pi / 2)
        bends = self.symmetry.basis(self.frequencies, 2) @ self.half
        self.signs = np.where(bends > 0, -1.0, 1.0)
        # A peak that is about to vanish has a curvature that holds over no useful distance.
        self.sharpness = np.maximum(abs(bends), 0.05 * len(self.half) ** 2 * abs(self.errors))

    def _follow(self, anchor: Anchor | None) -> int:
        """The pass-band peak of the anchor's kind nearest to it; else the largest."""
        peaks = self.pass_peaks
        if anchor is None or not (self.signs[peaks] == anchor.sign).any():
            return int(np.argmax(abs(self.errors[peaks])))
        distances = abs(self.frequencies[peaks] - anchor.frequency)
        return int(np.argmin(np.where(self.signs[peaks] == anchor.sign, distances, np.inf)))

    def _ripple(self, peak: int, sign: float) -> Quadratic:
        hessian = np.outer(self.slopes[peak], self.slopes[peak]) / self.sharpness[peak]
        return Quadratic(
            sign * self.errors[peak], sign * self.basis[peak], sign * self.signs[peak] * hessian
        )

    def _pass_ripple(self) -> tuple[Quadratic, float]:
        """The anchor's ripple, raised if need be until it gives an edge, and by how much."""
        errors = self.errors[self.pass_peaks]
        true_ripple = abs(errors).max()
        sets_ripple = abs(errors[self.anchor_peak]) == true_ripple
        sign = np.sign(errors[self.anchor_peak]) if sets_ripple else self.anchor.sign
        ripple = self._ripple(self.anchor_peak, sign)
        usable = max(ripple.value, 0.3 * true_ripple - 0.7 * errors[-1])
        return ripple._replace(value=usable), usable - ripple.value

    def _edge(self, level: int, side: int, ripple: Quadratic) -> Quadratic:
        """The frequency where A = level + side * ripple, differentiated implicitly."""
        height = level + side * ripple.value
        frequency = kernels.falls_through(2 * self.half, height, *self.between)
        basis, slopes, bends = (self.symmetry.basis(frequency, order) for order in range(3))
        slope = min(float(slopes @ self.half), -1e-2 * len(self.half) * ripple.value)
        gradient = (side * ripple.gradient - basis) / slope
        hessian = side * ripple.hessian - _symmetric_product(slopes, gradient)
        hessian -= (bends @ self.half) * np.outer(gradient, gradient)
        return Quadratic(frequency, gradient, hessian / slope)

    def _energy(
        self, level: int, side: int, ripple: Quadratic, edge: Quadratic, end: float
    ) -> tuple[Quadratic, Floats]:
        """The integral of (A - level)^2 from `edge` to `end`, and its quadrature matrix."""
        nodes, weights = quadrature_rule(self.symmetry.taps)
        scales = np.sqrt(weights * abs(end - edge.value))
        root = self.symmetry.basis(edge.value + (end - edge.value) * nodes) * scales[:, None]
        errors = root @ self.half - level * scales
        pull = ripple.value * (self.symmetry.basis(edge.value) + side * ripple.gradient)
        hessian = 2 * root.T @ root - _symmetric_product(pull, edge.gradient)
        hessian -= side * ripple.value**2 * edge.hessian
        gradient = 2 * errors @ root - side * ripple.value**2 * edge.gradient
        return Quadratic(float(errors @ errors), gradient, hessian), root

    def _collect_constraints(self) -> None:
        limits = self.target.limits
        passing = self.frequencies < math.pi / 2
        ripples = np.where(passing, limits[kernels.PASS_RIPPLE], limits[kernels.STOP_RIPPLE])
        leakage = self.symmetry.basis(self.target.leakage_frequency)
        # A maximum can break only the upper bound, except at w = 0, which may turn into a minimum.
        signs = np.append(self.signs, -self.signs[0])
        self.scales = 1 / np.concatenate(
            [limits[[*_CURVED, kernels.LEAKAGE]], ripples, ripples[:1]]
        )
        values = [*(term.value for term in self.curved), float(leakage @ self.half)]
        self.constraints = np.append(values, signs * np.append(self.errors, self.errors[0]))
        self.constraints = self.constraints * self.scales - 1
        peak_rows = signs[:, None] * np.vstack([self.basis, self.basis[0]])
        rows = np.vstack([*(term.gradient for term in self.curved), leakage, peak_rows])
        self.jacobian = rows * self.scales[:, None]

    def model(self, multipliers: Floats, floor: float) -> Model:
        """The quadratic model, with a Hessian of at least `floor` times the energies' own."""
        unit = np.linalg.inv(np.linalg.qr(self.metric_root, mode="r"))
        curvature = self._curvature(unit)
        directions = curvature.directions @ unit
        weights = 2 * curvature.weights * multipliers[curvature.owners]
        jacobian, scale = self.residual_jacobian @ unit, 2 / self.target.limits[kernels.ERROR]
        hessian = scale * (jacobian.T @ jacobian + unit.T @ self.residual_curvature @ unit)
        hessian += directions.T @ (weights[:, None] * directions)
        eigenvalues, vectors = np.linalg.eigh(hessian)
        return Model(
            centre=self.half,
            value=self.error,
            gradient=scale * self.residuals @ self.residual_jacobian,
            spread=unit @ vectors / np.sqrt(np.maximum(abs(eigenvalues), 2 * floor * self.error)),
            jacobian=self.jacobian,
            slack=-self.constraints,
            multipliers=multipliers,
            curvature=curvature,
        )

    def _curvature(self, unit: Floats) -> Curvature:
        """Every constraint's Hessian as a short sum of squares."""
        owners = [FIRST_PEAK + np.arange(1, len(self.frequencies))]
        directions = [self.slopes[1:]]
        weights = [self.scales[owners[0]] / self.sharpness[1:] / 2]
        inverse = np.linalg.inv(unit)
        for owner, term in enumerate(self.curved):
            eigenvalues, vectors = np.linalg.eigh(unit.T @ term.hessian @ unit)
            kept = abs(eigenvalues) > 1e-3 * abs(eigenvalues).max()
            owners.append(np.full(kept.sum(), owner))
            directions.append(vectors.T[kept] @ inverse)
            weights.append(eigenvalues[kept] * self.scales[owner] / 2)
        return Curvature(np.vstack(directions), np.concatenate(weights), np.concatenate(owners))
