"""Runs a sweep: plans its points, designs them, synthesises them, and writes the summary."""

import dataclasses
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from po2synth.base.atomic import check_writable, write_atomically
from po2synth.base.digits import term_count
from po2synth.base.errors import InputError
from po2synth.base.options import options_of
from po2synth.base.paths import check_distinct
from po2synth.base.text import printable
from po2synth.base.tools import Deadline
from po2synth.filters.design import Design
from po2synth.filters.options import CORE, FOR_CELLS, DesignOptions
from po2synth.filters.stages import Stage
from po2synth.hdl.spec.choices import Target
from po2synth.hdl.spec.validation import check_choice
from po2synth.hdl.synth.flow import Flow
from po2synth.hdl.synth.silicon import MAX_SEEDS
from po2synth.sources import Source
from po2synth.sources.loading import FilterLike, as_source
from po2synth.sweep.axes import Values, check_size
from po2synth.sweep.hardware import HARDWARE, CoreSetting, core_settings
from po2synth.sweep.jobs import CoreJob, DesignJob, Synthesis
from po2synth.sweep.plan import plan, steered
from po2synth.sweep.results.points import Point
from po2synth.sweep.results.sweep import Sweep
from po2synth.sweep.results.tables import label, varying, verdict
from po2synth.sweep.workers.batch import Batches
from po2synth.sweep.workers.job import Document, JobResult

CSV_NAME, PLOT_NAME = "sweep.csv", "pareto.png"
_ERROR = "reconstruction_error"
_SIZE = ("estimated_cells", "logic_cells", "rams", "fmax_mhz")
_EDGES = {"passband", "stopband", "band", "response"}
_HARDWARE_ONLY = HARDWARE.keys() - {
    name for name, each in options_of(DesignOptions).items() if each.topic != CORE
}

Planned = Sequence[tuple[DesignJob, CoreSetting]]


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

    Each of the four is a number or an iterable of them, in which None leaves the choice to the
    designer. `source` and `options` are those of `design_qmf` or of `design_fir`. A design, or its
    file, stands for the request that made it, and what is given here overrides that.

    Designs are saved in `folder` as they finish, and those already there are not made again. It
    also gets sweep.csv and pareto.png. The work takes `threads` local cores, by default all, or
    goes to the Dask scheduler at the address `scheduler`. `progress` is given lines of text.

    `hardware` has options of `Core`; one that is a whole number or a choice may be a list, to be
    swept too. With a `target`, each design that meets its limits is synthesised, and placed
    `placements` times for its Fmax; `native` is as for `synthesize`. Otherwise the cost is the
    core's estimated cells if `estimate` is set, cells are minimised or the hardware varies, and
    else the design's adders.

    Raises `InputError` for a request that makes no sense; one point's failure is in its `error`.
    """
    hardware = {name: options.pop(name) for name in _HARDWARE_ONLY & options.keys()} | {
        **(hardware or {})
    }
    given = {"bits": bits, "taps": taps, "fraction_bits": fraction_bits, "seed": seed, **options}
    given = {name: value for name, value in given.items() if value is not None}
    loaded = None if source is None else as_source(source)
    _share_sample_rate(loaded, given, hardware)
    jobs = plan(loaded, given)
    _check_resources(threads, scheduler)
    synthesis = Synthesis(placements, native)
    if target is not None:
        _check_synthesis(target, synthesis, locally=scheduler is None)
    cores = core_settings(hardware | ({"target": target} if target else {}))
    first = jobs[0].options
    estimate = estimate or bool(cores[0].varied) or bool(FOR_CELLS.holds(first))
    if not (target or estimate):
        _check_steering(first, hardware)
    check_size({"designs": len(jobs), "cores": len(cores)})
    planned = [(steered(job, core.keywords), core) for job in jobs for core in cores]
    inputs = [loaded.origin] if loaded else []
    folder = _prepared(folder, inputs)
    batches = Batches(folder, threads, scheduler, progress or (lambda _: None), inputs)
    points, designs = _design(planned, batches)
    if target or estimate:
        points = _size(points, designs, planned, synthesis if target else None, batches)
    name = loaded.name if loaded else first.kind.upper()
    sweep = Sweep(
        name=name, kind=first.kind, target=target, points=tuple(points), estimated=estimate
    )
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
    if has_edges and hardware.get("clock") and "sample_rate" in given.keys() - hardware.keys():
        hardware["sample_rate"] = given.pop("sample_rate")


def _check_steering(options: DesignOptions, hardware: Mapping[str, Any]) -> None:
    if idle := sorted(hardware.keys() - options.steering(hardware).keys()):
        raise InputError(
            f"{HARDWARE[idle[0]].flag} only matters where cells are the cost; add --synth or "
            "--estimate. From Python, give a target or estimate=True."
        )


def _check_synthesis(target: Target, synthesis: Synthesis, locally: bool) -> None:
    check_choice("target", target, Target)
    if not (isinstance(synthesis.seeds, int) and 0 <= synthesis.seeds <= MAX_SEEDS):
        raise InputError(f"--placements must be from 0 to {MAX_SEEDS}, not {synthesis.seeds!r}.")
    if locally:  # a flow looks for its programs at once, and runs none yet
        Flow(target, Path(tempfile.gettempdir()), Deadline(1), native=synthesis.native)


def _prepared(folder: str | os.PathLike[str], inputs: list[str]) -> Path:
    path = Path(folder)
    if not os.fspath(folder) or (path.exists() and not path.is_dir()):
        raise InputError(f"A sweep writes to a folder, and {os.fspath(folder)!r} is none.")
    check_distinct(inputs, [("the sweep", path / name) for name in (CSV_NAME, PLOT_NAME)])
    path.mkdir(parents=True, exist_ok=True)
    for name in (CSV_NAME, PLOT_NAME):
        check_writable(path / name)
    return path


def _design(planned: Planned, batches: Batches) -> tuple[list[Point], list[Document]]:
    """The points, and for each its design file's content, which is empty if it failed."""
    jobs = [job for job, _ in planned]
    settings = {job.key: job.settings | job.options.steering(core.varied) for job, core in planned}
    axes = varying(list(settings.values())) or ["seed"]

    def describe(job: DesignJob, outcome: JobResult) -> str:
        point = _point(job, {}, outcome, batches, None)
        adders = f", {point.adders} adders" if point.path else ""
        return f"{label(settings[job.key], axes)}: {verdict(point)}{adders}"

    by_key = batches.complete(jobs, "Designs", describe)
    outcomes = [by_key[job.key] for job in jobs]
    if all(outcome.refused for outcome in outcomes):
        raise InputError(printable(str(outcomes[0].error)))
    designs = [outcome.document or {} for outcome in outcomes]
    # A QMF designed from bands has another limit at each length; ratios need a common one.
    loosest = max((design["limits"].get(_ERROR, 0) for design in designs if design), default=0)
    return [_point(j, core.varied, by_key[j.key], batches, loosest) for j, core in planned], designs


