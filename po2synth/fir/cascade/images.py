"""A filter in z^M repeats its pass bands M times. The stages before it must remove those images."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.filters.fir.bands import Band, gaps_between
from po2synth.fir.mask import folded

_TABLE = np.linspace(0, 1, 1025)
_WIDEST_SKIRT = 1.3  # times the narrowest transition, which sets the length
_FLOOR = 0.4  # of the least ripple, so that a stage may have a gain above 1 between the images


@dataclass(frozen=True)
class Images:
    """The gain to expect of stages that aren't designed yet, if they are to finish the job.

    They follow the pass bands, and fall away from them as a cosine to the power `steepness`.
    """

    bands: tuple[Band, ...]
    spread: int
    steepness: float = 2.5

    def __call__(self, frequencies: Floats, /) -> Floats:
        return np.interp(folded(frequencies, self.spread), _TABLE, self._gains)

    @cached_property
    def _gains(self) -> Floats:
        zones = np.arange(self.spread)[:, None]
        aliases = (zones + abs(zones % 2 - _TABLE)) / self.spread
        gains = np.full(len(_TABLE), _FLOOR * min(band.ripple for band in self.bands))
        widest = _WIDEST_SKIRT * narrowest_transition(self.bands)
        gaps = gaps_between(self.bands)
        for band in (band for band in self.bands if band.gain):
            below = min([widest, *(high - low for low, high in gaps if high == band.low)])
            above = min([widest, *(high - low for low, high in gaps if low == band.high)])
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
