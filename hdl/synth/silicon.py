"""A core's area and clock rate, as the open synthesis tools measure them."""

import os
import re
import shutil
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
from po2synth.hdl.synth.standard_cells import TIMER, StandardCellFlow
from po2synth.hdl.synth.workbench import TOP, Workbench
from po2synth.hdl.targets.catalog import DEFAULT_TARGET, FAMILIES
from po2synth.hdl.targets.family import AsicTools, Device, FpgaTools

MAX_SEEDS = 100
_LIBRARY_HEAD = 1 << 20  # bytes, within which a Liberty file's licence and comments have ended


@dataclass(frozen=True)
class Silicon:
    """What a core takes on a chip, as measured.

    Attributes
    ----------
    target, device
        The family, and the part's name in words.
    logic_cells
        iCE40 logic cells, or else LUTs, with those in carry chains and distributed RAM. For an
        ASIC, the transistors in NANDs, NORs, inverters and flip-flops.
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
    library_area, delay_ns
        For an ASIC with a Liberty file, before layout: the cells' area, in the library's unit
        (usually square micrometres), and with OpenSTA the shortest clock period.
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
    library_area: float | None = None
    delay_ns: float | None = None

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
    liberty: str | os.PathLike[str] | None = None,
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
    liberty
        A standard-cell library, for an ASIC's area and, if OpenSTA is on PATH, its delay.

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
    # A core that names its device, or is given a library, has said what it is to be measured on.
    keeps_its_own = target == DEFAULT_TARGET and (core.device or liberty is not None)
    if target != core.target and not keeps_its_own:
        core = replace(core, target=target)
    if not 0 <= seeds <= MAX_SEEDS:
        raise HardwareError(f"The number of seeds must be from 0 to {MAX_SEEDS}, not {seeds}.")
    tools, library = core.family.tools, None if liberty is None else Path(liberty)
    if library:
        _check_library(library, tools)
    with tempfile.TemporaryDirectory(prefix="po2synth-") as scratch:
        is_timed = bool(library and seeds and shutil.which(TIMER))
        bench = workbench_for(
            core.target, Path(scratch), Deadline(timeout), native=native, is_timed=is_timed
        )
        versions = bench.prepare(progress)
        if isinstance(tools, AsicTools):
            progress(f"Synthesising for {core.family.title}")
            silicon = _in_standard_cells(core, StandardCellFlow(bench, tools), library, is_timed)
        else:
            silicon = _on_fpga(core, tools, bench, seeds, progress)
    return replace(silicon, tools=versions)


def workbench_for(
    target: Target, folder: Path, deadline: Deadline, *, native: bool, is_timed: bool = False
) -> Workbench:
    """Finds the tools for this target, and runs none yet. Raises `ToolError` if one is missing."""
    tools = FAMILIES[target].tools
    placer = tools.placer if isinstance(tools, FpgaTools) else None
    programs = filter(None, ["yosys", placer, TIMER if is_timed else None])
    return Workbench(programs, folder, deadline, native=native)


def _check_library(library: Path, tools: FpgaTools | AsicTools) -> None:
    if not isinstance(tools, AsicTools):
        families = (name for name, each in FAMILIES.items() if isinstance(each.tools, AsicTools))
        raise HardwareError(f"--liberty is for standard cells. Add --target {next(families)}.")
    with library.open("rb") as file:
        if not re.search(rb"\blibrary\s*\(", file.read(_LIBRARY_HEAD)):
            raise HardwareError(f"{library} is not a Liberty file. Give an unpacked .lib file.")


def _in_standard_cells(
    core: Core, flow: StandardCellFlow, library: Path | None, is_timed: bool
) -> Silicon:
    cells, transistors, flip_flops = flow.synthesize(core.verilog(TOP))
    silicon = Silicon(core.target, core.family.title, transistors, flip_flops, cells)
    if library is None:
        return replace(silicon, note="a delay needs a library, from --liberty")
    cells, area = flow.map_to(library)
    silicon = replace(silicon, device=library.stem, cells=cells, library_area=area)
    if not is_timed:
        note = (
            "timing was not asked for"
            if shutil.which(TIMER)
            else f"OpenSTA ({TIMER}) is not on PATH"
        )
        return replace(silicon, note=note)
    delay, signals = flow.critical_path()
    fmax = (round(1000 / delay, 2),)
    return replace(silicon, delay_ns=delay, fmax_by_seed=fmax, critical_path=signals)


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
    if misfit := _misfit(area, device, usage, in_harness):
        return replace(area, note=misfit)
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
