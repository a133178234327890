"""How a core's independent streams of values lie in its beats."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.core import Core

Beat = tuple[int, ...]
"""The value of each field of one beat."""


@dataclass(frozen=True)
class Streams:
    """Channels take turns. In a beat, each lane has `fields` consecutive values."""

    channels: int
    lanes: int
    fields: int

    @classmethod
    def of(cls, core: Core, *, output: bool = False) -> Self:
        word = core.output if output else core.input
        return cls(core.channels, core.lanes, len(word.fields) // core.lanes)

    def __len__(self) -> int:
        return self.channels * self.lanes

    def beats(self, values: int) -> int:
        """The beats that give every stream this many values."""
        return -(-values // self.fields) * self.channels

    def values(self, beats: int) -> int:
        """The most values that one stream gets of this many beats."""
        return -(-beats // self.channels) * self.fields

    def interleaved(self, streams: NDArray[Any], filler: int) -> NDArray[Any]:
        """A row for each beat, from a row of values for each stream. The last are filled up."""
        fill = np.full((len(self), -streams.shape[1] % self.fields), filler, dtype=object)
        blocks = np.hstack([streams, fill]).reshape(self.channels, self.lanes, -1, self.fields)
        return blocks.transpose(2, 0, 1, 3).reshape(-1, self.lanes * self.fields)

    def as_beats(self, streams: NDArray[Any], filler: int) -> list[Beat]:
        """The same, as a list."""
        return list(map(tuple, self.interleaved(streams, filler).tolist()))

    def separated(self, beats: Sequence[Beat] | NDArray[Any]) -> NDArray[Any]:
        """The reverse of `interleaved`."""
        blocks = np.asarray(beats, dtype=object).reshape(-1, self.channels, self.lanes, self.fields)
        return blocks.transpose(1, 2, 0, 3).reshape(len(self), -1)
