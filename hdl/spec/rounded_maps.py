"""Describes a function that rounds internally, such as a lossless bank, as maps in series.

Each map is linear, and is followed by one rounding. The range after each map holds for all inputs:
it is the exact range of the linear response so far, plus the worst that the roundings so far can
add.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from po2synth.hdl.spec.ranges import ZERO, Range
from po2synth.hdl.spec.transfer import Transfer


@dataclass(frozen=True)
class RoundedMap:
    """Each output word is floor((its row of `transfer` + bias) / 2^fraction_bits).

    It is applied to each of `bands` streams that take turns. One that `regroups` only moves words
    between the beats of those streams.
    """

    title: str
    transfer: Transfer
    fraction_bits: int = 0
    bias: int = 0
    bands: int = 1
    regroups: bool = False

    @property
    def whole(self) -> Transfer:
        """The map on all the bands together."""
        return self.transfer if self.regroups else self.transfer.interleaved(self.bands)

    @property
    def error(self) -> Range:
        """The range of what rounding adds to a row's sum, before the division.

        It is one output LSB wide, so only the correctly rounded value lies within it.
        """
        return Range(self.bias + 1 - (1 << self.fraction_bits), self.bias)

    @property
    def errors(self) -> tuple[Range, ...]:
        """That range for each output word. A word that is only passed on has no error."""
        unit = 1 << self.fraction_bits
        return tuple(
            self.error if any(weight % unit for row in rows for weight in row.values()) else ZERO
            for rows in zip(*self.transfer.beats, strict=True)
        )


class BoundedMap(NamedTuple):
    """A map, and the range of each word that it gives."""

    map: RoundedMap
    ranges: tuple[Range, ...]


class _Source(NamedTuple):
    """The input signal or one rounding's noise, and its path to the current map's output.

    Its words lie in `ranges`, and reach that output through `transfer`.
    """

    transfer: Transfer
    ranges: tuple[Range, ...]

    @classmethod
    def here(cls, ranges: Sequence[Range]) -> _Source:
        return cls(Transfer.identity(len(ranges)), tuple(ranges))

    def then(self, later: Transfer) -> _Source:
        return _Source(self.transfer.then(later), self.ranges)


def with_ranges(maps: Sequence[RoundedMap], inputs: Range) -> Iterator[BoundedMap]:
    """Each map with its outputs' ranges, if every input word of the first is within `inputs`."""
    ranges = (inputs,) * maps[0].transfer.words
    signal, noises, bits = _Source.here(ranges), list[_Source](), 0
    for each in maps:
        transfer = each.whole
        if noises and transfer.takes != len(transfer.beats):
            # Following every rounding through a deep tree would be slow, and gain under an LSB.
            noises = [_Source.here(_reach(noises))]
        signal, *noises = (source.then(transfer) for source in (signal, *noises))
        noises.append(_Source.here([error * (1 << bits) for error in each.errors]))
        bits += each.fraction_bits
        overall = (Range(-(-r.min >> bits), r.max >> bits) for r in _reach([signal, *noises]))
        # Rounding the range of this map's own sums gives a second bound, which can be tighter.
        bias = Range(each.bias, each.bias)
        local = (sums + bias >> each.fraction_bits for sums in transfer.ranges(ranges))
        ranges = tuple(a & b for a, b in zip(overall, local, strict=True))
        yield BoundedMap(each, ranges)


def _reach(sources: Sequence[_Source]) -> list[Range]:
    """The range of each word of the sources' sum."""
    parts = (source.transfer.ranges(source.ranges) for source in sources)
    return [sum(word, ZERO) for word in zip(*parts, strict=True)]
