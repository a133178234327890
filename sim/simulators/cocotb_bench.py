"""The cocotb test module. It runs inside the simulator, in the setup's folder."""

import pickle
import time
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import First, Timer

from po2synth.sim.bench.contract import OPTIONAL_PORTS, Contract
from po2synth.sim.bench.driver import UNKNOWN, Drive, Driver, Seen, Trace, drive_scenario
from po2synth.sim.simulators.setup import INPUTS_SENT, PLANS, TRACES

_PERIOD = 10  # ns
_WORTH_A_CLOCK = 8  # edges; fewer are quicker to give one at a time
_SECONDS_BETWEEN_COUNTS = 0.5


@cocotb.test()
async def scenarios(dut: Any) -> None:
    """Save what is wrong with the ports, or None, and then each scenario's traces as it ends.

    That way they survive a `$finish` or a crash in the next.
    """
    contract, plans = pickle.loads(Path(PLANS).read_bytes())
    widths = {name: len(getattr(dut, name, ())) for name in (*contract.ports, *OPTIONAL_PORTS)}
    _save(mismatch := contract.port_mismatch(widths))
    if mismatch:
        return
    pins = _Pins(dut, contract)
    for plan in plans:
        traces: list[Trace] = []
        await pins.run(drive_scenario(plan, traces, pins.count_inputs))
        _save(traces)
        pins.earlier_inputs += plan.inputs


def _save(record: object) -> None:
    with open(TRACES, "ab") as stream:
        pickle.dump(record, stream)


class _Pins:
    def __init__(self, dut: Any, contract: Contract) -> None:
        self.contract = contract
        self.clk, self.reset = dut.clk, getattr(dut, contract.reset_port)
        self.s_valid, self.m_valid = dut.s_axis_tvalid, dut.m_axis_tvalid
        self.s_ready = dut.s_axis_tready if contract.ready else None
        self.m_ready = dut.m_axis_tready if contract.ready else None
        self.s_payload = [
            (getattr(dut, f"s_axis_{part}"), low, (1 << width) - 1)
            for part, (low, width) in contract.input.parts.items()
        ]
        self.m_payload = [getattr(dut, f"m_axis_{p}") for p in reversed(contract.output.parts)]
        self.driven: Drive | None = None
        self.earlier_inputs, self.counted_at = 0, time.monotonic()

    async def run(self, driver: Driver) -> None:
        half_period = Timer(_PERIOD // 2, "ns")
        # A core that takes a beat on most clocks is seldom idle for long, so wait until it is.
        is_slow = self.contract.clocks_per_beat > _WORTH_A_CLOCK
        drive, last = next(driver), None
        while True:
            self.clk.value = 0
            self._drive(drive)
            await half_period
            seen = self._look()
            if (is_slow or seen == last) and (most := drive.longest_hold(seen)) >= _WORTH_A_CLOCK:
                seen = seen._replace(clocks=await self._run_freely(most, seen))
            else:
                self.clk.value, last = 1, seen
                await half_period
            try:
                drive = driver.send(seen)
            except StopIteration:
                return

    def count_inputs(self, sent: int) -> None:
        if time.monotonic() - self.counted_at >= _SECONDS_BETWEEN_COUNTS:
            self.counted_at = time.monotonic()
            Path(INPUTS_SENT).write_text(str(self.earlier_inputs + sent))

    def _drive(self, drive: Drive) -> None:
        """Each write is slow, so make only those that change something."""
        old, self.driven = self.driven, drive
        if old is None or drive.reset != old.reset:
            self.reset.value = int(drive.reset != self.contract.reset_low)
        if old is None or drive.valid != old.valid:
            self.s_valid.value = int(drive.valid)
        if old is None or drive.payload != old.payload:
            for port, low, mask in self.s_payload:
                port.value = drive.payload >> low & mask
        if self.m_ready is not None and (old is None or bool(drive.stall) != bool(old.stall)):
            self.m_ready.value = int(not drive.stall)

    def _look(self) -> Seen:
        valid = _read(self.m_valid)
        ready = 1 if self.s_ready is None else _read(self.s_ready)
        return Seen(ready, valid, _read(*self.m_payload) if valid == 1 else 0)

    async def _run_freely(self, most: int, seen: Seen) -> int:
        """Leave the clock to the simulator until an output changes, and count its edges."""
        watched = [self.m_valid, *(self.m_payload if seen.valid else [])]
        watched += [] if self.s_ready is None else [self.s_ready]
        started = get_sim_time("ns")
        clock = Clock(self.clk, _PERIOD, "ns", impl="gpi")
        clock.start()
        await First(Timer((most - 1) * _PERIOD + 1, "ns"), *(pin.value_change for pin in watched))
        clock.stop()
        periods, into_the_last = divmod(round(get_sim_time("ns") - started), _PERIOD)
        await Timer(max(_PERIOD // 2 - into_the_last, 1), "ns")
        return periods + 1


def _read(*handles: Any) -> int:
    bits = "".join([str(handle.value) for handle in handles])
    return int(bits, 2) if bits.isdigit() else UNKNOWN
