"""Factors a pair of filters into lifting steps, by Euclid's algorithm on their polyphase parts.

The method is that of Daubechies and Sweldens. Undoing a step subtracts a multiple of one column of
the polyphase matrix from the other. Each move here cancels one end term of one filter's part, and
the choice of ends gives thousands of factorisations. A beam search keeps those whose partial
products stay nearest to orthogonal: their bands' words and their coefficients need few bits.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from po2synth.base.arrays import Floats
from po2synth.lossless.goals import WaveletGoal
from po2synth.lossless.layout import Layout, StepLayout
from po2synth.lossless.pair import FilterPair
from po2synth.lossless.relax import RealBank

_WIDTH = 96
_CANCELLED = 1e-7  # a difference this small, relative to its operands, counts as zero
_NEGLIGIBLE = 1e-9  # a smaller coefficient in the last step counts as zero
_STEP_PENALTY = 0.5  # in bits of conditioning, for the registers and the rounding of one more step
_MOST_BANKS = 12


class _Laurent(NamedTuple):
    """The sum of terms[k] z^(first + k), with no zero at either end."""

    terms: Floats
    first: int = 0

    @property
    def last(self) -> int:
        return self.first + len(self.terms) - 1

    def times(self, other: _Laurent) -> _Laurent:
        if not (len(self.terms) and len(other.terms)):
            return _ZERO
        return _Laurent(np.convolve(self.terms, other.terms), self.first + other.first)

    def plus(self, other: _Laurent, sign: int = 1) -> _Laurent:
        first = min(self.first, other.first)
        both = np.zeros((2, max(self.last, other.last) + 1 - first))
        for row, each in zip(both, (self, other), strict=True):
            row[each.first - first : each.last + 1 - first] = each.terms
        terms = both[0] + sign * both[1]
        return _trimmed(terms * (abs(terms) > _CANCELLED * abs(both[0])), first)


def _trimmed(terms: Floats, first: int) -> _Laurent:
    used = np.flatnonzero(terms)
    return _Laurent(terms[used[0] : used[-1] + 1], first + int(used[0])) if len(used) else _ZERO


_ZERO, _ONE = _Laurent(np.zeros(0)), _Laurent(np.ones(1))
_DIFFERENCE = _Laurent(np.array([1.0, -1.0]))


@dataclass(frozen=True)
class _Partial:
    """A partial factorisation: `steps`, followed by the polyphase matrix `rest[band][parity]`.

    Moves shorten the row of the band `leading`. Steps that update the high band are multiples of
    `high_factor`, apart from `anchor`, which is added to the first.
    """

    rest: tuple[tuple[_Laurent, ...], ...]
    leading: int
    high_factor: _Laurent = _ONE
    anchor: _Laurent = _ZERO
    steps: tuple[tuple[int, _Laurent], ...] = ()
    ill_conditioning: float = 0.0

    @property
    def score(self) -> float:
        return self.ill_conditioning + _STEP_PENALTY * len(self.steps)

    @property
    def is_reduced(self) -> bool:
        return not len(self.rest[self.leading][1 - self.leading].terms)

    def factor(self, target: int) -> _Laurent:
        return self.high_factor if target else _ONE

    def undone(self, target: int, step: _Laurent) -> tuple[tuple[_Laurent, ...], ...]:
        """`rest`, less a step that updates that band."""
        return tuple(
            (even.plus(step.times(odd), -1), odd)
            if target
            else (even, odd.plus(step.times(even), -1))
            for even, odd in self.rest
        )

    def with_step(self, target: int, quotient: _Laurent) -> _Partial:
        rest = self.undone(target, quotient.times(self.factor(target)))
        steps = self.steps
        if steps and steps[-1][0] == target:
            steps, quotient = steps[:-1], steps[-1][1].plus(quotient)
        # The mean square of the matrix's singular values: 1 if it is orthogonal, and else more.
        energy = sum(float(part.terms @ part.terms) for row in rest for part in row) / 2
        bits = self.ill_conditioning + math.log2(max(energy, 1e-300))
        return replace(self, rest=rest, steps=(*steps, (target, quotient)), ill_conditioning=bits)

    def cancelling(self, target: int, end: int) -> _Partial | None:
        """With one more coefficient, which cancels the first (0) or last (-1) term of a part."""
        row = self.rest[self.leading]
        part, divisor = row[1 - target], row[target].times(self.factor(target))
        is_kept = 1 - target == self.leading and len(part.terms) == 1
        if is_kept or not 0 < len(divisor.terms) <= len(part.terms):
            return None
        power = part.last - divisor.last if end else part.first - divisor.first
        return self.with_step(target, _Laurent(part.terms[[end]] / divisor.terms[end], power))

    def moves(self, is_symmetric: bool) -> Iterator[_Partial | None]:
        if not is_symmetric:
            yield from (self.cancelling(target, end) for target, end in product((0, 1), (0, -1)))
            return
        for target in (0, 1):
            half_done = self.cancelling(target, 0)
            yield half_done and half_done.cancelling(target, -1)

    def finished(self) -> _Partial | None:
        """With the last step, which leaves each band only a gain and a delay."""
        band = 1 - self.leading
        own, other = self.rest[band][band], self.rest[band][self.leading]
        if not (len(own.terms) and len(self.rest[self.leading][self.leading].terms)):
            return None
        peak = int(abs(own.terms).argmax())
        terms = other.terms / own.terms[peak]
        if len(self.factor(band).terms) > 1:
            terms = terms.cumsum()[:-1]  # divided by 1 - z
        last = _trimmed(terms * (abs(terms) > _NEGLIGIBLE), other.first - own.first - peak)
        return self.with_step(band, last) if len(last.terms) else self


def factored(pair: FilterPair, tolerance: float, zero_dc: bool) -> list[RealBank]:
    """The best-conditioned factorisations of a pair that reconstructs, best first.

    Symmetric filters of odd length get symmetric steps. With `zero_dc`, the first step's
    coefficients sum to -1 and those of every later step on the high band to 0.
    """
    exact = pair.exactly_invertible()
    matrix = tuple(
        tuple(
            _trimmed(taps[(parity - first) % 2 :: 2], -((parity - first) // 2)) for parity in (0, 1)
        )
        for taps, first in zip(exact.taps, exact.firsts, strict=True)
    )
    starts = [_Partial(matrix, leading) for leading in (0, 1)]
    if zero_dc:
        anchors = (_Laurent(-np.ones(1), power) for power in (0, 1))
        starts = [
            _Partial(starts[0].undone(1, anchor), 0, _DIFFERENCE, anchor, ((1, _ZERO),))
            for anchor in anchors
        ]
    found = list(_beam(starts, True)) if pair.has_linear_phase_steps and not zero_dc else []
    ranked = sorted(
        found or _beam(starts, False), key=lambda each: each.score + _growth(each, pair)
    )
    banks: dict[bytes, RealBank] = {}
    for each in ranked:
        if each.steps and len(banks) < _MOST_BANKS:
            bank = _real_bank(each, pair, tolerance)
            banks.setdefault(np.append(bank.point.round(6), each.steps[0][0]).tobytes(), bank)
    return list(banks.values())


def _beam(partials: list[_Partial], is_symmetric: bool) -> Iterator[_Partial]:
    while partials:
        yield from filter(None, (each.finished() for each in partials if each.is_reduced))
        # Both orders of a pair of moves lead to the same place.
        following = {
            _identity(moved): moved
            for each in sorted(partials, key=lambda each: -each.score)
            for moved in each.moves(is_symmetric)
            if moved and _size(moved) < _size(each)
        }
        partials = sorted(following.values(), key=lambda each: each.score)[:_WIDTH]


def _growth(done: _Partial, pair: FilterPair) -> float:
    """The bits by which the low band's gain differs from 1, which a tree pays at every level."""
    return abs(math.log2(abs(pair.taps[0].sum()) / abs(done.rest[0][0].terms).max()))


