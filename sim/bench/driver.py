"""Drives a core's handshakes by a plan, and records what the core does. It judges nothing.

The driver is a coroutine that any simulator can step: it yields what to drive before a rising
edge, and is sent what the core showed at that edge. `simulators/compiled_bench.cpp` is the same
driver in C++, and a test holds the two to the same traces.
"""

import time
from array import array
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from po2synth.sim.bench.plan import BurstPlan, ScenarioPlan

UNKNOWN = -1  # stands for a value with an x or z in it
_NEVER = 1 << 62
_integers = partial(array, "q")  # a quarter of a list's memory


class Seen(NamedTuple):
    """What the core showed at each of `clocks` edges. `payload` is 0 unless `valid` is 1."""

    ready: int
    valid: int
    payload: int
    clocks: int = 1


class Drive(NamedTuple):
    """What to drive before a rising edge. `reset` is active high, whatever the port is.

    The sink is ready unless it has a `stall` left: clocks for which it keeps an output waiting.
    The source has nothing new to do for `clocks` edges.
    """

    reset: bool
    valid: bool
    payload: int
    stall: int
    clocks: int = 1

    def longest_hold(self, seen: Seen) -> int:
        """The edges for which a simulator may hold this, if the core goes on showing `seen`."""
        if UNKNOWN in (seen.ready, seen.valid) or (self.valid and seen.ready):
            return 1
        return max(min(self.clocks, self.stall), 1) if seen.valid else self.clocks


class Ending(IntEnum):
    AS_PLANNED = 0
    HUNG = 1
    UNKNOWN_HANDSHAKE = 2


@dataclass
class Trace:
    """What happened in the `clocks` of one burst, counted from the end of its reset.

    Input i was first on offer in clock `offered[i]`, and moved in clock `accepted[i]`. The other
    lists have an entry for each value that the core showed as valid:

        clock          3  4  5  6  7          shown    3  6  7
        m_axis_tvalid  1  1  1  1  1          values   A  B  C
        m_axis_tdata   A  A  A  B  C          stalls   2  1  0
        m_axis_tready  0  0  1  0  1          taken    1  0  1      (B changed during a stall)
    """

    offered: "array[int]" = field(default_factory=_integers)
    accepted: "array[int]" = field(default_factory=_integers)
    shown: "array[int]" = field(default_factory=_integers)
    values: list[int] = field(default_factory=list)
    stalls: "array[int]" = field(default_factory=_integers)
    taken: "array[int]" = field(default_factory=_integers)
    clocks: int = 0
    ending: Ending = Ending.AS_PLANNED
    seconds: float = field(default=0.0, compare=False)


Driver = Generator[Drive, Seen, None]


def drive_scenario(
    plan: ScenarioPlan, traces: list[Trace], count_inputs: Callable[[int], None] = lambda sent: None
) -> Driver:
    """Add a trace for each burst to `traces`, up to the first that does not end as planned.

    `count_inputs` is told how many of the plan's inputs are behind, as each one moves.
    """
    stall = earlier_inputs = 0

    def count(inputs: int) -> None:
        count_inputs(earlier_inputs + inputs)

    for number, burst in enumerate(plan.bursts):
        started, trace = time.perf_counter(), Trace()
        traces.append(trace)
        # Neither neighbour need share the core's reset, so both carry on through it.
        yield Drive(True, burst.offers_in_reset, plan.junk[number % len(plan.junk)], stall)
        stall = yield from _drive_burst(plan, burst, trace, count)
        earlier_inputs += len(burst.inputs)
        trace.seconds = time.perf_counter() - started
        if trace.ending != Ending.AS_PLANNED:
            return


def _drive_burst(
    plan: ScenarioPlan, burst: BurstPlan, trace: Trace, count: Callable[[int], None]
) -> Generator[Drive, Seen, int]:
    """Fill in `trace`, and give what is left of the sink's stall."""
    clock = inputs = outputs = 0
    offer_at, stall = burst.source_pauses[0], burst.sink_pauses[0]
    trace.offered.append(offer_at)
    hung_at, end, output_waits = offer_at + plan.patience, _NEVER, False
    while outputs < len(burst.sink_pauses):
        if end == _NEVER and inputs >= burst.inputs_due and outputs >= burst.outputs_due:
            end = clock + burst.tail
            stall = burst.tail + 1 if burst.blocks_tail else stall
        limit = hung_at if end == _NEVER else end
        if clock >= limit:
            trace.ending = Ending.HUNG if end == _NEVER else Ending.AS_PLANNED
            break
        if offering := clock >= offer_at:
            seen = yield Drive(False, True, burst.inputs[inputs], stall, limit - clock)
        else:
            junk = plan.junk[clock % len(plan.junk)]
            seen = yield Drive(False, False, junk, stall, min(limit, offer_at) - clock)
        if UNKNOWN in (seen.ready, seen.valid):
            trace.ending = Ending.UNKNOWN_HANDSHAKE
            break

        if seen.valid and not (output_waits and seen.payload == trace.values[-1]):
            trace.shown.append(clock)
            trace.values.append(seen.payload)
            trace.stalls.append(0)
            trace.taken.append(0)
        clock += seen.clocks
        output_waits = bool(seen.valid and stall)
        if output_waits:
            trace.stalls[-1] += seen.clocks
            stall -= seen.clocks
        elif seen.valid:
            trace.taken[-1] = 1
            outputs += 1
            stall = burst.sink_pauses[outputs % len(burst.sink_pauses)]
        if seen.valid:
            hung_at = max(hung_at, clock + plan.patience)

        if offering and seen.ready:
            trace.accepted.append(clock - 1)
            inputs += 1
            count(inputs)
            hung_at, offer_at = clock + plan.patience, _NEVER
            if inputs < len(burst.inputs):
                offer_at = clock - 1 + plan.input_gap + burst.source_pauses[inputs]
                hung_at = offer_at + plan.patience
                trace.offered.append(offer_at)
    trace.clocks = clock
    return stall
