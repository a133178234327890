"""A filter's polyphase branches."""

from collections.abc import Sequence
from dataclasses import dataclass

from po2synth.hdl.spec.ranges import ZERO, Range


@dataclass(frozen=True)
class PolyphaseBranch:
    """One polyphase branch: the taps that work in the slots of `phase`.

    `taps[j]` is the whole filter's tap `indices[j]`, and the branch's input samples lie in
    `bounds`. Branches that filter the same samples have the same `stream`, which is the last phase
    in which such a sample is in the input register.
    """

    phase: int
    indices: range
    taps: tuple[int, ...]
    bounds: Range
    stream: int

    @property
    def span(self) -> Range:
        """The released name of `bounds`."""
        return self.bounds

    @property
    def sum_span(self) -> Range:
        """The range of the branch's output."""
        return sum((self.bounds * tap for tap in self.taps), ZERO)


def branches_of(taps: Sequence[int], bounds: Range, up: int, down: int) -> list[PolyphaseBranch]:
    """An interpolator by `up` has a branch for each output, and a decimator one for each input."""
    count = up if up > 1 else down
    branches = []
    for phase in range(count):
        indices = range(phase if up > 1 else count - 1 - phase, len(taps), count)
        own, stream = tuple(taps[k] for k in indices), count - 1 if up > 1 else phase
        branches.append(PolyphaseBranch(phase, indices, own, bounds, stream))
    return branches
