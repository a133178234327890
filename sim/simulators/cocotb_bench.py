"""The cocotb test module. It runs inside the simulator, in the job's folder."""

import pickle
from collections.abc import Generator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import Timer

from po2synth.sim.bench.report import Check
from po2synth.sim.bench.transfer import Contract, Drive, Seen, run_scenario
from po2synth.sim.simulators.job import CHECKS, SCENARIOS


@cocotb.test()
async def scenarios(dut: Any) -> None:
    """Each check is saved as it ends, so that it survives a `$finish` or a crash in the next."""
    contract, scenarios = pickle.loads(Path(SCENARIOS).read_bytes())
    fault = _port_fault(dut, contract)
    for scenario in scenarios:
        if fault:
            check = Check(scenario.name, fault)
        else:
            check = await _step_through(dut, contract, run_scenario(contract, scenario))
        with open(CHECKS, "ab") as stream:
            pickle.dump(check, stream)


def _port_fault(dut: Any, contract: Contract) -> str | None:
    widths = dict.fromkeys(["clk", "rst", "s_axis_tvalid", "m_axis_tvalid"], 1)
    widths |= dict.fromkeys(["s_axis_tready", "m_axis_tready"], int(contract.ready))
    widths |= {"s_axis_tdata": contract.input.bits, "m_axis_tdata": contract.output.bits}
    for name, width in widths.items():
        found = len(getattr(dut, name, ()))
        if found != width:
            return (
                f"the port {name} has {found} bits in the Verilog and {width} in the model; "
                "give the source and options that the file was generated with"
            )
    return None


async def _step_through(
    dut: Any, contract: Contract, bench: Generator[Drive, Seen, Check]
) -> Check:
    half_period = Timer(5, "ns")
    clk, ready = dut.clk, dut.s_axis_tready if contract.ready else None
    valid, data = dut.m_axis_tvalid, dut.m_axis_tdata
    inputs = [getattr(dut, name) for name in Drive._fields if contract.ready or "ready" not in name]
    drive, driven = next(bench), [-1] * len(inputs)
    while True:
        clk.value = 0
        for index, handle in enumerate(inputs):
            if drive[index] != driven[index]:
                handle.value = driven[index] = int(drive[index])
        await half_period
        has_output = _read(valid)
        seen = Seen(1 if ready is None else _read(ready), has_output, has_output and _read(data))
        clk.value = 1
        await half_period
        try:
            drive = bench.send(seen)
        except StopIteration as end:
            check: Check = end.value
            return check


def _read(handle: Any) -> int | None:
    bits = str(handle.value)
    return int(bits, 2) if bits.isdigit() else None
