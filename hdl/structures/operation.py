"""What one section must compute, whichever structure builds it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from po2synth.hdl.flow.builder import Builder, Words
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.flow.section import WordFormat
from po2synth.hdl.flow.timing import Timing
from po2synth.hdl.spec.rounded_maps import RoundedMap
from po2synth.hdl.spec.specification import Specification
from po2synth.hdl.spec.transfer import Mix, Transfer

Draft = tuple[Builder, Words]
"""A graph and its exact outputs."""


@dataclass(frozen=True)
class RunningSums:
    """`gain` times `order` sums of `length` samples each, with a change of rate."""

    order: int
    length: int
    gain: int
    up: int
    down: int


@dataclass(frozen=True)
class Operation:
    """Each input beat is mixed by `before`, then comes `transfer`, then each beat's mix `after`.

    It runs on `channels` streams, of which `bands` in a row are one user's channel. One that
    only `regroups` words keeps the beats that one beat gives together. `sums`, if given, is
    the same map as `transfer`. `rounds`, if given, is the function's rounded map that it builds.

    One that `needs_engine` is laid out for a structure with a history in memory. Each channel's
    input beats may then come `burst` in a row. The next operation works on `output_group` of its
    output beats at a time, so only those groups need even spacing.
    """

    title: str
    transfer: Transfer
    before: Mix | None = None
    after: Mix | None = None
    channels: int = 1
    bands: int = 1
    regroups: bool = False
    needs_engine: bool = False
    burst: int = 1
    output_group: int = 1
    is_fir_stage: bool = False
    sums: RunningSums | None = None
    rounds: RoundedMap | None = None

    @cached_property
    def outputs_caused(self) -> tuple[int, ...]:
        """For each input beat of a period, the output beats that it completes."""
        return tuple(map(self.transfer.causes.count, range(self.transfer.takes)))

    @property
    def words_in(self) -> int:
        return 1 + max(map(max, self.before)) if self.before else self.transfer.words

    @cached_property
    def unmixed(self) -> Operation:
        """The same operation, with both mixes multiplied into the transfer."""
        whole = self.transfer
        if self.before:
            whole = Transfer.of_mix(self.words_in, self.before).then(whole)
        if self.after:
            whole = whole.then(Transfer.of_mix(whole.words_out, self.after))
        return replace(self, transfer=whole, before=None, after=None)

    def then(self, later: Operation) -> Operation:
        """This stage of a FIR filter and the next, as one."""
        first, last = self.title.split(" to ")[0], later.title.split(" to ")[-1]
        transfer = self.transfer.then(later.transfer)
        return replace(self, title=f"{first} to {last}", transfer=transfer, sums=None)


@dataclass(frozen=True)
class Context:
    """What a section finds: its input, and when that comes. If later sections need time for each
    of its outputs, it `spaces` them evenly."""

    spec: Specification
    input_words: tuple[WordFormat, ...]
    timing: Timing
    is_at_port: bool
    spaces: bool

    def room(self, operation: Operation, runs: tuple[int, ...], batched: bool) -> int:
        return self.timing.room(runs, operation.channels, batched, self.spec.clock_budget)

    def builder(self, operation: Operation, schedule: Schedule) -> Builder:
        return Builder(operation.title, schedule, self.input_words, operation.bands)


Structure = Callable[[Operation, Context], Draft | None]
"""None where it cannot do the operation in the time that it has."""
SectionPlan = tuple[Structure, Operation]


def last_that_sums(operations: Sequence[Operation]) -> int:
    """The index of the last operation that does more than regroup words."""
    return max(index for index, each in enumerate(operations) if not each.regroups)
