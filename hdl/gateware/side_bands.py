"""`tlast` and `tuser`, which travel with their samples.

An output has the `tuser` of the input that completes it. A `tlast` waits in its channel for the
next input that completes any output, and marks the last of those.
"""

from typing import NamedTuple

from amaranth.hdl import Cat, Const, Value

from po2synth.hdl.flow import storage
from po2synth.hdl.gateware.circuit import Circuit
from po2synth.hdl.gateware.control import is_among
from po2synth.hdl.gateware.lowering import Lowering
from po2synth.hdl.spec.specification import Specification


class SideBands(NamedTuple):
    """Each is empty where the core does not have it."""

    last: Value
    user: Value


def gathered(circuit: Circuit, spec: Specification, side: SideBands, taken: Value) -> SideBands:
    """Holds back the `tlast` of a beat that completes no output, until its channel's next does."""
    takes, causes = spec.transfer.takes, sorted(set(spec.transfer.causes))
    if not len(side.last) or len(causes) == takes:
        return side
    circuit.begin("Ends of packets that wait for an output")
    enable = ends_frame = circuit.moving(taken)
    if spec.channels > 1:
        channel = circuit.counter("last_channel", spec.channels)
        circuit.count(channel, spec.channels, enable)
        ends_frame = circuit.moving(taken & (channel == spec.channels - 1))
    beat, waiting = (
        circuit.counter("last_beat", takes),
        circuit.signal("last_waiting", spec.channels),
    )
    circuit.count(beat, takes, ends_frame)
    last = circuit.wire("last", side.last | waiting[0])
    circuit.load(waiting, Cat(waiting[1:], last & ~is_among(beat, causes, takes)), enable)
    return SideBands(last, side.user)


def carried(lowering: Lowering, side: SideBands) -> SideBands:
    """The side bands of a section's output beat, from those of its input."""
    circuit, slots, section = lowering.circuit, lowering.slots, lowering.section
    word, ends_run = Cat(side), slots.ends_run
    if not len(word):
        return side
    circuit.begin("Side bands")
    if section.schedule.batched:
        history, stage = lowering.history, 2
        step = history.depth - (not storage.counts_from_newest(section))
        address, _ = history.address("side", Const(step), Const(0))
        plan = storage.side_memory(section, len(word), circuit.family)
        word, ends_run = history.read(plan, [word], address), circuit.later("ends_s1", ends_run)
    else:
        held, stage = circuit.signal("side_s1", len(word), reset_less=True), 1
        circuit.load(held, word, circuit.moving(slots.taken))
        word = held
    if len(side.last) and not isinstance(ends_run, Const):
        word = Cat(word[0] & circuit.later(f"ends_s{stage}", ends_run), word[1:])
    for later in range(stage + 1, section.stages + 1):
        word = circuit.later(f"side_s{later}", word)
    return SideBands(word[: len(side.last)], word[len(side.last) :])
