"""A cocotb test that knows only AXI4-Stream, as a user's would. test_axi_client.py runs it."""

import itertools
import json
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def stream_bytes(dut):
    job = json.loads(Path("job.json").read_text())
    Clock(dut.clk, 10, "ns").start()
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst)
    for end in (source, sink):
        end.set_pause_generator(random.random() < 0.3 for _ in itertools.count())
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    await source.send(bytes.fromhex(job["send"]))
    received = bytearray()
    while len(received) < job["bytes_due"]:
        received.extend(await sink.read())
    Path("received").write_bytes(received)
