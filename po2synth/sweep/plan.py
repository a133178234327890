"""Turns a request into one checked job for each point, before any work is done."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from po2synth.base.errors import InputError
from po2synth.filters.design import Design
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.fir.requirement import FirRequirement
from po2synth.filters.options import Options, flag
from po2synth.filters.qmf.options import QmfOptions
from po2synth.fir.reference import reference_taps
from po2synth.qmf.reference import designed_prototype, given_prototype
from po2synth.sources import Source
from po2synth.sources.source import command_words
from po2synth.sweep.axes import AXES, combinations
from po2synth.sweep.jobs import DesignJob, Reference

_QMF = {field.name for field in dataclasses.fields(QmfOptions)}
_FIR = {field.name for field in dataclasses.fields(FirOptions)}

# Giving an option drops those of a design file that say the same thing in another way.
_REPLACES = {
    "ripple": ("ripple_db", "attenuation", "tolerance"),
    "ripple_db": ("ripple", "tolerance"),
    "attenuation": ("ripple", "tolerance"),
    "tolerance": ("passband", "stopband", "ripple", "ripple_db", "attenuation"),
}


def plan(source: Source | None, given: Mapping[str, Any]) -> list[DesignJob]:
    """`given` holds a designer's options; those in `AXES` may have many values."""
    design = source.design if source else None
    kind = _kind(given, design)
    if design and _is_rerun(design, kind, given):
        reference, options = _recorded(design, given)
    else:
        reference, options = _reference(source) if source else None, dict(given)
    axes = {name: options.pop(name) for name in AXES if name in options}
    jobs = [DesignJob(reference, kind(**options, **setting)) for setting in combinations(axes)]
    # Of the swept options, only whether the length is given bears on these checks.
    for job in {job.options.taps is None: job for job in jobs}.values():
        _check(reference.source if reference else None, job.options)
    return list({job.key: job for job in jobs}.values())


def _kind(given: Mapping[str, Any], design: Design | None) -> type[Options]:
    if unknown := sorted(given.keys() - _QMF - _FIR):
        raise InputError(f"A sweep has no option {unknown[0]!r}.")
    for_qmf, for_fir = sorted(given.keys() - _FIR), sorted(given.keys() - _QMF)
    if for_qmf and for_fir:
        raise InputError(
            f"{_flag(for_qmf[0])} is for a QMF bank and {_flag(for_fir[0])} for a FIR filter. "
            "Drop one of them."
        )
    recorded_fir = design is not None and isinstance(design.requirement, FirRequirement)
    is_fir = for_fir or recorded_fir or isinstance(given.get("stopband"), Iterable)
    if for_qmf and is_fir:
        raise InputError(f"{_flag(for_qmf[0])} is for a QMF bank, and this is a FIR filter.")
    return FirOptions if is_fir else QmfOptions


def _flag(name: str) -> str:
    return "--limit" if name == "limits" else flag(name)


def _is_rerun(design: Design, kind: type[Options], given: Mapping[str, Any]) -> bool:
    """Whether a design stands for its own request, and is not just a file of taps."""
    requirement = design.requirement
    if requirement is None or not isinstance(requirement.options, kind):
        return False
    return "tolerance" not in given or bool(requirement.reference)


def _reference(source: Source) -> Reference:
    return Reference(dataclasses.replace(source, design=None), command_words(source))


def _recorded(design: Design, given: Mapping[str, Any]) -> tuple[Reference | None, dict[str, Any]]:
    requirement: Any = design.requirement
    recorded = dataclasses.asdict(requirement.options)
    replaced = {other for name in given for other in _REPLACES.get(name, ())}
    if given.get("method") == "fast":
        replaced |= {"weight", "weighting"}
    options = {name: value for name, value in recorded.items() if name not in replaced} | {**given}
    if "limits" in given:
        options["limits"] = {**recorded["limits"], **given["limits"]}
    # A QMF that was designed from its bands records the prototype that they led to.
    from_bands = isinstance(requirement.options, QmfOptions) and recorded["stopband"] is not None
    if from_bands or not requirement.reference:
        return None, options
    return Reference(Source(design.name, requirement.reference), design.source_arguments), options


def _check(source: Source | None, options: Options) -> None:
    """Raise what the designer would at every point."""
    if isinstance(options, FirOptions):
        FirRequirement(reference_taps(source, options)[0] if source else (), options)
    elif isinstance(options, QmfOptions):
        if source:
            given_prototype(source, options)
        elif options.stopband is None or not (options.taps or options.attenuation):
            designed_prototype(options)
