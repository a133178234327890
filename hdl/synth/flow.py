"""The steps from Verilog to a placed design, in one scratch folder."""

import json
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from po2synth.base.tools import Deadline
from po2synth.hdl.spec.choices import Target
from po2synth.hdl.synth.families import FAMILIES
from po2synth.hdl.synth.ice40 import merge_repeated_inputs
from po2synth.hdl.synth.programs import find_program

TOP = "core"

Usage = dict[str, dict[str, int]]  # "used" and "available", by resource


class Flow:
    """Call `prepare`, then `synthesize`, then the others."""

    def __init__(self, target: Target, folder: Path, deadline: Deadline, *, native: bool) -> None:
        self._target, self._family = target, FAMILIES[target]
        self._folder, self._deadline = folder, deadline
        self._placer = f"nextpnr-{target}"
        names = ["yosys", self._placer] if self._family.packed_cell else ["yosys"]
        self._programs = {name: find_program(name, native=native, scratch=folder) for name in names}

    def prepare(self, progress: Callable[[str], None]) -> dict[str, str]:
        """Each program's version and origin."""
        return {
            name: program.prepare(self._folder, self._deadline, progress)
            for name, program in self._programs.items()
        }

    def synthesize(self, verilog: str) -> dict[str, int]:
        """Yosys's count of cells by type, for a module named `TOP`."""
        (self._folder / "core.v").write_text(verilog)
        script = (
            f"read_verilog core.v; {self._family.synthesis} -top {TOP}; "
            "tee -q -o cells.json stat -json; write_json core.json"
        )
        self._run("yosys", "-q", "-p", script)
        if self._target == "ice40":
            netlist = self._read("core.json")
            merge_repeated_inputs(netlist)
            (self._folder / "core.json").write_text(json.dumps(netlist))
        return dict(self._read("cells.json")["design"]["num_cells_by_type"])

    def pack(self) -> Usage:
        return dict(self._nextpnr("packed", "--pack-only")["utilization"])

    def clock_rates(self, seeds: int) -> tuple[float, ...]:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
            return tuple(pool.map(self._clock_rate, range(1, seeds + 1)))

    def _clock_rate(self, seed: int) -> float:
        clocks = self._nextpnr(f"seed{seed}", "--seed", str(seed))["fmax"]
        return round(float(min(clock["achieved"] for clock in clocks.values())), 2)

    def _nextpnr(self, name: str, *options: str) -> Any:
        arguments = ["-q", "--json", "core.json", "--report", f"{name}.json", "--timing-allow-fail"]
        self._run(self._placer, *arguments, *self._family.placer_options.split(), *options)
        return self._read(f"{name}.json")

    def _run(self, name: str, *arguments: str) -> None:
        self._programs[name].run(arguments, self._folder, self._deadline)

    def _read(self, name: str) -> Any:
        return json.loads((self._folder / name).read_text())