def _size(partial: _Partial) -> int:
    return sum(len(part.terms) for part in partial.rest[partial.leading])


def _identity(partial: _Partial) -> tuple[object, ...]:
    shapes = ((target, step.first, step.last) for target, step in partial.steps)
    ends = ((part.first, part.last) for part in partial.rest[partial.leading])
    return (partial.leading, partial.anchor.first, *shapes, *ends)


def _real_bank(done: _Partial, pair: FilterPair, tolerance: float) -> RealBank:
    steps, point = [], []
    for number, (target, quotient) in enumerate(done.steps):
        parameters, ties = _tied(quotient.terms)
        parts = [_Laurent(row, quotient.first).times(done.factor(target)) for row in ties]
        parts.append(_ZERO if number else done.anchor)
        used = [part for part in parts if len(part.terms)]
        if not used:
            continue
        first, last = min(part.first for part in used), max(part.last for part in used)
        rows = np.zeros((len(parts), last + 1 - first))
        for row, part in zip(rows, parts, strict=True):
            row[part.first - first + np.arange(len(part.terms))] = part.terms
        steps.append(StepLayout(target, first, rows[:-1], rows[-1]))
        point += parameters
    gains = (done.rest[band][band] for band in (0, 1))
    advances = [gain.first + int(abs(gain.terms).argmax()) for gain in gains]
    low, high = (first - 2 * advance for first, advance in zip(pair.firsts, advances, strict=True))
    goal = WaveletGoal(pair.taps, (low, high), tolerance)
    return RealBank(Layout(tuple(steps)), goal, np.array(point))


def _tied(terms: Floats) -> tuple[list[float], list[Floats]]:
    """A parameter for each distinct magnitude, and its signs: rounding then keeps any symmetry."""
    parameters, ties, left = [], [], terms != 0
    while left.any():
        parameters.append(size := float(abs(terms[left][0])))
        same = left & np.isclose(abs(terms), size, rtol=1e-6, atol=0)
        ties.append(np.sign(terms) * same)
        left &= ~same
    return parameters, ties
