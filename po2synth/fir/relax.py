"""A FIR spec with real coefficients: a polytope, its deepest point, and a model of its bulk."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from po2synth.base.arrays import Floats, Integers
from po2synth.base.errors import InputError
from po2synth.filters.amplitude import Symmetry
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.search.model import Model

_POINTS_PER_RIPPLE = 8
_MOST_LP_VARIABLES = 80  # beyond this, one linear program takes seconds


@dataclass(frozen=True)
class Polytope:
    """The filters of one length with |rows @ x - desired| <= 1, where x is the `free` taps.

    The first `in_bands` rows sample the bands. The others keep the gaps between them from soaring.
    """

    requirement: FirRequirement
    symmetry: Symmetry
    free: Integers
    rows: Floats
    desired: Floats
    in_bands: int

    @cached_property
    def minimax(self) -> tuple[Floats, float]:
        """The filter whose largest deviation over its ripple is least, and that ratio."""
        if self.requirement.reference:
            return self.symmetry.half(self.requirement.reference)[self.free], 0.0
        # In an orthonormal basis, and from the least-squares fit, every number is near 1.
        basis, triangle = np.linalg.qr(self.rows)
        fit = self.desired @ basis
        errors = basis @ fit - self.desired
        banded = np.arange(len(errors)) < self.in_bands
        solve = _linear_program if len(fit) <= _MOST_LP_VARIABLES else _reweighted_least_squares
        point = np.linalg.solve(triangle, fit + solve(basis, errors, banded))
        deviations = abs(self.rows @ point - self.desired)
        return point, float(deviations[banded | (deviations > 1)].max())

    @property
    def grid_bound(self) -> float:
        """Between grid points a peak may rise by 2%; the more peaks, the likelier one does."""
        return 1 - min(0.003 * max(len(self.free) / 45, 1), 0.012)

    @property
    def has_room(self) -> bool:
        return self.minimax[1] < self.grid_bound - 0.002

    @cached_property
    def model(self) -> Model:
        """A Gaussian that mimics the polytope: a node's score is how little volume it has left.

        It is the Dikin ellipsoid at the analytic centre, scaled to be exact for a cube.
        """
        point = self.minimax[0]
        for _ in range(200):
            errors = np.clip(self.rows @ point - self.desired, -1 + 1e-9, 1 - 1e-9)
            weights = np.hypot(1 / (1 - errors), 1 / (1 + errors))
            spread = np.linalg.inv(np.linalg.qr(self.rows * weights[:, None], mode="r"))
            pull = (1 / (1 - errors) - 1 / (1 + errors)) @ self.rows @ spread
            point = point - spread @ pull / (1 + np.linalg.norm(pull))
            if np.linalg.norm(pull) < 0.05:
                break
        errors, size = self.rows @ point - self.desired, len(point)
        return Model(
            centre=point,
            value=0.0,
            gradient=np.zeros(size),
            spread=spread * math.sqrt(self.in_bands / (1.5 * size)),
            jacobian=np.vstack([self.rows, -self.rows]),
            slack=self.grid_bound - np.append(errors, -errors),
            multipliers=np.zeros(2 * len(errors)),
        )

    @property
    def least_gain(self) -> float:
        """The gain at which the polytope has the volume of one integer point."""
        volume = np.linalg.slogdet(self.model.spread)[1] / len(self.free)
        return math.exp(-volume) / math.sqrt(2 * math.pi * math.e)


def polytope(requirement: FirRequirement, symmetry: Symmetry, half_band: bool) -> Polytope:
    """With `half_band`, every second tap of an odd length is held at zero."""
    bands, taps = requirement.bands, symmetry.taps
    grids = [_band_grid(band.low, band.high, taps) for band in bands]
    ripples = np.repeat([band.ripple for band in bands], [len(grid) for grid in grids])
    desired = np.repeat([band.gain for band in bands], [len(grid) for grid in grids])
    edges = [0, *itertools.chain(*((band.low, band.high) for band in bands)), 1]
    gaps = np.concatenate(
        [
            np.linspace(low, high, math.ceil((high - low) * taps) + 2)[1:-1]
            for low, high in zip(edges[::2], edges[1::2], strict=True)
        ]
    )
    basis = symmetry.basis(math.pi * np.concatenate([*grids, gaps]))
    if requirement.reference:
        desired = basis @ symmetry.half(requirement.reference)
        leeway = max(abs(desired).max() / 4, ripples.max())
    else:
        desired, leeway = np.append(desired, np.zeros(len(gaps))), 1 + ripples.max()
    tolerances = np.append(ripples, np.full(len(gaps), leeway))
    free = requirement.free_taps(symmetry, half_band)
    rows = basis[:, free] / tolerances[:, None]
    return Polytope(requirement, symmetry, free, rows, desired / tolerances, len(ripples))


def _linear_program(basis: Floats, errors: Floats, banded: NDArray[np.bool_]) -> Floats:
    """The step that minimises the largest |errors + basis @ step| in bands; 1 bounds the rest."""
    stretch = max(1.0, abs(errors).max())
    result = linprog(
        np.append(np.zeros(basis.shape[1]), 1),
        np.column_stack([np.vstack([basis, -basis]), -1.0 * np.tile(banded, 2)]),
        (np.append(-errors, errors) + np.tile(~banded, 2) * (1 - 1e-6)) / stretch,
        bounds=(None, None),
        options={"presolve": False},
    )
    if result.x is None:
        raise InputError(f"The spec is too extreme to solve ({result.message}); loosen a ripple.")
    return np.asarray(stretch * result.x[:-1])


def _reweighted_least_squares(basis: Floats, errors: Floats, banded: NDArray[np.bool_]) -> Floats:
    """The same step to about 1%, by Lawson's method: weights grow where the error is large."""
    weights = np.where(banded, 1.0, 1e-3)
    for _ in range(30):
        rooted = basis * np.sqrt(weights + 1e-9)[:, None]
        step = np.linalg.solve(rooted.T @ rooted, -((weights + 1e-9) * errors) @ basis)
        sizes = abs(errors + basis @ step)
        typical = np.average(sizes[banded], weights=weights[banded]) + 1e-12
        weights = weights * np.where(banded, sizes / typical, np.minimum(sizes, 2) ** 4)
    return np.asarray(step)


def _band_grid(low: float, high: float, taps: int) -> Floats:
    """Points that crowd towards the band's inner edges, as the ripples do."""
    even = np.linspace(0, 1, int((high - low) * taps * _POINTS_PER_RIPPLE / 2) + 6)
    if low == 0 and high == 1:
        return even
    start, stop = (0 if low > 0 else math.pi / 2), (math.pi if high < 1 else math.pi / 2)
    crowded = np.cos(start + (stop - start) * even)
    crowded = (crowded - crowded[0]) / (crowded[-1] - crowded[0])
    return np.asarray(low + (high - low) * (0.6 * even + 0.4 * crowded))
