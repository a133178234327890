"""The integer FIR filters of one length, with a gain near a given one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.filters.fir.asymmetric import NoSymmetry
from po2synth.fir.relax import Polytope
from po2synth.search.beam import (
    Beam,
    Partial,
    beam_search,
    largest_first,
    redesign,
    redesign_width,
)
from po2synth.search.model import Model
from po2synth.search.prices import Prices, Pricing
from po2synth.search.space import Candidate, best_of, excess
from po2synth.search.values import nearest_allowed

GAINS_PER_OCTAVE = 4
_SCALE_RANGE = 2 ** (0.5 / GAINS_PER_OCTAVE) - 1  # so that neighbouring gains just meet
_BRANCHES = 9  # by trial; 7 and 13 give about the same adders
_TOLERANCE = 0.1  # by trial: it halves the beam's time, and at 0.3 twice as many beams fail
_SMALL = 4.0  # standard deviations of the model, within which a tap could be zero; by trial
# A tap whose standard deviation, once those before it are fixed, is under this many steps of its
# grid may have no value left. The beam makes up for that in its last taps. All three by trial.
_ENOUGH_FREEDOM, _LAST_TAPS, _MOST_WIDENING = 0.5, 3, 4.0
_NEAR_MISS = 0.003  # of a ripple: more than the fine grid can be wrong by
_ROUNDINGS_PER_OCTAVE = 32  # as many as a careful user of remez would try
_MOST_CHECKED, _MOST_PRICED = 1000, 64  # of a beam's leaves, to bound the time that they take


class TapOrder(Enum):
    """The order in which a beam fixes the coefficients."""

    # Zeros are chosen early, and small values become building blocks of large ones.
    OUTSIDE_IN = auto()
    # As above, but all that could be zero go first, while the others can still make up for them.
    SMALL_FIRST = auto()
    # For a cap on terms, which makes the grid of large values coarse.
    LARGEST_FIRST = auto()


@dataclass(frozen=True)
class FirSpace:
    """The filters of `polytope`, scaled by about `gain` to integers of at most `terms` terms.

    The beam scores a partial design by its adders and by how little room it leaves in the
    polytope. `caution` multiplies the weight of the second.
    """

    polytope: Polytope
    gain: float
    terms: int
    order: TapOrder = TapOrder.OUTSIDE_IN
    caution: float = 1.0
    prices: Prices = Prices()  # noqa: RUF009 (frozen)

    def assess(self, points: Floats) -> tuple[Floats, Floats]:
        """Each row's deviations over the ripples, and the real value of a 1 in it."""
        units = np.full(len(points), 1 / self.gain) if self._gain_is_fixed else None
        return self.polytope.ratios(points, units)

    def evaluate(self, points: Floats, /) -> tuple[Floats, Floats]:
        ratios, halves = self.assess(points)[0], self.polytope.halves(points)
        weights = self.polytope.symmetry.weights
        return self.prices.of(halves, weights, ratios.max(axis=1)), excess(ratios)

    def taps(self, point: Floats) -> Floats:
        return self.polytope.taps(point)

    def unit(self, point: Floats) -> float:
        """The real value of a 1."""
        return float(self.assess(point[None])[1][0])

    def violation(self, point: Floats) -> float:
        """By how much the design misses its limits: at the true peaks, if the grid leaves doubt."""
        goal, (ratios, units) = self.polytope.goal, self.assess(point[None])
        if not goal.context.others and ratios.max() < 1 + _NEAR_MISS:
            ratios = goal.exact_ratios(self.taps(point) * units[0])
        return float(excess(ratios).sum())

    def verified(self, found: Candidate["FirSpace"]) -> Candidate["FirSpace"]:
        return replace(found, violation=self.violation(found.point))

    def rounded(self) -> Integers:
        """The minimax filter, each coefficient rounded on its own, at gains down to half."""
        steps = np.arange(1 if self._gain_is_fixed else _ROUNDINGS_PER_OCTAVE)
        gains, equalities = self.gain / 2 ** (steps / len(steps)), self.polytope.equalities

        def nearest(targets: Floats) -> Integers:
            return nearest_allowed(targets.ravel(), self.terms).reshape(targets.shape)

        if equalities.count and not self._gain_is_fixed:
            gains = 4 * np.ceil(gains / 4)  # so that integers can have the sums that are asked for
        values = nearest(np.outer(gains, self.polytope.deepest))
        return self._promising(
            nearest(equalities.completed(values[:, equalities.count :].astype(float), gains))
        )

    def leaves(
        self, width: int, _: np.random.Generator, stopped: Callable[[], bool], /
    ) -> Integers:
        model, beam = self._setup(width)
        root = Partial(np.empty((1, 0), dtype=np.int64), np.array([1 / self.gain]))
        return self._promising(beam_search(model, self._order, root, beam, stopped).values)

    def search(
        self, width: int, rng: np.random.Generator, stopped: Callable[[], bool], /
    ) -> Candidate["FirSpace"] | None:
        return best_of(self, self.leaves(width, rng, stopped))

    def redesign(self, point: Floats, free: Integers, /) -> Integers:
        model, beam = self._setup(redesign_width(len(point)))
        return self._promising(redesign(model, self._order, point, self.unit(point), free, beam))

    def _promising(self, leaves: Integers) -> Integers:
        """The first of a beam's results that pass on the fine grid; else the nearest misses."""
        leaves = leaves[leaves.any(axis=1)][:_MOST_CHECKED]
        misses = excess(self.assess(leaves.astype(float))[0]).sum(axis=1)
        return leaves[
            np.argsort(misses, kind="stable")[: max(min(sum(misses == 0), _MOST_PRICED), 2)]
        ]

    @property
    def _gain_is_fixed(self) -> bool:
        return self.polytope.goal.scale is not None

    @cached_property
    def _order(self) -> Integers:
        model = self.polytope.model
        if self.order is TapOrder.LARGEST_FIRST:
            return largest_first(model.centre)
        order = np.arange(len(model.centre) - 1, -1, -1)
        if isinstance(self.polytope.symmetry, NoSymmetry):
            return largest_first(model.centre)[::-1].copy()  # it has no outside
        if self.order is TapOrder.SMALL_FIRST:
            is_large = abs(model.centre) > _SMALL * np.linalg.norm(model.spread, axis=1)
            return order[np.argsort(is_large[order], kind="stable")]
        return order

    @cached_property
    def _last_widening(self) -> float:
        """How many nodes it takes for one to find integers for the last, most constrained taps."""
        spread = self.polytope.model.spread[self._order]
        freedom = self.gain * abs(np.linalg.qr(spread.T).R.diagonal())
        # The last taps may follow from the others exactly.
        freedom = freedom[: len(freedom) - self.polytope.equalities.count][-_LAST_TAPS:]
        return float(min(np.maximum(_ENOUGH_FREEDOM / freedom, 1).prod(), _MOST_WIDENING))

    def _setup(self, width: int) -> tuple[Model, Beam]:
        # The adders that e times more room is worth, by trial. A long filter has more chances to
        # run out of room.
        price = self.caution * max(0.5, len(self.polytope.free) / 90)
        model = self.polytope.model.scaled(price)
        return model, Beam(
            width,
            self.terms,
            scale_range=0.0 if self._gain_is_fixed else _SCALE_RANGE,
            branches=_BRANCHES,
            pricing=Pricing(self.prices, self.polytope.symmetry.weights[self.polytope.free]),
            ceiling=price * (3 * len(model.centre) + 20),  # beyond it a node has left the polytope
            tolerance=_TOLERANCE,
            last_widening=self._last_widening,
        )
