"""The integer QMF prototypes around one real optimum, for one word length and count of terms."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.filters.qmf import kernels
from po2synth.qmf.relax import Optimum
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
from po2synth.search.space import MARGIN, Candidate, best_of, excess
from po2synth.search.values import allowed_between, nearest_allowed

_GAP = 0.015
_SCALE_RANGE = 0.05
_WIDE_LEVELS = 24  # past these, coefficients are small and their grid is fine
# How many adders the beam would give for all the room between the optimum and the error limit.
_ADDERS_FOR_ERROR = 3.0
_PRICED_BRANCHES, _PRICED_TOLERANCE = 18, 0.05  # by trial on five catalog filters
_LARGE_SHARE = 0.4  # of the coefficients, which go first in either order; by trial


@dataclass(frozen=True)
class QmfSpace:
    optimum: Optimum
    terms: int
    fraction_bits: int
    scale: float | None  # None leaves it free
    prices: Prices | None = None  # with them, the objective is the hardware's price, not the error
    coarser: int = 0  # how many of the word's last bits the beam leaves at zero
    small_early: bool = False  # after the largest coefficients, go on from the smallest up

    def assess(self, points: Floats) -> tuple[Floats, Floats]:
        """Each row's metrics over their limits, and the real value of a 1 in it."""
        return self.optimum.expansion.target.assess(points, self._fixed_unit)

    def evaluate(self, points: Floats, /) -> tuple[Floats, Floats]:
        ratios = self.assess(points)[0]
        objective = ratios[:, kernels.ERROR]
        if self.prices:
            objective = self.prices.of(points, np.full(points.shape[1], 2.0), objective)
        return objective, excess(ratios)

    def rounded(self, rng: np.random.Generator) -> Candidate["QmfSpace"]:
        """The best of a few scalings of the optimum, each coefficient rounded on its own."""
        centre = self.optimum.expansion.half
        ideals = centre / self._roots(centre, 64, rng).units[:, None]
        best = best_of(self, nearest_allowed(ideals.ravel(), self.terms).reshape(ideals.shape))
        assert best is not None  # there is always a root
        return best

    def nearest(
        self, width: int, rng: np.random.Generator, stopped: Callable[[], bool]
    ) -> Candidate["QmfSpace"] | None:
        """The design closest to the optimum, heedless of the limits: a miss is a near one."""
        model = self.optimum.model(floor=0.5).unconstrained()
        beam = Beam(width, self.terms, self._scale_range, wide_levels=_WIDE_LEVELS)
        return self._best_leaf(model, beam, rng, stopped)

    def search(
        self, width: int, rng: np.random.Generator, stopped: Callable[[], bool], ceiling: float = 1
    ) -> Candidate["QmfSpace"] | None:
        """The best leaf of a beam that drops nodes with an error ratio above `ceiling`."""
        return self._best_leaf(*self._setup(self.optimum, width, ceiling), rng, stopped)

    def _best_leaf(
        self, model: Model, beam: Beam, rng: np.random.Generator, stopped: Callable[[], bool]
    ) -> Candidate["QmfSpace"] | None:
        word = self.fraction_bits - self.coarser
        roots = replace(self, fraction_bits=word)._roots(model.centre, beam.width, rng)
        leaves = beam_search(model, self._order(model.centre), roots, beam, stopped).values
        measured = beam.width // (4 if self.prices else 32) + 32
        return best_of(self, leaves[:measured] << self.coarser)

    def redesign(self, point: Floats, free: Integers, /) -> Integers:
        ratios, units = self.assess(point[None])
        try:
            here = self.optimum.moved_to(point * units[0])
        except ArithmeticError:
            return np.empty((0, len(point)), dtype=np.int64)
        improves = not self.prices and not excess(ratios).any()
        ceiling = ratios[0, kernels.ERROR] + 1e-4 if improves else 2 * ratios[0].max()
        model, beam = self._setup(here, redesign_width(len(point)), ceiling)
        order = largest_first(model.centre)
        return redesign(model, order, point, units[0], free, replace(beam, gap=0))[:32]

    def _order(self, centre: Floats) -> Integers:
        """Small values that are fixed early can be building blocks of the middling ones."""
        order = largest_first(centre)
        large = max(round(_LARGE_SHARE * len(order)), 1) if self.small_early else len(order)
        return np.append(order[:large], order[large:][::-1])

    @property
    def _fixed_unit(self) -> float | None:
        return None if self.scale is None else 2.0**-self.fraction_bits / self.scale

    @property
    def _scale_range(self) -> float:
        return _SCALE_RANGE if self.scale is None else 0.0

    def _setup(self, optimum: Optimum, width: int, ceiling: float) -> tuple[Model, Beam]:
        error, beam = optimum.expansion.error, Beam(width, self.terms, self._scale_range)
        if not self.prices:
            gap = _GAP * np.sqrt(error)
            beam = replace(beam, branches=6, gap=gap, ceiling=ceiling, wide_levels=_WIDE_LEVELS)
            return _drawn_in(optimum.model()), beam
        price = _ADDERS_FOR_ERROR / max(1 - self.optimum.expansion.error, 0.01)
        model = _drawn_in(optimum.model(floor=0.05 / min(error, 1))).scaled(price)
        pricing = Pricing(self.prices, np.full(len(model.centre), 2.0), model.centre)
        ceiling = price * min(ceiling, 1.01)
        return model, replace(
            beam,
            branches=_PRICED_BRANCHES,
            pricing=pricing,
            ceiling=ceiling,
            tolerance=_PRICED_TOLERANCE,
        )

    def _roots(self, centre: Floats, count: int, rng: np.random.Generator) -> Partial:
        """The largest coefficient's values over one octave, each of which sets a scale."""
        if self._fixed_unit:
            return Partial(np.empty((1, 0), dtype=np.int64), np.array([self._fixed_unit]))
        largest = centre[largest_first(centre)[0]]
        top = abs(largest) * 2.0**self.fraction_bits
        values = allowed_between(top / 2, max(top, 1), self.terms, count, rng)
        return Partial(values[:, None] * int(np.sign(largest)), abs(largest) / values)


def _drawn_in(model: Model) -> Model:
    """On a very fine grid every leaf would sit on the limits, and rounding would put it outside.

    So each limit is drawn in by as much as costs a hundred-thousandth of the error.
    """
    margins = 1e-5 * model.value / (model.multipliers + model.value)
    return replace(model, slack=model.slack - margins - 2 * MARGIN)
