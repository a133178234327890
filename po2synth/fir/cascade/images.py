"""A filter in z^M repeats its pass bands M times. The stages before it must remove those images."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.fir.bands import Band, gaps_between
from po2synth.fir.mask import folded

# Equiripple filters from 40 to 80 dB fall through their transition about as this power of a cosine.
STEEPNESS = 2.5
_TABLE = np.linspace(0, 1, 1025)
# The narrowest transition sets a filter's length, and its other transitions are little wider.
_WIDEST_SKIRT = 1.3
# The predicted gain between images, as a fraction of the smallest ripple. It is below 1, so that an
# early stage may have a gain above 1 there.
_FLOOR = 0.4


@dataclass(frozen=True)
class Images:
    """Predicts the gain of the stages that are not designed yet, whose least spread is `spread`.

    They follow each pass band and each of its images, and fall away from there as a cosine to the
    power `steepness`. Call it with frequencies at the full rate, in units of pi.
    """

    bands: tuple[Band, ...]
    spread: int
    steepness: float = STEEPNESS

    def __call__(self, frequencies: Floats, /) -> Floats:
        return np.interp(folded(frequencies, self.spread), _TABLE, self._gains)

    @cached_property
    def _gains(self) -> Floats:
        """At each frequency of the stages' own rate, the highest gain that any alias needs."""
        gains = np.full(len(_TABLE), _FLOOR * min(band.ripple for band in self.bands))
        widest = _WIDEST_SKIRT * narrowest_transition(self.bands)
        gaps = gaps_between(self.bands)
        for band in (band for band in self.bands if band.gain):
            below = min([widest, *(high - low for low, high in gaps if high == band.low)])
            above = min([widest, *(high - low for low, high in gaps if low == band.high)])
            first, last = int((band.low - below) * self.spread), (band.high + above) * self.spread
            zones = np.arange(max(first, 0), min(int(last) + 1, self.spread))[:, None]
            aliases = (zones + abs(zones % 2 - _TABLE)) / self.spread
            out = np.maximum((band.low - aliases) / below, (aliases - band.high) / above)
            zone, column = np.nonzero(out < 1)
            skirt = np.cos(np.pi / 2 * out[zone, column].clip(0)) ** self.steepness
            inside = abs(band.wanted(aliases[zone, column].clip(band.low, band.high)))
            np.maximum.at(gains, column, inside * skirt)
        return gains


def narrowest_transition(bands: Sequence[Band]) -> float:
    """The narrowest gap beside a pass band."""
    edges = {edge for band in bands if band.gain for edge in (band.low, band.high)}
    inner = (gap for gap in gaps_between(bands) if gap[0] > 0 and gap[1] < 1)
    return min((high - low for low, high in inner if {low, high} & edges), default=1.0)
