"""Which beam searches run for a FIR filter, how wide, and when to stop.

A *space* is the integer filters of one length, at about one gain. Narrow beams in many spaces
decide which few deserve wide ones:

    step                  spaces                                           relative width
    choosing lengths      four gains of every length                       1/2
    choosing gains        every gain of the best lengths                   1
    sharing zero taps     every gain, with the best designs' zeros held    1
    wider beams           the best quarter, three times over               4, 16, 48

Zero taps save the most adders, but a beam finds a good set of them only by luck. Such a set suits
every gain. With it held, the model describes just the filters that are left, so guides the beam
far better. The zeros are shared again after the first of the wider rounds.

The constants were chosen by trial, for the fewest adders in a given time on the specs of
benchmarks/fir.py.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from po2synth.base.threads import parallel_map
from po2synth.fir.relax import Polytope
from po2synth.fir.space import FirSpace, TapOrder
from po2synth.search.race import run_beams
from po2synth.search.space import Candidate, Leader

# The width at effort 1 for a filter of that many coefficients. A shorter one converges in a
# narrower beam, and a longer one can't afford as much.
_WIDTH, _WIDEST_AT = 40, 30
_CONVERGES_BELOW = 22  # coefficients; longer filters often gain only in the widest beams
_ZERO_SETS = 4  # that are shared at a time, at effort 1
_CAUTIONS = (0.6, 1.6)  # that the best space tries too
_ADDERS_PER_MISS = 150  # a space whose best misses by 1% is taken to need 1.5 adders more


class Tournament:
    """`spaces_of` gives a polytope's spaces, and `size` is the most coefficients in any."""

    def __init__(
        self,
        spaces_of: Callable[[Polytope], list[FirSpace]],
        effort: float,
        size: int,
        rng: np.random.Generator,
        leader: Leader[FirSpace],
        report: Callable[[float, float], None],
    ) -> None:
        self._spaces_of, self._effort, self._size = spaces_of, effort, size
        self._rng, self._leader, self._report = rng, leader, report
        self._width = effort * _WIDTH * min((size / _WIDEST_AT) ** 1.5, (_WIDEST_AT / size) ** 1.1)
        self._finds: list[Candidate[FirSpace]] = []
        self._promise: dict[FirSpace, float] = {}
        self._zero_sets: set[tuple[object, ...]] = set()

    def play(self, by_length: Sequence[list[FirSpace]]) -> list[Candidate[FirSpace]]:
        """Run the steps on these spaces of each length; returns what every beam found."""
        samples = (each[len(each) // 8 :: math.ceil(len(each) / 4)] for each in by_length)
        self._run("choosing lengths", surest_first(chain(*samples)), 0.5, least=8)
        lengths = list(dict.fromkeys(space.polytope for space in self._ranked()))
        if self._leader.feasible:
            # The more coefficients, the less those beams can tell one length from another.
            lengths = lengths[: min(max(self._size // 5, 4), 6)]
        spaces = surest_first(chain(*map(self._spaces_of, lengths)))
        self._run("choosing gains", spaces, 1)
        self._share_zeros(1)

        before, count = self._whole_price, max(len(spaces) // 4, 2)
        self._run("wider beams", self._ranked()[:count], 4)
        self._share_zeros(2)
        best = self._ranked()[: max(count // 4, 2)]
        self._run("wide beams", [*best, *chain(*map(_variants, best[:1]))], 16)
        has_converged = self._leader.feasible and self._whole_price == before
        if not (has_converged and self._size < _CONVERGES_BELOW):
            self._run("widest beams", self._ranked()[:2], 48)
        return self._finds

    @property
    def _whole_price(self) -> int:
        return math.floor(self._leader.best.objective)

    def _run(self, title: str, spaces: list[FirSpace], factor: float, least: int = 4) -> None:
        width = max(round(factor * self._width), least)
        results = run_beams(spaces, width, self._rng, self._leader, title)
        for space, found in zip(spaces, results, strict=True):
            promise = _promise(found) if found else math.inf
            self._promise[space] = min(promise, self._promise.get(space, math.inf))
        self._finds += filter(None, results)
        self._report(*self._leader.best.rank)

    def _ranked(self) -> list[FirSpace]:
        return sorted(self._promise, key=self._promise.__getitem__)

    def _share_zeros(self, factor: float) -> None:
        """Search every gain again, for each of the best sets of zeros not yet tried."""
        wanted, polytopes = max(round(_ZERO_SETS * self._effort**0.35), 1), list[Polytope]()
        finds = sorted(self._finds, key=_promise)
        for found in finds:
            # Designs far behind the best have no zeros worth sharing.
            if len(polytopes) == wanted or _promise(found) > 1.02 * _promise(finds[0]) + 2:
                break
            polytope, is_zero = found.space.polytope, found.point == 0
            used = polytope.free[~is_zero]
            key = polytope.symmetry.offset, polytope.symmetry.antisymmetric, *used.tolist()
            if is_zero.any() and key not in self._zero_sets:
                self._zero_sets.add(key)
                zeros = (*polytope.zeros, *polytope.free[is_zero].tolist())
                polytopes.append(replace(polytope, zeros=zeros))
        # By trial, neither the highest nor the lowest gains win here.
        spaces = (
            each[len(each) // 8 : len(each) - len(each) // 8]
            for each in parallel_map(self._spaces_of, polytopes)
        )
        self._run("sharing zero taps", list(chain(*spaces)), factor)


def surest_first(spaces: Iterable[FirSpace]) -> list[FirSpace]:
    """In case time runs out: first those whose polytope holds the most integer points."""
    return sorted(spaces, key=lambda space: space.polytope.least_gain / space.gain)


def _variants(space: FirSpace) -> list[FirSpace]:
    """Other beams for a space that has done well: another order, a bolder and a more careful."""
    order = TapOrder.SMALL_FIRST if space.order is TapOrder.OUTSIDE_IN else TapOrder.OUTSIDE_IN
    return [replace(space, order=order), *(replace(space, caution=each) for each in _CAUTIONS)]


def _promise(found: Candidate[FirSpace]) -> float:
    """The price that a wider beam might reach. It often gets a near miss inside the limits."""
    return found.objective + _ADDERS_PER_MISS * found.violation
