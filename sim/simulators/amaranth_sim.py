"""Runs a job on Amaranth's own simulator. It tests the component; no Verilog is involved."""

from contextlib import nullcontext
from importlib import metadata
from typing import Any

from amaranth.hdl import Cat, ClockDomain, Const, Module
from amaranth.sim import Simulator

from po2synth.hdl.core import Core
from po2synth.hdl.gateware.component import AxiFilter
from po2synth.sim.bench.contract import Seen
from po2synth.sim.bench.report import Report
from po2synth.sim.bench.transfer import Bench, run_scenario
from po2synth.sim.simulators.job import WAVEFORM, Job


def run(job: Job, core: Core) -> Report:
    contract = job.contract
    top = Module()
    top.domains.sync = domain = ClockDomain()
    top.submodules[job.module] = dut = AxiFilter(core)

    def stream(side: str, *parts: str) -> Any:
        return Cat(getattr(dut, f"{side}_axis_{part}") for part in parts)

    inputs = [domain.rst, dut.s_axis_tvalid, stream("s", *contract.input.parts)]
    inputs += [dut.m_axis_tready] if contract.ready else []
    outputs = [dut.s_axis_tready if contract.ready else Const(1), dut.m_axis_tvalid]
    outputs += [stream("m", *contract.output.parts)]
    checks = []

    async def step_through(context: Any, bench: Bench) -> None:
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
            await step_through(context, run_scenario(contract, scenario))

    job.progress("Simulating on Amaranth")
    simulator = Simulator(top)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    with simulator.write_vcd(str(job.folder / WAVEFORM)) if job.trace else nullcontext():
        simulator.run()
    return Report(job.module, "amaranth", tuple(checks), f"Amaranth {metadata.version('amaranth')}")
