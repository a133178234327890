"""Which spreads a cascade might have, ranked by rules of thumb that take no linear program."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Mask
from po2synth.filters.fir.bands import Band
from po2synth.filters.options import MOST_TAPS
from po2synth.filters.stages import MOST_CASCADED_TAPS, running_sum_adders
from po2synth.fir.advice import estimated_taps, kaiser_taps
from po2synth.fir.cascade.images import Images, narrowest_transition
from po2synth.fir.mask import folded

DROOP = 0.4  # the pass-band ripple that an early stage may leave for the last to undo
_ADDERS_PER_TAP = 1.12
_TERMS_PER_TAP = 2.5
_WORDS_OF_A_RAM, _WORDS_OF_AN_ENGINE = 4, 3  # in logic, beside the RAM itself
_POINTS_PER_IMAGE = 48
_KEPT = 2  # of the partial layouts that have the same spread and numbers of stages


class Level(NamedTuple):
    """One filter of about `taps` taps, or else about `sums` running sums, with one spread."""

    spread: int
    adders: float
    taps: int = 0
    sums: int = 0


class Layout(NamedTuple):
    """Each level's spread divides the next one's, whose images it removes."""

    levels: tuple[Level, ...] = ()

    @property
    def adders(self) -> float:
        return sum(level.adders for level in self.levels)

    def words(self, rate_change: int, clocks: Callable[[int], float]) -> float:
        """Its area, in registers as wide as a sample, if a stage has `clocks(spread)` for each."""
        slowings = [math.gcd(level.spread, rate_change) for level in self.levels] + [rate_change]
        total = 0.0
        for level, fast, slow in zip(self.levels, slowings, slowings[1:], strict=False):
            time = clocks(level.spread) * slow / fast
            if level.sums:
                total += level.adders + level.sums * (slow > fast)
                continue
            delays = level.taps * level.spread / slow
            side_by_side = level.adders + min(max(delays - level.taps, 0), _WORDS_OF_A_RAM)
            engines = math.ceil(_TERMS_PER_TAP * level.taps / time)
            total += min(side_by_side, _WORDS_OF_A_RAM + _WORDS_OF_AN_ENGINE * engines)
        return total

    @property
    def stage_count(self) -> int:
        return sum(level.sums or 1 for level in self.levels)

    @property
    def filter_spreads(self) -> tuple[int, ...]:
        return tuple(level.spread for level in self.levels if not level.sums)


def layouts(bands: Sequence[Band], most_stages: int, rate_change: int = 1) -> list[Layout]:
    """The cheapest first. Each spread divides `rate_change`, or is a multiple of it."""
    spreads = _spreads(bands, rate_change)
    if len(spreads) < 2 or all(band.gain for band in bands):
        return []
    rules = _Rules(tuple(bands), spreads[-1])
    reaching, found = {1: [Layout()]}, []
    for spread in spreads[1:]:
        longer = [
            Layout((*layout.levels, level))
            for before, layouts in reaching.items()
            if spread % before == 0
            for level in rules.levels(before, spread)
            for layout in layouts
        ]
        kinds: dict[tuple[int, ...], list[Layout]] = {}
        for layout in sorted(longer, key=lambda layout: layout.adders):
            if layout.stage_count < most_stages:
                filters = layout.filter_spreads
                count = layout.stage_count if most_stages < 8 else 0
                kinds.setdefault((count, len(filters), *filters[:1]), []).append(layout)
        reaching[spread] = [layout for kind in kinds.values() for layout in kind[:_KEPT]]
        last = rules.last_level(spread)
        if last.taps <= MOST_TAPS and last.taps * spread <= MOST_CASCADED_TAPS:
            found += [Layout((*layout.levels, last)) for layout in reaching[spread]]
    return sorted(found, key=lambda layout: layout.adders)


def _spreads(bands: Sequence[Band], rate_change: int) -> list[int]:
    """Up to where the images would touch. Of large ones, those with small factors are enough."""
    widest = max(band.high - band.low for band in bands if band.gain)
    most = min(int(1.2 / (widest / 2 + narrowest_transition(bands))), 2 * MOST_TAPS)
    return [
        spread
        for spread in range(1, most + 1)
        if rate_change % spread == 0
        or (spread % rate_change == 0 and _is_handy(spread // rate_change))
    ]


def _is_handy(factor: int) -> bool:
    return factor <= 16 or (2**10 * 3**2 * 5) % factor == 0


class _Rules:
    """Estimates for each level, from the images that fall in the stop bands."""

    def __init__(self, bands: tuple[Band, ...], largest_spread: int) -> None:
        self.bands = bands
        passing, stopping = [b for b in bands if b.gain], [b for b in bands if not b.gain]
        grids = [
            np.linspace(
                b.low, b.high, int((b.high - b.low) * _POINTS_PER_IMAGE * largest_spread) + 9
            )
            for b in stopping
        ]
        self.stopping = np.concatenate(grids)
        self.ripples = np.repeat([band.ripple for band in stopping], list(map(len, grids)))
        self.passing = np.concatenate([np.linspace(b.low, b.high, 33) for b in passing])
        self.half_width = max((b.high - b.low) / (2 - (b.low == 0 or b.high == 1)) for b in passing)
        self.excess = cache(self._excess)

    def levels(self, spread: int, next_spread: int) -> Iterator[Level]:
        own = self.excess(next_spread) > 1
        if spread > 1:
            own &= self.excess(spread) <= 1
        if not own.any():
            return
        excess, ratio = self.excess(next_spread)[own], next_spread // spread
        if (taps := self._taps(spread, own, excess)) <= MOST_TAPS:
            yield Level(spread, max(_ADDERS_PER_TAP * taps - 1.5, 1), taps=math.ceil(taps))
        passed, stopped = (
            _running_sum_gain(at * spread, ratio) for at in (self.passing, self.stopping[own])
        )
        if ratio <= MOST_TAPS and stopped.max() < 0.9 * passed.min():
            sums = math.ceil((np.log(excess) / np.log(passed.min() / stopped)).max() - 0.1) or 1
            if (passed.min() / passed.max()) ** sums > (1 - DROOP) / (1 + DROOP):
                yield Level(spread, sums * running_sum_adders(ratio), sums=sums)

    def last_level(self, spread: int) -> Level:
        """If images cover the stop bands' edges, it has only the droop left to undo."""
        edges = np.array(
            [e for b in self.bands if not b.gain for e in (b.low, b.high) if 0 < e < 1]
        )
        taps = self._compensator_taps(spread)
        if (Images(self.bands, spread)(edges) < 0.5).any():
            taps = max(taps, estimated_taps(self.bands) // spread + 2)
        return Level(spread, _ADDERS_PER_TAP * taps - 1.5, taps=taps)

    def _compensator_taps(self, spread: int) -> int:
        """Each pair of taps leaves tan(edge / 4)^2 of the droop, with the edge in radians."""
        ripple = min(band.ripple / band.gain for band in self.bands if band.gain)
        shrinking = -2 * math.log(math.tan(math.pi / 4 * min(self.half_width * spread, 0.95)))
        return 1 + 2 * max(math.ceil(math.log(DROOP / ripple) / shrinking), 1)

    def _excess(self, spread: int) -> Floats:
        """The images' gain over the ripple, in the stop bands."""
        return np.asarray(Images(self.bands, spread)(self.stopping) / self.ripples)

    def _taps(self, spread: int, own: Mask, excess: Floats) -> float:
        """Chebyshev's bound, which ignores the droop, or Kaiser's rule with the droop as ripple."""
        passing, at = np.sort(folded(self.passing, spread)), folded(self.stopping[own], spread)
        after = np.searchsorted(passing, at).clip(1, len(passing) - 1)
        distance = np.minimum(abs(at - passing[after - 1]), abs(at - passing[after])).clip(1e-9)
        edge = min(self.half_width * spread, 0.9)
        reach = np.cos(np.pi / 2 * edge) / np.cos(np.pi / 2 * (edge + distance).clip(0, 0.999))
        chebyshev = 1 + np.arccosh(excess) / np.arccosh(reach.clip(1 + 1e-12))
        return float(np.maximum(chebyshev, kaiser_taps(np.sqrt(DROOP / excess), distance)).max())


def _running_sum_gain(frequencies: Floats, length: int) -> Floats:
    half = folded(frequencies, 1) / 2
    return np.asarray(abs(np.sinc(half * length) / np.sinc(half)).clip(1e-12))
