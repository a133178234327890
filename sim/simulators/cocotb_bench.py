"""The cocotb test module. It runs inside the simulator, in the rig's folder."""

import pickle
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import First, Timer

from po2synth.sim.bench.contract import Contract, Drive, Seen
from po2synth.sim.bench.report import Check
from po2synth.sim.bench.transfer import Bench, run_scenario
from po2synth.sim.simulators.rig import CHECKS, SCENARIOS

_PERIOD = 10  # ns
_WORTH_A_CLOCK = 8  # edges; fewer are quicker to step by hand
_OPTIONAL_PORTS = [f"{side}_axis_{part}" for side in "sm" for part in ("tready", "tlast", "tuser")]


@cocotb.test()
async def scenarios(dut: Any) -> None:
    """Each check is saved as it ends, so that it survives a `$finish` or a crash in the next."""
    contract, scenarios = pickle.loads(Path(SCENARIOS).read_bytes())
    fault = _port_fault(dut, contract)
    for scenario in scenarios:
        if fault:
            check = Check(scenario.name, fault)
        else:
            check = await _Pins(dut, contract).step_through(run_scenario(contract, scenario))
        with open(CHECKS, "ab") as stream:
            pickle.dump(check, stream)


def _port_fault(dut: Any, contract: Contract) -> str | None:
    for name, width in (dict.fromkeys(_OPTIONAL_PORTS, 0) | contract.ports).items():
        found = len(getattr(dut, name, ()))
        if found != width:
            return (
                f"the port {name} has {found} bits in the file and {width} in the model; "
                "give the source and options that the file was generated with"
            )
    return None


class _Pins:
    def __init__(self, dut: Any, contract: Contract) -> None:
        self.contract = contract
        self.handles = handles = {name: getattr(dut, name) for name in contract.ports}
        self.clk, self.valid = handles["clk"], handles["m_axis_tvalid"]
        self.ready = handles.get("s_axis_tready")
        self.payload = [handles[f"m_axis_{part}"] for part in reversed(contract.output.parts)]
        self.driven: dict[str, int] = {}

    async def step_through(self, bench: Bench) -> Check:
        half_period = Timer(_PERIOD // 2, "ns")
        drive, last = next(bench), None
        while True:
            self.clk.value = 0
            self._drive(drive)
            await half_period
            seen = self._look()
            if seen == last and drive.clocks >= _WORTH_A_CLOCK:
                seen = seen._replace(clocks=await self._run_freely(drive.clocks, seen))
            else:
                self.clk.value, last = 1, seen
                await half_period
            try:
                drive = bench.send(seen)
            except StopIteration as end:
                check: Check = end.value
                return check

    def _drive(self, drive: Drive) -> None:
        for name, level in self.contract.levels(drive).items():
            if level != self.driven.get(name):
                self.handles[name].value = self.driven[name] = level

    def _look(self) -> Seen:
        valid = _read(self.valid)
        ready = 1 if self.ready is None else _read(self.ready)
        return Seen(ready, valid, valid and _read(*self.payload))

    async def _run_freely(self, most: int, seen: Seen) -> int:
        """Leave the clock to the simulator until an output changes, and count its edges."""
        watched = [self.valid, *(self.payload if seen.valid else [])]
        watched += [] if self.ready is None else [self.ready]
        started = get_sim_time("ns")
        clock = Clock(self.clk, _PERIOD, "ns", impl="gpi")
        clock.start()
        await First(Timer((most - 1) * _PERIOD + 1, "ns"), *(pin.value_change for pin in watched))
        clock.stop()
        periods, into_the_last = divmod(round(get_sim_time("ns") - started), _PERIOD)
        await Timer(max(_PERIOD // 2 - into_the_last, 1), "ns")
        return periods + 1


def _read(*handles: Any) -> int | None:
    bits = "".join([str(handle.value) for handle in handles])
    return int(bits, 2) if bits.isdigit() else None
