"""The integer banks of one layout, each parameter on a grid of its own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats, Integers, Mask
from po2synth.hdl.spec.lifting import LiftingStep
from po2synth.lossless.layout import StepLayout
from po2synth.lossless.relax import RealBank
from po2synth.search.beam import Beam, Partial, beam_search, redesign, redesign_width
from po2synth.search.model import Model
from po2synth.search.prices import Prices, Pricing
from po2synth.search.space import Candidate, best_of, excess
from po2synth.search.values import nearest_allowed, term_counts

_BRANCHES = 9
_ADDERS_FOR_ROOM = 0.5  # adders worth e times the feasible volume, as for a short FIR filter
_TOLERANCE = 0.1  # of a node's constraints, as for a FIR filter
_MOST_LEAVES, _MOST_PRICED = 600, 48
_TERM_HINT = 0.1  # the beam's estimate of adders stops at three for a constant, however long


@dataclass(frozen=True, eq=False)
class LiftingSpace:
    """Parameter i is a whole number of 2^-words[i]. The beam fixes them in `order`."""

    bank: RealBank
    order: Integers
    words: Integers
    terms: int
    prices: Prices = Prices()  # noqa: RUF009 (frozen)

    @cached_property
    def units(self) -> Floats:
        return np.asarray(2.0**-self.words)

    def steps(self, point: Floats) -> tuple[LiftingStep, ...]:
        return self.bank.layout.quantised(point * self.units)

    def evaluate(self, points: Floats, /) -> tuple[Floats, Floats]:
        ratios = self._ratios(points)
        prices, spare_terms = np.zeros(len(points)), np.zeros(len(points))
        for step, own in self.bank.layout.parts():
            taps = self._integer_taps(step, own, points[:, own])
            # `Prices` counts a filter's adders. One more sums its output into the band.
            price = self.prices.of(taps.astype(float), np.ones(taps.shape[1]), ratios.max(axis=1))
            prices += np.where(taps.any(axis=1), price + self.prices.tap, 0)
            spare_terms += np.maximum(term_counts(taps) - self.terms, 0).sum(axis=1)
        return prices, np.column_stack([excess(ratios), spare_terms])

    def rounded(self) -> Integers:
        """The real optimum, each parameter rounded on its own."""
        return nearest_allowed(self.bank.point / self.units, self.terms).T

    def search(
        self, width: int, _: np.random.Generator, stopped: Callable[[], bool], /
    ) -> Candidate["LiftingSpace"] | None:
        root = Partial(np.empty((1, 0), dtype=np.int64), np.ones(1))
        leaves = beam_search(self._model, self.order, root, self._beam(width), stopped).values
        return best_of(self, self._promising(leaves))

    def redesign(self, point: Floats, free: Integers, /) -> Integers:
        beam = self._beam(redesign_width(len(point)))
        return self._promising(redesign(self._model, self.order, point, 1.0, free, beam))

    def of_scales(self, units: Floats) -> Floats:
        return np.zeros(len(units))

    def of(self, chosen: Integers, values: Integers, order: Integers, wanted: Mask) -> Floats:
        """The price of unfinished banks, for the beam. Steps share no adders."""
        level, (rows, columns) = chosen.shape[1], wanted.nonzero()
        points = np.zeros((len(chosen), len(order)))
        points[:, order[:level]] = chosen
        is_fixed = np.isin(np.arange(len(order)), order[: level + 1])
        costs = np.where(wanted, 0.0, np.inf)
        for step, own in self.bank.layout.parts():
            if own.start <= order[level] < own.stop:
                branches = points[rows, own]
                branches[:, order[level] - own.start] = values[rows, columns]
                costs[rows, columns] += self._estimate(step, own, branches, is_fixed[own])
            else:
                costs += self._estimate(step, own, points[:, own], is_fixed[own])[:, None]
        return costs

    def _estimate(self, step: StepLayout, own: slice, points: Floats, is_fixed: Mask) -> Floats:
        """The price of those coefficients of a step that depend on no unfixed parameter."""
        is_known = np.count_nonzero(step.basis[~is_fixed], axis=0) == 0
        if not (is_known.any() and len(points)):
            return np.zeros(len(points))
        taps = self._integer_taps(step, own, points)[:, is_known]
        pricing = Pricing(self._beam_prices, np.ones(len(is_known)))
        everything = np.ones((len(taps), 1), dtype=bool)
        return pricing.of(taps[:, :-1], taps[:, -1:].copy(), np.arange(len(is_known)), everything)[
            :, 0
        ]

    def _integer_taps(self, step: StepLayout, own: slice, points: Floats) -> Integers:
        word = int(self.words[own].max(initial=1))
        return (step.coefficients(points * self.units[own]) * 2.0**word).astype(np.int64)

    @cached_property
    def _beam_prices(self) -> Prices:
        block = self.prices.block
        return replace(self.prices, block=block and block._replace(term=block.term + _TERM_HINT))

    @np.errstate(divide="ignore", invalid="ignore")  # a hopeless point may have no gain
    def _ratios(self, points: Floats) -> Floats:
        ratios = self.bank.goal.ratios(self.bank.layout, points * self.units)
        return np.asarray(np.nan_to_num(ratios, nan=1e12, posinf=1e12))

    def _promising(self, leaves: Integers) -> Integers:
        """The first leaves that meet the goal itself; failing that, the nearest misses."""
        leaves = leaves[:_MOST_LEAVES]
        misses = excess(self._ratios(leaves.astype(float))).sum(axis=1)
        count = max(min(np.count_nonzero(misses == 0), _MOST_PRICED), 2)
        return leaves[np.argsort(misses, kind="stable")[:count]]

    @cached_property
    def _model(self) -> Model:
        real, units = self.bank.model.scaled(_ADDERS_FOR_ROOM), self.units
        return replace(
            real,
            centre=real.centre / units,
            spread=real.spread / units[:, None],
            jacobian=real.jacobian * units,
        )

    def _beam(self, width: int) -> Beam:
        # Beyond this score a node has left the polytope.
        ceiling = _ADDERS_FOR_ROOM * (3 * len(self.order) + 20)
        return Beam(width, self.terms, 0.0, _BRANCHES, self, ceiling=ceiling, tolerance=_TOLERANCE)


def orders_and_words(bank: RealBank) -> Iterator[tuple[Integers, Floats]]:
    """Yields orders in which to fix the parameters, each with the fraction bits that they need.

    A parameter's LSB must be about as small as the range in which it can still move, once the
    parameters before it are fixed.
    """
    model = bank.model
    step_by_step = np.concatenate(
        [
            own.start + np.argsort(abs(model.centre[own]), kind="stable")
            for own in bank.layout.slices
        ]
    )
    for order in (step_by_step, _stiffest_first(model.spread)):
        freedom = abs(np.linalg.qr(model.spread[order].T).R.diagonal())
        yield order, -np.log2(freedom)[np.argsort(order)]


def _stiffest_first(spread: Floats) -> Integers:
    """Orders the parameters by the range left to them, the narrowest first.

    The later ones can then make up for the rounding of the earlier ones.
    """
    rows, order = spread.copy(), list[int]()
    for _ in range(len(rows)):
        lengths = np.linalg.norm(rows, axis=1)
        lengths[order] = np.inf
        order.append(stiffest := int(lengths.argmin()))
        direction = rows[stiffest] / lengths[stiffest]
        rows -= np.outer(rows @ direction, direction)
    return np.array(order)
