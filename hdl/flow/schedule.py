"""A section's schedule: which slots each input beat starts, and in which clocks they start."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

from po2synth.hdl.flow.nodes import Phases


@dataclass(frozen=True)
class Schedule:
    """The order and timing of a section's slots. It repeats with a period.

    One slot starts in a clock. The period's slots are grouped into segments, and a segment is done
    for every channel before the next segment. The segments that one input beat starts are its run.

    For example, a time-shared interpolator by 2 on the channels A and B might have segments=(3, 2),
    runs=(2,), emits=(2, 4), channels=2 and batched=True:

        clock        0  1  2  3  4  5  6  7  8  9  10 11
        input beat   A  B
        phase              0  1  2  0  1  2  3  4  3  4
        channel            A  A  A  B  B  B  A  A  B  B
        emits                    *        *     *     *

    Attributes
    ----------
    segments
        The number of slots in each segment.
    runs
        For each of one channel's input beats in a period, the number of segments that it starts.
    emits
        The phases whose slots give an output beat.
    channels
        The number of streams that take turns.
    batched
        If false, a beat starts its own run in the clock that it arrives. If true, beats are written
        to the history, and the last channel's beat starts the runs of all channels a clock later.
    pause
        The idle clocks after each segment.
    burst
        The input beats that each channel sends in a row. If that is more than one, the schedule is
        batched, and only the last beat of the period starts a run.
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
        """The number of slots, and so of phases, before the schedule repeats."""
        return self.starts[-1]

    @property
    def takes(self) -> int:
        """The input beats of one channel in a period."""
        return len(self.runs)

    @cached_property
    def run_segments(self) -> tuple[range, ...]:
        """For each input beat of a period, the indices of the segments that it starts."""
        firsts = tuple(accumulate(self.runs, initial=0))
        return tuple(map(range, firsts, firsts[1:]))

    @cached_property
    def run_phases(self) -> tuple[range, ...]:
        """For each input beat of a period, the phases of the slots that it starts."""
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
        """The most input beats from one that starts a run to the next that does."""
        beats = [beat for beat, count in enumerate(self.runs) if count]
        return max(later - earlier for earlier, later in pairwise([*beats, beats[0] + self.takes]))

    @property
    def is_serial(self) -> bool:
        """Whether any segment has several slots."""
        return self.period > len(self.segments)

    @cached_property
    def beat_of(self) -> tuple[int, ...]:
        """For each phase, the input beat whose run it belongs to."""
        return tuple(beat for beat, phases in enumerate(self.run_phases) for _ in phases)

    @cached_property
    def segment_of(self) -> tuple[int, ...]:
        """For each phase, the index of its segment."""
        return tuple(index for index, length in enumerate(self.segments) for _ in range(length))

    def clocks(self, beat: int) -> int:
        """The clocks that this beat's run takes, with its pauses; if batched, for all channels."""
        one_channel = len(self.run_phases[beat]) + self.pause * self.runs[beat]
        return one_channel * (self.channels if self.batched else 1)
