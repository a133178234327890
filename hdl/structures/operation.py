"""What a structure is given, an `Operation` and its `Context`, and what it returns, a `Draft`."""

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
"""A section's graph and its full-precision output words, before rounding and the passes."""


@dataclass(frozen=True)
class RunningSums:
    """A CIC filter: `order` running sums of `length` samples in series, times `gain`.

    It interpolates by `up` or decimates by `down`.
    """

    order: int
    length: int
    gain: int
    up: int
    down: int


@dataclass(frozen=True)
class Operation:
    """A piece of a core's function that runs at one rate, such as a stage or a level of a tree.

    It says what to compute, and any structure may build it:

        input beat --> mix `before` --> `transfer` --> mix `after` --> output beat

    Attributes
    ----------
    before, after
        Weighted sums within one beat, such as a bank's butterfly. None leaves the beat as it is.
    channels
        The streams that take turns in it.
    bands
        How many consecutive ones of those belong to one channel of the core.
    regroups
        Whether it only moves words between beats, with no arithmetic. If so, the output beats that
        come from one input beat stay together, and do not alternate with other channels'.
    needs_engine
        Whether it is laid out for a structure that reads its samples from a history RAM.
    burst
        With `needs_engine`, the input beats that each channel sends in a row.
    output_group
        How many of its output beats the next operation works on at once. Only such groups need be
        evenly spaced in time, and not the beats within one.
    is_fir_stage
        Whether it is a stage of a FIR cascade, which may be merged with its neighbours.
    sums
        If given, the same map as `transfer`, described as a CIC filter.
    rounds
        If given, the function's rounded map that it builds, such as a lifting step.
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
    """What a structure needs to know of the sections before and after the one that it builds.

    Attributes
    ----------
    input_words
        The format of each word of the section's input beats.
    timing
        When those beats arrive, relative to the core's input.
    is_at_port
        Whether it is the first section, whose input comes straight from the core's port.
    spaces
        Whether it must space its outputs evenly in time, as a later section works on each.
    """

    spec: Specification
    input_words: tuple[WordFormat, ...]
    timing: Timing
    is_at_port: bool
    spaces: bool

    def room(self, operation: Operation, runs: tuple[int, ...], batched: bool) -> int:
        """The clocks that the section has for one channel's run. `runs` is as in `Schedule`."""
        return self.timing.room(runs, operation.channels, batched, self.spec.clock_budget)

    def builder(self, operation: Operation, schedule: Schedule) -> Builder:
        return Builder(operation.title, schedule, self.input_words, operation.bands)


Structure = Callable[[Operation, Context], Draft | None]
"""Builds an operation's graph, or returns None if it cannot do so in the clocks that it has."""
SectionPlan = tuple[Structure, Operation]


def last_that_sums(operations: Sequence[Operation]) -> int:
    """The index of the last operation that does more than regroup words."""
    return max(index for index, each in enumerate(operations) if not each.regroups)
