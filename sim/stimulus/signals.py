"""Test inputs."""

import random
from collections.abc import Callable, Sequence

import numpy as np

from po2synth.hdl.core import Core
from po2synth.hdl.spec.functions.lossless import LosslessBank
from po2synth.sim.bench.scenario import Burst
from po2synth.sim.stimulus.answers import burst_of, contract_of
from po2synth.sim.stimulus.edges import edge, steered
from po2synth.sim.stimulus.step_ties import step_ties
from po2synth.sim.stimulus.streams import Beat, Streams
from po2synth.sim.stimulus.weights import weights_of

_IMPULSES = 4  # at most, in a large rate change


class Signals:
    """Test inputs for one core. Lengths count beats."""

    def __init__(self, core: Core, seed: int) -> None:
        self.core, self.contract = core, contract_of(core)
        self.weights, self.streams = weights_of(core), Streams.of(core)
        self.random = random.Random(seed)
        self.bounds = core.input.span
        self.ends = (self.bounds.max, self.bounds.min)
        self.has_silence = core.input_format != "pdm"
        self.quiet = self.bounds.min - core.input.values.min if self.has_silence else 0
        self.memory = self.whole_periods(self.streams.beats(self.weights.memory))

    def burst(self, beats: Sequence[Beat]) -> Burst:
        return burst_of(self.core, beats, self.random)

    def whole_periods(self, length: int) -> int:
        return length + -length % self.contract.period

    def impulses(self) -> list[Beat]:
        """A 1 in each band or phase, so that the outputs are the taps themselves."""
        stride, length = self.weights.stride, self.weights.memory + self.weights.stride
        places = range(min(stride, _IMPULSES))
        return self._shared([[self.quiet + (n == k) for n in range(length)] for k in places])

    def steps(self) -> list[Beat]:
        return self._shared([[level] * self.weights.memory for level in (*self.ends, self.quiet)])

    def extremes(self) -> list[Beat]:
        """Full scale with the taps' signs: each sum and all its parts reach their limits."""
        rows = [(row, direction) for row in self.weights.rows for direction in (1, -1)]
        return self._shared([[self.ends[w * sign < 0] for w in row] for row, sign in rows])

    def silence(self, length: int) -> list[Beat]:
        return self._drawn(length, lambda: self.quiet)

    def noise(self, length: int) -> list[Beat]:
        return self._drawn(length, self._any)

    def loud_noise(self, length: int) -> list[Beat]:
        """Either end of the range, at random."""
        return self._drawn(length, lambda: self.random.choice(self.ends))

    def crosstalk(self) -> list[Beat]:
        """Loud and quiet streams side by side, which then change places."""
        length = self.weights.memory + self.weights.stride
        places = np.indices((self.streams.channels, self.streams.lanes)).sum(axis=0).ravel()
        values = [
            [
                self.random.choice(self.ends) if (place + n // length) % 2 else self.quiet
                for n in range(2 * length)
            ]
            for place in places
        ]
        return self.streams.as_beats(np.array(values, dtype=object), self.quiet)

    def ties(self, length: int) -> list[Beat]:
        """Sums on a rounding edge, or one bit off it, for each kind of output in turn."""
        if isinstance(bank := self.core.function, LosslessBank) and self.has_silence:
            values = step_ties(bank, self.core.input.values, self.random)
            return self._shared([[value + self.quiet for value in values]])
        scaling, rows = self.core.scaling, self.weights.rows

        def target() -> int:
            offset = self.random.choice((0, 0, 1, -1)) << self.random.randint(0, scaling.shift)
            return edge(scaling, above=self.random.random() < 0.5) + offset

        each = max(length // len(rows), self.memory)
        return self._shared([self._steered(row, each, target) for row in rows])

    def edges(self, length: int, number: int) -> list[Beat]:
        """Sums all on one side of an edge. `number` picks the side and the kind of output."""
        rows, target = self.weights.rows, edge(self.core.scaling, above=number % 2 == 1)
        return self._shared([self._steered(rows[number // 2 % len(rows)], length, lambda: target)])

    def _steered(self, row: list[int], length: int, target: Callable[[], int]) -> list[int]:
        stride, scaling = self.weights.stride, self.core.scaling
        targets = [target() for _ in range(-(-self.streams.values(length) // stride))]
        words = [self._any() for _ in range(len(targets) * stride)]
        if scaling.shift == 0 or not self.has_silence:
            return words
        bits, bounds = scaling.shift + (scaling.rounding == "half-even"), self.core.input.values
        values = [word - self.quiet for word in words]
        values = steered(values, row, targets, bits=bits, bounds=bounds, generator=self.random)
        return [value + self.quiet for value in values]

    def _any(self) -> int:
        return self.random.randint(self.bounds.min, self.bounds.max)

    def _drawn(self, length: int, draw: Callable[[], int]) -> list[Beat]:
        return [tuple(draw() for _ in self.core.input.fields) for _ in range(length)]

    def _shared(self, stretches: list[list[int]]) -> list[Beat]:
        """Every lane has its own adders and gets every stretch. Channels share them out."""
        channels, lanes, count = self.streams.channels, self.streams.lanes, len(stretches)
        turns = np.arange(0, count, channels)
        order = np.add.outer(np.add.outer(np.arange(channels), np.arange(lanes)), turns) % count
        values = np.array(stretches, dtype=object)[order].reshape(channels * lanes, -1)
        return self.streams.as_beats(values, self.quiet)
