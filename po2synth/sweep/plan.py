"""Turns a request into one checked job for each point, before any work is done."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from po2synth.base.errors import InputError
from po2synth.base.options import options_of
from po2synth.filters.fir.options import FirOptions
from po2synth.filters.hardware import THROUGHPUT
from po2synth.filters.lossless.requirement import LosslessRequirement
from po2synth.filters.options import DesignOptions, designers_keywords
from po2synth.filters.qmf.options import LOSSLESS_ONLY, QmfOptions
from po2synth.filters.requirement import Requirement
from po2synth.hdl.spec.options import CoreOptions
from po2synth.sources import Source
from po2synth.sources.source import command_words
from po2synth.sweep.axes import AXES, LIMIT_AXES, combinations, is_list_of_limits, parse_limits
from po2synth.sweep.jobs import DesignJob, StartingFilter
from po2synth.sweep.kinds import KINDS

_QMF, _FIR = options_of(QmfOptions), options_of(FirOptions)


def plan(source: Source | None, given: Mapping[str, Any]) -> list[DesignJob]:
    """`given` holds a designer's options; those in `AXES` and `LIMIT_AXES` may have many values."""
    design = source.design if source else None
    requirement = design.requirement if design else None
    kind = _kind(given, requirement)
    if design and requirement and _is_rerun(requirement, kind, given):
        taps, options = requirement.given_reference, requirement.options.overridden(given)
        again = Source(design.name, taps, high_pass=requirement.given_high_pass)
        reference = StartingFilter(again, design.source_arguments) if taps else None
    else:
        reference, options = _reference(source) if source else None, dict(given)
    axes = {name: options.pop(name) for name in AXES if name in options}
    limits = tuple(name for name in LIMIT_AXES if is_list_of_limits(options.get(name)))
    axes = {name: parse_limits(name, options.pop(name)) for name in limits} | axes
    jobs = [DesignJob(reference, kind(**options, **each), limits) for each in combinations(axes)]
    # Of the swept options, only whether the length is given bears on these checks.
    for job in {job.options.taps is None: job for job in jobs}.values():
        KINDS[kind.kind].check_request(reference.source if reference else None, job.options)
    return list({job.key: job for job in jobs}.values())


def steered(job: DesignJob, hardware: Mapping[str, Any]) -> DesignJob:
    """The job with those of the core's options that its designer would take into account."""
    keywords, steering = job.options.core_options(**hardware), job.options.steering(hardware)
    is_rate = "sample_rate" in keywords or "clock" not in keywords
    if not is_rate and keywords.get("pipeline") != "auto":
        raise InputError("--clock needs --sample-rate, to work out the clocks per sample.")
    # As a count of clocks, since the core's rate may be its own.
    if is_rate and steering.keys() & THROUGHPUT:
        steering |= {"clock": None, "clocks_per_sample": CoreOptions(**keywords).asked_clocks}
    try:
        options = dataclasses.replace(job.options, **designers_keywords(steering))
        return dataclasses.replace(job, options=options)
    except InputError:
        return job  # if the core can't be built either, its point alone fails, with the reason


def _kind(given: Mapping[str, Any], requirement: Requirement | None) -> type[DesignOptions]:
    if unknown := sorted(given.keys() - _QMF - _FIR.keys()):
        raise InputError(f"A sweep has no option {unknown[0]!r}.")
    # Both designers have a ripple and a tolerance, but a bank only if it is lossless.
    is_lossless = given.get("lossless") or isinstance(requirement, LosslessRequirement)
    of_banks = _QMF.keys() - (set() if is_lossless else _FIR.keys() & LOSSLESS_ONLY)
    for_qmf, for_fir = sorted(given.keys() - _FIR), sorted(given.keys() - of_banks)
    if for_qmf and for_fir:
        raise InputError(
            f"{_QMF[for_qmf[0]].flag} is for a QMF bank and {_FIR[for_fir[0]].flag} for a FIR "
            "filter. Drop one of them."
        )
    recorded_fir = requirement is not None and not requirement.is_bank
    is_fir = for_fir or recorded_fir or isinstance(given.get("stopband"), Iterable)
    if for_qmf and is_fir:
        raise InputError(f"{_QMF[for_qmf[0]].flag} is for a QMF bank, and this is a FIR filter.")
    return FirOptions if is_fir else QmfOptions


def _is_rerun(
    requirement: Requirement, kind: type[DesignOptions], given: Mapping[str, Any]
) -> bool:
    """Whether a design stands for its own request, and is not just a file of taps."""
    if requirement.options.kind != kind.kind:
        return False
    return "tolerance" not in given or bool(requirement.reference)


def _reference(source: Source) -> StartingFilter:
    return StartingFilter(dataclasses.replace(source, design=None), command_words(source))
