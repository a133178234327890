"""Runs a sweep: plans its points, designs them, synthesises them, and writes the summary."""

import os
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from po2synth.base.atomic import check_writable, write_atomically
from po2synth.base.errors import InputError
from po2synth.base.options import options_of
from po2synth.base.paths import check_distinct
from po2synth.base.tools import Deadline
from po2synth.filters.options import CORE, FOR_CELLS, DesignOptions
from po2synth.hdl.spec.choices import Target
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.synth.silicon import MAX_SEEDS, workbench_for
from po2synth.sources import Source, intent
from po2synth.sources.loading import FilterLike, as_source
from po2synth.sweep.axes import Values, check_size
from po2synth.sweep.entries import designed_entries, kept_entries, sized_points
from po2synth.sweep.hardware import HARDWARE, check_some_core, core_settings
from po2synth.sweep.jobs import Synthesis
from po2synth.sweep.plan import plan, steered
from po2synth.sweep.results.sweep import Sweep
from po2synth.sweep.workers.batch import Batches
from po2synth.sweep.workers.job import Document

CSV_NAME, PLOT_NAME = "sweep.csv", "pareto.png"
_EDGES = {"passband", "stopband", "band", "response"}
_HARDWARE_ONLY = HARDWARE.keys() - {
    name for name, each in options_of(DesignOptions).items() if each.topic != CORE
}


def run_sweep(
    source: FilterLike | None = None,
    *,
    folder: str | os.PathLike[str],
    bits: Values = None,
    taps: Values = None,
    fraction_bits: Values = None,
    seed: Values = None,
    target: Target | None = None,
    hardware: Mapping[str, Any] | None = None,
    estimate: bool = False,
    placements: int = 1,
    native: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], object] | None = None,
    **options: Any,
) -> Sweep:
    """Make a design for every combination of `bits`, `taps`, `fraction_bits` and `seed`.

    A point's cost is its core's logic cells if there is a `target`. It is their estimate if
    `estimate` is set, cells are minimised or the hardware varies. Otherwise it is the adders.

    Parameters
    ----------
    source
        As for `design_qmf` or `design_fir`. A design, or its file, stands for the request that
        made it, and what is given here overrides that. Where the hardware varies and no designer's
        option is given, a source with integer taps is taken as it is.
    folder
        Designs are saved here as they finish, and those already here are not made again. It also
        gets sweep.csv and pareto.png.
    bits, taps, fraction_bits, seed
        Each is a number or an iterable of numbers, in which None leaves the choice to the designer.
    target
        An FPGA family, for which each design that meets its limits is synthesised.
    hardware
        Options of `Core`. One that is a whole number or a choice may be a list, to be swept too.
    estimate
        Whether to compare cores by the area model.
    placements
        With a `target`: how many times each core is placed, for its Fmax.
    native
        With a `target`: as for `synthesize`.
    threads
        The local cores to use; by default, all.
    scheduler
        The address of a Dask scheduler, to run on in place of this machine.
    progress
        Called with a line of text as each point finishes.
    **options
        Other options of `design_qmf` or `design_fir`, which hold for every point.

    Returns
    -------
    Sweep
        Every point, and their Pareto front. One point's failure is in its `error`.

    Raises
    ------
    InputError
        For a request that makes no sense.
    ToolError
        If a tool is missing, the scheduler is lost, or the workers can't run the points.

    Examples
    --------
    >>> import tempfile
    >>> from po2synth.sweep import run_sweep
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sweep = run_sweep("16c", folder=folder, bits=[3, 4], effort=0.1, threads=1)
    >>> [point.settings["bits"] for point in sweep.points]
    [3, 4]
    """
    hardware = {name: options.pop(name) for name in _HARDWARE_ONLY & options.keys()} | {
        **(hardware or {})
    }
    given = {"bits": bits, "taps": taps, "fraction_bits": fraction_bits, "seed": seed, **options}
    given = {name: value for name, value in given.items() if value is not None}
    loaded = None if source is None else as_source(source)
    _share_sample_rate(loaded, given, hardware)
    _check_resources(threads, scheduler)
    synthesis = Synthesis(placements, native)
    if target is not None:
        _check_synthesis(target, synthesis, locally=scheduler is None)
    cores = core_settings(hardware | ({"target": target} if target else {}))
    if loaded and not given.keys() & {"sample_rate", *_EDGES}:
        for core in cores:
            intent.warn_of_contradictions(loaded, core.keywords, rates_only=True)
    # With only cores to compare, nothing asks for a design.
    kept = loaded if loaded and loaded.is_integer and cores[0].varied and not given else None
    jobs = [] if kept else plan(loaded, given)
    estimate = estimate or bool(cores[0].varied or FOR_CELLS.holds(jobs[0].options))
    if not (target or estimate):
        _check_steering(jobs[0].options, hardware)
    check_size({"designs": len(jobs) or 1, "cores": len(cores)})
    if jobs:
        check_some_core([jobs[0].options.core_options(**core.keywords) for core in cores])
    planned = [(steered(job, core.keywords), core) for job in jobs for core in cores]
    inputs = [loaded.origin] if loaded else []
    folder = _prepared(folder, inputs)
    batches = Batches(folder, threads, scheduler, progress or (lambda _: None), inputs)
    entries = kept_entries(kept, cores) if kept else designed_entries(planned, batches)
    if target or estimate:
        points = sized_points(entries, synthesis if target else None, batches)
    else:
        points = [entry.point for entry in entries]
    kind = entries[0].kind
    name = loaded.name if loaded else "Lossless bank" if kind == "lossless" else kind.upper()
    sweep = Sweep(name=name, kind=kind, target=target, points=tuple(points), estimated=estimate)
    write_atomically(batches.folder / CSV_NAME, sweep.to_csv())
    sweep.save_plot(batches.folder / PLOT_NAME)
    return sweep