def _point(
    job: DesignJob,
    varied: Mapping[str, Any],
    outcome: JobResult,
    batches: Batches,
    error_limit: float | None,
) -> Point:
    design = outcome.document
    if design is None:
        return Point(settings={**job.settings, **varied}, error=outcome.error)
    metrics, limits, coefficients = design["metrics"], design["limits"], design["coefficients"]
    filters = design.get("stages") or [design]
    worst_ratio = max(metrics[name] / limit for name, limit in limits.items())
    return Point(
        settings={**job.settings, **varied},
        reached={
            "bits": max(term_count(tap) for each in filters for tap in each["coefficients"]),
            "taps": len(coefficients),
            "fraction_bits": design["fraction_bits"],
        },
        meets_limits=design["meets_limits"],
        quality=metrics[_ERROR] / error_limit if error_limit else worst_ratio,
        adders=design["adders"]["total"],
        metrics=metrics,
        missed=tuple(name for name, limit in limits.items() if not metrics[name] <= limit),
        reused=job.key in batches.reused,
        path=batches.folder / job.file_name,
    )


def _size(
    points: Sequence[Point],
    designs: Sequence[Document],
    planned: Planned,
    synthesis: Synthesis | None,
    batches: Batches,
) -> list[Point]:
    """The points with the size of their cores, where they meet their limits."""
    jobs = {
        index: CoreJob(_bare(designs[index]), job.options.core_options(**core.keywords), synthesis)
        for index, (job, core) in enumerate(planned)
        if points[index].meets_limits
    }
    noun = "Synthesis results" if synthesis else "Estimates"
    results, sized = batches.complete(jobs.values(), noun, _describe_size), list(points)
    for index, job in jobs.items():
        found, error = results[job.key][:2]
        figures = {name: value for name, value in (found or {}).items() if name in _SIZE}
        sized[index] = dataclasses.replace(points[index], error=error, **figures)
    return sized


def _bare(document: Document) -> Design:
    """What hardware needs of a design file that the sweep has sealed, with no measuring."""
    return Design(
        name="",
        coefficients=tuple(document["coefficients"]),
        fraction_bits=document["fraction_bits"],
        scale=document["scale"],
        stages=tuple(
            Stage(tuple(each["coefficients"]), each["spread"])
            for each in document.get("stages", ())
        ),
    )


def _describe_size(_: CoreJob, result: JobResult) -> str:
    found = result.document or {}
    if "logic_cells" in found:
        return f"synthesis: {found['logic_cells']} logic cells"
    return f"estimate: {found['estimated_cells']} logic cells" if found else "core: failed"
