"""A core as an Amaranth component, with native streams or with AXI4-Stream names."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amaranth.hdl import Cat, Const, Module, Shape, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from po2synth.hdl.flow.datapath import Datapath, HasDatapath
from po2synth.hdl.flow.roms import mark_columns
from po2synth.hdl.flow.skew import has_skew
from po2synth.hdl.gateware import side_bands
from po2synth.hdl.gateware.arithmetic import Wire
from po2synth.hdl.gateware.circuit import Circuit
from po2synth.hdl.gateware.control import Handshake, StreamControl
from po2synth.hdl.gateware.lowering import Lowering
from po2synth.hdl.gateware.side_bands import SideBands
from po2synth.hdl.gateware.skewed import SkewedLowering
from po2synth.hdl.gateware.skid_buffer import SkidBuffer
from po2synth.hdl.spec.ports import Word
from po2synth.hdl.spec.specification import Specification


class _Port(NamedTuple):
    """One side's stream, whatever its signals are called."""

    fields: Sequence[Value]
    side: SideBands
    handshake: Handshake


class Filter(wiring.Component):  # type: ignore[misc]
    """A filter or bank in the `sync` domain. `Core.create` makes one.

    It takes a beat every `core.clocks_per_beat` clocks, and an output comes `core.latency` clocks
    after the input that completes it. While an output waits for `o.ready`, the whole pipeline
    stops and `i.ready` is low in that same clock; with `pipeline="auto"`, possibly a clock later.
    A reset wins over a transfer in the same clock.

    Without `core.ready` both streams are `always_ready`, and a beat that comes too soon is ignored.

    Parameters
    ----------
    core
        The `Core` to build.

    Attributes
    ----------
    i : In(stream.Signature(signed(core.input.width)))
        The samples, unsigned for the other input formats. A payload of several, such as the
        synthesis bank's `low` and `high`, is a struct with `core.input.fields`. With side bands
        it is a struct too, and ends in `last` and `user`.
    o : Out(stream.Signature(signed(core.output.width)))
        The results, likewise.
    """

    def __init__(self, core: HasDatapath) -> None:
        self.core, spec = core, core.datapath.spec
        super().__init__({"i": In(_stream(spec, spec.input)), "o": Out(_stream(spec, spec.output))})

    def elaborate(self, platform: Any) -> Module:
        path = self.core.datapath
        return _build(path, _native(self.i, path.spec.input), _native(self.o, path.spec.output))


class AxiFilter(wiring.Component):  # type: ignore[misc]
    """The same hardware as `Filter`, in one flat module with the ports of the Verilog."""

    def __init__(self, core: HasDatapath) -> None:
        self.core, spec = core, core.datapath.spec
        streams = (port for port in spec.ports if "_axis_" in port.name)
        super().__init__(
            {name: (In if is_input else Out)(bits) for name, is_input, bits in streams}
        )

    def elaborate(self, platform: Any) -> Module:
        path = self.core.datapath
        return _build(path, self._port("s", path.spec.input), self._port("m", path.spec.output))

    def _port(self, side: str, word: Word) -> _Port:
        def member(name: str, absent: Value | None = None) -> Any:
            return getattr(self, f"{side}_axis_t{name}", absent)

        starts = range(0, word.bits, word.field_bits)
        fields = [member("data")[start : start + word.field_bits] for start in starts]
        bands = SideBands(member("last", Cat()), member("user", Cat()))
        return _Port(fields, bands, Handshake(member("valid"), member("ready")))


def _build(path: Datapath, source: _Port, sink: _Port) -> Module:
    """The sections in a row, each with its own slots, and all under one stall."""
    circuit, spec = Circuit(path.spec.family), path.spec
    interval = path.timing.interval if path.has_interval_counter else None
    skid = SkidBuffer(circuit, sink.handshake) if spec.pipelining.registers_ready else None
    control = StreamControl(
        circuit, source.handshake, skid.inner if skid else sink.handshake, interval
    )
    words = [_sample(field, spec.input) for field in source.fields]
    size = len(words) // path.copies
    lanes, side = [words[at : at + size] for at in range(0, len(words), size)], source.side
    for index, section in enumerate(path.sections):
        prefix, title = "", ""
        if len(path.sections) > 1:
            prefix, title = f"s{index + 1}_", f"{section.title.capitalize()}. "
            circuit.begin(f"{title}Slots")
        circuit.prefix = prefix
        slots = control.sequencer(
            section.schedule, section.stages, mark_columns(section), section.counting_stage
        )
        lower = SkewedLowering if has_skew(section) else Lowering
        lowering = lower(circuit, section, slots)
        if index == 0:
            side = side_bands.gathered(circuit, spec, side, control.taken)
        side = side_bands.carried(lowering, side)
        for lane, inputs in enumerate(lanes):
            circuit.prefix = prefix + f"lane{lane}_" * (path.copies > 1)
            lanes[lane] = lowering.lane(inputs, title + f"Lane {lane}. " * (path.copies > 1))
    control.finish()
    results = (word.value(spec.scaling.shift) for lane in lanes for word in lane)
    outputs = [value[: spec.output.width].as_signed() for value in results] + list(side)
    ports = [*sink.fields, *sink.side]
    for name, port, value in zip([*spec.output.fields, *side._fields], ports, outputs, strict=True):
        if len(port):
            circuit.m.d.comb += port.eq(skid.buffered(name, value) if skid else value)
    return circuit.m


def _sample(field: Value, word: Word) -> Wire:
    bits = field[: word.width]
    if word.format == "pdm":
        return Wire(Cat(Const(1, 1), ~bits).as_signed())
    if word.format == "offset-binary":
        return Wire(Cat(bits[:-1], ~bits[-1]).as_signed())
    return Wire(bits.as_signed() if word.format == "signed" else bits)


def _stream(spec: Specification, word: Word) -> stream.Signature:
    sample = Shape(word.width, signed=word.format == "signed")
    side = {"last": int(spec.tlast), "user": spec.tuser_width}
    members = dict.fromkeys(word.fields, sample) | {
        name: bits for name, bits in side.items() if bits
    }
    payload = data.StructLayout(members) if len(members) > 1 else sample
    return stream.Signature(payload, always_ready=not spec.ready)


def _native(interface: stream.Interface, word: Word) -> _Port:
    payload, layout = interface.payload, interface.payload.shape()
    is_struct = isinstance(layout, data.StructLayout)
    members = {name: payload[name] for name in layout.members} if is_struct else {}
    ready = None if interface.signature.always_ready else interface.ready
    return _Port(
        [members.get(name, payload) for name in word.fields],
        SideBands(members.get("last", Cat()), members.get("user", Cat())),
        Handshake(interface.valid, ready),
    )
