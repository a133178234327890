"""The taps and the schedule that the parallel structures share. These start a slot a clock."""

from typing import NamedTuple

from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Term
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.structures.operation import Context, Operation


class Tap(NamedTuple):
    """`weight` times the `sample` that the slot of `phase` had, `ago` periods back.

    `age` counts input beats back from the output's.
    """

    ago: int
    phase: int
    sample: Term
    weight: int
    age: int


def parallel_schedule(operation: Operation, context: Context) -> Schedule:
    """A schedule with one slot for each output beat, and one for each input that completes none."""
    slots = tuple(max(count, 1) for count in operation.outputs_caused)
    firsts = [sum(slots[:beat]) for beat in range(len(slots))]
    emits = tuple(
        first + index
        for first, count in zip(firsts, operation.outputs_caused, strict=True)
        for index in range(count)
    )
    if operation.regroups and len(slots) == 1:
        batched = context.room(operation, (1,), False) < slots[0]
        return Schedule(slots, (1,), emits, operation.channels if batched else 1, batched)
    batched = operation.channels > 1 and max(slots) > 1
    pause = context.room(operation, slots, batched) // max(slots) - 1
    is_spaced = context.spaces and max(slots) > 1
    return Schedule(
        (1,) * sum(slots), slots, emits, operation.channels, batched, max(pause, 0) * is_spaced
    )


def held(builder: Builder, name: str, term: Term, context: Context) -> Term:
    """`term`, registered as the input beat arrives, and held for all the slots of its run.

    No register is added if the schedule is batched, or if every slot has a beat of its own from an
    earlier section.
    """
    schedule = builder.schedule
    arrivals = schedule.run_starts
    if schedule.batched or (len(arrivals) == schedule.period and not context.is_at_port):
        return term
    return builder.register(name, term, arrivals)
