"""Runs a job on Amaranth's own simulator. It tests the component; no Verilog is involved."""

from collections.abc import Generator
from contextlib import nullcontext
from typing import Any

from amaranth.hdl import ClockDomain, Const, Module
from amaranth.sim import Simulator

from po2synth.hdl.component import AxiFilter
from po2synth.hdl.core import Core
from po2synth.sim.bench.report import Check
from po2synth.sim.bench.transfer import Drive, Seen, run_scenario
from po2synth.sim.simulators.job import WAVEFORM, Job


def run(job: Job, core: Core) -> list[Check]:
    top = Module()
    top.domains.sync = domain = ClockDomain()
    top.submodules[job.module] = dut = AxiFilter(core)
    inputs = [domain.rst, dut.s_axis_tvalid, dut.s_axis_tdata]
    inputs += [dut.m_axis_tready] if core.ready else []
    outputs = [dut.s_axis_tready if core.ready else Const(1), dut.m_axis_tvalid, dut.m_axis_tdata]
    checks = []

    async def step_through(context: Any, bench: Generator[Drive, Seen, Check]) -> None:
        edge = context.tick().sample(*outputs)
        drive = next(bench)
        while job.deadline.remaining:
            for signal, value in zip(inputs, drive, strict=False):
                context.set(signal, value)
            _clock, _reset, *seen = await edge
            try:
                drive = bench.send(Seen(*seen))
            except StopIteration as end:
                checks.append(end.value)
                return
        raise job.deadline.error("The simulation")

    async def testbench(context: Any) -> None:
        for scenario in job.scenarios:
            await step_through(context, run_scenario(job.contract, scenario))

    job.progress("Simulating on Amaranth")
    simulator = Simulator(top)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    with simulator.write_vcd(str(job.folder / WAVEFORM)) if job.trace else nullcontext():
        simulator.run()
    return checks
