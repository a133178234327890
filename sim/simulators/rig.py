"""What a simulator is given: a core, its bench, and a folder to work in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from po2synth.base.tools import Deadline
from po2synth.sim.bench.contract import Contract
from po2synth.sim.bench.scenario import Scenario

# Files in a rig's folder. Tools are given these relative names, whatever the folder's own holds.
VERILOG = "core.v"
VHDL = "core.vhd"
WAVEFORM = "dump.vcd"
SCENARIOS = "scenarios.pickle"
CHECKS = "checks.pickle"


@dataclass(frozen=True)
class Rig:
    """`folder` is temporary, with the core in VERILOG or VHDL. `trace` asks for WAVEFORM."""

    module: str
    contract: Contract
    scenarios: Sequence[Scenario]
    folder: Path
    trace: bool
    deadline: Deadline
    progress: Callable[[str], None]
