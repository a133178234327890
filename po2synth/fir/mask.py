"""Samples a spec's bands into a mask: bounds on one filter's amplitude at a list of frequencies.

For a stage of a cascade, the bounds are divided by the gain of the other stages.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats, Integers
from po2synth.filters.fir.bands import Band, gaps_between
from po2synth.filters.fir.shapes import GivenFilter, flat

_BETWEEN = "between bands"
# Where the other stages stop everything, a stage may have this many times its pass-band gain. Some
# bound must keep its taps small; the figure was chosen by trial.
_STAGE_CEILING = 8.0


class Mask(NamedTuple):
    """lower <= amplitude <= upper at each frequency. `unit` is what a ripple is there.

    Points of the same `stretch` lie between the same two band edges.
    """

    frequencies: Floats
    lower: Floats
    upper: Floats
    unit: Floats
    stretch: Integers


class StageContext(NamedTuple):
    """A stage's place in a cascade; the defaults are those of a filter on its own.

    Its taps are `spread` samples apart. `others` gives the gain of all the other stages at any
    frequencies, and `others_length` is their length together.
    """

    spread: int = 1
    others: Callable[[Floats], Floats] | None = None
    others_length: int = 1


def with_ceilings(bands: Sequence[Band], headroom: float) -> list[Band]:
    """The bands, and between them others that keep the gain under `headroom` times the top."""
    top = max(band.top for band in bands)
    filled = list(bands)
    for low, high in gaps_between(bands):
        if isinstance(shape := bands[0].shape, GivenFilter):
            filled.append(Band(_BETWEEN, low, high, shape, headroom * top / 4))
        else:
            rise = 2 * (high - low) * max(_slope_into(low, high, band) for band in bands)
            filled.append(Band(_BETWEEN, low, high, flat(0), headroom * (top + rise)))
    return sorted(filled, key=lambda band: band.low)


def _slope_into(low: float, high: float, band: Band) -> float:
    """How steeply the band's gain rises towards that gap. It can't stop rising at the edge."""
    if band.high != low and band.low != high:
        return 0.0
    step = (band.high - band.low) / 16
    inner, outer = (low - step, low) if band.high == low else (high + step, high)
    return max(float(np.diff(abs(band.wanted(np.array([inner, outer]))))[0]) / step, 0.0)


def folded(frequencies: Floats, spread: int) -> Floats:
    """Where a stage with that spread sees each frequency of the full rate."""
    return np.asarray(abs((frequencies * spread + 1) % 2 - 1))


def sample(bands: Sequence[Band], context: StageContext, taps: int, density: int) -> Mask:
    """`density` points to each ripple of a filter of that length. The bands leave no gaps.

    A stage with a spread sees several frequencies as one, and is held to the bounds of them all.
    """
    edges = folded(np.array([0, *(band.high for band in bands)]), context.spread)
    cuts = np.unique(np.append(edges, [0, 1]).round(12))
    parts = [
        _sample_stretch(bands, context, taps, density, low, high)
        for low, high in itertools.pairwise(cuts.tolist())
    ]
    frequencies, lower, upper, unit = np.hstack(parts)
    if context.others:
        ceiling = _STAGE_CEILING * max(lower.max(), -upper.min())
        lower, upper, unit = (np.clip(values, -ceiling, ceiling) for values in (lower, upper, unit))
    stretch = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])
    return Mask(frequencies, lower, upper, unit, stretch)


def _sample_stretch(
    bands: Sequence[Band], context: StageContext, taps: int, density: int, low: float, high: float
) -> Floats:
    """The rows of a mask between two neighbouring cuts."""
    spread, zones = context.spread, np.arange(context.spread)

    def aliases(frequencies: Floats) -> Floats:
        return (zones[:, None] + abs(zones[:, None] % 2 - frequencies)) / spread

    middles = aliases(np.array([(low + high) / 2]))[:, 0]
    owners = np.searchsorted([band.high for band in bands], middles)
    present = {int(owner): bands[owner] for owner in np.unique(owners)}
    finer = math.ceil(context.others_length / (spread * taps))
    ripple = min(band.ripple / max(band.gain for band in bands) for band in present.values())
    grid = _grid(low, high, taps * finer, density, ripple)
    corners = folded(np.concatenate([band.corners for band in present.values()]), spread)
    corners = corners[(low < corners) & (corners < high)]
    grid = np.union1d(grid, corners[:: len(corners) // len(grid) + 1])

    at = aliases(grid)
    wanted, tolerance, unit = np.empty((3, *at.shape))
    for owner, band in present.items():
        own = owners == owner
        wanted[own], tolerance[own] = band.wanted(at[own]), band.tolerance(at[own])
        unit[own] = tolerance[own]
        if band.name == _BETWEEN:
            unit[own] = _unit_between(bands, band, at[own], taps * spread)
    others = context.others(at) if context.others else np.ones_like(at)
    others = np.copysign(np.maximum(abs(others), 1e-14), others)
    wanted, tolerance, unit = wanted / others, tolerance / abs(others), unit / abs(others)
    lower, upper = (wanted - tolerance).max(axis=0), (wanted + tolerance).min(axis=0)
    rows = np.array([grid, lower, upper, unit.min(axis=0)])
    return rows if finer == 1 or wanted.any() else rows[:, _tightest(upper, finer)]


def _unit_between(bands: Sequence[Band], gap: Band, frequencies: Floats, length: int) -> Floats:
    """What counts as one ripple in a gap: a pass band's at the edges, and far more further in."""
    ripple = min(band.ripple for band in bands if band.gain)
    distance = np.minimum(frequencies - gap.low, gap.high - frequencies)
    growth = np.exp(np.minimum(distance * length * np.pi / 2, 40))
    return np.asarray(np.minimum(ripple * growth, gap.ripple))


def _tightest(bounds: Floats, run: int) -> Integers:
    """Both ends, and the position of the least in each `run` of bounds."""
    runs = np.pad(bounds, (0, -len(bounds) % run), constant_values=np.inf).reshape(-1, run)
    return np.union1d(runs.argmin(axis=1) + run * np.arange(len(runs)), [0, len(bounds) - 1])


def _grid(low: float, high: float, taps: int, density: int, ripple: float) -> Floats:
    """Points that crowd towards the inner edges, as the ripples of an optimal filter do.

    Beside a transition of half-width g, the k-th peak is at sqrt(g^2 + (2 k / taps)^2) - g.
    """
    half_transition = 2 * math.log(2 / min(ripple, 1)) / (math.pi * taps)
    inner_edges = int(low > 0) + int(high < 1)
    if not inner_edges:
        return np.linspace(0, 1, taps * density // 2 + 6)
    reach = (high - low) / inner_edges
    span = math.sqrt(reach * (reach + 2 * half_transition))
    even = np.linspace(0, span, int(span * taps * density / 2) + 3)
    offsets = np.hypot(half_transition, even) - half_transition
    sides = [low + offsets] * (low > 0) + [high - offsets] * (high < 1)
    return np.unique(np.concatenate(sides).round(12).clip(low, high))
