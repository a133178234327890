"""Stream control: the valid/ready handshake, and the sequencers that start each section's slots.

    input valid --> [Sequencer 1] --emitting--> [Sequencer 2] --emitting--> output valid
    input ready <-- free and advance            advance = not output valid, or output ready

The whole core stalls while an output waits. So there is no FIFO between sections, and each output
leaves a fixed number of unstalled clocks after the input that completes it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from amaranth.hdl import Const, Mux, Signal, Value

from po2synth.hdl.flow.nodes import Phases
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.gateware.circuit import Circuit, successor


class Handshake(NamedTuple):
    """A stream's `valid` and `ready`. `ready` is None if the stream has no back-pressure."""

    valid: Value
    ready: Value | None


class StreamControl:
    """Makes a sequencer for each section in turn, and joins them to the two streams.

    If `interval` is given, a counter keeps input beats that many clocks apart. Else the first
    sequencer says when it is free. Without back-pressure, a beat that comes too soon is ignored.
    """

    def __init__(self, circuit: Circuit, source: Handshake, sink: Handshake, interval: int | None):
        self._circuit, self._source, self._sink = circuit, source, sink
        circuit.begin("Stream control")
        if sink.ready is not None:
            circuit.advance = circuit.wire("advance", ~sink.valid | sink.ready)
        self._free: Value | None = None
        self._offered = self.taken = source.valid
        if interval:
            self._offered = self.taken = circuit.signal("taken")
            self._free = ~circuit.wait("too_soon", self.taken, interval - 1)
            circuit.m.d.comb += self.taken.eq(source.valid & self._free)
        self._is_first = not interval

    def sequencer(
        self, schedule: Schedule, stages: int, announced: Iterable[Phases] = (), counts_at: int = 0
    ) -> "Sequencer":
        """Adds the next section's sequencer. Its input is the output of the one before."""
        made = Sequencer(self._circuit, schedule, self._offered, stages, announced, counts_at)
        if self._is_first:
            self._free, self.taken, self._is_first = made.free, made.taken, False
        self._offered = made.emitting
        return made

    def finish(self) -> None:
        """Drives the output's `valid` and the input's `ready`. Call it after the last section."""
        m, ready = self._circuit.m, self._source.ready
        m.d.comb += self._sink.valid.eq(self._offered)
        if ready is not None:
            m.d.comb += ready.eq(self._circuit.moving(self._free))


