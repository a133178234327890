"""From band limits: how many lifting steps to try, and how long each is.

Every step is a symmetric filter of even length, so both analysis filters have linear phase. The
first makes the high band a half-band filter, and the second then shapes the low band.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.base.errors import InputError
from po2synth.base.threads import parallel_map
from po2synth.filters import decibels
from po2synth.filters.lossless.limits import BandLimits
from po2synth.hdl.spec.lifting import MOST_STEP_TAPS
from po2synth.lossless.goals import BandGoal, BankGoal
from po2synth.lossless.layout import Layout, StepLayout
from po2synth.lossless.relax import RealBank

_MOST_PAIRS = MOST_STEP_TAPS // 2  # of mirrored coefficients, in all the steps together
_SPARE_PAIRS = 2  # beyond the fewest: a longer step may be cheaper to round
_MOST_BANKS = 10
# Each step starts as this multiple of an interpolator. A short third step sometimes pays; on seven
# specs, four steps never met the limits with fewer coefficients than two or three.
_STARTING_GAINS = {2: (-1.0, 0.5), 3: (-0.9, 0.5, -0.1)}


def real_banks(limits: BandLimits, zero_dc: bool, stopped: Callable[[], bool]) -> list[RealBank]:
    """The shortest layouts whose real coefficients meet the limits; else the nearest miss.

    Raises
    ------
    InputError
        If the limits call for more coefficients than a bank may have.
    """
    goal, tried = BandGoal(limits), []

    @cache
    def solved(*pairs: int) -> RealBank:
        tried.append(bank := _starting_bank(goal, pairs, zero_dc).optimised())
        return bank

    shortest = list(_shortest_pairs(limits, lambda *pairs: solved(*pairs).has_room, stopped))
    if not shortest:
        return [min(tried, key=lambda bank: bank.ratio)]
    fewest = min(map(sum, shortest))
    others: list[tuple[int, ...]] = [
        (first, second)
        for first, least in shortest
        for second in range(least, fewest + _SPARE_PAIRS - first + 1)
    ]
    others += _three_steps(min(shortest, key=sum), zero_dc)
    parallel_map(lambda pairs: stopped() or solved(*pairs), others)
    # Halving the error saves each coefficient about a bit, which is as good as one pair in five.
    ranked = sorted(
        (bank for bank in tried if bank.has_room),
        key=lambda bank: (_pairs_in(bank) * (1 + 0.2 * math.log2(1 + bank.ratio)), bank.ratio),
    )
    return ranked[:_MOST_BANKS]


def longer_banks(shortest: RealBank, more: int, zero_dc: bool) -> list[RealBank]:
    """Two-step layouts with about `more` further coefficient pairs in each step.

    The extra margin may be needed when `--bits` or `--fraction-bits` limits the coefficients.
    """
    first, second, *_ = (len(step.offset) // 2 for step in shortest.layout.steps)
    lengths = [(first + more - a, second + more - b) for a, b in ((0, 0), (1, 0), (0, 1))]
    banks = parallel_map(
        lambda pairs: _starting_bank(shortest.goal, pairs, zero_dc).optimised(),
        [pairs for pairs in lengths if sum(pairs) <= _MOST_PAIRS],
    )
    return [bank for bank in banks if bank.has_room]


def _pairs_in(bank: RealBank) -> int:
    return sum(len(step.offset) // 2 for step in bank.layout.steps)


def estimated_pairs(limits: BandLimits) -> tuple[int, int]:
    """Estimates the coefficient pairs in each of two steps, by Kaiser's half-band formula."""
    width = math.pi * (2 * limits.edge - 1)
    ripples = min(limits.stopband, limits.passband), limits.stopband
    taps = ((decibels.attenuation_db(ripple) - 8) / (2.285 * width) for ripple in ripples)
    first, second = (max(round((count + 2) / 4), 1) for count in taps)
    if 1.1 * (first + second) + _SPARE_PAIRS > _MOST_PAIRS:
        raise InputError(
            f"These limits need about {2 * (first + second)} coefficients in the lifting steps, "
            f"which is too near the limit of {MOST_STEP_TAPS}. Raise --stopband or --ripple-db, or "
            "lower --attenuation."
        )
    return first, second


def _shortest_pairs(
    limits: BandLimits, fits: Callable[[int, int], bool], stopped: Callable[[], bool]
) -> Iterator[tuple[int, int]]:
    """Yields the three shortest first steps that can meet the limits, as numbers of pairs.

    Each comes with the shortest second step that then meets them.
    """
    first, second = estimated_pairs(limits)
    longest = min(max(first, second) * 3 // 2 + 3, _MOST_PAIRS - first - _SPARE_PAIRS)
    while first > 1 and fits(first - 1, longest) and not stopped():
        first -= 1
    found = 0
    for pairs in range(first, first + 8):
        longest = min(longest, _MOST_PAIRS - pairs)
        if fits(pairs, longest):
            yield pairs, 1 + bisect_left(range(1, longest), True, key=lambda n: fits(pairs, n))
            found += 1
        if found == 3 or (found and stopped()):
            return


def _three_steps(shortest: tuple[int, int], zero_dc: bool) -> Iterator[tuple[int, int, int]]:
    """Layouts with about as many coefficients, of which a third step takes a few."""
    first, second = shortest
    for third in range(1 + zero_dc, 4):  # one pair can't sum to zero
        for spare in (0, 1):
            if (rest := second + spare - third) > 0:
                yield first, rest, third


def _starting_bank(goal: BankGoal, pairs: Sequence[int], zero_dc: bool) -> RealBank:
    steps, point = [], []
    for number, (count, gain) in enumerate(zip(pairs, _STARTING_GAINS[len(pairs)], strict=True)):
        target = 1 - number % 2
        # For a constant input the first step cancels the high band, and later ones leave it so.
        total = -float(number == 0) if zero_dc and target else None
        steps.append(step := _symmetric_step(target, count, total))
        point.append(gain * _interpolator(count)[: len(step.basis)])
    return RealBank(Layout(tuple(steps)), goal, np.concatenate(point))


def _symmetric_step(target: int, pairs: int, total: float | None) -> StepLayout:
    """Parameters run from the centre outwards. The outermost pair makes up any `total`."""
    half, offset = np.eye(pairs), np.zeros(pairs)
    if total is not None:
        half, offset[-1] = half[:-1] - half[-1], total / 2
    basis = np.hstack([half[:, ::-1], half])
    return StepLayout(target, target - pairs, basis, np.append(offset[::-1], offset))


def _interpolator(pairs: int) -> Floats:
    """Half of a windowed sinc that gives the value midway between two samples."""
    distances = np.arange(pairs) + 0.5
    return np.asarray(np.sinc(distances) * np.cos(np.pi * distances / (2 * pairs + 1)))
