"""A core's area and clock rate, as Yosys and nextpnr measure them."""

import statistics
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from po2synth.base.errors import HardwareError
from po2synth.base.tools import Deadline
from po2synth.hdl.core import Core
from po2synth.hdl.spec.choices import Target
from po2synth.hdl.synth.families import FAMILIES, Family, count
from po2synth.hdl.synth.flow import TOP, Flow, Usage

MAX_SEEDS = 100


@dataclass(frozen=True)
class Silicon:
    """What a core takes on `device`.

    `logic_cells` counts iCE40 logic cells, ECP5 LUT4s (with those in carry chains) or Xilinx LUTs.
    `rams` counts block RAMs, of 4 kbit on iCE40 and 18 kbit elsewhere. `lut_rams` counts the
    distributed RAM cells, whose LUTs are among the logic cells. `cells` is Yosys's count by type.
    `fmax_by_seed` is empty if the core was not placed, and then `note` says why. `tools` gives the
    version of each program that ran.
    """

    target: Target
    device: str
    logic_cells: int
    flip_flops: int
    cells: Mapping[str, int]
    fmax_by_seed: tuple[float, ...] = ()
    note: str | None = None
    rams: int = 0
    lut_rams: int = 0
    tools: Mapping[str, str] = field(default_factory=dict)

    @property
    def fmax_mhz(self) -> float | None:
        """The median over the placer's seeds."""
        return statistics.median(self.fmax_by_seed) if self.fmax_by_seed else None


def synthesize(
    core: Core,
    *,
    target: Target = "ice40",
    seeds: int = 3,
    timeout: float = 1800,
    progress: Callable[[str], None] = lambda step: None,
    native: bool = False,
) -> Silicon:
    """Synthesise `core` without DSP blocks, then place and route it once for each of `seeds`.

    The core is measured as it is built for `target`, whatever its own.
    `seeds=0` measures only the area, which is much quicker. `progress` is told of each step.
    The tools are those of the `synth` extra, or those on PATH if it is absent or `native` is set.
    """
    if target != core.target:
        core = replace(core, target=target)
    if not 0 <= seeds <= MAX_SEEDS:
        raise HardwareError(f"The number of seeds must be from 0 to {MAX_SEEDS}, not {seeds}.")
    family, deadline = FAMILIES[core.target], Deadline(timeout)
    with tempfile.TemporaryDirectory(prefix="po2synth-") as scratch:
        flow = Flow(core.target, Path(scratch), deadline, native=native)
        tools = flow.prepare(progress)
        progress(f"Synthesising for {family.device}")
        cells = flow.synthesize(core.verilog(TOP))
        note: str | None = "nextpnr has no placer for this family"
        logic_cells = count(cells, family.luts)
        if family.packed_cell:
            usage = flow.pack()
            logic_cells = usage[family.packed_cell]["used"]
            note = _misfit(family, usage) if seeds else "placing was not asked for"
        if note is None:
            progress(f"Placing and routing with {seeds} seed{'s' * (seeds > 1)}")
        fmax = () if note else flow.clock_rates(seeds)
    return Silicon(
        core.target,
        family.device,
        logic_cells,
        count(cells, family.flip_flops),
        cells,
        fmax,
        note,
        rams=count(cells, family.rams),
        lut_rams=count(cells, family.lut_rams),
        tools=tools,
    )


def _misfit(family: Family, usage: Usage) -> str | None:
    if family.pins and (pins := usage["SB_IO"]["used"]) > family.pins:
        return f"its ports need {pins} pins, and the device has {family.pins}"
    for name, resource in usage.items():
        if resource["used"] > resource["available"]:
            return f"it needs {resource['used']} {name}, and the device has {resource['available']}"
    return None
