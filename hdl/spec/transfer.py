"""A linear map from one stream of beats to another, which repeats with a period."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from po2synth.hdl.spec.ranges import Range
from po2synth.hdl.spec.stages import convolution

# Up to about this many weights in a row, a loop over pairs is as quick as `convolution`. It is a
# rough figure, which affects only speed.
_SHORT = 16

Row = Mapping[int, int]
"""One output word: the weight of each input word, by its position. Weights are not zero.

Position 0 is the first word of the period's first beat, and earlier periods are negative.
"""
Mix = tuple[Row, ...]
"""Words made from the words of one beat."""


@dataclass(frozen=True)
class Transfer:
    """A linear map from input beats to output beats, written out for one period.

    For example, the decimator y[m] = 5 x[2m+1] - 8 x[2m] + 3 x[2m-1] is:

        Transfer(takes=2, words=1, beats=(({1: 5, 0: -8, -1: 3},),), causes=(1,))

    Attributes
    ----------
    takes
        The input beats in a period.
    words
        The words in an input beat.
    beats
        The period's output beats. Each has a `Row` for each of its words.
    causes
        For each output beat, the input beat that completes it.
    """

    takes: int
    words: int
    beats: tuple[tuple[Row, ...], ...]
    causes: tuple[int, ...]

    @classmethod
    def of_filter(cls, taps: Sequence[int], up: int = 1, down: int = 1) -> Transfer:
        """y[m] = sum of c[k] u[down m + down - 1 - k], where u[up n] = x[n] and is 0 between."""
        moments = range(down - 1, math.lcm(up, down), down)
        beats = tuple(
            ({(now - k) // up: taps[k] for k in range(now % up, len(taps), up) if taps[k]},)
            for now in moments
        )
        return cls(math.lcm(up, down) // up, 1, beats, tuple(now // up for now in moments))

    @classmethod
    def of_mix(cls, words: int, mix: Mix) -> Transfer:
        return cls(1, words, (mix,), (0,))

    @classmethod
    def identity(cls, words: int) -> Transfer:
        return cls.of_mix(words, tuple({word: 1} for word in range(words)))

    @property
    def words_out(self) -> int:
        return len(self.beats[0])

    @property
    def rows(self) -> Iterator[Row]:
        return (row for beat in self.beats for row in beat)

    @property
    def memory(self) -> int:
        """The most input beats that an output depends on, from the oldest to its cause."""
        return max(
            cause - min(row, default=cause * self.words) // self.words + 1
            for cause, beat in zip(self.causes, self.beats, strict=True)
            for row in beat
        )

    def ranges(self, inputs: Sequence[Range]) -> tuple[Range, ...]:
        """The range of each output word, from that of each input word."""
        ranges = []
        for rows in zip(*self.beats, strict=True):
            ends = [self._ends(row, inputs) for row in rows]
            ranges.append(Range(min(least for least, _ in ends), max(most for _, most in ends)))
        return tuple(ranges)

    def scaled(self, factor: int) -> Transfer:
        words = range(self.words_out)
        return self.then(Transfer.of_mix(len(words), tuple({word: factor} for word in words)))

    def repeated(self, times: int) -> Transfer:
        """The same map, with a period that is `times` as long."""
        if times == 1:
            return self
        starts = range(0, times * self.takes, self.takes)
        beats = tuple(
            tuple(_moved(row, start * self.words) for row in beat)
            for start in starts
            for beat in self.beats
        )
        causes = tuple(start + cause for start in starts for cause in self.causes)
        return Transfer(times * self.takes, self.words, beats, causes)

    def then(self, later: Transfer) -> Transfer:
        """This map, and `later` on its outputs."""
        common = math.lcm(len(self.beats), later.takes)
        later = later.repeated(common // later.takes)
        rows = list(self.rows)

        def through(row: Row) -> Row:
            if len(rows) == self.takes * self.words == 1 and min(len(row), len(rows[0])) > _SHORT:
                return _convolved(rows[0], row)
            total: defaultdict[int, int] = defaultdict(int)
            for position, factor in row.items():
                period, index = divmod(position, len(rows))
                offset = period * self.takes * self.words
                for source, weight in rows[index].items():
                    total[source + offset] += factor * weight
            return {position: weight for position, weight in total.items() if weight}

        periods = [divmod(cause, len(self.beats)) for cause in later.causes]
        return Transfer(
            self.takes * common // len(self.beats),
            self.words,
            tuple(tuple(map(through, beat)) for beat in later.beats),
            tuple(period * self.takes + self.causes[index] for period, index in periods),
        )

    def regrouped(self, taken: int, given: int) -> Transfer:
        """The same map on wider beats: `taken` input beats become one, as do `given` outputs."""
        times = math.lcm(
            taken // math.gcd(taken, self.takes), given // math.gcd(given, len(self.beats))
        )
        whole = self.repeated(times)
        firsts = range(0, len(whole.beats), given)
        beats = tuple(sum(whole.beats[first : first + given], ()) for first in firsts)
        causes = tuple(whole.causes[first + given - 1] // taken for first in firsts)
        return Transfer(whole.takes // taken, self.words * taken, beats, causes)

    def interleaved(self, streams: int) -> Transfer:
        """The same map on each of `streams` that take turns, a beat each."""
        if streams == 1:
            return self

        def of_stream(row: Row, stream: int) -> Row:
            places = ((divmod(position, self.words), weight) for position, weight in row.items())
            return {
                (beat * streams + stream) * self.words + word: weight
                for (beat, word), weight in places
            }

        if self.takes == len(self.beats) == 1:
            # With no change of rate, every beat has the same weights. So one beat is the period.
            return replace(self, beats=(tuple(of_stream(row, 0) for row in self.beats[0]),))
        turns = range(streams)
        beats = (
            tuple(of_stream(row, turn) for row in beat) for beat in self.beats for turn in turns
        )
        causes = (cause * streams + turn for cause in self.causes for turn in turns)
        return Transfer(self.takes * streams, self.words, tuple(beats), tuple(causes))

    def side_by_side(self, lanes: int) -> Transfer:
        """The same map on each of `lanes` streams whose words share every beat."""
        if lanes == 1:
            return self

        def of_lane(row: Row, lane: int) -> Row:
            places = ((divmod(position, self.words), weight) for position, weight in row.items())
            return {(beat * lanes + lane) * self.words + word: by for (beat, word), by in places}

        beats = (
            tuple(of_lane(row, at) for at in range(lanes) for row in beat) for beat in self.beats
        )
        return Transfer(self.takes, self.words * lanes, tuple(beats), self.causes)

    def equals(self, other: Transfer) -> bool:
        """Whether both are one map, whatever their periods."""
        takes = math.lcm(self.takes, other.takes)
        return self.repeated(takes // self.takes) == other.repeated(takes // other.takes)

    def _ends(self, row: Row, inputs: Sequence[Range]) -> tuple[int, int]:
        """The minimum and the maximum of one row's sum."""
        least = most = 0
        for position, weight in row.items():
            bounds = inputs[position % self.words]
            least += weight * (bounds.min if weight > 0 else bounds.max)
            most += weight * (bounds.max if weight > 0 else bounds.min)
        return least, most


def _moved(row: Row, by: int) -> Row:
    return {position + by: weight for position, weight in row.items()}


def _convolved(first: Row, second: Row) -> Row:
    """The row of two plain filters in series."""
    dense = ([row.get(at, 0) for at in range(min(row), max(row) + 1)] for row in (first, second))
    weights = enumerate(convolution(*dense), min(first) + min(second))
    return {position: weight for position, weight in weights if weight}
