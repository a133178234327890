"""The rules that a core is held to. Each is applied to a whole trace at once."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from po2synth.sim.bench.contract import Contract
from po2synth.sim.bench.driver import UNKNOWN, Ending, Trace
from po2synth.sim.bench.packing import unpacked
from po2synth.sim.bench.report import Check
from po2synth.sim.bench.scenario import Burst, Scenario

_FIELDS_SHOWN = 4


class Violation(NamedTuple):
    clock: int
    message: str


def check_scenario(contract: Contract, scenario: Scenario, traces: Sequence[Trace]) -> Check:
    """The earliest violation of any rule, if there is one, and the outputs that came before it."""
    received: list[int] = []
    seconds = sum(trace.seconds for trace in traces)
    for number, (burst, trace) in enumerate(zip(scenario.bursts, traces, strict=True), 1):
        checker = _BurstChecker(contract, burst, trace)
        first = min(checker.violations(), key=lambda violation: violation.clock, default=None)
        received += checker.received_before(first.clock if first else trace.clocks)
        if first:
            failure = f"after reset {number}, {first.message}" if number > 1 else first.message
            return Check(scenario.name, failure, seconds, tuple(received))
    return Check(scenario.name, None, seconds, tuple(received), scenario.note)


def _first(broken: NDArray[Any]) -> list[int]:
    """The index of the first true element, as a list that is empty if there is none."""
    return [int(broken.argmax())] if broken.any() else []


class _BurstChecker:
    """Its arrays are those of the `Trace`. Each rule yields its first violation, if any."""

    def __init__(self, contract: Contract, burst: Burst, trace: Trace) -> None:
        self.contract, self.burst, self.trace = contract, burst, trace
        self.offered, self.accepted, self.shown, self.stalls = (
            np.asarray(clocks, dtype=np.int64)
            for clocks in (trace.offered, trace.accepted, trace.shown, trace.stalls)
        )
        self.values, self.taken = np.array(trace.values, dtype=object), np.array(trace.taken, bool)
        # For each value shown: which output it stands for, and when the input came that causes it.
        self.samples = np.cumsum(self.taken) - self.taken
        periods, self.phases = np.divmod(self.samples, len(contract.causes))
        causes = periods * contract.period + np.array(contract.causes)[self.phases]
        self.caused_at = np.append(self.accepted, trace.clocks).take(causes, mode="clip")
        self.stall_starts = self.shown[self.stalls > 0]
        self.stall_ends = (self.shown + self.stalls)[self.stalls > 0]

    def violations(self) -> Iterator[Violation]:
        """Of two in the same clock, the one that comes first here is reported."""
        yield from self._outputs_have_causes()
        yield from self._outputs_are_known()
        yield from self._stalled_outputs_hold()
        yield from self._outputs_are_faithful()
        yield from self._outputs_are_the_models()
        yield from self._latency_is_as_stated()
        yield from self._no_input_is_taken_too_soon()
        yield from self._no_input_waits_too_long()
        yield from self._burst_ends_as_planned()

    def received_before(self, clock: int) -> list[int]:
        received: list[int] = self.values[self.taken & (self.shown + self.stalls < clock)].tolist()
        return received

    def _outputs_have_causes(self) -> Iterator[Violation]:
        for at in _first(self.caused_at >= self.shown):
            message = f"sample {self.samples[at]} came with no input to account for it"
            yield Violation(self.shown[at], message)

    def _outputs_are_known(self) -> Iterator[Violation]:
        for at in _first(self.values == UNKNOWN):
            yield Violation(self.shown[at], f"{self._named(at)} is unknown (x or z)")

    def _stalled_outputs_hold(self) -> Iterator[Violation]:
        gone_at = self.shown + self.stalls
        next_at = np.append(self.shown, self.trace.clocks)[1:]
        for at in _first(~self.taken & (gone_at < self.trace.clocks)):
            if next_at[at] > gone_at[at]:
                message = f"m_axis_tvalid dropped while sample {self.samples[at]} was stalled"
            else:
                got, wanted = self._in_words(self.values[at + 1], self.values[at])
                message = f"{self._named(at)} changed during a stall to {got}, expected {wanted}"
            yield Violation(gone_at[at], message)

    def _outputs_are_faithful(self) -> Iterator[Violation]:
        if not (self.burst.neighbours and len(self.shown)):
            return
        word = self.contract.output.word
        lowest, highest = (self._for_each_value(words) for words in self.burst.neighbours)
        got, below, above = (unpacked(word, each) for each in (self.values, lowest, highest))
        for place in _first((got != below) & (got != above)):
            at, field = divmod(place, len(word.fields))
            allowed = " or ".join(map(str, dict.fromkeys([below[at, field], above[at, field]])))
            yield Violation(
                self.shown[at],
                f"{self._named(at)} has {word.fields[field]} {got[at, field]}, too far from the "
                f"exact sum; expected {allowed}",
            )

    def _outputs_are_the_models(self) -> Iterator[Violation]:
        expected = self._for_each_value(self.burst.expected)
        if self.contract.allows_neighbours:  # then only the side bands are fixed
            tdata = (1 << self.contract.output.word.bits) - 1
            expected = expected & ~tdata | self.values & tdata
        for at in _first(self.values != expected):
            got, wanted = self._in_words(self.values[at], expected[at])
            yield Violation(self.shown[at], f"{self._named(at)} is {got}, expected {wanted}")

    def _latency_is_as_stated(self) -> Iterator[Violation]:
        """A stall delays all that is behind it, so this holds only until the first."""
        contract, first_stall = self.contract, self.stall_starts.min(initial=self.trace.clocks)
        if not contract.latency_only:
            took, stated = self.shown - self.caused_at, np.array(contract.delays)[self.phases]
            for at in _first((took != stated) & (self.shown <= first_stall)):
                message = f"took {took[at]} clocks, but the latency is {stated[at]}"
                yield Violation(self.shown[at], f"sample {self.samples[at]} {message}")
        elif self._is_whole() and not len(self.stall_starts):
            found = contract.latencies(self.trace.accepted, self.trace.shown)
            if (latency := contract.delays[0]) not in found:
                nearest = min(found, key=lambda clocks: abs(clocks - latency))
                message = f"the latency is {nearest} clocks, but the header states {latency}"
                yield Violation(self.trace.clocks, message)

    def _no_input_is_taken_too_soon(self) -> Iterator[Violation]:
        unstalled = np.diff(self.accepted) - (
            self._stalled_before(self.accepted[1:]) - self._stalled_before(self.accepted[:-1] + 1)
        )
        for before in _first(unstalled < self.contract.min_gap):
            yield Violation(
                self.accepted[before + 1],
                f"input {before + 1} was taken too soon; the core needs "
                f"{self.contract.min_gap} unstalled clocks for each",
            )

    def _no_input_waits_too_long(self) -> Iterator[Violation]:
        """An input on offer is due one interval after the last input or the last stalled clock.

        It is most overdue just before it moves, a stall starts or the burst ends, so look there.
        """
        interval, end = self.contract.clocks_per_beat, self.trace.clocks
        clocks = np.sort(np.concatenate([self.accepted, self.stall_starts, [end]])) - 1
        inputs = np.searchsorted(self.accepted, clocks, side="right")
        stalls = np.searchsorted(self.stall_starts, clocks, side="right")
        last_input = np.append(-interval, self.accepted)[inputs]
        last_stall = np.append(-interval, self.stall_ends - 1 + self.contract.ready_lag)[stalls]
        offered = np.append(self.offered, end)[inputs]
        due = np.maximum(offered, np.maximum(last_input, last_stall) + interval)
        for at in _first(clocks >= due):
            yield Violation(
                due[at],
                f"input {inputs[at]} had to wait, with nothing stalled; the core promises to take "
                f"one every {f'{interval} clocks' if interval > 1 else 'clock'}",
            )

    def _burst_ends_as_planned(self) -> Iterator[Violation]:
        end = self.trace.clocks
        if self.trace.ending == Ending.UNKNOWN_HANDSHAKE:
            yield Violation(end, f"a handshake signal is unknown (x or z) in clock {end}")
        elif self.trace.ending == Ending.HUNG:
            yield Violation(
                end,
                f"sample {self.taken.sum()} never came: the core hung after taking "
                f"{len(self.accepted)} inputs",
            )

    def _is_whole(self) -> bool:
        """Whether all of the burst's inputs moved, and all of its outputs, and no more."""
        counts = len(self.accepted), len(self.shown)
        return counts == (len(self.burst.inputs), len(self.burst.expected)) and all(counts)

    def _stalled_before(self, clocks: NDArray[Any]) -> NDArray[Any]:
        """How many clocks before each of these had an output stalled."""
        started = np.searchsorted(self.stall_starts, clocks)
        totals = np.append(0, np.cumsum(self.stall_ends - self.stall_starts))
        yet_to_come = np.maximum(np.append(0, self.stall_ends)[started] - clocks, 0)
        return np.asarray(totals[started] - yet_to_come)

    def _for_each_value(self, outputs: Sequence[int]) -> NDArray[Any]:
        """The entry for each value shown. An output too many gets one that matches no value."""
        needed = np.array([*outputs[: len(self.shown)], UNKNOWN], dtype=object)
        return np.asarray(needed.take(self.samples, mode="clip"))

    def _named(self, at: int) -> str:
        sample, channels = self.samples[at], self.contract.channels
        return f"sample {sample}" + (f" (channel {sample % channels})" if channels > 1 else "")

    def _in_words(self, *beats: int) -> list[str]:
        """Two beats as text. Of many fields, only the first few that differ."""
        got, wanted = map(self.contract.output.shown, beats)
        names = list(got)
        if len(names) > _FIELDS_SHOWN:
            names = [name for name in names if got[name] != wanted[name]][:_FIELDS_SHOWN] or names
        if len(got) == 1:
            return [str(fields[names[0]]) for fields in (got, wanted)]
        return [f"({', '.join(f'{n} {fields[n]}' for n in names)})" for fields in (got, wanted)]
