"""Area and clock rate from Yosys and nextpnr, in their YoWASP builds."""

import json
import os
import statistics
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from platformdirs import user_cache_dir

from po2synth.base.errors import HardwareError, ToolError
from po2synth.base.tools import Deadline, run_tool
from po2synth.hdl.core import Core
from po2synth.hdl.spec.choices import Target
from po2synth.hdl.spec.validation import check_choice
from po2synth.hdl.synth.ice40 import merge_repeated_inputs

MAX_SEEDS = 100


@dataclass(frozen=True)
class Silicon:
    """What a core takes on `device`.

    `logic_cells` counts iCE40 logic cells, ECP5 LUT4s (with those in carry chains) or Xilinx LUTs.
    `cells` is Yosys's count by type. `fmax_by_seed` is empty if the core was not placed, and then
    `note` says why.
    """

    target: Target
    device: str
    logic_cells: int
    flip_flops: int
    cells: Mapping[str, int]
    fmax_by_seed: tuple[float, ...] = ()
    note: str | None = None

    @property
    def fmax_mhz(self) -> float | None:
        """The median over the placer's seeds."""
        return statistics.median(self.fmax_by_seed) if self.fmax_by_seed else None


@dataclass(frozen=True)
class _Family:
    device: str
    synthesis: str
    flip_flop: str
    placer_options: str = ""
    logic_cell: str = ""
    pins: int | None = None


_FAMILIES: dict[Target, _Family] = {
    "ice40": _Family(
        "iCE40 HX8K", "synth_ice40", "SB_DFF", "--hx8k --package ct256", "ICESTORM_LC", pins=206
    ),
    "ecp5": _Family(
        "ECP5 45F", "synth_ecp5 -nodsp", "TRELLIS_FF", "--45k --out-of-context", "TRELLIS_COMB"
    ),
    "xilinx": _Family("Xilinx 7 series", "synth_xilinx -flatten -nodsp -noiopad", "FD"),
}
_XILINX_LUTS = ("LUT", "INV", "SRL")


def synthesize(
    core: Core,
    *,
    target: Target = "ice40",
    seeds: int = 3,
    timeout: float = 1800,
    progress: Callable[[str], None] = lambda step: None,
) -> Silicon:
    """Synthesise `core` without DSP blocks, then place and route it once for each of `seeds`.

    `seeds=0` measures only the area, which is much quicker. `progress` is told of each step.
    """
    check_choice("target", target, Target)
    if not 0 <= seeds <= MAX_SEEDS:
        raise HardwareError(f"The number of seeds must be from 0 to {MAX_SEEDS}, not {seeds}.")
    family, deadline = _FAMILIES[target], Deadline(timeout)
    for tool in ["yosys", f"nextpnr_{target}"] if family.logic_cell else ["yosys"]:
        _require(tool, progress)
    with tempfile.TemporaryDirectory(prefix="po2synth-") as scratch:
        flow = _Flow(target, Path(scratch), deadline)
        progress(f"Synthesising for {family.device}")
        cells = flow.synthesize(core.verilog("core"))
        flip_flops = _count(cells, family.flip_flop)
        if not family.logic_cell:
            luts, unplaced = _count(cells, _XILINX_LUTS), "nextpnr has no placer for this family"
            return Silicon(target, family.device, luts, flip_flops, cells, note=unplaced)
        usage = flow.nextpnr("packed", "--pack-only")["utilization"]
        note = _misfit(core, family, usage) if seeds else "placing was not asked for"
        if note is None:
            progress(f"Placing and routing with {seeds} seed{'s' * (seeds > 1)}")
        fmax = () if note else flow.clock_rates(seeds)
    logic_cells = usage[family.logic_cell]["used"]
    return Silicon(target, family.device, logic_cells, flip_flops, cells, fmax, note)


@dataclass(frozen=True)
class _Flow:
    """The tools cannot see absolute paths in the temporary folder, so all paths are relative."""

    target: Target
    folder: Path
    deadline: Deadline

    def synthesize(self, verilog: str) -> dict[str, int]:
        (self.folder / "core.v").write_text(verilog)
        script = (
            f"read_verilog core.v; {_FAMILIES[self.target].synthesis} -top core; "
            "tee -q -o cells.json stat -json; write_json core.json"
        )
        self._run("yosys", ["-q", "-p", script])
        if self.target == "ice40":
            netlist = self._read("core.json")
            merge_repeated_inputs(netlist)
            (self.folder / "core.json").write_text(json.dumps(netlist))
        return dict(self._read("cells.json")["design"]["num_cells_by_type"])

    def nextpnr(self, name: str, *options: str) -> Any:
        arguments = ["-q", "--json", "core.json", "--report", f"{name}.json", "--timing-allow-fail"]
        device = _FAMILIES[self.target].placer_options.split()
        self._run(f"nextpnr_{self.target}", [*arguments, *device, *options])
        return self._read(f"{name}.json")

    def clock_rates(self, seeds: int) -> tuple[float, ...]:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
            return tuple(pool.map(self._clock_rate, range(1, seeds + 1)))

    def _clock_rate(self, seed: int) -> float:
        clocks = self.nextpnr(f"seed{seed}", "--seed", str(seed))["fmax"]
        return round(float(min(clock["achieved"] for clock in clocks.values())), 2)

    def _run(self, tool: str, arguments: Sequence[str]) -> None:
        script = f"import sys, yowasp_{tool} as tool; sys.exit(tool.run_{tool}(sys.argv[1:]))"
        command = [sys.executable, "-c", script, *arguments]
        run_tool(tool.replace("_", "-"), command, folder=self.folder, deadline=self.deadline)

    def _read(self, name: str) -> Any:
        return json.loads((self.folder / name).read_text())


def _require(tool: str, progress: Callable[[str], None]) -> None:
    package = f"yowasp_{tool}"
    if find_spec(package) is None:
        raise ToolError(
            f"Synthesis needs {package.replace('_', '-')}, which is not installed. "
            "Install po2synth with its synth extra: pip install '.[synth]' in its checkout."
        )
    cache = os.environ.get("YOWASP_CACHE_DIR", user_cache_dir("YoWASP", appauthor=False))
    if not Path(cache, package).exists():
        progress(f"The first run compiles {tool.replace('_', '-')}, which can take a minute or two")


def _misfit(core: Core, family: _Family, usage: Mapping[str, Mapping[str, int]]) -> str | None:
    pins = core.input.bits + core.output.bits + (6 if core.ready else 4)
    if family.pins and pins > family.pins:
        return f"its ports need {pins} pins, and the device has {family.pins}"
    for name, resource in usage.items():
        if resource["used"] > resource["available"]:
            return f"it needs {resource['used']} {name}, and the device has {resource['available']}"
    return None


def _count(cells: Mapping[str, int], prefixes: str | tuple[str, ...]) -> int:
    return sum(count for name, count in cells.items() if name.startswith(prefixes))
