"""A cocotb test that knows only AXI4-Stream, as a user's would. test_axi_client.py runs it."""

import itertools
import json
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def stream_bytes(dut):
    job = json.loads(Path("job.json").read_text())
    Clock(dut.clk, 10, "ns").start()
    active = int(hasattr(dut, "rst"))
    reset = dut.rst if active else dut.rst_n
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, reset, active)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, reset, active)
    for end in (source, sink):
        end.set_pause_generator(random.random() < 0.3 for _ in itertools.count())
    reset.value = active
    await ClockCycles(dut.clk, 2)
    reset.value = 1 - active
    for data, tuser in job["send"]:
        await source.send(AxiStreamFrame(bytes.fromhex(data), tuser=tuser))
    frames = []
    while sum(map(len, frames)) < job["bytes_due"]:
        frames.append(await sink.recv(compact=False))
    received = [(frame.tdata.hex(), frame.tuser) for frame in frames]
    Path("received.json").write_text(json.dumps(received))
