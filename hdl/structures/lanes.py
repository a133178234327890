"""Lanes that take turns on one set of adders, where the clocks allow it.

Two lanes that decimate by 2 have a beat in every clock, but each has an output only in every other.
So two beats are gathered, and each lane's pair of samples then goes through the filter in its turn:

    clock         0       1       2       3       4
    input beat    I0 Q0   I1 Q1   I2 Q2   I3 Q3
    the filter                    I0 I1   Q0 Q1   I2 I3

To the filter, the lanes are channels. A last operation puts their outputs side by side again.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from po2synth.base.errors import HardwareError
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Transfer
from po2synth.hdl.structures.operation import Operation


class LanesInTurn(NamedTuple):
    """`inner` has the lanes as channels, and each of its beats holds `gathered` of the core's."""

    outer: Specification
    inner: Specification
    gathered: int

    def around(self, operations: Sequence[Operation]) -> list[Operation]:
        """The core's operations, given those of `inner`."""
        lanes, words, channels = self.outer.lanes, self.outer.transfer.words, self.outer.channels
        wide = Transfer.identity(lanes * words).regrouped(1, self.gathered)
        turns = tuple(
            tuple(
                {(beat * lanes + lane) * words + word: 1}
                for beat in range(self.gathered)
                for word in range(words)
            )
            for lane in range(lanes)
        )
        joined = Transfer.identity(self.outer.transfer.words_out).regrouped(1, lanes)
        gather = Operation("beats gathered", wide, channels=channels, regroups=True)
        return [
            *([gather] if self.gathered > 1 else []),
            Operation("lanes in turn", Transfer(1, wide.words_out, turns, (0,) * lanes)),
            *(
                each if each.regroups else replace(each, bands=each.bands * lanes)
                for each in operations
            ),
            Operation("lanes side by side", joined, regroups=True),
        ]


def lanes_in_turn(spec: Specification) -> LanesInTurn | None:
    """None if there is one lane, or too little time for all to take turns."""
    if spec.lanes == 1 or spec.rounded_maps:
        return None
    transfer = spec.transfer
    # Gathering delays no output if each group of beats ends where an output is complete.
    for gathered in range(1, transfer.causes[0] + 2):
        if any((cause + 1) % gathered for cause in transfer.causes):
            continue
        most_outputs = max(map(transfer.causes.count, transfer.causes))
        if gathered * spec.clock_budget >= spec.lanes * most_outputs:
            inner = _with_lanes_as_channels(spec, gathered)
            return LanesInTurn(spec, inner, gathered) if inner else None
    return None


def _with_lanes_as_channels(spec: Specification, gathered: int) -> Specification | None:
    try:
        return replace(
            spec,
            lanes=1,
            channels=spec.channels * spec.lanes,
            samples_per_clock=spec.samples_per_clock * gathered,
            clocks_per_sample=None,
            clock=None,
        )
    except HardwareError:
        return None  # past the limit on channels or on samples in a beat
