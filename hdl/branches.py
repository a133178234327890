"""Splits a filter into polyphase branches, of which each slot drives exactly one."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from po2synth.hdl.spec.span import ZERO, Span


@dataclass(frozen=True)
class Branch:
    """A filter over the samples, all in `span`, that come in the slots of `phase`.

    `taps[j]` is the whole filter's tap `indices[j]`. Branches that see the same samples have the
    same `stream`: the last phase in which such a sample is in the input register.
    """

    phase: int
    indices: range
    taps: tuple[int, ...]
    span: Span
    stream: int

    @property
    def sum_span(self) -> Span:
        return sum((self.span * tap for tap in self.taps), ZERO)


def sample_span(branches: Sequence[Branch]) -> Span:
    """The range of the input register, which all the branches read."""
    return reduce(operator.or_, (branch.span for branch in branches))


def decimating(taps: Sequence[int], factor: int, span: Span) -> list[Branch]:
    """The branches' sum is y[m] = sum of c[k] x[factor m + factor - 1 - k]."""
    return [
        _branch(taps, phase, range(factor - 1 - phase, len(taps), factor), span, phase)
        for phase in range(factor)
    ]


def interpolating(taps: Sequence[int], factor: int, span: Span) -> list[Branch]:
    """Branch p gives y[factor m + p], with x[m] held for all `factor` slots."""
    return [
        _branch(taps, phase, range(phase, len(taps), factor), span, factor - 1)
        for phase in range(factor)
    ]


def merging(taps: Sequence[int], band: Span) -> list[Branch]:
    """The synthesis bank: even taps filter low - high, and odd taps low + high."""
    return [
        _branch(taps, phase, range(phase, len(taps), 2), span, phase)
        for phase, span in enumerate([band - band, band + band])
    ]


def _branch(taps: Sequence[int], phase: int, indices: range, span: Span, stream: int) -> Branch:
    return Branch(phase, indices, tuple(taps[index] for index in indices), span, stream)
