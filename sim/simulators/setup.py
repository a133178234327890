"""What a simulator is given, and what it gives back."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from po2synth.base.tools import Deadline, excerpt, run_tool
from po2synth.sim.bench.contract import Contract
from po2synth.sim.bench.driver import Trace
from po2synth.sim.bench.plan import ScenarioPlan
from po2synth.sim.choices import Bench

# Files in a setup's folder. Tools are given these relative names, whatever the folder's own holds.
VERILOG = "core.v"
VHDL = "core.vhd"
WAVEFORM = "dump.vcd"
PLANS = "plans.bin"
TRACES = "traces.bin"
INPUTS_SENT = "inputs_sent.txt"  # a running count

_SECONDS_BETWEEN_REPORTS = 4.0


class Recording(NamedTuple):
    """The traces of each scenario that ran to its end, and the `failure` that kept back the rest.

    `build` names the simulator's version and where it came from.
    """

    build: str
    traces: Sequence[Sequence[Trace]]
    failure: str = ""


@dataclass(frozen=True)
class SimulationSetup:
    """`folder` is temporary, with the core in VERILOG or VHDL.

    `bench` is None to let the simulator choose.
    """

    module: str
    contract: Contract
    plans: Sequence[ScenarioPlan]
    folder: Path
    wants_waveform: bool
    bench: Bench | None
    deadline: Deadline
    progress: Callable[[str], None]

    def reporter(self, simulator: str) -> Callable[[int], None]:
        """Report the start. The result takes the inputs sent, and reports them now and then."""
        self.progress(step := f"Simulating on {simulator}")
        total, reported = sum(plan.inputs for plan in self.plans), time.monotonic()

        def report(inputs_sent: int) -> None:
            nonlocal reported
            if time.monotonic() - reported >= _SECONDS_BETWEEN_REPORTS:
                reported = time.monotonic()
                self.progress(f"{step}: {100 * inputs_sent // total}%")

        return report

    def run_simulator(
        self,
        simulator: str,
        command: Sequence[str | Path],
        environment: dict[str, str] | None = None,
    ) -> str:
        """Run the program that writes TRACES. Gives the failure for scenarios that it left out."""
        report, inputs_sent = self.reporter(simulator), 0

        def report_from_file() -> None:
            nonlocal inputs_sent
            with suppress(OSError, ValueError):  # not there yet, or being written
                inputs_sent = int((self.folder / INPUTS_SENT).read_text())
            report(inputs_sent)

        run = run_tool(
            "The simulation",
            command,
            folder=self.folder,
            environment=environment,
            deadline=self.deadline,
            check=False,
            while_waiting=report_from_file,
        )
        return f"did not run: the simulator ended early. It said:\n{excerpt(run.stdout)}"
