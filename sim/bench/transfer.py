"""The testbench, as a coroutine that any simulator can step one clock at a time.

It yields what to drive before a rising edge, and is sent what the core showed at that edge.
"""

import random
import time
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from po2synth.hdl.ports import Word
from po2synth.sim.bench.report import Check

_PATIENCE = 1000  # clocks beyond the latency; no random stall is nearly so long


@dataclass(frozen=True)
class Contract:
    """What a core promises at its ports."""

    input: Word
    output: Word
    inputs_per_output: int
    outputs_per_input: int
    latency: int
    ready: bool


@dataclass(frozen=True)
class Burst:
    """`tdata` words to send after a reset of one clock, and those that must come back."""

    inputs: Sequence[int]
    expected: Sequence[int]


@dataclass(frozen=True)
class Scenario:
    """Each burst but the last is cut off by the next one's reset, with samples still in flight.

    The stalls are each side's chance of pausing in a clock. With none, timing is checked too.
    """

    name: str
    bursts: Sequence[Burst]
    input_stall: float = 0
    output_stall: float = 0
    ready_waits_for_valid: bool = False
    seed: int = 0


class Drive(NamedTuple):
    rst: int
    s_axis_tvalid: int
    s_axis_tdata: int
    m_axis_tready: int


class Seen(NamedTuple):
    """None stands for a value with unknown bits."""

    s_axis_tready: int | None
    m_axis_tvalid: int | None
    m_axis_tdata: int | None


class _Disagreement(Exception):
    """The core broke its contract."""


def run_scenario(contract: Contract, scenario: Scenario) -> Generator[Drive, Seen, Check]:
    generator = random.Random(scenario.seed)
    started, failure = time.perf_counter(), None
    received: list[int] = []
    for number, burst in enumerate(scenario.bursts, 1):
        transfer = _Transfer(contract, scenario, burst, generator)
        try:
            yield from transfer.run(to_the_end=number == len(scenario.bursts))
        except _Disagreement as disagreement:
            failure = f"after reset {number}, {disagreement}" if number > 1 else str(disagreement)
        received += transfer.received
        if failure:
            break
    return Check(scenario.name, failure, time.perf_counter() - started, tuple(received))


class _Transfer:
    """One burst: a source, a sink, and the rules that they hold the core to."""

    def __init__(
        self, contract: Contract, scenario: Scenario, burst: Burst, generator: random.Random
    ) -> None:
        self.contract, self.scenario, self.burst = contract, scenario, burst
        self.random = generator
        self.timed = not (scenario.input_stall or scenario.output_stall)
        self.clock = 0
        self.last_transfer = 0
        self.accepted_at: list[int] = []
        self.received: list[int] = []
        self.input_waits = False
        self.output_waits = False

    def run(self, *, to_the_end: bool) -> Generator[Drive, Seen, None]:
        yield Drive(1, 0, self._junk(), self.random.getrandbits(1))
        while len(self.accepted_at) < len(self.burst.inputs):
            yield from self._step()
        if to_the_end:
            while len(self.received) < len(self.burst.expected):
                yield from self._step()
            for _ in range(self.contract.latency + self.contract.outputs_per_input):
                yield from self._step()

    def _step(self) -> Generator[Drive, Seen, None]:
        offering, taking = self._offering(), self._taking()
        data = self.burst.inputs[len(self.accepted_at)] if offering else self._junk()
        seen = yield Drive(0, offering, data, taking)
        if seen.s_axis_tready is None or seen.m_axis_tvalid is None:
            raise _Disagreement(f"a handshake signal is unknown (x or z) in clock {self.clock}")
        self._watch_output(seen, taking)
        self._watch_input(offering, bool(seen.s_axis_tready))
        self.clock += 1
        if self.clock - self.last_transfer > self.contract.latency + _PATIENCE:
            raise _Disagreement(
                f"sample {len(self.received)} never came: the core hung after taking "
                f"{len(self.accepted_at)} inputs"
            )

    def _offering(self) -> bool:
        if self.input_waits:
            return True
        if len(self.accepted_at) == len(self.burst.inputs):
            return False
        if not self.contract.ready and self.clock < self._next_input_due():
            return False
        return self.random.random() >= self.scenario.input_stall

    def _taking(self) -> bool:
        if not self.contract.ready:
            return True
        if self.scenario.ready_waits_for_valid and not self.output_waits:
            return False
        return self.random.random() >= self.scenario.output_stall

    def _junk(self) -> int:
        return self.random.getrandbits(self.contract.input.bits)

    def _next_input_due(self) -> int:
        return self.accepted_at[-1] + self.contract.outputs_per_input if self.accepted_at else 0

    def _watch_input(self, offering: bool, ready: bool) -> None:
        self.input_waits = offering and not ready
        if self.input_waits and self.timed and self.clock >= self._next_input_due():
            raise _Disagreement(f"input {len(self.accepted_at)} had to wait, with nothing stalled")
        if offering and ready:
            self.accepted_at.append(self.clock)
            self.last_transfer = self.clock

    def _watch_output(self, seen: Seen, taking: bool) -> None:
        index = len(self.received)
        if not seen.m_axis_tvalid:
            if self.output_waits:
                raise _Disagreement(f"m_axis_tvalid dropped while sample {index} was stalled")
            return
        beat, phase = divmod(index, self.contract.outputs_per_input)
        cause = (beat + 1) * self.contract.inputs_per_output - 1
        if cause >= len(self.accepted_at):
            raise _Disagreement(f"sample {index} came with no input to account for it")
        if seen.m_axis_tdata is None or seen.m_axis_tdata != self.burst.expected[index]:
            raise _Disagreement(self._mismatch(index, seen.m_axis_tdata))
        latency = self.clock - self.accepted_at[cause] - phase
        if self.timed and latency != self.contract.latency:
            raise _Disagreement(
                f"sample {index} took {latency} clocks, but the latency is {self.contract.latency}"
            )
        self.output_waits = not taking
        if taking:
            self.received.append(seen.m_axis_tdata)
            self.last_transfer = self.clock

    def _mismatch(self, index: int, word: int | None) -> str:
        got = "unknown (x or z)" if word is None else self._shown(word)
        change = "changed during a stall to" if self.output_waits else "is"
        return f"sample {index} {change} {got}, expected {self._shown(self.burst.expected[index])}"

    def _shown(self, word: int) -> str:
        layout = self.contract.output
        values = layout.unpack(word)
        if len(values) == 1:
            return str(values[0])
        named = (f"{name} {value}" for name, value in zip(layout.fields, values, strict=True))
        return f"({', '.join(named)})"
