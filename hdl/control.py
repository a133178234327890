"""The handshake, and the valid bit and phase that go down the pipeline with each slot."""

from collections.abc import Sequence
from typing import NamedTuple

from amaranth.hdl import Const, Module, Mux, Signal, Value, signed

from po2synth.hdl.core import Core


class Port(NamedTuple):
    """One side's stream, whatever its signals are called. `ready` is None without back-pressure."""

    fields: Sequence[Value]
    valid: Value
    ready: Value | None


class Control:
    """Feeds the datapath from `source`, and tells `sink` when its outputs count.

    The whole pipeline stops while an output waits, so nothing needs a buffer. Selections are
    `Mux`es because an `If` becomes an `always @*` block, which some simulators leave undefined
    until an input changes.
    """

    def __init__(self, m: Module, core: Core, source: Port, sink: Port) -> None:
        self._m = m
        self._core = core
        self._last_phase = len(core.branches) - 1
        self._advance = self._named("advance", ~sink.valid | sink.ready) if core.ready else None
        self._valid = [Signal(name="valid_s0")]
        self._phases = [Signal(range(self._last_phase + 1), name="phase_s0", init=self._last_phase)]
        self._enables: dict[tuple[int, int], Value] = {}
        self.sample = Signal(signed(core.datapath.sample.span.width), name="x", reset_less=True)

        if core.outputs_per_input > 1:
            self._repeat_inputs(source)
        else:
            self._count_inputs(source)
        self._pass_on_valid(sink)

    def phase(self, stage: int) -> Value:
        """The phase of the slot that is in `stage`."""
        while len(self._phases) <= stage:
            later = Signal(
                len(self._phases[0]), name=f"phase_s{len(self._phases)}", reset_less=True
            )
            self.load(later, self._phases[-1], self._advance)
            self._phases.append(later)
        return self._phases[stage]

    def enable(self, stage: int, phase: int | None) -> Value | None:
        """High when a slot of `phase` leaves `stage`; with no phase, when any slot does."""
        if phase is None:
            return self._advance
        if (stage, phase) not in self._enables:
            leaving = self._moving(self._holds(stage, phase))
            self._enables[stage, phase] = self._named(f"load{phase}_s{stage}", leaving)
        return self._enables[stage, phase]

    def load(self, register: Signal, value: Value, enable: Value | None) -> None:
        self._m.d.sync += register.eq(value if enable is None else Mux(enable, value, register))

    def _count_inputs(self, source: Port) -> None:
        """Each beat is one slot, of the phase after the last beat's."""
        if source.ready is not None:
            self._m.d.comb += source.ready.eq(self._advance)
        self.load(self.sample, source.fields[0], self._advance)
        self.load(self._valid[0], source.valid, self._advance)
        if self._last_phase:
            self._count_phases(self._moving(source.valid))

    def _repeat_inputs(self, source: Port) -> None:
        """Each beat is one slot of every phase, and the next beat waits for the last of them."""
        busy = self._named("busy", self._phases[0] != self._last_phase)
        has_slot = self._named("has_slot", busy | source.valid)
        if source.ready is not None:
            self._m.d.comb += source.ready.eq(self._moving(~busy))
        self.load(self._valid[0], has_slot, self._advance)
        self._count_phases(self._moving(has_slot))
        if self._core.block == "synthesis":
            low, high = source.fields
            band_sum = Signal(self.sample.shape(), name="band_sum", reset_less=True)
            self.load(band_sum, low + high, self._advance)
            self.load(self.sample, Mux(busy, band_sum, low - high), self._advance)
        else:
            self.load(self.sample, source.fields[0], self._moving(~busy))

    def _count_phases(self, enable: Value) -> None:
        phase = self._phases[0]
        if self._last_phase == 1:
            self.load(phase, ~phase, enable)
        else:
            self.load(phase, Mux(phase == self._last_phase, Const(0), phase + 1), enable)

    def _pass_on_valid(self, sink: Port) -> None:
        stages = self._core.datapath.stages
        for stage in range(1, stages + 1):
            arriving = self._valid[-1]
            if stage == stages and self._core.inputs_per_output > 1:
                arriving = self._holds(stage - 1, self._last_phase)
            self._valid.append(Signal(name=f"valid_s{stage}"))
            self.load(self._valid[-1], arriving, self._advance)
        self._m.d.comb += sink.valid.eq(self._valid[-1])

    def _holds(self, stage: int, phase: int) -> Value:
        valid = self._valid[stage]
        return valid & (self.phase(stage) == phase) if self._last_phase else valid

    def _moving(self, condition: Value) -> Value:
        return condition if self._advance is None else condition & self._advance

    def _named(self, name: str, value: Value) -> Value:
        signal = Signal(name=name)
        self._m.d.comb += signal.eq(value)
        return signal
