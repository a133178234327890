"""Brings a project's outputs up to date, or says which are not."""

import dataclasses
import json
import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from po2synth.base.errors import InputError
from po2synth.project.cores import CoreBuilder
from po2synth.project.files import FOREIGN, ProjectFolder, reported
from po2synth.project.lock import Lock
from po2synth.project.outputs import Stale, Subject
from po2synth.project.project import Entry, FilterEntry, Project, find_project, read_project
from po2synth.project.requests import FilterPlan, core_keywords, plan_filter
from po2synth.project.results import BuildResult, BuiltCore, BuiltFile, BuiltFilter
from po2synth.sim.choices import Simulator
from po2synth.sources import Source, intent


def build(
    path: str | os.PathLike[str] | None = None,
    *,
    check: bool = False,
    redesign: bool = False,
    sim: bool = False,
    synth: bool = False,
    simulator: Simulator | None = None,
    samples: int = 4000,
    seeds: int = 3,
    native: bool = False,
    liberty: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    progress: Callable[[str], None] = lambda step: None,
) -> BuildResult:
    """Bring every output of a project file up to date, redoing only what has changed.

    Parameters
    ----------
    path
        The project file, or its folder. By default, the nearest po2synth.toml from the working
        folder upwards.
    check
        Write nothing and run no search: only report what is out of date.
    redesign
        Search again for every filter, even where its design file records the same request.
    sim
        Also simulate each core's Verilog and VHDL files.
    synth
        Also synthesise each core, and hold its budgets against what is measured.
    simulator, samples
        As for `po2synth.sim.simulate`. VHDL always runs on GHDL.
    seeds, native, liberty
        As for `po2synth.hdl.synthesize`. The library serves the cores whose target is an ASIC.
    threads
        The processor cores that the searches share. By default, all.
    progress
        Told of each long step.

    Returns
    -------
    BuildResult
        The verdict and figures of each filter and core. A missed limit or budget raises nothing,
        so check `passed`.

    Raises
    ------
    InputError
        For a mistake in the project file, with its table and line, or for an output that would
        replace a file that po2synth did not write.
    ToolError
        If a simulator or a synthesis tool is missing or fails.
    """
    if check and redesign:
        raise InputError("--check runs no search, so it does not go with --redesign.")
    if threads is not None and threads < 1:
        raise InputError(f"--threads must be a whole number above 0, not {threads!r}.")
    project = read_project(find_project(path))
    folder = ProjectFolder(project.folder, read_only=check)
    core_builder = CoreBuilder(
        folder,
        progress,
        simulating={"simulator": simulator, "samples": samples} if sim else None,
        synthesizing={"seeds": seeds, "native": native, "liberty": liberty} if synth else None,
    )
    return _ProjectBuilder(project, folder, core_builder, redesign, threads, progress).run()


