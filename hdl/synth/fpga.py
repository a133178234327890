"""Takes a core's Verilog through Yosys and nextpnr: synthesis, packing, placing and routing."""

import json
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from po2synth.hdl.spec.ports import Port
from po2synth.hdl.synth.harness import HARNESS, harness_verilog
from po2synth.hdl.synth.signal_names import SignalNames, path_of
from po2synth.hdl.synth.workbench import TOP, Workbench
from po2synth.hdl.targets.family import CellWeights, Device, FpgaTools

_MOST_PLACERS = 8  # at once


class Placement(NamedTuple):
    """The result of one seed. `critical_path` names our signals, from register to register."""

    fmax_mhz: float
    critical_path: tuple[str, ...]


class FpgaFlow:
    """Call `synthesize` first. After `add_harness`, `pack` and `place` take the harness too."""

    def __init__(
        self, bench: Workbench, tools: FpgaTools, device: Device, speed_grade: int | None
    ) -> None:
        self._bench, self._tools, self._device = bench, tools, device
        self._synthesis = f"{tools.synthesis} {device.synthesis_options}"
        grade = device.grade(speed_grade).code
        self._part = device.placer_options.format(grade=grade).split()
        self._design, self._prefix = ["--json", "core.json"], ""

    def synthesize(self, verilog: str) -> dict[str, int]:
        """Yosys's count of cells by type, for a module named `TOP`."""
        self._bench.write("core.v", verilog)
        self._bench.yosys(
            "read_verilog core.v",
            f"{self._synthesis} {self._tools.no_pads} -top {TOP}",
            "tee -q -o cells.json stat -json",
            *(["write_json core.json"] if self._tools.placer else []),
        )
        if self._tools.placer:
            self._netlist = self._bench.read_json("core.json")
            self._tools.repair(self._netlist)
            self._bench.write("core.json", json.dumps(self._netlist))
        return dict(self._bench.read_json("cells.json")["design"]["num_cells_by_type"])

    def pack(self) -> dict[str, dict[str, int]]:
        """For each kind of resource, how many are "used" and how many "available"."""
        return dict(self._nextpnr("packed", "--pack-only")["utilization"])

    def add_harness(self, ports: Sequence[Port]) -> int:
        """Returns its LUTs. It is synthesised apart, so that the core's cells stay as they are."""
        self._bench.write("harness.v", harness_verilog(TOP, ports))
        self._bench.yosys(
            "read_verilog harness.v", f"{self._synthesis} -top {HARNESS}", "write_json harness.json"
        )
        whole = self._bench.read_json("harness.json")
        core = self._netlist["modules"][TOP]
        whole["modules"] = self._netlist["modules"] | whole["modules"]
        whole["modules"][TOP] = core | {"attributes": {}}  # it is no longer the top level
        self._bench.write("harness.json", json.dumps(whole))
        self._design, self._prefix = ["--json", "harness.json"], f"{TOP}."
        if self._device.pin_constraints:
            self._bench.write("pins.txt", self._device.pin_constraints)
            self._design += self._tools.constraints_option.format(file="pins.txt").split()
        own = Counter(cell["type"] for cell in whole["modules"][HARNESS]["cells"].values())
        return count(own, self._tools.luts)

    def place(self, seeds: int) -> list[Placement]:
        names = SignalNames(self._netlist["modules"][TOP], self._prefix)
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_PLACERS)) as pool:
            reports = pool.map(
                lambda seed: self._nextpnr(f"seed{seed}", "--seed", str(seed)), range(1, seeds + 1)
            )
            return [_placement(report, names) for report in reports]

    def _nextpnr(self, name: str, *options: str) -> Any:
        assert self._tools.placer
        arguments = ["-q", *self._design, "--report", f"{name}.json", "--timing-allow-fail"]
        self._bench.run(self._tools.placer, *arguments, *self._part, *options)
        return self._bench.read_json(f"{name}.json")


def count(cells: Mapping[str, int], weights: CellWeights) -> int:
    """The weighted number of those `cells` whose types start as the keys of `weights` do."""
    return sum(
        number * weight
        for cell, number in cells.items()
        for start, weight in weights.items()
        if cell.startswith(start)
    )


def _placement(report: Any, names: SignalNames) -> Placement:
    fmax = round(float(min(clock["achieved"] for clock in report["fmax"].values())), 2)
    paths = report.get("critical_paths", ())
    clocked = (each["path"] for each in paths if "<async>" not in (each["from"], each["to"]))
    if not (steps := next(clocked, None)):
        return Placement(fmax, ())
    nets = [names.of_net(step["net"]) for step in steps if "net" in step]
    return Placement(fmax, path_of([*nets, names.of_end(steps[-1]["to"]["cell"])]))
