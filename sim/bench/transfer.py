"""The testbench, as a coroutine that any simulator can step one clock at a time.

It yields what to drive before a rising edge, and is sent what the core showed at that edge.
"""

import random
import time
from collections.abc import Generator

from po2synth.sim.bench.contract import Contract, Drive, Seen
from po2synth.sim.bench.report import Check
from po2synth.sim.bench.scenario import Burst, Scenario, pause

Bench = Generator[Drive, Seen, Check]

_PATIENCE = 100  # clocks beyond all that the contract allows, after which a core has hung
_FIELDS_SHOWN = 4


class _Disagreement(Exception):
    """The core broke its contract."""


def run_scenario(contract: Contract, scenario: Scenario) -> Bench:
    started, failure = time.perf_counter(), None
    received: list[int] = []
    seeds = random.Random(scenario.seed)
    yield Drive(reset=True, valid=True, payload=seeds.getrandbits(contract.input.bits), ready=True)
    for number, burst in enumerate(scenario.bursts, 1):
        transfer = _Transfer(contract, burst, seeds.getrandbits(32))
        try:
            yield from transfer.run()
        except _Disagreement as disagreement:
            failure = f"after reset {number}, {disagreement}" if number > 1 else str(disagreement)
        received += transfer.received
        if failure:
            break
    seconds, note = time.perf_counter() - started, "" if failure else scenario.note
    return Check(scenario.name, failure, seconds, tuple(received), note)


