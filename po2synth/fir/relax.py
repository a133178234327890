"""The real-valued filters of one length that meet a goal.

Each bound on the amplitude is linear in the taps, so these filters form a polytope. A linear
program finds the point deepest inside it, which is the minimax filter. The beam search looks for
integer points in it, guided by a Gaussian model of its shape.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.filters.amplitude import Symmetry
from po2synth.fir import kernels
from po2synth.fir.equalities import Equalities
from po2synth.fir.goal import Goal, Pulse
from po2synth.search.minimax import Deepest, Slabs
from po2synth.search.model import Model
from po2synth.search.polytope import Bounds, interior_model

COARSE, FINE = 8, 40  # points to a ripple: in the beam's model, and where designs are checked
_FINE_MARGIN = 1e-3  # a peak may rise by 1 - cos(pi / 2 FINE) between points
_WIDER_MARGIN = 0.007  # of a ripple; by trial, it halves the beams that end in a near miss
_ROWS_AT_ONCE = 128
_SHARE_OVERDRAFT = 1.4  # symbols seldom all use their whole share of the interference; by trial


@dataclass(frozen=True, eq=False)
class Polytope:
    """The filters of one length and type that meet a goal, as vectors x of the `free` taps.

    `density` is the number of frequencies to a ripple at which the bounds are set. `zeros` lists
    positions in a half whose taps are held at zero, beside any that the goal holds there.
    """

    goal: Goal
    symmetry: Symmetry
    density: int = COARSE
    zeros: tuple[int, ...] = ()

    @cached_property
    def free(self) -> Integers:
        return np.setdiff1d(self.goal.free_taps(self.symmetry), self.zeros).astype(np.int64)

    @cached_property
    def equalities(self) -> Equalities:
        return self.goal.equalities(self.symmetry, self.free)

    @property
    def nonzero_taps(self) -> int:
        return int(self.symmetry.weights[self.free].sum())

    def halves(self, points: Floats) -> Floats:
        halves = np.zeros((len(points), self.symmetry.size))
        halves[:, self.free] = points
        return halves

    def taps(self, point: Floats) -> Floats:
        return self.symmetry.unfold(self.halves(point[None])[0])

    @property
    def deepest(self) -> Floats:
        """The minimax filter: the one whose largest deviation over its ripple is least."""
        return self.equalities.completed(self._solved[1].point)

    @property
    def ratio(self) -> float:
        """That deviation over its ripple."""
        return 1 + self._solved[1].excess

    @property
    def is_proven_empty(self) -> bool:
        """The grid asks less than the bands do, so the dual bound holds for them too."""
        return self._solved[1].proven > 0 and not self.goal.pulse

    @property
    def has_room(self) -> bool:
        """Whether real taps meet the goal with enough to spare for the model's margin."""
        return self.ratio < 1 - self._margin - 0.002

    def ratios(self, points: Floats, units: Floats | None = None) -> tuple[Floats, Floats]:
        """Each row's deviations over the ripples, and the real value of a 1 in it.

        Without `units`, each row takes the gain that the goal sets, or else its best one.
        """
        ratios, units = self.band_ratios(points, units)
        if pulse := self.goal.pulse:
            interference = pulse.ideal.interference(points @ self._unfolding)
            ratios = np.column_stack([ratios, interference / pulse.interference])
        if self.equalities.count:
            ratios = np.column_stack([ratios, self.equalities.ratios(points, units)])
        return ratios, units

    def band_ratios(self, points: Floats, units: Floats | None) -> tuple[Floats, Floats]:
        """As `ratios`, for the bounds on the amplitude alone."""
        (rows, lower, upper), stretch = self._fine
        pin = self.goal.pin(self.symmetry)
        is_free = units is None and pin is None
        if units is None:
            along = self.deepest / (self.deepest @ self.deepest) if pin is None else pin[self.free]
            units = 1 / np.maximum(points @ along, 1e-9)
        ratios = np.zeros((len(points), stretch[-1] + 1))
        for start in range(0, len(points), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            amplitudes = points[part] @ rows.T
            kernels.fill_ratios(
                amplitudes, lower, upper, stretch, units[part], is_free, ratios[part]
            )
        return ratios * (1 + _FINE_MARGIN), units

    @cached_property
    def model(self) -> Model:
        """The beam's model of the free taps."""
        return self.equalities.lifted(self._independent_model)

    @cached_property
    def _independent_model(self) -> Model:
        """It keeps further inside the bounds where there is room to spare."""
        bounds, deepest = self._solved
        spare = min(_WIDER_MARGIN, (1 - self.ratio) / 10)
        return interior_model(bounds, deepest.point, max(self._margin, spare))

    @cached_property
    def least_gain(self) -> float:
        """The gain at which the polytope has the volume of one integer point."""
        spread = self._independent_model.spread
        volume = np.linalg.slogdet(spread)[1] / len(spread)
        return math.exp(-volume) / math.sqrt(2 * math.pi * math.e)

    @property
    def _margin(self) -> float:
        """Between coarse points a peak may rise by 2%; the more peaks, the likelier one does."""
        return min(0.003 * max(len(self.free) / 45, 1), 0.012)

    @cached_property
    def _fine(self) -> tuple[Bounds, Integers]:
        return self._sampled(FINE)

    def _sampled(self, density: int) -> tuple[Bounds, Integers]:
        frequencies, lower, upper, unit, stretch = self.goal.mask(self.symmetry.taps, density)
        rows = self.symmetry.basis(np.pi * frequencies)[:, self.free] / unit[:, None]
        return Bounds(rows, lower / unit, upper / unit), stretch

    @cached_property
    def _solved(self) -> tuple[Bounds, Deepest]:
        """The bounds on the taps that no equality determines, and the point deepest in them."""
        goal, bounds = self.goal, self._sampled(self.density)[0]
        if self.equalities.count and not goal.pulse:
            return _solve(self.equalities.reduced(bounds))
        if goal.reference is not None and not self.zeros:
            return bounds, Deepest(self.symmetry.half(goal.reference)[self.free], -1.0, -1.0)
        if (pin := goal.pin(self.symmetry)) is not None:
            # A pulse shaper would use any more slack to pass for shorter than it can be.
            give = min(band.ripple for band in goal.bands if band.gain) / (32 if goal.pulse else 4)
            bounds = _joined(bounds, pin[None, self.free], np.ones(1), np.array([give]))
        return self._with_pulse(bounds, goal.pulse) if goal.pulse else _solve(bounds)

    def _with_pulse(self, bounds: Bounds, pulse: Pulse) -> tuple[Bounds, Deepest]:
        """Each symbol gets a share of the interference, by what it needed in the last pass.

        What a matched filter sees is quadratic in the taps, and is made linear about that pass.
        """
        length, samples = self._unfolding.shape[1], pulse.ideal.samples
        taps = pulse.ideal.pulse(np.linspace(1 - length, length - 1, length) / 2)
        ideal_rows = pulse.ideal.symbol_pulses(length)[1:] @ self._unfolding.T
        shifts = np.arange(samples, length, samples)[:, None] + np.arange(length)
        point = np.linalg.lstsq(self._unfolding.T, taps)[0]
        reduced = self.equalities.reduced
        for _ in range(5):
            shifted = np.pad(taps, (0, length))[shifts]
            matched = (2 * shifted @ self._unfolding.T, shifted @ taps)
            conditions = []
            for rows, offsets in (matched, (ideal_rows, np.zeros(len(ideal_rows)))):
                needs = (rows @ point - offsets) ** 2 + 1e-30
                shares = (0.8 * needs / needs.sum() + 0.2 / max(len(needs), 1)) / 2
                conditions.append((rows, offsets, np.sqrt(shares) * pulse.interference / samples))
            rows, offsets, tolerances = map(np.concatenate, zip(*conditions, strict=True))
            deepest = _solve(reduced(_joined(bounds, rows, offsets, tolerances)))[1]
            point = self.equalities.completed(deepest.point)
            taps = point @ self._unfolding
        return reduced(_joined(bounds, rows, offsets, _SHARE_OVERDRAFT * tolerances)), deepest

    @cached_property
    def _unfolding(self) -> Floats:
        """Takes points to the taps of the whole pulse shaper, of which this may be one stage."""
        others, spread = (
            self.goal.pulse.others if self.goal.pulse else [1],
            self.goal.context.spread,
        )
        spread_taps = np.zeros((len(self.free), (self.symmetry.taps - 1) * spread + 1))
        spread_taps[:, ::spread] = [self.taps(row) for row in np.eye(len(self.free))]
        return np.array([np.convolve(row, others) for row in spread_taps])


def _joined(bounds: Bounds, rows: Floats, wanted: Floats, tolerances: Floats) -> Bounds:
    """With the further conditions |rows @ x - wanted| <= tolerances."""
    return Bounds(
        np.vstack([bounds.rows, rows / tolerances[:, None]]),
        np.append(bounds.lower, wanted / tolerances - 1),
        np.append(bounds.upper, wanted / tolerances + 1),
    )


def _solve(bounds: Bounds) -> tuple[Bounds, Deepest]:
    return bounds, Slabs(*bounds).deepest()
