"""What a simulator is asked to do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from po2synth.base.tools import Deadline
from po2synth.sim.bench.transfer import Contract, Scenario

# Files in a job's folder. Tools are given these relative names, whatever the folder's own holds.
SOURCE = "core.v"
WAVEFORM = "dump.vcd"
SCENARIOS = "scenarios.pickle"
CHECKS = "checks.pickle"


@dataclass(frozen=True)
class Job:
    """`folder` is a temporary one, with the Verilog in SOURCE. If `trace`, WAVEFORM is written."""

    module: str
    contract: Contract
    scenarios: Sequence[Scenario]
    folder: Path
    trace: bool
    deadline: Deadline
    progress: Callable[[str], None]