class Sequencer:
    """One section's controller: it starts the slots, and tracks each one down the pipeline.

    It counts phases and channels, and keeps a valid bit for each stage. Stage 0 is the clock in
    which a slot starts. For a run of three slots, of which the last emits, in a section of two
    stages:

        clock      0  1  2  3  4
        taken      1  0  0  0  0
        free       1  0  0  1  1
        slot       1  1  1  0  0
        phase      0  1  2  0  0
        valid_s1   0  1  1  1  0
        emitting   0  0  0  0  1

    `offered` is the input's valid signal, and the phase counter is in stage `counts_at`. Each set
    of phases in `announced` is flagged by a ROM, not decoded from the counter, and needs a call of
    `announce`.

    Attributes
    ----------
    taken
        High when an input beat enters.
    free
        Low while no beat can enter. It is None if this sequencer never refuses one.
    emitting
        High when an output beat leaves, `stages` clocks after its slot started.
    ends_run
        High if the slot in stage 0 is the last of its run.
    """

    def __init__(
        self,
        circuit: Circuit,
        schedule: Schedule,
        offered: Value,
        stages: int,
        announced: Iterable[Phases],
        counts_at: int,
    ) -> None:
        self._circuit, self._schedule, self._counts_at = circuit, schedule, counts_at
        self._counts_channels = schedule.channels > 1 and (
            schedule.batched or len(schedule.segments) > 1
        )
        self._phases = [circuit.counter("phase", schedule.period)] if schedule.period > 1 else []
        self._flags: dict[Phases, list[Value]] = {
            phases: [circuit.signal(f"at{phases[0]}")] for phases in announced
        }
        self._enables: dict[tuple[int, Phases | None], Value] = {}
        self.channel = (
            circuit.counter("channel", schedule.channels) if self._counts_channels else Const(0)
        )
        self.ends_run = self.among(0, schedule.run_ends)
        self.free: Value | None = None
        self.taken = offered
        slot = circuit.signal("slot")
        circuit.m.d.comb += slot.eq(self._batched(slot) if schedule.batched else self._direct(slot))
        self._valid = [slot]
        for stage in range(1, stages):
            self._valid.append(circuit.later(f"valid_s{stage}", self._valid[-1], resets=True))
        self._count_phases()
        last = self._holds(stages - 1, schedule.emits)
        self.emitting = circuit.later(f"valid_s{stages}", last, resets=True)

    def phase(self, stage: int) -> Value:
        """The phase of the slot that is in `stage`."""
        while (unknown := self._counts_at + len(self._phases)) <= stage:
            self._phases.append(self._circuit.later(f"phase_s{unknown}", self._phases[-1]))
        return self._phases[stage - self._counts_at]

    def announce(self, phases: Phases, is_next: Value) -> None:
        """Connects the ROM bit that flags `phases`.

        `is_next` belongs to the slot in stage 1, and says that the slot after it has one of these
        phases.
        """
        self._circuit.m.d.comb += self._flags[phases][0].eq(self._valid[1] & is_next)

    def among(self, stage: int, phases: Phases) -> Value:
        """Whether the slot in `stage` has one of these phases."""
        if len(phases) == self._schedule.period:
            return Const(1)
        if not self._schedule.is_serial:
            return is_among(self.phase(stage), phases, self._schedule.period)
        # The phase counter is wide here, so decode it in stage 0 and pipeline the one-bit result.
        if phases not in self._flags:
            self._flags[phases] = [is_among(self.phase(0), phases, self._schedule.period)]
        flags = self._flags[phases]
        while len(flags) <= stage:
            flags.append(self._circuit.later(f"at{phases[0]}_s{len(flags)}", flags[-1]))
        return flags[stage]

    def enable(self, stage: int, phases: Phases | None) -> Value:
        """A clock enable: high when a slot of `phases` leaves `stage`. None means any phase."""
        if phases is not None and len(phases) == self._schedule.period:
            phases = None
        if (stage, phases) not in self._enables:
            leaving = self._circuit.moving(self._holds(stage, phases))
            name = f"load{'_'.join(map(str, (phases or ())[:2]))}_s{stage}"
            self._enables[stage, phases] = self._circuit.wire(name, leaving)
        return self._enables[stage, phases]

    def holds_through(self, stage: int, phases: Phases) -> Value:
        """The clock enable of a register that loads in these phases and holds in the others."""
        if stage == 0 and self.free is not None and phases == self._schedule.run_starts:
            return self._circuit.moving(self.free)  # what it loads between runs is never read
        return self.enable(stage, phases)

    def _holds(self, stage: int, phases: Phases | None) -> Value:
        """Whether `stage` has a valid slot of one of these phases."""
        if phases is None or len(phases) == self._schedule.period:
            return self._valid[stage]
        return self._valid[stage] & self.among(stage, phases)

    def _direct(self, slot: Signal) -> Value:
        """Whether a slot starts in this clock, for a schedule that is not batched.

        A beat starts its run at once, and the next beat waits for the run's end.
        """
        circuit, schedule = self._circuit, self._schedule
        if schedule.period == schedule.takes:
            return self.taken
        if schedule.takes == 1 and (schedule.period == 2 or not schedule.is_serial):
            busy = circuit.wire("busy", self.phase(0).any())
        else:
            busy = circuit.signal("busy")
            circuit.load(busy, ~self.ends_run, circuit.moving(slot))
        wants_slot, self.free = busy | self.taken, ~busy
        if (resting := self._rest(slot)) is not None:
            wants_slot, self.free = wants_slot & ~resting, self.free & ~resting
        self.taken = circuit.wire("taken", self.taken & self.free)
        return wants_slot

    def _batched(self, slot: Signal) -> Value:
        """Whether a slot starts in this clock, for a batched schedule.

        Beats go to the history, and the last one that a run needs starts it a clock later.
        """
        circuit, schedule = self._circuit, self._schedule
        sets_off = self.taken
        if schedule.channels > 1:
            coming = circuit.counter("coming_channel", schedule.channels)
            circuit.count(coming, schedule.channels, circuit.moving(sets_off))
            sets_off = circuit.wire("frame_done", sets_off & (coming == schedule.channels - 1))
        if schedule.takes > 1:
            beat = circuit.counter("coming_beat", schedule.takes)
            circuit.count(beat, schedule.takes, circuit.moving(sets_off))
            causes = [index for index, count in enumerate(schedule.runs) if count]
            sets_off = sets_off & is_among(beat, causes, schedule.takes)
        self.started = circuit.later("started", sets_off)
        running = circuit.signal("running")
        is_done = slot & self.ends_run & self._is_last_channel
        circuit.load(running, sets_off | running & ~is_done, circuit.advance)
        return running if (resting := self._rest(slot)) is None else running & ~resting

    def _rest(self, slot: Signal) -> Value | None:
        """High during the pause after each segment; None if the schedule has no pause."""
        pause = self._schedule.pause
        return self._circuit.wait("resting", slot & self._ends_segment, pause) if pause else None

    @property
    def _ends_segment(self) -> Value:
        return self.among(0, self._schedule.segment_ends)

    @property
    def _is_last_channel(self) -> Value:
        return self.channel == self._schedule.channels - 1 if self._counts_channels else Const(1)

    def _count_phases(self) -> None:
        """A segment is done again for each channel before the phase moves past it."""
        circuit, schedule = self._circuit, self._schedule
        slot = self._valid[self._counts_at]
        if self._counts_channels:
            circuit.count(
                self.channel, schedule.channels, circuit.moving(slot & self._ends_segment)
            )
        if schedule.period == 1:
            return
        phase = self._phases[0]
        following = successor(phase, schedule.period)
        if self._counts_channels and not self._schedule.is_serial:
            slot = slot & self._is_last_channel
        elif self._counts_channels and len(schedule.segments) > 1:
            start = circuit.counter("segment_start", schedule.period)
            following = circuit.wire("next_phase", following, phase.shape())
            circuit.load(
                start, following, circuit.moving(slot & self._ends_segment & self._is_last_channel)
            )
            following = Mux(self._ends_segment & ~self._is_last_channel, start, following)
        circuit.load(phase, following, circuit.moving(slot))


def is_among(counter: Value, values: Sequence[int], size: int) -> Value:
    """Whether a counter modulo `size` has one of `values`, by the fewer comparisons."""
    if 2 * len(values) > size:
        others = sorted(set(range(size)) - set(values))
        return ~is_among(counter, others, size) if others else Const(1)
    return any_of(counter == value for value in values)


def any_of(conditions: Iterable[Value]) -> Value:
    """The OR of the conditions, as a balanced tree: a chain would nest too deeply for the tools."""
    items = list(conditions)
    half = len(items) // 2
    return any_of(items[:half]) | any_of(items[half:]) if half else items[0]
