"""Runs the bench on Amaranth's own simulator. It tests the component; no Verilog is involved."""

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
from po2synth.sim.simulators.rig import WAVEFORM, Rig


def run(rig: Rig, core: Core) -> Report:
    contract = rig.contract
    top = Module()
    top.domains.sync = domain = ClockDomain()
    top.submodules[rig.module] = dut = AxiFilter(core)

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
        while rig.deadline.remaining:
            for signal, value in zip(inputs, drive, strict=False):
                context.set(signal, value)
            _clock, _reset, *seen = await edge
            try:
                drive = bench.send(Seen(*seen))
            except StopIteration as end:
                checks.append(end.value)
                return
        raise rig.deadline.error("The simulation")

    async def testbench(context: Any) -> None:
        for scenario in rig.scenarios:
            await step_through(context, run_scenario(contract, scenario))

    rig.progress("Simulating on Amaranth")
    simulator = Simulator(top)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    with simulator.write_vcd(str(rig.folder / WAVEFORM)) if rig.trace else nullcontext():
        simulator.run()
    return Report(rig.module, "amaranth", tuple(checks), f"Amaranth {metadata.version('amaranth')}")
