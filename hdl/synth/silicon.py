"""A core's area and clock rate, as the open synthesis tools measure them."""

import statistics
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from po2synth.base.errors import HardwareError
from po2synth.base.tools import Deadline
from po2synth.hdl.core import Core
from po2synth.hdl.spec.choices import Target
from po2synth.hdl.synth.fpga import FpgaFlow, count
from po2synth.hdl.synth.workbench import TOP, Workbench
from po2synth.hdl.targets.catalog import DEFAULT_TARGET, FAMILIES
from po2synth.hdl.targets.family import Device, FpgaTools

MAX_SEEDS = 100


@dataclass(frozen=True)
class Silicon:
    """What a core takes on a chip, as measured.

    Attributes
    ----------
    target, device
        The family, and the part's name in words.
    logic_cells
        iCE40 logic cells, or else LUTs, with those in carry chains and distributed RAM.
    flip_flops, rams, lut_rams
        Block RAMs are of 4 kbit on iCE40 and 18 kbit elsewhere. `lut_rams` counts the cells of
        distributed RAM.
    cells
        Yosys's count by type.
    fmax_by_seed, note
        The clock rate in MHz of each placement. If there is none, `note` says why.
    tools
        The version of each program that ran.
    critical_path
        The signals of the Verilog on the slowest path of the median placement, in order.
    in_harness
        Whether it was placed in a harness, for want of pins. No count includes the harness.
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
    critical_path: tuple[str, ...] = ()
    in_harness: bool = False

    @property
    def fmax_mhz(self) -> float | None:
        """The median over the placer's seeds."""
        return statistics.median(self.fmax_by_seed) if self.fmax_by_seed else None


def synthesize(
    core: Core,
    *,
    target: Target = DEFAULT_TARGET,
    seeds: int = 3,
    timeout: float = 1800,
    progress: Callable[[str], None] = lambda step: None,
    native: bool = False,
) -> Silicon:
    """Synthesise a core without DSP blocks, then place and route it.

    Parameters
    ----------
    core
        If it names a `device`, it is measured on that part.
    target
        The family to measure a core on that names no device. It is built anew for that family.
    seeds
        How many placements to make. 0 measures only the area, which is much quicker.
    timeout
        Seconds for all the tools together.
    progress
        Called with a few words as each step starts.
    native
        Use the tools on PATH, even if the `synth` extra is installed.

    Returns
    -------
    Silicon
        A core that does not fit the part has its area, and a `note` in place of a clock rate.

    Raises
    ------
    HardwareError
        If an argument is out of range.
    ToolError
        If a tool is missing, fails or runs out of time.
    """
    if target != core.target and not (core.device and target == DEFAULT_TARGET):
        core = replace(core, target=target)
    if not 0 <= seeds <= MAX_SEEDS:
        raise HardwareError(f"The number of seeds must be from 0 to {MAX_SEEDS}, not {seeds}.")
    with tempfile.TemporaryDirectory(prefix="po2synth-") as scratch:
        bench = workbench_for(core.target, Path(scratch), Deadline(timeout), native=native)
        versions = bench.prepare(progress)
        silicon = _on_fpga(core, core.family.tools, bench, seeds, progress)
    return replace(silicon, tools=versions)


def workbench_for(target: Target, folder: Path, deadline: Deadline, *, native: bool) -> Workbench:
    """Finds the tools for this target, and runs none yet. Raises `ToolError` if one is missing."""
    programs = filter(None, ["yosys", FAMILIES[target].tools.placer])
    return Workbench(programs, folder, deadline, native=native)


def _on_fpga(
    core: Core, tools: FpgaTools, bench: Workbench, seeds: int, progress: Callable[[str], None]
) -> Silicon:
    device = core.part
    assert device
    title = device.title if core.device or tools.placer else core.family.title
    flow = FpgaFlow(bench, tools, device, core.speed_grade)
    progress(f"Synthesising for {title}")
    cells = flow.synthesize(core.verilog(TOP))
    area = Silicon(
        core.target,
        title,
        count(cells, tools.luts),
        count(cells, tools.flip_flops),
        cells,
        rams=count(cells, tools.rams),
        lut_rams=count(cells, tools.lut_rams),
    )
    if not tools.placer:
        return replace(area, note="nextpnr has no placer for this family")
    # Where nextpnr will not even pack a module without pins, the harness comes first.
    in_harness = bool(device.pin_constraints)
    harness_cells = flow.add_harness(core.ports) if in_harness else 0
    usage = flow.pack()
    area = replace(area, logic_cells=usage[tools.packed_cell]["used"] - harness_cells)
    pins = sum(port.bits for port in core.ports)
    if not seeds:
        return replace(area, note="placing was not asked for")
    if not in_harness and device.pins is not None and pins > device.pins:
        if not core.device:
            note = (
                f"its ports need {pins} pins, and the device has {device.pins}. "
                f"With --device {device.name} it is placed in a harness"
            )
            return replace(area, note=note)
        flow.add_harness(core.ports)
        in_harness, usage = True, flow.pack()
    if note := _misfit(area, device, usage, in_harness):
        return replace(area, note=note)
    progress(f"Placing and routing with {seeds} seed{'s' if seeds > 1 else ''}")
    placements = flow.place(seeds)
    return replace(
        area,
        fmax_by_seed=tuple(each.fmax_mhz for each in placements),
        critical_path=statistics.median_low(placements).critical_path,
        in_harness=in_harness,
    )


def _misfit(
    area: Silicon, device: Device, usage: Mapping[str, Mapping[str, int]], in_harness: bool
) -> str | None:
    """Why the core cannot be placed. nextpnr knows the die, which can exceed the data sheet."""
    if lacking := device.shortages(area.logic_cells, area.flip_flops, area.rams):
        return f"it needs {lacking}"
    subject = "with its harness it" if in_harness else "it"
    for name, resource in usage.items():
        if resource["used"] > resource["available"]:
            used, available = resource["used"], resource["available"]
            return f"{subject} needs {used} {name}, and the device has {available}"
    return None
