"""A core as an Amaranth component, with native streams or with AXI4-Stream names."""

from typing import Any

from amaranth.hdl import Module, Value, signed
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from po2synth.hdl.control import Control, Port
from po2synth.hdl.core import Core
from po2synth.hdl.lowering import lower
from po2synth.hdl.spec.ports import Word


class Filter(wiring.Component):  # type: ignore[misc]
    """A filter or bank in the `sync` domain. `Core.create` makes one.

    It handles one full-rate sample a clock, and an output comes `core.latency` clocks after the
    input that completes it. While an output waits for `o.ready`, the whole pipeline stops and
    `i.ready` is low in that same clock. A reset wins over a transfer in the same clock.

    Without `core.ready` both streams are `always_ready`. A block that interpolates by L must then
    be given at most one input in L clocks; it ignores one that comes sooner.

    Members
    -------
    i : In(stream.Signature(signed(core.input.width)))
        The samples. The synthesis bank's payload is a struct of two such, `low` and `high`.
    o : Out(stream.Signature(signed(core.output.width)))
        The results. The analysis bank's payload is a struct of two such, `low` and `high`.
    """

    def __init__(self, core: Core) -> None:
        self.core = core
        super().__init__({"i": In(_stream(core, core.input)), "o": Out(_stream(core, core.output))})

    def elaborate(self, platform: Any) -> Module:
        core = self.core
        return _build(core, _port(self.i, core.input), _port(self.o, core.output))


class AxiFilter(wiring.Component):  # type: ignore[misc]
    """The same hardware as `Filter`, in one flat module with the ports of the Verilog."""

    def __init__(self, core: Core) -> None:
        self.core = core
        members = {
            "s_axis_tdata": In(core.input.bits),
            "s_axis_tvalid": In(1),
            "s_axis_tready": Out(1),
            "m_axis_tdata": Out(core.output.bits),
            "m_axis_tvalid": Out(1),
            "m_axis_tready": In(1),
        }
        super().__init__(
            {name: flow for name, flow in members.items() if core.ready or "ready" not in name}
        )

    def elaborate(self, platform: Any) -> Module:
        core = self.core
        s_ready, m_ready = (self.s_axis_tready, self.m_axis_tready) if core.ready else (None, None)
        samples = [x[: core.input.width].as_signed() for x in _split(self.s_axis_tdata, core.input)]
        source = Port(samples, self.s_axis_tvalid, s_ready)
        sink = Port(_split(self.m_axis_tdata, core.output), self.m_axis_tvalid, m_ready)
        return _build(core, source, sink)


def _build(core: Core, source: Port, sink: Port) -> Module:
    m = Module()
    outputs = lower(m, core.datapath, Control(m, core, source, sink))
    for field, value in zip(sink.fields, outputs, strict=True):
        m.d.comb += field.eq(value)
    return m


def _stream(core: Core, word: Word) -> stream.Signature:
    sample = signed(word.width)
    bands = data.StructLayout(dict.fromkeys(word.fields, sample))
    return stream.Signature(bands if len(word.fields) > 1 else sample, always_ready=not core.ready)


def _port(interface: stream.Interface, word: Word) -> Port:
    payload = interface.payload
    fields = [payload[name] for name in word.fields] if len(word.fields) > 1 else [payload]
    return Port(
        fields, interface.valid, None if interface.signature.always_ready else interface.ready
    )


def _split(tdata: Value, word: Word) -> list[Value]:
    return [tdata.word_select(index, word.field_bits) for index in range(len(word.fields))]
