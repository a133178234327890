"""Runs the bench on Amaranth's own simulator. It tests the component; no Verilog is involved."""

from contextlib import nullcontext
from importlib import metadata
from typing import Any

from amaranth.hdl import Cat, ClockDomain, Const, Module, Signal
from amaranth.sim import Simulator

from po2synth.hdl.core import Core
from po2synth.hdl.gateware.component import AxiFilter
from po2synth.sim.bench.driver import Driver, Seen, Trace, drive_scenario
from po2synth.sim.simulators.setup import WAVEFORM, Recording, SimulationSetup


def run(setup: SimulationSetup, core: Core) -> Recording:
    contract = setup.contract
    top = Module()
    top.domains.sync = domain = ClockDomain()
    top.submodules[setup.module] = dut = AxiFilter(core)

    def stream(side: str, *parts: str) -> Any:
        return Cat(getattr(dut, f"{side}_axis_{part}") for part in parts)

    # One value for all the inputs, because the design settles again after each write.
    m_ready = dut.m_axis_tready if contract.ready else Signal()
    inputs = Cat(domain.rst, dut.s_axis_tvalid, m_ready, stream("s", *contract.input.parts))
    outputs = [dut.s_axis_tready if contract.ready else Const(1), dut.m_axis_tvalid]
    outputs += [stream("m", *contract.output.parts)]
    traces: list[list[Trace]] = []
    report, earlier_inputs = setup.reporter("Amaranth"), 0

    async def run_driver(context: Any, driver: Driver) -> None:
        edge = context.tick().sample(*outputs)
        drive, driven = next(driver), None
        while setup.deadline.remaining:
            levels = drive.reset | drive.valid << 1 | (not drive.stall) << 2 | drive.payload << 3
            if levels != driven:
                context.set(inputs, driven := levels)
            _clock, _reset, ready, valid, payload = await edge
            try:
                drive = driver.send(Seen(ready, valid, payload if valid else 0))
            except StopIteration:
                return
        raise setup.deadline.error("The simulation")

    def count_inputs(sent: int) -> None:
        report(earlier_inputs + sent)

    async def testbench(context: Any) -> None:
        nonlocal earlier_inputs
        for plan in setup.plans:
            traces.append([])
            await run_driver(context, drive_scenario(plan, traces[-1], count_inputs))
            earlier_inputs += plan.inputs

    with setup.deadline.limiting("Building the simulation"):
        simulator = Simulator(top)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    waveform = str(setup.folder / WAVEFORM)
    with simulator.write_vcd(waveform) if setup.wants_waveform else nullcontext():
        simulator.run()
    return Recording(f"Amaranth {metadata.version('amaranth')}", traces)
