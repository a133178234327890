"""When a graph's slots happen."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

from po2synth.hdl.flow.nodes import Phases


@dataclass(frozen=True)
class Schedule:
    """A period is cut into `segments` of so many slots. Input beat i sets off `runs[i]` of them.

    A slot takes a clock, and `pause` idle clocks follow each segment. The slots of `emits` give
    an output beat. Each segment is done for all `channels` before the next. A beat starts its
    own segments in the clock that it comes, unless they are `batched`: then beats go to memory,
    and the last channel's sets off the segments of all.

    The channels' input beats take turns, `burst` beats each. If that is more than one, the
    schedule is batched, and only the last beat of its period sets off a run.
    """

    segments: tuple[int, ...]
    runs: tuple[int, ...]
    emits: Phases
    channels: int = 1
    batched: bool = False
    pause: int = 0
    burst: int = 1

    @cached_property
    def starts(self) -> Phases:
        """Each segment's first phase, and then the period."""
        return tuple(accumulate(self.segments, initial=0))

    @property
    def period(self) -> int:
        return self.starts[-1]

    @property
    def takes(self) -> int:
        return len(self.runs)

    @cached_property
    def run_segments(self) -> tuple[range, ...]:
        firsts = tuple(accumulate(self.runs, initial=0))
        return tuple(map(range, firsts, firsts[1:]))

    @cached_property
    def run_phases(self) -> tuple[range, ...]:
        return tuple(
            range(self.starts[run.start], self.starts[run.stop]) for run in self.run_segments
        )

    @property
    def segment_ends(self) -> Phases:
        return tuple(start - 1 for start in self.starts[1:])

    @cached_property
    def run_starts(self) -> Phases:
        """The phases in which a beat arrives, unless the slots are batched."""
        return tuple(run.start for run in self.run_phases)

    @property
    def run_ends(self) -> Phases:
        return tuple(run[-1] for run in self.run_phases if run)

    @cached_property
    def longest_wait(self) -> int:
        """The most input beats from one that sets off a run to the next that does."""
        beats = [beat for beat, count in enumerate(self.runs) if count]
        return max(later - earlier for earlier, later in pairwise([*beats, beats[0] + self.takes]))

    @property
    def is_serial(self) -> bool:
        """Whether a segment has several slots."""
        return self.period > len(self.segments)

    @cached_property
    def beat_of(self) -> tuple[int, ...]:
        """For each phase, the input beat that set it off."""
        return tuple(beat for beat, phases in enumerate(self.run_phases) for _ in phases)

    @cached_property
    def segment_of(self) -> tuple[int, ...]:
        return tuple(index for index, length in enumerate(self.segments) for _ in range(length))

    def clocks(self, beat: int) -> int:
        """How long the run that this beat sets off takes."""
        one_channel = len(self.run_phases[beat]) + self.pause * self.runs[beat]
        return one_channel * (self.channels if self.batched else 1)
