"""A register on the ready path.

Without it, the sink's `ready` reaches every clock enable of the core, and the source's `ready`, in
the same clock. With it, the core stops one clock after the sink does. The beat that leaves the
pipeline in that clock waits in a spare register, and the core starts again one clock late too.

    clock          0  1  2  3  4
    sink ready     1  0  0  1  1
    advance        1  1  0  0  1
    pipeline's     A  B  C  C  C
    spare          -  -  B  B  -
    sink sees      A  B  B  B  C
"""

from amaranth.hdl import Mux, ResetSignal, Value

from po2synth.hdl.gateware.circuit import Circuit
from po2synth.hdl.gateware.control import Handshake


class SkidBuffer:
    """Drives `circuit.advance` from a register. The pipeline ends in `inner`, not in the sink."""

    def __init__(self, circuit: Circuit, sink: Handshake) -> None:
        assert sink.ready is not None
        self._circuit = circuit
        circuit.begin("Stream control")
        circuit.advance = circuit.signal("advance", reset_less=True)
        self._is_held = circuit.signal("skid_valid")
        self.inner = Handshake(circuit.signal("result_valid"), None)
        waits = circuit.wire("output_waits", sink.valid & ~sink.ready)
        circuit.load(self._is_held, waits, None)
        circuit.load(circuit.advance, ResetSignal(allow_reset_less=True) | ~waits, None)
        circuit.m.d.comb += sink.valid.eq(self._is_held | self.inner.valid)

    def buffered(self, name: str, value: Value) -> Value:
        """What the sink sees of a word that leaves the pipeline."""
        spare = self._circuit.later(f"skid_{name}", value)
        return Mux(self._is_held, spare, value)
