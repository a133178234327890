"""The slots of a structure that does all its work on a sample in one clock."""

from typing import NamedTuple

from po2synth.hdl.flow.builder import Builder
from po2synth.hdl.flow.nodes import Term
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.structures.job import Job, Setting


class Tap(NamedTuple):
    """`weight` times the `sample` that the slot of `phase` had, `ago` periods back.

    `age` counts input beats back from the output's.
    """

    ago: int
    phase: int
    sample: Term
    weight: int
    age: int


def parallel_schedule(job: Job, setting: Setting) -> Schedule:
    """A slot for each output, and for each input beat that completes none."""
    slots = tuple(max(count, 1) for count in job.outputs_caused)
    firsts = [sum(slots[:beat]) for beat in range(len(slots))]
    emits = tuple(
        first + index
        for first, count in zip(firsts, job.outputs_caused, strict=True)
        for index in range(count)
    )
    if job.regroups and len(slots) == 1:
        batched = setting.room(job, (1,), False) < slots[0]
        return Schedule(slots, (1,), emits, job.channels if batched else 1, batched)
    batched = job.channels > 1 and max(slots) > 1
    pause = setting.room(job, slots, batched) // max(slots) - 1
    is_spaced = setting.spaces and max(slots) > 1
    return Schedule(
        (1,) * sum(slots), slots, emits, job.channels, batched, max(pause, 0) * is_spaced
    )


def held(builder: Builder, name: str, term: Term, setting: Setting) -> Term:
    """A value made from the slot's beat, for all the slots that the beat sets off."""
    schedule = builder.schedule
    arrivals = schedule.run_starts
    if schedule.batched or (len(arrivals) == schedule.period and not setting.is_at_port):
        return term
    return builder.register(name, term, arrivals)