def _check_resources(threads: int | None, scheduler: str | None) -> None:
    if threads is not None and not (isinstance(threads, int) and threads > 0):
        raise InputError(f"--threads must be a whole number above 0, not {threads!r}.")
    if threads is not None and scheduler is not None:
        raise InputError("--threads is for a local sweep; on a cluster, size the Dask workers.")


def _share_sample_rate(source: Source | None, given: Document, hardware: Document) -> None:
    """Beside a clock, a sample rate is the core's, and must not move a design file's edges."""
    has_edges = source and source.design and source.design.requirement and not given.keys() & _EDGES
    is_alone = source and source.is_integer and len(given) == 1
    is_cores = hardware.get("clock") and (has_edges or is_alone)
    if is_cores and "sample_rate" in given.keys() - hardware.keys():
        hardware["sample_rate"] = given.pop("sample_rate")


def _check_steering(options: DesignOptions, hardware: Mapping[str, Any]) -> None:
    if idle := sorted(hardware.keys() - options.steering(hardware).keys()):
        raise InputError(
            f"{HARDWARE[idle[0]].flag} only matters where cells are the cost; add --synth or "
            "--estimate. From Python, give a target or estimate=True."
        )


def _check_synthesis(target: Target, synthesis: Synthesis, locally: bool) -> None:
    CoreOptions(target=target)
    if not (isinstance(synthesis.seeds, int) and 0 <= synthesis.seeds <= MAX_SEEDS):
        raise InputError(f"--placements must be from 0 to {MAX_SEEDS}, not {synthesis.seeds!r}.")
    if locally:
        workbench_for(target, Path(tempfile.gettempdir()), Deadline(1), native=synthesis.native)


def _prepared(folder: str | os.PathLike[str], inputs: list[str]) -> Path:
    path = Path(folder)
    if not os.fspath(folder) or (path.exists() and not path.is_dir()):
        raise InputError(f"A sweep writes to a folder, and {os.fspath(folder)!r} is none.")
    check_distinct(inputs, [("the sweep", path / name) for name in (CSV_NAME, PLOT_NAME)])
    path.mkdir(parents=True, exist_ok=True)
    for name in (CSV_NAME, PLOT_NAME):
        check_writable(path / name)
    return path
