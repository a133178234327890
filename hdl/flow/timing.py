"""The latency and the initiation interval of a chain of sections."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from po2synth.hdl.flow.schedule import Schedule

_Counts = NDArray[np.int64]


@dataclass(frozen=True)
class Timing:
    """When each output beat leaves, relative to the input beat that completes it.

    The pattern repeats every `inputs` input beats. Within one such period, output i leaves
    `delays[i]` clocks after input beat `causes[i]` enters, not counting stalls. That holds if input
    beats are at least `interval` clocks apart.

    For example, a decimator by 2 with a latency of 3 has inputs=2, causes=(1,) and delays=(3,)::

        clock    0   1   2   3   4   5   6
        input    x0  x1  x2  x3
        output                   y0      y1
    """

    inputs: int = 1
    causes: tuple[int, ...] = (0,)
    delays: tuple[int, ...] = (0,)
    interval: int = 1

    @property
    def pace(self) -> int:
        """The released name of `interval`."""
        return self.interval

    @property
    def outputs(self) -> int:
        """The output beats in a period."""
        return len(self.causes)

    @property
    def latency(self) -> int:
        """The most clocks from an input beat to the first output that it sets off."""
        firsts = np.unique(self.causes, return_index=True)[1]
        return int(np.array(self.delays)[firsts].max())

    def outputs_after(self, beats: int) -> int:
        """The number of output beats that the first `beats` input beats complete."""
        periods, rest = divmod(beats, self.inputs)
        return periods * self.outputs + sum(cause < rest for cause in self.causes)

    def room(self, runs: Sequence[int], channels: int, batched: bool, interval: int) -> int:
        """The fewest clocks that a section added to this chain would have for one channel's run.

        `runs`, `channels` and `batched` are as in that section's `Schedule`. The chain's input
        beats are taken to be `interval` clocks apart.
        """
        _, causes, delays, _ = self._triggers(runs, channels, batched)
        return int(np.diff(causes * interval + delays).min()) // (channels if batched else 1)

    def later(self, clocks: int) -> Timing:
        """The same timing, with every output `clocks` later."""
        return replace(self, delays=tuple(delay + clocks for delay in self.delays))

    def then(self, schedule: Schedule) -> Timing | None:
        """The timing after one more section, not counting that section's pipeline stages.

        The interval grows until each of the section's runs ends before the next starts. The result
        is None if no interval would do: that is, if one input beat of the chain starts two runs,
        and they overlap.
        """
        triggers = self._triggers(schedule.runs, schedule.channels, schedule.batched)
        inputs, causes, delays, beats = triggers
        clocks = np.array([schedule.clocks(beat) for beat in range(schedule.takes)])
        # The clocks that each run lacks must come from the gaps between the chain's input beats.
        lacking, beats_between = clocks[beats[:-1]] - np.diff(delays), np.diff(causes)
        if (lacking[beats_between == 0] > 0).any():
            return None
        interval = int((-(-lacking // np.maximum(beats_between, 1))).max())
        offsets = [_emitting_clocks(schedule, beat) for beat in range(schedule.takes)]
        counts = np.array([len(each) for each in offsets])[beats[:-1]]
        later = np.concatenate([offsets[beat] for beat in beats[:-1]])
        return Timing(
            inputs,
            tuple(np.repeat(causes[:-1], counts).tolist()),
            tuple((np.repeat(delays[:-1], counts) + later).tolist()),
            max(self.interval, interval),
        )

    def _triggers(
        self, runs: Sequence[int], channels: int, batched: bool
    ) -> tuple[int, _Counts, _Counts, _Counts]:
        """Lists those of this chain's output beats that start a run in the next section.

        The list covers one period common to both, plus the first such beat of the next period.
        Returns the chain's input beats in that period, and three arrays with an entry for each
        listed beat: its cause, its delay, and its index in the section's `runs`.
        """
        count = math.lcm(self.outputs, len(runs) * channels)
        index = np.arange(count)
        sets_off = np.array(runs)[index // channels % len(runs)] > 0
        if batched:
            sets_off &= index % channels == channels - 1
        index = np.append(index[sets_off], index[sets_off][0] + count)
        period, place = np.divmod(index, self.outputs)
        causes = period * self.inputs + np.array(self.causes)[place]
        inputs = count // self.outputs * self.inputs
        return inputs, causes, np.array(self.delays)[place], index // channels % len(runs)


def _emitting_clocks(schedule: Schedule, beat: int) -> _Counts:
    """The clocks after this beat in which a slot that gives an output starts."""
    clocks: list[int] = []
    emits, now = set(schedule.emits), int(schedule.batched)
    for segment in schedule.run_segments[beat]:
        start, length = schedule.starts[segment], schedule.segments[segment]
        steps = [step for step in range(length) if start + step in emits]
        for _ in range(schedule.channels if schedule.batched else 1):
            clocks += [now + step for step in steps]
            now += length + schedule.pause
    return np.array(clocks, dtype=np.int64)
