"""The rules of AXI4-Stream, proven for all time by induction with Yosys."""

import pytest
from amaranth.back import rtlil
from amaranth.hdl import Cat, Signal

from po2synth.base.errors import ToolError
from po2synth.base.tools import Deadline
from po2synth.hdl.flow.schedule import Schedule
from po2synth.hdl.gateware.circuit import Circuit
from po2synth.hdl.gateware.control import Handshake, StreamControl
from po2synth.hdl.synth.programs import find_program
from po2synth.hdl.targets.catalog import FAMILIES

STAGES = 2
# A schedule, the clocks between beats, and for each beat of a period the clocks to its outputs.
CONTROLS = {
    "a beat a clock": (Schedule((1,), (1,), (0,)), 1, [[2]]),
    "decimating": (Schedule((1, 1), (1, 1), (1,)), 1, [[], [2]]),
    "decimating, counted late": (Schedule((1, 1), (1, 1), (1,)), 1, [[], [2]], 1),
    "interpolating": (Schedule((1, 1, 1), (3,), (0, 1, 2)), 3, [[2, 3, 4]]),
    "time-shared": (Schedule((3,), (1,), (2,)), 3, [[4]]),
    "batched": (Schedule((3,), (0, 1), (2,), batched=True), 2, [[], [5]]),
}


def watched(schedule, interval, delays, counts_at=0, fault=None):
    """The control, and a wire `ok` that says whether it keeps the rules in this clock."""
    circuit = Circuit(FAMILIES["ice40"])
    m = circuit.m
    s_valid, s_ready, m_valid, m_ready, ok = (
        Signal(name=name) for name in ("s_valid", "s_ready", "m_valid", "m_ready", "ok")
    )
    drained = m_ready | s_valid if fault == "ignores a stall" else m_ready
    source, sink = Handshake(s_valid, s_ready), Handshake(m_valid, drained)
    control = StreamControl(circuit, source, sink, interval if schedule.batched else None)
    slots = control.sequencer(schedule, STAGES, counts_at=counts_at)
    control.finish()
    taken, stalled = s_valid & s_ready, m_valid & ~m_ready

    # Bit i of `due` is an output that is owed in i unstalled clocks. A reset cancels them all.
    due = Signal(8, reset_less=fault == "outlives a reset")
    beat, waiting = Signal(range(len(delays))), Signal(range(interval))
    with m.If(~stalled):
        m.d.sync += [due.eq(due >> 1), waiting.eq(waiting - waiting.any())]
    for index, clocks in enumerate(delays):
        with m.If(taken & (beat == index)):
            m.d.sync += due.eq((due >> 1) + sum(1 << each - 1 for each in clocks))
            m.d.sync += [beat.eq((index + 1) % len(delays)), waiting.eq(interval - 1)]
    rules = {
        "each output comes once, and stays until it is taken": m_valid == due[0],
        "its data is stable in a stall": ~(stalled & slots.enable(STAGES - 1, None)),
        "beats enter at the promised pace": s_ready == ~stalled & (waiting == 0),
    }
    m.d.comb += ok.eq(Cat(rules.values()).all())
    return rtlil.convert(m, ports=[s_valid, m_ready, ok])


def prove(design, folder):
    (folder / "control.il").write_text(design)
    script = (
        "read_rtlil control.il; prep -flatten; dffunmap; "
        "sat -tempinduct -prove ok 1 -set-init-zero -maxsteps 30 -verify"
    )
    yosys, deadline = find_program("yosys", native=False, scratch=folder), Deadline(600)
    yosys.prepare(folder, deadline, lambda step: None)
    return yosys.run(["-p", script], folder, deadline)


@pytest.mark.parametrize("name", CONTROLS)
def test_the_rules_hold_by_induction(name, tmp_path):
    assert "Induction step proven" in prove(watched(*CONTROLS[name]), tmp_path)


@pytest.mark.parametrize("fault", ["ignores a stall", "outlives a reset"])
def test_the_proof_fails_on_a_fault(fault, tmp_path):
    with pytest.raises(ToolError, match="proof did fail"):
        prove(watched(*CONTROLS["decimating"], fault=fault), tmp_path)
