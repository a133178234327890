"""Runs the searches of the filters that need one, each in a process of its own."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing

from po2synth.base.errors import ToolError
from po2synth.base.threads import available_cores
from po2synth.filters.options import NOT_STEERING
from po2synth.project.requests import FilterPlan
from po2synth.sweep.jobs import DesignJob, StartingFilter
from po2synth.sweep.kinds import KINDS
from po2synth.sweep.workers.job import Document
from po2synth.sweep.workers.local import run_locally


def designed(
    plans: Sequence[FilterPlan], threads: int | None, progress: Callable[[str], object]
) -> Iterator[tuple[FilterPlan, Document]]:
    """Each plan with its design file's content, as it finishes.

    If a designer refuses its request, that is raised once the others have finished.
    """
    jobs = [_job(plan) for plan in plans]
    plan_of = {id(job): plan for job, plan in zip(jobs, plans, strict=True)}
    progress(f"Designing {', '.join(plan.entry.name for plan in plans)}")
    said, errors = set[str](), list[Exception]()

    def say_once(notice: str) -> None:
        if notice not in said:
            said.add(notice)
            progress(notice.rstrip("."))

    with closing(run_locally(jobs, threads or available_cores(), say_once)) as finished:
        for job, result in finished:
            plan = plan_of[id(job)]
            # Don't warn of hardware options that the search ignores: the cores inherit them.
            for warning in (each for each in result.warnings if NOT_STEERING not in each):
                warnings.warn(f"{plan.entry.name}: {warning}", stacklevel=2)
            if result.document is not None:
                yield plan, result.document
            elif result.refused:
                errors.append(plan.entry.table.error(str(result.error)))
            else:
                errors.append(ToolError(f"The design of {plan.entry.name} failed. {result.error}"))
    if errors:
        raise errors[0]


def _job(plan: FilterPlan) -> DesignJob:
    request = plan.request
    assert request
    source = request.reference
    with plan.entry.table.blamed():
        KINDS[request.options.kind].check_request(source, request.options)
    reference = StartingFilter(source, request.source_arguments) if source else None
    return DesignJob(reference, request.options)
