"""Gets a batch of jobs done: from the folder where it can, else by running and saving each."""

import warnings
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from po2synth.base.errors import ToolError
from po2synth.base.paths import check_distinct
from po2synth.base.threads import available_cores
from po2synth.sweep.workers import store
from po2synth.sweep.workers.cluster import run_on_cluster
from po2synth.sweep.workers.job import JobResult, SweepJob
from po2synth.sweep.workers.local import run_locally

_LOSSES_TO_GIVE_UP = 3  # points; one or two may be at fault themselves


@dataclass
class Batches:
    """`reused` collects the keys of the jobs whose results were already in the folder.

    No result replaces one of the `inputs`.
    """

    folder: Path
    cores: int | None
    scheduler: str | None
    progress: Callable[[str], object]
    inputs: Sequence[str] = ()
    reused: set[str] = field(default_factory=set)
    _said: set[str] = field(default_factory=set)

    def complete(
        self, jobs: Iterable[SweepJob], noun: str, describe: Callable[[Any, JobResult], str]
    ) -> dict[str, JobResult]:
        """The outcome of each job, by its key. Raises `ToolError` if workers can run none."""
        distinct = {job.key: job for job in jobs}
        outcomes = self._saved(distinct.values(), noun)
        missing = [job for key, job in distinct.items() if key not in outcomes]
        if not missing:
            return outcomes
        check_distinct(self.inputs, (("the sweep", self.folder / j.file_name) for j in missing))
        with closing(self._run(missing)) as finished:
            for job, outcome in finished:
                if outcome.document is not None:
                    store.save(self.folder, job, outcome.document)
                outcomes[job.key] = outcome
                if len(outcomes) == _LOSSES_TO_GIVE_UP and all(o.lost for o in outcomes.values()):
                    raise ToolError(
                        f"The workers can't run this sweep: its first {len(outcomes)} points were "
                        f"all lost. {outcome.error} Check the workers' memory, and that one such "
                        "point runs there by itself, as `po2synth design`, `fir` or `synth`."
                    )
                for warning in filter(self._is_news, outcome.warnings):
                    warnings.warn(warning, stacklevel=3)
                self.progress(f"[{len(outcomes)}/{len(distinct)}] {describe(job, outcome)}")
        return outcomes

    def _saved(self, jobs: Iterable[SweepJob], noun: str) -> dict[str, JobResult]:
        saved = {}
        for job in jobs:
            if (document := store.load(self.folder, job)) is not None:
                saved[job.key] = JobResult(document)
            elif (self.folder / job.file_name).exists():
                self.progress(f"{job.file_name} is damaged or edited, so it is made again.")
        if saved:
            self.progress(f"{noun} already saved: {len(saved)}.")
        self.reused.update(saved)
        return saved

    def _run(self, jobs: Sequence[SweepJob]) -> Generator[tuple[SweepJob, JobResult], None, None]:
        if self.scheduler is not None:
            return run_on_cluster(jobs, self.scheduler, self._say_once)
        return run_locally(jobs, self.cores or available_cores(), self._say_once)

    def _say_once(self, notice: str) -> None:
        if self._is_news(notice):
            self.progress(notice)

    def _is_news(self, text: str) -> bool:
        is_news = text not in self._said
        self._said.add(text)
        return is_news