class _Transfer:
    """One burst: a source, a sink, and the rules that they hold the core to."""

    def __init__(self, contract: Contract, burst: Burst, seed: int) -> None:
        self.contract, self.burst = contract, burst
        # Apart, so that the pauses are the same however many clocks a simulator takes at a time.
        self.random, self.junk = random.Random(seed), random.Random(seed + 1)
        self.settling = contract.settling
        self.clock = 0
        self.accepted_at: list[int] = []
        self.received: list[int] = []
        self.shown_at: list[int] = []
        self.stalled_beat: int | None = None
        self.last_move = -1  # the last clock with a transfer
        self.accept_from = self.accept_by = 0
        self.hung_at = self.settling + _PATIENCE
        self.timed = True  # until the first stall
        self.output_waits = False
        self.payload = self.offer_at = self.sink_pause = 0
        self._plan_input(0)
        self._plan_output()

    def run(self) -> Generator[Drive, Seen, None]:
        burst, cut = self.burst, self.burst.cut
        inputs, outputs = (0, cut.outputs) if cut else (len(burst.inputs), len(burst.expected))
        while len(self.received) < outputs or len(self.accepted_at) < inputs:
            self._watch((yield (drive := self._drive(self.hung_at))), drive)
            if self.clock >= self.hung_at:
                raise _Disagreement(
                    f"sample {len(self.received)} never came: the core hung after taking "
                    f"{len(self.accepted_at)} inputs"
                )
        end = self.clock + (cut.clocks if cut else 2 * self.settling)
        if cut and cut.blocked and self.contract.ready:
            self.sink_pause = end
        while self.clock < end:
            self._watch((yield (drive := self._drive(end))), drive)
        if cut:
            # Neither neighbour need share the core's reset, so both carry on through it.
            offering = self.random.random() >= burst.traffic.source
            yield Drive(True, offering, self._junk(), not self.sink_pause)
        elif self.contract.latency_only and self.timed and self.shown_at:
            self._check_latency()

    def _drive(self, until: int) -> Drive:
        clock = self.clock
        offering = clock >= self.offer_at and len(self.accepted_at) < len(self.burst.inputs)
        if clock in (self.last_move + 1, self.offer_at):
            until = clock
        elif clock < self.offer_at:
            until = min(until, self.offer_at)
        if self.output_waits:
            until = min(until, clock + self.sink_pause)
        payload = self.payload if offering else self._junk()
        return Drive(False, offering, payload, not self.sink_pause, max(until - clock, 1))

    def _junk(self) -> int:
        return self.junk.getrandbits(self.contract.input.bits)

    def _plan_input(self, earliest: int) -> None:
        contract, index = self.contract, len(self.accepted_at)
        self.offer_at = earliest
        if index < len(self.burst.inputs):
            padding = contract.input.padding
            noise = self.random.getrandbits(contract.input.bits) & padding
            self.payload = self.burst.inputs[index] & ~padding | noise
            chance = self.burst.traffic.source
            self.offer_at += pause(self.random, chance, contract.clocks_per_beat, self.settling)
            self.hung_at = max(self.hung_at, self.offer_at + self.settling + _PATIENCE)

    def _plan_output(self) -> None:
        """The pause counts from when the beat shows, so a core that waits for ready hangs."""
        chance = self.burst.traffic.sink if self.contract.ready else 0
        pace = self.contract.clocks_per_output
        self.sink_pause = pause(self.random, chance, pace, self.settling + pace)

    def _watch(self, seen: Seen, drive: Drive) -> None:
        if seen.ready is None or seen.valid is None:
            raise _Disagreement(f"a handshake signal is unknown (x or z) in clock {self.clock}")
        self.clock += seen.clocks - 1
        if seen.valid:
            self._take_output(self._checked(seen.payload), drive.ready, seen.clocks)
        elif self.output_waits:
            index = len(self.received)
            raise _Disagreement(f"m_axis_tvalid dropped while sample {index} was stalled")
        if drive.valid:
            self._watch_input(bool(seen.ready))
        self.clock += 1

    def _watch_input(self, ready: bool) -> None:
        pace = self.contract.clocks_per_beat
        if ready and self.clock < self.accept_from:
            raise _Disagreement(
                f"input {len(self.accepted_at)} was taken too soon; the core needs "
                f"{self.contract.least_gap} unstalled clocks for each"
            )
        if ready:
            self.accepted_at.append(self.clock)
            self.accept_from = self.clock + self.contract.least_gap
            self.last_move, self.accept_by = self.clock, self.clock + pace
            self.hung_at = self.clock + self.settling + _PATIENCE
            self._plan_input(self.clock + (1 if self.contract.ready else pace))
        elif self.clock >= self.accept_by:
            raise _Disagreement(
                f"input {len(self.accepted_at)} had to wait, with nothing stalled; the core "
                f"promises to take one every {f'{pace} clocks' if pace > 1 else 'clock'}"
            )

    def _take_output(self, beat: int, taking: bool, clocks: int) -> None:
        self.output_waits, self.stalled_beat = not taking, None if taking else beat
        self.hung_at = max(self.hung_at, self.clock + self.settling + _PATIENCE)
        if taking:
            self.received.append(beat)
            self.shown_at.append(self.clock)
            self.last_move = self.clock
            self._plan_output()
        else:
            self.sink_pause -= clocks
            self.timed = False
            if self.clock - clocks + 1 < self.accept_from:
                self.accept_from += clocks
            self.accept_by = max(self.accept_by, self.clock + self.contract.clocks_per_beat)

    def _checked(self, beat: int | None) -> int:
        index = len(self.received)
        cause = self.contract.cause(index)
        if cause >= len(self.accepted_at):
            raise _Disagreement(f"sample {index} came with no input to account for it")
        if beat is None:
            raise _Disagreement(f"{self._named(index)} is unknown (x or z)")
        if self.burst.neighbours and not self.output_waits:
            self._check_faithful(index, beat)
        if beat != (expected := self._expected(index, beat)):
            got, wanted = self._differences(beat, expected)
            change = "changed during a stall to" if self.output_waits else "is"
            raise _Disagreement(f"{self._named(index)} {change} {got}, expected {wanted}")
        took, promised = self.clock - self.accepted_at[cause], self.contract.delay(index)
        if self.timed and took != promised and not self.contract.latency_only:
            raise _Disagreement(f"sample {index} took {took} clocks, but the latency is {promised}")
        return beat

    def _expected(self, index: int, beat: int) -> int:
        """Where either neighbour will do, only the side bands and a stalled beat are fixed."""
        if self.stalled_beat is not None:
            return self.stalled_beat
        free = (1 << self.contract.output.word.bits) - 1 if self.contract.allows_neighbours else 0
        return self.burst.expected[index] & ~free | beat & free

    def _check_latency(self) -> None:
        found = self.contract.latencies(self.accepted_at, self.shown_at)
        if (stated := self.contract.delay(0)) not in found:
            nearest = min(found, key=lambda clocks: abs(clocks - stated))
            raise _Disagreement(f"the latency is {nearest} clocks, but the header states {stated}")

    def _check_faithful(self, index: int, beat: int) -> None:
        word = self.contract.output.word
        words = map(word.unpack, (beat, *self.burst.neighbours[index]))
        for field, value, below, above in zip(word.fields, *words, strict=True):
            if value not in (below, above):
                allowed = below if below == above else f"{below} or {above}"
                raise _Disagreement(
                    f"{self._named(index)} has {field} {value}, too far from the exact sum; "
                    f"expected {allowed}"
                )

    def _named(self, index: int) -> str:
        channels = self.contract.channels
        return f"sample {index}" + (f" (channel {index % channels})" if channels > 1 else "")

    def _differences(self, *beats: int) -> list[str]:
        """Two beats in words. Of many fields, only the first few that differ."""
        got, wanted = map(self.contract.output.shown, beats)
        names = list(got)
        if len(names) > _FIELDS_SHOWN:
            names = [name for name in names if got[name] != wanted[name]][:_FIELDS_SHOWN] or names
        if len(got) == 1:
            return [str(fields[names[0]]) for fields in (got, wanted)]
        return [f"({', '.join(f'{n} {fields[n]}' for n in names)})" for fields in (got, wanted)]
