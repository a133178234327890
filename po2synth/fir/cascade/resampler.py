"""A change of rate by L/M, as a chain of stages that each run at the lowest rate that they can.

From 44.1 to 48 kHz, L/M is 160/147, and the whole filter is defined at 160 x 44.1 kHz:

    44.1 kHz --> half-band, x2 --> 88.2 kHz --> polyphase, x80/147 --> 48 kHz
                 spread 80                      spread 1

The sharp transition is made at a low rate, where it takes few taps. The polyphase stage, which has
spread 1, then has only distant images to remove. To lower the rate, the chain runs backwards.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy  # which loads a subpackage only when it is used

from po2synth.filters.fir.bands import Band
from po2synth.filters.fir.response import AmplitudeResponse
from po2synth.fir.advice import estimated_taps, kaiser_taps
from po2synth.fir.cascade.dense import ROUNDED_ERROR, DenseStage, GridMask, roomy_stages
from po2synth.fir.cascade.parts import Part, Parts, meets, unit_of
from po2synth.fir.goal import Goal
from po2synth.fir.mask import folded
from po2synth.fir.search import FirSearch
from po2synth.hdl.spec.choices import MAX_CASCADE_TAPS, MAX_TAPS
from po2synth.hdl.spec.stages import Stage, cascaded_length

_MOST_STAGES = 4
_PLANS_TRIED = 3
_CHECKED = 6  # roundings of the last stage, if peaks between the grid's points fail the first
_POINTS_PER_TAP = 16
_CEILING = 2.0  # times the highest gain that a band allows, for the gain between bands
_FEW_PHASES = 8  # with more, a stage's length is a multiple of them, as its ROM is anyway
# The shares of the pass band's ripple and of the stop band's that the outer stages may use; the
# polyphase stage gets the rest. Between 44.1 and 48 kHz, a stop-band share of 0.5 added 3% to the
# outer stage, and one of 0.75 could add 75% to the polyphase stage.
_PASS_SHARE, _STOP_SHARE = 0.6, 0.65
# A rough price in iCE40 cells, with 176 for a block RAM. A stage has its control, accumulator and
# history; a pair of taps has 18 bits of ROM; a product in every clock takes nine rows of adders.
_CELLS_PER_STAGE, _CELLS_PER_TAP, _CELLS_PER_PRODUCT = 800, 0.4, 450


class PlannedStage(NamedTuple):
    """A stage before it is designed. `taps` is an estimate.

    `outer_spread` is the spread of its neighbour on the side of the lower rate. For the stage at
    that end of the chain, it is L or M, whichever is larger.
    """

    spread: int
    outer_spread: int
    taps: float
    is_half_band: bool = False

    @property
    def nonzero_taps(self) -> float:
        return self.taps / (2 if self.is_half_band else 1)

    @property
    def products(self) -> float:
        """Those of all its phases. With one or two phases, mirrored taps share a product."""
        return self.nonzero_taps / (2 if self.outer_spread <= 2 * self.spread else 1)


Plan = tuple[PlannedStage, ...]  # from the largest spread down to 1


def resamplers(
    goal: Goal, up: int, down: int, clocks: float, most_stages: int, search: FirSearch
) -> Iterator[Parts]:
    """Yields up to three chains for a rate of `up` / `down`, the likely smallest first.

    The images of any one input tone meet the stop bands' limit together, and not just one by one.
    They all alias into the output, so it is their sum that a listener hears. The core will have
    `clocks` for each input sample.
    """

    def price(plan: Plan) -> float:
        products = [stage.products * up / stage.outer_spread for stage in plan]
        products[-1] /= min(up, down)
        taps = sum(stage.nonzero_taps for stage in plan)
        adders = _CELLS_PER_PRODUCT * sum(products) / clocks
        return _CELLS_PER_STAGE * len(plan) + _CELLS_PER_TAP * taps + adders

    plans = _plans(goal.bands, max(up, down), min(most_stages, _MOST_STAGES), is_first=True)
    short = (plan for plan in plans if sum(s.taps * s.spread for s in plan) < MAX_CASCADE_TAPS)
    for plan in sorted(short, key=price)[:_PLANS_TRIED]:
        if parts := _designed(goal, plan, up, search):
            yield parts


def _plans(bands: Sequence[Band], outer: int, most_stages: int, is_first: bool) -> Iterator[Plan]:
    """Every way to finish a chain whose last planned stage has the spread `outer`."""
    passing = max((band for band in bands if band.gain), key=lambda band: band.high)
    stopping = next((band for band in bands if band.low > passing.high), None)
    for spread in range(1, outer + is_first):
        # All that is to pass must lie below the Nyquist frequency of the stage's own rate.
        if outer % spread or (spread > 1 and not (stopping and stopping.low * spread < 1)):
            continue
        stage = _planned(bands, passing, stopping, spread, outer, is_first)
        if stage.taps > MAX_TAPS:
            continue
        if spread == 1:
            yield (stage,)
        elif most_stages > 1:
            yield from ((stage, *rest) for rest in _plans(bands, spread, most_stages - 1, False))


def _planned(
    bands: Sequence[Band],
    passing: Band,
    stopping: Band | None,
    spread: int,
    outer: int,
    is_first: bool,
) -> PlannedStage:
    """The first stage makes the transitions. Each other one removes the images of that before."""
    if stopping is None:
        return PlannedStage(spread, outer, estimated_taps(bands))
    low, high = passing.high * spread, (stopping.low if is_first else 2 / outer - stopping.low)
    high *= spread
    ripples = passing.ripple / passing.gain, stopping.ripple / passing.gain
    taps = float(kaiser_taps(math.sqrt(math.prod(ripples)), high - low))
    plain = PlannedStage(spread, outer, estimated_taps(bands) / spread if is_first else taps)
    transition = 2 * min(0.5 - low, high - 0.5)
    if spread == 1 or transition <= 0 or not passing.is_flat or passing is not bands[0]:
        return plain
    half_band = PlannedStage(spread, outer, float(kaiser_taps(min(ripples), transition)), True)
    return min(plain, half_band, key=lambda stage: stage.nonzero_taps)


def _designed(goal: Goal, plan: Plan, up: int, search: FirSearch) -> Parts | None:
    """From the lowest rate up, each stage against the actual response of those before it."""
    parts: Parts = ()
    for number, planned in enumerate(plan, 1):
        search.watch.begin(f"resampler, stage {number} of {len(plan)}")
        is_last, outer_stages = planned.spread == 1, max(len(plan) - 1, 1)
        phases = min(planned.outer_spread, up) if plan[0].outer_spread == up else up
        lengths = _lengths(planned, phases if is_last and phases > _FEW_PHASES else 1)
        # Each stage may leave some more of the error than the one before.
        shares = (
            (1.0, 1.0)
            if is_last
            else (_PASS_SHARE * number / outer_stages, _STOP_SHARE / math.sqrt(outer_stages))
        )
        mask = _mask(goal.bands, shares, parts, planned, up if is_last else None)
        unit = 1 / (goal.scale * unit_of(parts)) if is_last and goal.scale else None
        rounded: list[Part] = []
        for real in roomy_stages(mask, lengths, planned.is_half_band):
            rounded += _roundings(real, planned, unit, search)
            if rounded and search.watch.stopped():
                break
        rounded.sort(key=_rom_bits)
        fitting = (
            each for each in rounded[:_CHECKED] if not is_last or meets(goal, (*parts, each))
        )
        if (part := next(fitting, None)) is None:
            return None
        parts += (part,)
    return parts[::-1]


def _lengths(planned: PlannedStage, multiple: int) -> range:
    """Those worth trying, around the estimate. A half-band filter's are 3, 7, 11 and so on."""
    least, most = int(0.6 * planned.taps), min(int(1.8 * planned.taps) + 8 * multiple, MAX_TAPS)
    if planned.is_half_band:
        return range(least | 3, most + 1, 4)
    return range((least // multiple + 1) * multiple, most + 1, max(multiple, least // 50))


def _roundings(
    real: DenseStage, planned: PlannedStage, unit: float | None, search: FirSearch
) -> Iterator[Part]:
    """The stage in each word that meets its mask, the shortest first.

    The real value of a 1 is `unit` times a power of two. If that is free, a half-band filter's
    centre tap becomes a power of two, and any other filter's largest tap nearly fills the word.
    """
    peak = float(abs(real.best).max())
    unit = unit or (peak if planned.is_half_band else peak / 0.98)
    units = unit * 2.0 ** (np.ceil(np.log2(peak / unit)) - np.arange(2, search.word + 1))
    for row, own in zip(real.rounded(units, search.terms), units.tolist(), strict=True):
        if real.errors(row * own).max() <= ROUNDED_ERROR:
            taps = np.trim_zeros(real.taps(row))
            yield Part(Stage(tuple(map(int, taps)), planned.spread), own)


def _rom_bits(part: Part) -> int:
    """The bits in a stage's coefficient ROM. A time-shared core's work is proportional to them."""
    taps = part.stage.coefficients
    return (len(taps) - taps.count(0)) * (max(map(abs, taps)) - 1).bit_length()


def _mask(
    bands: Sequence[Band],
    shares: tuple[float, float],
    others: Parts,
    planned: PlannedStage,
    images: int | None,
) -> GridMask:
    """What the stage must do, up to its own Nyquist frequency, beside the `others`.

    `shares` scale the tolerances of pass bands and of stop bands. With `images`, an input tone has
    that many, which form a group. The bounds are found on a grid that is fine enough for the other
    stages' ripples, and each point of the stage's own grid takes the tightest near it.
    """
    period = images or 1
    size = period * scipy.fft.next_fast_len(
        math.ceil(_POINTS_PER_TAP * (planned.taps + 32) / period)
    )
    length = cascaded_length([part.stage for part in others]) / planned.spread
    finer = 2 * math.ceil(_POINTS_PER_TAP / 4 * length / size) + 1
    frequencies, step = np.linspace(0, 1 / planned.spread, size * finer + 1, retstep=True)

    top = max(band.top for band in bands)
    wanted, tolerance = np.zeros(len(frequencies)), np.full(len(frequencies), _CEILING * top)
    is_stopped = np.zeros(len(frequencies), dtype=bool)
    for band in bands:
        # The point just outside each edge moves onto it.
        inside = abs(frequencies - frequencies.clip(band.low, band.high)) < step
        at = frequencies[inside] = frequencies[inside].clip(band.low, band.high)
        wanted[inside] = band.wanted(at)
        tolerance[inside] = band.tolerance(at) * shares[not band.gain]
        is_stopped[inside] = not band.gain
    for stage, unit in others:
        response = AmplitudeResponse(unit * np.array(stage.coefficients, dtype=float))
        gain = np.interp(folded(frequencies, stage.spread), response.grid, response.sampled)
        gain = np.copysign(np.maximum(abs(gain), 1e-14), gain)
        wanted, tolerance = wanted / gain, tolerance / abs(gain)

    lower = scipy.ndimage.maximum_filter1d(wanted - tolerance, finer)[::finer].clip(-_CEILING * top)
    upper = scipy.ndimage.minimum_filter1d(wanted + tolerance, finer)[::finer].clip(
        None, _CEILING * top
    )
    points = np.arange(size + 1)
    group = points
    if images:
        half_period = size // images
        tones = abs((points + half_period) % (2 * half_period) - half_period)
        is_image = scipy.ndimage.maximum_filter1d(is_stopped, finer)[::finer]
        group = np.unique(np.where(is_image, -1 - tones, points), return_inverse=True)[1]
    return GridMask((upper + lower) / 2, np.maximum((upper - lower) / 2, 1e-12), group)