@dataclass
class _ProjectBuilder:
    project: Project
    folder: ProjectFolder
    core_builder: CoreBuilder
    redesign: bool
    threads: int | None
    progress: Callable[[str], None]
    filters: dict[str, BuiltFilter] = field(default_factory=dict)
    cores: dict[str, BuiltCore] = field(default_factory=dict)

    def run(self) -> BuildResult:
        if not self.folder.read_only:
            self._refuse_foreign_files()
        # Filters are built in rounds, since one's source may be another's design file.
        while waiting := [each for each in self.project.filters if each.name not in self.filters]:
            ready = [each for each in waiting if self.project.maker_of_source(each) not in waiting]
            if not ready:
                raise waiting[0].table.error("Its source depends on its own output.", "source")
            self._build_round(ready)
        return BuildResult(
            {each.name: self.filters[each.name] for each in self.project.filters},
            {each.name: self.cores[each.name] for each in self.project.cores},
        )

    def _refuse_foreign_files(self) -> None:
        for entry in self.project.entries:
            for output in entry.outputs:
                content = self.folder.read(output.path)
                if content is not None and not output.is_ours(content):
                    raise _foreign_file(entry, output.path)

    def _build_round(self, entries: Sequence[FilterEntry]) -> None:
        plans, locks = [], {}
        for entry in entries:
            maker = self.project.maker_of_source(entry)
            if maker and self.filters[maker.name].problems:
                stale = Stale(f"the filter {maker.name}, which it starts from, is out of date")
                files = [entry.design_file] if entry.design_file else []
                self._leave(entry, tuple(reported(file, stale) for file in files))
            else:
                plans.append(plan := plan_filter(self.project, entry))
                if plan.request and entry.design_file:
                    locks[entry.name] = self._lock(plan, entry.design_file)
        searches = [p for p in plans if (lock := locks.get(p.entry.name)) and lock.stale]
        designs = {} if self.folder.read_only or not searches else self._search(searches, locks)
        for plan in plans:
            self._finish(plan, locks.get(plan.entry.name), designs.get(plan.entry.name))

    def _lock(self, plan: FilterPlan, file: str) -> Lock:
        assert plan.request
        lock = Lock.read(self.folder, file, plan.request)
        if lock.stale == FOREIGN and not self.folder.read_only:
            raise _foreign_file(plan.entry, file)
        if self.redesign and not lock.stale:
            return dataclasses.replace(lock, stale=Stale("--redesign was given"))
        return lock

    def _search(
        self, plans: Sequence[FilterPlan], locks: Mapping[str, Lock]
    ) -> dict[str, BuiltFile | str]:
        """Each design is saved as it finishes. For one that misses its limits, this says why."""
        from po2synth.project.designs import designed

        outcomes: dict[str, BuiltFile | str] = {}
        for plan, document in designed(plans, self.threads, self.progress):
            name, file, stale = (
                plan.entry.name,
                plan.entry.design_file,
                locks[plan.entry.name].stale,
            )
            assert file and stale
            if document["meets_limits"]:
                text = json.dumps(document, indent=2) + "\n"
                outcomes[name] = self.folder.replace(file, text.encode(), stale)
                for note in document["notes"]:
                    warnings.warn(f"{name}: {note}", stacklevel=2)
            else:
                outcomes[name] = " ".join(
                    [f"No design of {name} meets its limits.", *document["notes"]]
                )
        return outcomes

    def _finish(self, plan: FilterPlan, lock: Lock | None, outcome: BuiltFile | str | None) -> None:
        """Build all that follows from a filter's taps, if they are up to date now."""
        entry, file = plan.entry, plan.entry.design_file
        if plan.source:
            design = plan.source.design
            verdict = design.meets_limits if design and design.limits else None
            failures = (f"{entry.source} does not meet its limits.",) * (verdict is False)
            built = BuiltFilter(name=entry.name, files=(), failures=failures, meets_limits=verdict)
            self._build_from(plan, plan.source, built)
            return
        assert lock and file and plan.request
        if lock.stale and not isinstance(outcome, BuiltFile):
            self._leave(entry, (reported(file, lock.stale),), failure=outcome)
            return
        now = Lock.read(self.folder, file, plan.request) if outcome else lock
        assert now.design, now.stale
        built = BuiltFilter(
            name=entry.name,
            files=(outcome if isinstance(outcome, BuiltFile) else reported(file, None),),
            meets_limits=True,
            adders=now.adders,
            taps_before=lock.taps if outcome else None,
            adders_before=lock.adders if outcome else None,
        )
        self._build_from(plan, Source.of_design(now.design, file), built)

    def _leave(
        self, entry: FilterEntry, files: tuple[BuiltFile, ...], failure: str | None = None
    ) -> None:
        """With no up-to-date taps, nothing that is made from them is touched."""
        stale = Stale(f"the filter {entry.name} is out of date")
        self.filters[entry.name] = BuiltFilter(
            name=entry.name,
            files=(*files, *(reported(output.path, stale) for output in entry.outputs)),
            failures=(failure,) if failure else (),
            meets_limits=False if failure else None,
        )
        for core in self.project.cores_of(entry):
            own = tuple(reported(output.path, stale) for output in core.outputs)
            self.cores[core.name] = BuiltCore(name=core.name, filter=entry.name, files=own)

    def _build_from(self, plan: FilterPlan, source: Source, built: BuiltFilter) -> None:
        entry, subject = plan.entry, Subject(plan.entry.name, source)
        with entry.table.blamed():
            stale = self.folder.staleness(entry.outputs, subject)
            files = built.files + self.folder.update(subject, stale, self.progress)
        self.filters[entry.name] = dataclasses.replace(built, files=files, taps=len(source.taps))
        for core in self.project.cores_of(entry):
            with core.table.blamed():
                keywords = core_keywords(plan, core, source)
                intent.warn_of_contradictions(plan.as_stated(source), keywords, rates_only=True)
                self.cores[core.name] = self.core_builder.build(core, source, keywords)


def _foreign_file(entry: Entry, path: str) -> InputError:
    return entry.table.error(
        f"po2synth did not write {path}, and will not overwrite it. Move it away, or give another "
        "output.",
        "output",
    )
