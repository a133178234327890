"""The integer FIR filters of one length, with a gain near a given one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from po2synth.base.arrays import Floats, Integers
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
_SCALE_RANGE = 2 ** (0.5 / GAINS_PER_OCTAVE) - 1
_BRANCHES = 7


@dataclass(frozen=True)
class FirSpace:
    """`caution` multiplies the adders that the beam would give for more room in the polytope."""

    polytope: Polytope
    gain: float
    gain_is_fixed: bool
    terms: int
    largest_first: bool = False
    caution: float = 1.0
    prices: Prices = Prices()  # noqa: RUF009 (frozen)

    def halves(self, points: Floats) -> Floats:
        halves = np.zeros((len(points), self.polytope.symmetry.size))
        halves[:, self.polytope.free] = points
        return halves

    def assess(self, points: Floats) -> tuple[Floats, Floats]:
        """Each row's deviations over the ripples, and the real value of a 1 in it."""
        requirement, symmetry = self.polytope.requirement, self.polytope.symmetry
        # A half-band filter's centre tap is exactly a half.
        pinned = requirement.is_half_band and symmetry.has_centre_tap
        centre = self.polytope.minimax[0]
        if self.gain_is_fixed:
            units = np.full(len(points), 1 / self.gain)
        elif pinned:
            units = 0.5 / np.maximum(points[:, 0], 1)
        else:
            units = centre @ centre / np.maximum(points @ centre, 1e-9)
        free_gain = not (self.gain_is_fixed or pinned)
        deviations, units = requirement.deviations(symmetry, self.halves(points), units, free_gain)
        return deviations / list(requirement.limits.values()), units

    def evaluate(self, points: Floats, /) -> tuple[Floats, Floats]:
        ratios = self.assess(points)[0]
        weights = self.polytope.symmetry.weights
        return self.prices.of(self.halves(points), weights, ratios.max(axis=1)), excess(ratios)

    def rounded(self) -> Candidate["FirSpace"]:
        """The minimax filter with each coefficient rounded on its own."""
        best = best_of(self, nearest_allowed(self.polytope.minimax[0] * self.gain, self.terms).T)
        assert best is not None  # there is one row
        return best

    def search(
        self, width: int, _: np.random.Generator, stopped: Callable[[], bool], /
    ) -> Candidate["FirSpace"] | None:
        model, beam = self._setup(width)
        root = Partial(np.empty((1, 0), dtype=np.int64), np.array([1 / self.gain]))
        return best_of(
            self, self._promising(beam_search(model, self._order, root, beam, stopped).values)
        )

    def redesign(self, point: Floats, free: Integers, /) -> Integers:
        model, beam = self._setup(redesign_width(len(point)))
        unit = self.assess(point[None])[1][0]
        return self._promising(redesign(model, self._order, point, unit, free, beam))

    def _promising(self, leaves: Integers) -> Integers:
        """The first leaves that hold between grid points too; failing that, the nearest misses."""
        leaves = leaves[:1000]
        misses = excess(self.assess(leaves.astype(float))[0]).sum(axis=1)
        return leaves[np.argsort(misses, kind="stable")[: max(min(sum(misses == 0), 64), 2)]]

    @property
    def _order(self) -> Integers:
        """From the outside in, zeros are chosen early and small values build the large ones."""
        centre = self.polytope.model.centre
        if self.largest_first:
            return largest_first(centre)
        return np.arange(len(centre) - 1, -1, -1)

    def _setup(self, width: int) -> tuple[Model, Beam]:
        # In adders for e times the volume. A long filter has more chances to run out of room.
        price = self.caution * max(0.5, len(self.polytope.free) / 90)
        model = self.polytope.model.scaled(price)
        scale_range = 0.0 if self.gain_is_fixed else _SCALE_RANGE
        # Beyond this score a node has left the polytope.
        ceiling = price * (3 * len(model.centre) + 20)
        pricing = Pricing(self.prices, self.polytope.symmetry.weights[self.polytope.free])
        return model, Beam(width, self.terms, scale_range, _BRANCHES, pricing, ceiling=ceiling)
