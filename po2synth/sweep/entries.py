"""From designs to a sweep's points, and from those to the size of their cores."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from po2synth.base.digits import term_count
from po2synth.base.errors import InputError
from po2synth.base.paths import STANDARD_STREAM
from po2synth.base.text import printable
from po2synth.filters.design import Design
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.lossless.design import LosslessDesign
from po2synth.filters.lossless.requirement import KIND as LOSSLESS
from po2synth.filters.options import DesignOptions
from po2synth.hdl.figures import Figures
from po2synth.hdl.spec.lifting import checked_steps
from po2synth.hdl.spec.options import CoreOptions
from po2synth.hdl.spec.stages import Stage
from po2synth.sources import Source
from po2synth.sources.loading import as_source
from po2synth.sweep.axes import AXES
from po2synth.sweep.hardware import CoreSetting
from po2synth.sweep.jobs import CoreJob, DesignJob, Synthesis
from po2synth.sweep.results.points import Point
from po2synth.sweep.results.tables import label, varying, verdict
from po2synth.sweep.workers.batch import Batches
from po2synth.sweep.workers.job import Document, JobResult

_ERROR = "reconstruction_error"
_SIZE = ("estimated_cells", "logic_cells", "rams", "fmax_mhz")


class UnsizedPoint(NamedTuple):
    """A point before its core is sized, with that core's taps and keywords."""

    point: Point
    kind: str
    source: Source | None
    keywords: Mapping[str, Any]


def designed_entries(
    planned: Sequence[tuple[DesignJob, CoreSetting]], batches: Batches
) -> list[UnsizedPoint]:
    settings = {job.key: job.settings | job.options.steering(core.varied) for job, core in planned}
    axes = varying(list(settings.values())) or ["seed"]

    def point(job: DesignJob, result: JobResult, limit: float = 0, **varied: Any) -> Point:
        if result.document is None:
            return Point(settings=job.settings | varied, error=result.error)
        saved = {"reused": job.key in batches.reused, "path": batches.folder / job.file_name}
        return _point(result.document, limit, settings=job.settings | varied, **saved)

    def describe(job: DesignJob, result: JobResult) -> str:
        found = point(job, result)
        adders = f", {found.adders} adders" if found.path else ""
        return f"{label(settings[job.key], axes)}: {verdict(found)}{adders}"

    results = batches.complete([job for job, _ in planned], "Designs", describe)
    if all(result.refused for result in results.values()):
        raise InputError(printable(str(results[planned[0][0].key].error)))
    designs = {key: result.document for key, result in results.items() if result.document}
    # A QMF designed from bands has another limit at each length; ratios need a common one.
    loosest = max((design["limits"].get(_ERROR, 0) for design in designs.values()), default=0)
    return [
        UnsizedPoint(
            point(job, results[job.key], loosest, **core.varied),
            LOSSLESS if getattr(job.options, "lossless", False) else job.options.kind,
            _bare(designs[job.key]) if job.key in designs else None,
            job.options.core_options(**core.keywords),
        )
        for job, core in planned
    ]


def kept_entries(source: Source, cores: Sequence[CoreSetting]) -> list[UnsizedPoint]:
    """The source's own taps in each core."""
    taps = source.integer_taps()
    design = source.design or Design(name="", coefficients=taps, fraction_bits=0, scale=1)
    document = json.loads(design.to_json()) | {"fraction_bits": source.fraction_bits}
    options = design.requirement.options if design.requirement else DesignOptions()
    is_saved = source.design and source.origin not in ("", STANDARD_STREAM)
    path, limit = Path(source.origin) if is_saved else None, design.limits.get(_ERROR, 0)
    return [
        UnsizedPoint(
            _point(document, limit, settings={**dict.fromkeys(AXES), **core.varied}, path=path),
            document.get("kind", FirOptions.kind),
            _bare(document) if source.design else Source("", taps),
            options.core_options(**core.keywords),
        )
        for core in cores
    ]


def sized_points(
    entries: Sequence[UnsizedPoint], synthesis: Synthesis | None, batches: Batches
) -> list[Point]:
    """The points with the size of their cores, where they meet their limits."""
    jobs = {
        index: CoreJob(entry.source, entry.keywords, synthesis)
        for index, entry in enumerate(entries)
        if entry.source and entry.point.meets_limits
    }
    noun = "Synthesis results" if synthesis else "Estimates"
    results = batches.complete(jobs.values(), noun, _describe_size)
    points = [entry.point for entry in entries]
    for index, job in jobs.items():
        found, error = results[job.key][:2]
        figures = {name: value for name, value in (found or {}).items() if name in _SIZE}
        point = dataclasses.replace(points[index], error=error, **figures)
        points[index] = _held_to_budgets(point, job.keywords) if found else point
    return points


def _held_to_budgets(point: Point, keywords: Mapping[str, Any]) -> Point:
    """A core that misses a budget is off the front, like a design that misses a limit."""
    cells = point.estimated_cells if point.logic_cells is None else point.logic_cells
    size = Figures(
        latency=0, clocks_per_sample=0, cells=cells, rams=point.rams, fmax_mhz=point.fmax_mhz
    )
    if not size.missed_budgets(CoreOptions(**keywords)):
        return point
    return dataclasses.replace(point, meets_limits=False, missed=("budget",))


def _point(design: Document, error_limit: float, **known: Any) -> Point:
    metrics, limits = design["metrics"], design["limits"]
    filters = design.get("lifting") or design.get("stages") or [design]
    worst_ratio = max((metrics[name] / limit for name, limit in limits.items()), default=None)
    return Point(
        reached={
            "bits": max(term_count(tap) for each in filters for tap in each["coefficients"]),
            "taps": len(design["coefficients"]),
            "fraction_bits": max(each["fraction_bits"] for each in design.get("lifting", [design])),
        },
        meets_limits=design["meets_limits"],
        quality=metrics[_ERROR] / error_limit if error_limit else worst_ratio,
        adders=design["adders"]["total"],
        metrics=metrics,
        missed=tuple(name for name, limit in limits.items() if not metrics[name] <= limit),
        **known,
    )


def _bare(document: Document) -> Source:
    """What hardware needs of a design file whose figures are known, with no measuring."""
    if "lifting" in document:
        return as_source(LosslessDesign.of(checked_steps(document["lifting"]), None, name=""))
    stages = document.get("stages", ())
    design = Design(
        name="",
        coefficients=tuple(document["coefficients"]),
        fraction_bits=document["fraction_bits"],
        scale=document["scale"],
        stages=tuple(Stage(tuple(each["coefficients"]), each["spread"]) for each in stages),
    )
    return Source("", design.coefficients, design.fraction_bits, design.scale, design)


def _describe_size(_: CoreJob, result: JobResult) -> str:
    found = result.document or {}
    if "logic_cells" in found:
        return f"synthesis: {found['logic_cells']} logic cells"
    return f"estimate: {found['estimated_cells']} logic cells" if found else "core: failed"
